import fc from 'fast-check';
import { inGrammar, NEST } from '../../support/nest';

// Plans are plain data, so that a failure can print the app that it was found on.

const one = (...values) => fc.constantFrom(...values);
const some = (arbitrary, maxLength, minLength = 0) => fc.array(arbitrary, { minLength, maxLength });

const METHODS = ['GET', 'GET', 'GET', 'GET', 'POST', 'DELETE', 'ALL', 'HEAD', 'OPTIONS', 'SEARCH'];
const VERSIONS = ['1', '2', '3', ['1', '2'], ['2', '3'], 'neutral', ['neutral', '1']];

const SHARED_PATHS = ['', '', 'new', ':id', ':slug', ':id/edit', ':a/:b', ':id.json', ':a-:b', '*'];
const PATHS = {
  express: [
    ...SHARED_PATHS,
    ...(NEST > 10
      ? ['*rest', '{*rest}', '{:id}', 'new{/:page}', ':"an id"', 'a\\:b']
      : [':id?', 'new/:page?', 'new*', ':id(\\d+)']),
  ],
  fastify: [
    ...SHARED_PATHS,
    ':id?',
    ':id(^\\d+)',
    ':hour(^\\d{2})h:minute(^\\d{2})m',
    'a::b',
    'new*',
    'café',
    ':id/x/:id',
  ],
};

const SETTINGS = {
  express: [{}, {}, { 'strict routing': true }, { 'case sensitive routing': true }],
  fastify: [
    {},
    {},
    { ignoreTrailingSlash: true },
    { caseSensitive: false },
    { ignoreDuplicateSlashes: true, useSemicolonDelimiter: true },
    { compile: true },
  ],
};

const MOUNT_PATHS = [
  ...['*', '*path', '{*path}', '/', 'books', 'books/:id', 'books/new', 'admin/*rest', 'shop'],
  ...['v1', 'v1/books', 'v2/books/:id', 'v1/*rest', 'v:version/admin', 'v:version/books/new'],
  ...[':version', ':version/admin/*rest', ':version/books', ':a/:b/:c', ':any/new'],
];

const pathIn = (...paths) =>
  NEST > 10 ? one(...paths) : one(...paths.flatMap((it) => [inGrammar(it), inGrammar(it, '(.*)')]));

const middlewareRoute = fc.oneof(
  pathIn(...MOUNT_PATHS),
  fc.record({ path: pathIn(...MOUNT_PATHS), method: one('GET', 'ALL', 'POST') }),
  fc.record({
    path: pathIn('*', '{*path}', '/', 'books', 'books/:id', 'admin/*rest', ':any/new'),
    method: one('GET', 'ALL'),
    // Nest 10 ignores a neutral entry in an exclusion's list.
    version: one(...VERSIONS.filter((it) => NEST > 10 || !it.includes('neutral'))),
  }),
);

const USE_PATHS = [
  ...['/', '/books', '/admin', '/v1', '/v2/books', '/:version', '/:version/admin', '/:a/books/new'],
  ...['/*any/new', '/v:version/books/:id'],
];

function mountOf(adapter) {
  const ways = ['app.use', 'instance.use', 'list', 'own route'];
  const more = adapter === 'express' ? ['RegExp', 'Router', 'deep Router', 'all', 'app'] : ['hook'];
  return fc.oneof(
    fc.record({
      way: fc.constant('consumer'),
      module: one('', '', 'shop'),
      isClass: fc.boolean(),
      shared: some(one('First', 'First', 'Second', 'PerRequest', 'function'), 2),
      routes: some(fc.oneof(middlewareRoute, fc.record({ controller: fc.nat(5) })), 2, 1),
      exclude: some(middlewareRoute, 2),
    }),
    fc.record({ way: one(...ways, ...more), path: pathIn(...USE_PATHS) }),
  );
}

/** An app: its routes, its prefix, and all that runs before a handler. */
export function appPlan(adapter) {
  const handler = fc.record({
    // Before 12, Nest on Fastify lets `@All()` answer whatever version a header names.
    method: one(...METHODS.filter((it) => it !== 'ALL' || adapter === 'express' || NEST > 11)),
    path: one(...PATHS[adapter]),
    version: one(...VERSIONS),
  });
  const controller = fc.record({
    path: one('books', 'books', 'books', 'admin', '', ':tenant'),
    module: one('', '', '', 'shop'),
    host: one(...Array(7).fill(undefined), 'admin.example.com', ':sub.example.com'),
    handlers: some(handler, 3, 1),
    // With this, the version is on the class, and a subclass serves its handlers in another.
    family: one(undefined, undefined, undefined, ['1', '2'], ['2', '3']),
  });
  return fc
    .record({
      settings: one(...SETTINGS[adapter]),
      prefix: one('', '', 'api', 'api/public'),
      outsidePrefix: some(
        one('books', 'books/new', 'books/:id', inGrammar('admin/{*rest}', '(.*)'), '/'),
        2,
      ),
      controllers: some(controller, 4, 2),
      mounts: some(mountOf(adapter), 6, 2),
    })
    .map(withFamilies);
}

