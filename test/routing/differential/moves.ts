import fc from 'fast-check';
import { appPlan } from './plans';

const one = (...values) => fc.constantFrom(...values);
const VERSIONS = ['1', '2', '3'];

const formerPlace = fc.record({
  base: one('apps', 'apps', 'admin/old', 'books/old', 'shop/old', undefined),
  method: one(undefined, undefined, 'PUT', 'GET'),
});

/** An app whose first handler has moved in version 3, in version 2, or in both. */
export function movedPlan(adapter) {
  return fc
    .tuple(appPlan(adapter), formerPlace, formerPlace, one(['3'], ['2'], ['3', '2']))
    .filter(([{ controllers }]) => !controllers[0].version)
    .map(([plan, first, second, movedIn]) => withPlaces(plan, [first, second], movedIn))
    .filter(({ moves }) => moves.length > 0);
}

// `places` has the handler's method and whole path in each version.
function withPlaces(plan, formers, movedIn) {
  const [{ module, path, handlers }] = plan.controllers;
  const [handler] = handlers;
  const join = (...parts) => parts.filter(Boolean).join('/');
  const tail = join(path === ':tenant' && path, handler.path);
  let place = { method: handler.method, base: join(module, path !== ':tenant' && path) };
  const places = {};
  const moves = [];
  for (const version of VERSIONS.toReversed()) {
    places[version] = { ...place, path: join(place.base, tail) };
    const former = formers[movedIn.indexOf(version)];
    if (!former) continue;
    const before = { method: former.method ?? place.method, base: former.base ?? place.base };
    if (before.method === place.method && before.base === place.base) continue;
    const from = former.base && join(former.base, tail).replace(/(?<![\\:]):(id|slug)/g, ':old');
    moves.push({ version, from, method: former.method });
    place = before;
  }
  return { ...withHandler(plan, { ...handler, version: VERSIONS }), places, moves };
}

function withHandler(plan, handler) {
  const [first, ...others] = plan.controllers;
  const handlers = [handler, ...first.handlers.slice(1)];
  return { ...plan, controllers: [{ ...first, handlers }, ...others] };
}

/** The app as it would be if the handler had always been where it is now. */
export const neverMoved = (plan) => ({ ...plan, moves: [] });

/** The app with a second controller for the old paths, to which the first one's middleware is bound too. */
export function writtenByHand(plan) {
  const { controllers, mounts, places, moves } = plan;
  const [{ host, handlers }] = controllers;
  const old = VERSIONS.filter((version) => version < moves[0].version);
  const twins = old.map((version) => ({ ...places[version], version, id: '0.0' }));
  const present = { ...handlers[0], version: VERSIONS.slice(old.length) };
  const withTwin = (route) => {
    if (route.controller === undefined) return [route];
    const controller = route.controller % controllers.length;
    return controller === 0 ? [{ controller }, { controller: controllers.length }] : { controller };
  };
  return {
    ...neverMoved(plan),
    controllers: [
      ...withHandler(plan, present).controllers,
      { path: '', module: '', host, handlers: twins },
    ],
    mounts: mounts.map((mount) => ({ ...mount, routes: mount.routes?.flatMap(withTwin) })),
  };
}
