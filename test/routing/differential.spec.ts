import fc from 'fast-check';
import { ADAPTERS } from '../support/app';
import { startPlanned } from './differential/apps';
import { NEST } from '../support/nest';
import { appPlan, requestPlan, targetOf, withLongPrefix } from './differential/plans';

// A longer run: DIFFERENTIAL_APPS=400 DIFFERENTIAL_SEED=2 npx jest differential
const APPS = Number(process.env.DIFFERENTIAL_APPS ?? 25);
const SEED = Number(process.env.DIFFERENTIAL_SEED ?? 1);
const LONG_PREFIX_EVERY = Number(process.env.DIFFERENTIAL_LONG_PREFIX_EVERY ?? 3);
const REQUESTS = 60;

jest.setTimeout(APPS * 4000);

const handlerOf = ({ controllers }, { id }) => {
  const [controller, at] = id.split('.').map(Number);
  return controllers[controller] && { ...controllers[controller].handlers[at], controller };
};

// Each of these is a difference that docs/from-enable-versioning.md lists.
const LISTED = {
  refusesInPlaceOfNeutral: (plan, nest, ours, { version }) =>
    ours.isRefusal &&
    !['1', '2', '3', '1.0'].includes(version) &&
    (handlerOf(plan, nest.answer)?.version.includes('neutral') ?? true),

  // Of two handlers on one path of its router, Fastify runs the last declared, even for another host.
  choosesAmongOnePath: (plan, adapter, nest, ours) => {
    if (adapter !== 'fastify' || !ours.answer || nest.answer?.id === ours.answer.id) return false;
    if (!nest.answer) return plan.controllers.some(({ host }) => host);
    const pathsOf = ({ route }) =>
      [route.replace(/\?$/, ''), route.replace(/\/:\w+\?$/, '') || '/'].map((it) =>
        it.replace(/:\w+/g, ':'),
      );
    const [theirs, own] = [nest, ours].map(({ answer }) => handlerOf(plan, answer));
    const isOtherRoute = ['method', 'path', 'controller'].some(
      (key) => theirs?.[key] !== own?.[key],
    );
    return isOtherRoute && pathsOf(nest.answer).some((it) => pathsOf(ours.answer).includes(it));
  },

  // A mount with several routes does not tell which of them matched.
  isBoundToOtherVersions: (plan, { routes }, handler, version) =>
    routes?.some((route) =>
      route.controller === undefined
        ? route.version && !route.version.includes(version)
        : !handler ||
          ![handler.controller, plan.controllers[handler.controller].base].includes(
            route.controller % plan.controllers.length,
          ),
    ),

  // Under plain fromPath() an exclusion without a version holds in all, so Nest is told so.
  excludingInEveryVersion: (plan) => ({
    ...plan,
    mounts: plan.mounts.map((mount) => ({
      ...mount,
      exclude: mount.exclude?.flatMap((it) => {
        const route = typeof it === 'string' ? { path: it, method: 'ALL' } : it;
        const isBare = !route.version && !/^(api\/|api$|v\d|v:|[:*{])/.test(route.path);
        // Nest 10 does not take `/v1/` to exclude `/v1`.
        if (route.path === '/' && !route.version && NEST === 10)
          return [
            it,
            ...['1', '2', '3'].map((name) => ({
              ...route,
              path: (plan.versionPrefix ?? 'v') + name,
            })),
          ];
        return isBare ? [it, { ...route, version: ['1', '2', '3'] }] : [it];
      }),
    })),
  }),

  excludesByParameter: (plan, { exclude }, handler) => {
    const { module, path } = plan.controllers[handler.controller];
    const startsWithParameter =
      /^[:*{]/.test(module || path || handler.path) || /\{/.test(handler.path);
    return startsWithParameter && exclude?.some((it) => /^[:*{]/.test(it.path ?? it));
  },

  stopsAtVersionedUse: ({ error }) => /app\.use\('[^']*\/v[\d:]/.test(error.message),
};

/** Runs each generated app both ways, and gives `compare` each of its requests. */
async function forEachRequest(adapter, mode, compare, forNest = (plan) => plan) {
  const counts = { apps: 0, compared: 0, served: 0 };
  // Nest itself cannot start every plan, least of all on Fastify.
  const plans = fc
    .sample(appPlan(adapter), { seed: SEED, numRuns: APPS * 4 })
    .map((plan, index) =>
      mode !== 'header' && index % LONG_PREFIX_EVERY === 0 ? withLongPrefix(plan) : plan,
    );
  for (const [index, plan] of plans.entries()) {
    if (counts.apps === APPS) break;
    const nest = await startPlanned(adapter, forNest(plan), {
      nest: mode === 'header' ? 'header' : 'path',
    });
    if (nest.error) continue;
    counts.apps++;
    const ours = await startPlanned(adapter, plan, { ours: mode });
    let request;
    try {
      if (ours.error && mode === 'plain' && LISTED.stopsAtVersionedUse(ours)) continue;
      expect(ours.error).toBeUndefined();
      for (request of fc.sample(requestPlan(plan), { seed: SEED + index, numRuns: REQUESTS })) {
        const answer = await ours.ask(targetOf(request, mode !== 'header'));
        expect(answer.status).toBeLessThan(500);
        await compare(plan, request, nest, answer);
        counts.compared++;
        if (answer.answer) counts.served++;
      }
    } catch (error) {
      const target = request && targetOf(request, mode !== 'header');
      error.message += `\n\napp ${index}: ${JSON.stringify(plan)}\nrequest: ${JSON.stringify(target)}`;
      throw error;
    } finally {
      await Promise.all([nest.close(), ours.close?.()]);
    }
  }
  if (process.env.DIFFERENTIAL_APPS)
    process.stderr.write(`${adapter}, ${mode}: ${JSON.stringify(counts)}\n`);
  expect(counts.served).toBeGreaterThan(APPS * 5);
}

// On Express the most specific route wins here, and the first declared under Nest.
async function askNest(adapter, nest, target, ours, isSameRoute = true) {
  const first = await nest.ask(target);
  if (adapter !== 'express' || !ours.answer || !first.answer?.id.includes('.')) return first;
  const { id, route } = ours.answer;
  const headers = { ...target.headers, 'x-only': isSameRoute ? encodeURI(`${id} ${route}`) : id };
  const only = await nest.ask({ ...target, headers });
  return only.answer ? { ...only, guards: only.guards.slice(-1) } : first;
}

function expectAllRan(plan, nest, ours, isExcused = undefined) {
  const times = (ran, index) => ran.filter((it) => it === index).length;
  const missed = nest.ran.filter((it) => !ours.ran.includes(it) && !isExcused?.(plan.mounts[it]));
  const allowed = (index) =>
    Math.max(times(nest.ran, index), plan.mounts[index].routes?.length ?? 1);
  const repeated = ours.ran.filter((it) => times(ours.ran, it) > allowed(it));
  expect({ missed, repeated }).toEqual({ missed: [], repeated: [] });
  for (const mount of new Set(nest.ran))
    if (ours.ran.includes(mount)) expectSameShared(mount, nest, ours);
}

// Each instance in one app has one twin in the other, for as long as they run.
const twins = new WeakMap();

function expectSameShared(mount, nest, ours) {
  const [theirs, own] = [nest, ours].map(({ shared }) =>
    shared.filter((run) => run.mount === mount),
  );
  const namesOf = (runs) => [mount, ...new Set(runs.map(({ what }) => what))];
  expect(namesOf(own)).toEqual(namesOf(theirs));
  // A class that an `apply` with an exclusion lists twice has two instances, so the first counts.
  for (const what of new Set(own.map((run) => run.what))) {
    const [twin, instance] = [theirs, own].map(
      (runs) => runs.find((run) => run.what === what).instance,
    );
    if (!instance) continue;
    if (!twins.has(instance) && !twins.has(twin)) twins.set(instance, twin).set(twin, instance);
    expect({ mount, what, isTwin: twins.get(instance) === twin }).toEqual({
      mount,
      what,
      isTwin: true,
    });
  }
}

// Each mount that Express passes through garbles a URL with a backslash, and more may run here.
// The slash that one leaves before a fragment matters only to strict routing.
const isComparable = (adapter, plan, { spelling }, nest, ours) =>
  !(adapter === 'express' && spelling === 'backslash') &&
  !(plan.settings['strict routing'] && spelling === 'fragment') &&
  !LISTED.choosesAmongOnePath(plan, adapter, nest, ours);

function expectSameView(nest, ours) {
  expect(ours.answer).toEqual(nest.answer);
  if (!ours.answer) return;
  expect([ours.guards, ours.hooks]).toEqual([nest.guards, nest.hooks]);
}

describe.each(ADAPTERS)('beside enableVersioning on generated %s apps', (adapter) => {
  it('a strict path reaches the same handler, with the same URL and route, after all that ran', () =>
    forEachRequest(adapter, 'strict', async (plan, request, oracle, ours) => {
      const nest = await askNest(adapter, oracle, targetOf(request, true), ours);
      if (isComparable(adapter, plan, request, nest, ours)) expectSameView(nest, ours);
      if (ours.answer) expectAllRan(plan, nest, ours);
    }));

  it('a header reaches the same handler, with the same URL and route, after all that ran', () =>
    forEachRequest(adapter, 'header', async (plan, request, oracle, ours) => {
      const version = request.version?.replace('.0', '');
      const nest = await askNest(adapter, oracle, targetOf({ ...request, version }, false), ours);
      if (nest.answer && LISTED.refusesInPlaceOfNeutral(plan, nest, ours, request)) return;
      if (isComparable(adapter, plan, request, nest, ours)) expectSameView(nest, ours);
      if (!ours.answer) return;
      const handler = handlerOf(plan, ours.answer);
      expectAllRan(plan, nest, ours, (mount) =>
        LISTED.isBoundToOtherVersions(plan, mount, handler, version),
      );
    }));

  it("a plain path runs all that ran for the handler's URL with its version", () =>
    forEachRequest(
      adapter,
      'plain',
      async (plan, request, oracle, ours) => {
        // A version before a backslash is no spelling that the manual lists.
        if (!ours.answer || (request.spelling === 'backslash' && !ours.version)) return;
        const handler = handlerOf(plan, ours.answer);
        const isExcused = (mount) => !!handler && LISTED.excludesByParameter(plan, mount, handler);
        const version = ours.version ?? request.version;
        // A version that the client never wrote has no odd spelling.
        const isUnspelled = request.spelling === 'escaped version' && !request.version;
        const spelling = isUnspelled ? 'plain' : request.spelling;
        const target = targetOf({ ...request, version, spelling }, true);
        const nest = await askNest(adapter, oracle, target, ours, !ours.version);
        if (nest.answer?.id === ours.answer.id) expectAllRan(plan, nest, ours, isExcused);
      },
      LISTED.excludingInEveryVersion,
    ));
});