// Two handlers with one claim on a route stop our start-up, where Nest lets the first shadow the other.
function withFamilies(plan) {
  const claimed = new Set();
  const heirs = [];
  const controllers = plan.controllers.map(({ family, ...controller }, index) => {
    const handlers = controller.handlers.filter(({ method, path, version }) => {
      const shape = [controller.module, controller.path, path]
        .filter(Boolean)
        .join('/')
        .replace(/([:*])\w+/g, '$1')
        .replace(/\{\*\}$/, '*');
      const claims = [family ?? version]
        .flat()
        .map((name) => `${method} ${shape} ${controller.host} ${name}`);
      return !claims.some((it) => claimed.has(it)) && claims.every((it) => claimed.add(it));
    });
    if (!family) return { ...controller, handlers };
    const [base, heir] = family.map((version) => ({
      ...controller,
      version,
      handlers: handlers.map((handler) => ({ ...handler, version })),
    }));
    heirs.push({ ...heir, base: index });
    return base;
  });
  return { ...plan, controllers: [...controllers, ...heirs] };
}

/** The same app with the version prefix `api/v`, and with mounts on all and on parts of that. */
export function withLongPrefix(plan) {
  const respell = (path) =>
    path
      .replace(/^(\/?)(v\d|v:version|:version\/admin)/, '$1api/$2')
      .replace(/^(\/?)(shop$|admin)/, '$1api')
      .replace(/^(\/?):(a|any)\//, '$1:first/:$2/');
  const moved = (route) => {
    if (typeof route === 'string') return respell(route);
    return route.path ? { ...route, path: respell(route.path) } : route;
  };
  const mounts = plan.mounts.map((mount) =>
    mount.routes
      ? { ...mount, routes: mount.routes.map(moved), exclude: mount.exclude.map(moved) }
      : moved(mount),
  );
  return { ...plan, versionPrefix: 'api/v', mounts };
}

const SPELLINGS = {
  plain: (path) => path,
  query: (path) => `${path}?a=/v2/b`,
  'trailing slash': (path) => `${path}/`,
  'upper case': (path) => path.toUpperCase(),
  'escaped letter': (path) => path.replace('o', '%6F'),
  'escaped version': (path) => path.replace('/v', '/%76'),
  'double slash': (path) => path.replace(/\/(?=[^/]*$)/, '//'),
  'leading slashes': (path) => `/${path}`,
  'dot segments': (path) => `/x/..${path}`,
  semicolon: (path) => `${path};a=b`,
  fragment: (path) => `${path}#a`,
  backslash: (path) => `${path.replace(/(.)\/(?=[^/]*$)/, '$1\\')}#`,
  absolute: (path) => `http://127.0.0.1${path}`,
  'broken escape': (path) => `${path}%E0%A4%A`,
};

const VALUES = ['7', '7', 'new', 'admin', 'books', 'v1', 'a%20b', '08', '7.json', 'a-b'];

/** A request that mostly aims at one of the app's routes. */
export function requestPlan({ versionPrefix = 'v', controllers, prefix }) {
  const routes = controllers.flatMap(({ module, path, handlers }) =>
    handlers.map((it) => ({ ...it, path: [module, path, it.path].filter(Boolean).join('/') })),
  );
  return fc
    .record({
      route: one(...routes),
      values: some(one(...VALUES), 3, 3),
      prefix: one(prefix, prefix, prefix, ''),
      version: one('own', 'own', 'own', 'own', '1', '2', '3', '9', '1.0', undefined),
      method: one(
        'own',
        'own',
        'own',
        'own',
        'own',
        'GET',
        'HEAD',
        'POST',
        'OPTIONS',
        'TRACE',
        'PATCH',
      ),
      host: one('localhost', 'admin.example.com', 'admin.example.com', 'acme.example.com'),
      spelling: one(...Array(12).fill('plain'), ...Object.keys(SPELLINGS)),
    })
    .map(({ route, values, ...request }) => {
      const own = [route.version].flat().at(-1);
      let taken = 0;
      const path = route.path
        .replace(/:hour.*/, '08h24m')
        .replace(/\\:|::/, '%COLON')
        .replace(/:"[^"]*"|[:*]\w*(\(.*\))?\??/g, () => values[taken++ % 3])
        .replace('%COLON', ':')
        .replace(/[{}]/g, '')
        .replace('é', '%C3%A9');
      return {
        ...request,
        versionPrefix,
        path,
        version: request.version !== 'own' ? request.version : own === 'neutral' ? undefined : own,
        method: request.method === 'own' ? route.method.replace('ALL', 'PUT') : request.method,
      };
    });
}

/** The request as a client sends it, with its version in the path or in a header. */
export function targetOf(
  { prefix, versionPrefix, version, path, spelling, method, host },
  isInPath,
) {
  const segment = isInPath && version && `${versionPrefix}${version}`;
  const target = SPELLINGS[spelling](`/${[prefix, segment, path].filter(Boolean).join('/')}`);
  const headers = { host, ...(!isInPath && version && { 'x-api-version': version }) };
  return { target, method, headers };
}
