import 'reflect-metadata';
import { Agent, request as httpRequest } from 'node:http';
import {
  Controller,
  Inject,
  Injectable,
  Module,
  Next,
  Req,
  RequestMapping,
  RequestMethod,
  Res,
  Scope,
  Version,
  VERSION_NEUTRAL,
  VersioningType,
} from '@nestjs/common';
import { NestFactory, RouterModule } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import express from 'express';
import { ApiVersioningModule, Change, fromHeader, fromPath } from 'nestjs-api-versioning';
import { NEST } from '../../support/nest';

const NEST_OPTIONS = {
  path: { type: VersioningType.URI as const },
  header: { type: VersioningType.HEADER as const, header: 'X-API-Version' },
};

const ourOptions = (prefix) => ({
  strict: { sources: [fromPath({ prefix, strict: true })] },
  header: { sources: [fromHeader()] },
  plain: { sources: [fromPath({ prefix })], defaultVersion: '1' },
});

const versionOf = (version) =>
  Array.isArray(version)
    ? version.map(versionOf)
    : version === 'neutral'
      ? VERSION_NEUTRAL
      : version;

const seenBy = (request) => ({
  // Any mount that Express passes through leaves a slash before a fragment.
  url: request.url.replace('/#', '#'),
  originalUrl: request.originalUrl,
  baseUrl: request.baseUrl,
  route: request.route?.path ?? request.routeOptions?.url,
  params: { ...request.params },
});

function controllerOf({ path, host, version, handlers }, index, trace, Base = undefined) {
  @Controller({ path, host, version })
  class Generated extends (Base ?? class {}) {
    index = index;
  }
  if (Base) return Generated;
  for (const [at, handler] of handlers.entries()) {
    const name = `handler${at}`;
    const descriptor = {
      value(request, response, next) {
        const id = handler.id ?? `${this.index}.${at}`;
        // Lets the test ask Express for each handler that it has for a request, not just the first.
        const only = request.headers['x-only'];
        const names = [id, encodeURI(`${id} ${request.route?.path}`)];
        if (only && !names.includes(only)) return next();
        trace.answer = { id, ...seenBy(request), hosts: host && { ...request.hosts } };
        response.send('');
      },
    };
    Object.defineProperty(Generated.prototype, name, descriptor);
    [Req(), Res(), Next()].forEach((it, place) => it(Generated.prototype, name, place));
    const mapping = { path: handler.path, method: RequestMethod[handler.method] };
    const versioned = version ? [] : [Version(versionOf(handler.version))];
    for (const decorator of [RequestMapping(mapping), ...versioned])
      decorator(Generated.prototype, name, descriptor);
  }
  return Generated;
}

// Middleware that any `apply` of any module may use. It tells which instance ran, and for which.
function sharedMiddleware(trace) {
  const note = (what, instance = undefined) =>
    trace.shared.push({ mount: trace.ran.at(-1), what, instance });
  const classOf = (name, scope = Scope.DEFAULT) => {
    @Injectable({ scope })
    class Shared {
      state = {};
      constructor(@Inject('MODULE') private module) {}
      use(_request, _response, next) {
        note(`${name} of ${this.module}`, this.state);
        next();
      }
    }
    return Shared;
  };
  return {
    First: classOf('First'),
    Second: classOf('Second'),
    PerRequest: classOf('PerRequest', Scope.REQUEST),
    function(_request, _response, next) {
      note('function');
      next();
    },
  };
}

function mountDirectly(app, { way, path }, prefix, middleware, trace) {
  const instance = app.getHttpAdapter().getInstance();
  const whole = prefix ? `/${prefix}${path === '/' ? '' : path}` : path;
  const [, first, rest] = /^(\/[^/]*)(.*)$/.exec(whole);
  const ways = {
    'app.use': () => app.use(whole, middleware),
    'instance.use': () => instance.use(whole, middleware),
    list: () => instance.use(['/unused', whole], [middleware]),
    RegExp: () => app.use(new RegExp(`^${whole.replace(/[:*]\w+/g, '[^/]+')}`), middleware),
    Router: () => app.use(express.Router().use(whole, middleware)),
    'deep Router': () => instance.use(first, express.Router().use(rest || '/', middleware)),
    app: () => app.use(express().use(whole, middleware)),
    all: () =>
      instance.all(`${whole.replace(/\/$/, '')}${NEST > 10 ? '{/*all}' : '/*'}`, middleware),
    hook: () =>
      instance.addHook('onRequest', async (request) => {
        trace.hooks.push({ url: request.url, route: request.routeOptions.url });
      }),
    'own route': () =>
      instance.patch(whole.replace('*any', ':any'), (request, response) => {
        trace.answer = { id: `own ${whole}`, ...seenBy(request) };
        response.send('');
      }),
  };
  ways[way]();
}

function routeOf(route, controllers) {
  if (typeof route === 'string') return route;
  if ('controller' in route) return controllers[route.controller % controllers.length];
  return { ...route, method: RequestMethod[route.method], version: versionOf(route.version) };
}

function adapterOf(name, settings) {
  if (name === 'fastify')
    return new FastifyAdapter(NEST > 10 ? { routerOptions: settings } : settings);
  const instance = express();
  for (const [key, value] of Object.entries(settings)) instance.set(key, value);
  return new ExpressAdapter(instance.set('env', 'test'));
}

const emptyTrace = () => ({ ran: [], shared: [], hooks: [], guards: [], answer: undefined });

/** Starts a planned app: `{ nest: 'path' }` under `enableVersioning`, `{ ours: 'strict' }` under the module. */
export async function startPlanned(adapter, plan, { nest = undefined, ours = undefined }) {
  const trace = emptyTrace();
  const controllers = [];
  for (const [index, planned] of plan.controllers.entries())
    controllers.push(controllerOf(planned, index, trace, controllers[planned.base]));
  const inModule = (module) =>
    controllers.filter((_, at) => plan.controllers[at].module === module);
  const middlewareOf = (index) => (_request, _response, next) => (trace.ran.push(index), next());

  const pool = sharedMiddleware(trace);
  function configureModule(name, consumer) {
    for (const [index, { module, isClass, shared, routes, exclude }] of plan.mounts.entries()) {
      if (module !== name) continue;
      class Middleware {
        use(...args) {
          middlewareOf(index)(...args);
        }
      }
      consumer
        .apply(isClass ? Middleware : middlewareOf(index), ...shared.map((key) => pool[key]))
        .exclude(...exclude.map((it) => routeOf(it, controllers)))
        .forRoutes(...routes.map((it) => routeOf(it, controllers)));
    }
  }

  @Module({ controllers: inModule('shop'), providers: [{ provide: 'MODULE', useValue: 'shop' }] })
  class Shop {
    configure(consumer) {
      configureModule('shop', consumer);
    }
  }
  const versions = ['1', '2', '3'].map((version) => ({
    version,
    changes: (plan.moves ?? [])
      .filter((move) => move.version === version)
      .map(({ from, method }) =>
        Change.endpointMoved(controllers[0], 'handler0', { from, method: RequestMethod[method] }),
      ),
  }));
  const versioning = ours
    ? [ApiVersioningModule.forRoot({ versions, ...ourOptions(plan.versionPrefix)[ours] })]
    : [];
  @Module({
    imports: [...versioning, Shop, RouterModule.register([{ path: 'shop', module: Shop }])],
    controllers: inModule(''),
    providers: [{ provide: 'MODULE', useValue: 'root' }],
  })
  class Root {
    configure(consumer) {
      configureModule('', consumer);
    }
  }

  const app = await NestFactory.create(Root, adapterOf(adapter, plan.settings), {
    logger: false,
    abortOnError: false,
    forceCloseConnections: true,
  });
  try {
    if (nest) app.enableVersioning({ ...NEST_OPTIONS[nest], prefix: plan.versionPrefix });
    if (plan.prefix) app.setGlobalPrefix(plan.prefix, { exclude: plan.outsidePrefix });
    app.useGlobalGuards({
      canActivate: (context) => trace.guards.push(seenBy(context.getArgByIndex(0))) > 0,
    });
    for (const [index, mount] of plan.mounts.entries()) {
      if (mount.way !== 'consumer')
        mountDirectly(app, mount, plan.prefix, middlewareOf(index), trace);
    }
    await app.listen(0, '127.0.0.1');
  } catch (error) {
    await app.close();
    return { error };
  }

  const url = await app.getUrl();
  const agent = new Agent({ keepAlive: true });
  const ask = ({ target, method, headers }) =>
    new Promise((resolve, reject) => {
      Object.assign(trace, emptyTrace());
      httpRequest(url, { path: target, method, headers, agent }, (response) => {
        let text = '';
        response.on('data', (chunk) => (text += chunk));
        response.on('end', () => {
          const isRefusal = /problem\+json/.test(response.headers['content-type'] ?? '');
          const { statusCode: status, headers } = response;
          resolve({ ...trace, status, isRefusal, text, version: headers['api-version'] });
        });
      })
        .on('error', reject)
        .end();
    });
  return { ask, close: () => (agent.destroy(), app.close()) };
}
