import { Header, Version as NestVersion, VersioningType } from '@nestjs/common';
import { ApiOkResponse } from '@nestjs/swagger';
import {
  type ApiChange,
  ApiVersioningModule,
  type ApiVersioningOptions,
  Change,
  fromPath,
  Version,
} from 'nestjs-api-versioning';
import { controllerWith, type HandlerPlan, numbered } from './controllers.js';
import { validatingApp } from './invalid-requests.js';
import type { AppPlan } from './launch.js';
import { fromFirstVersion, renames } from './old-orders.js';
import { Order, ORDER_CHANGES, orderOf, toFirstVersion } from './orders.js';

const answer = (): object => ({ id: 1, title: 'Dune' });
const books = (...decorators: MethodDecorator[]): HandlerPlan => ({
  path: 'books',
  answer,
  decorators,
});

const versioned = (options: ApiVersioningOptions, handlers: HandlerPlan[]): AppPlan => ({
  imports: [ApiVersioningModule.forRoot(options)],
  controllers: [controllerWith(handlers)],
});

const builtIn = (handlers: HandlerPlan[]): AppPlan => ({
  controllers: [controllerWith(handlers)],
  setUp: (app) =>
    void app.enableVersioning({ type: VersioningType.HEADER, header: 'X-API-Version' }),
});

const small = (count: number, options: Partial<ApiVersioningOptions> = {}): AppPlan =>
  versioned(
    { versions: numbered(count), ...options },
    numbered(count).map((it) => books(Version(it))),
  );

const manyRoutes = (version: (name: string) => MethodDecorator): HandlerPlan[] =>
  numbered(100).flatMap((route) =>
    numbered(20).map((name) => ({ path: `route${route}`, answer, decorators: [version(name)] })),
  );

// Version 1 has the last route at `/was1/route100`.
function manyMoves(): AppPlan {
  const paths = numbered(100).map((route) => `route${route}`);
  const controller = controllerWith(paths.map((path) => ({ path, answer })));
  const movesAfter = (older: number): ApiChange[] =>
    paths.map((path, index) =>
      Change.endpointMoved(controller, `handler${index}`, { from: `was${older}/${path}` }),
    );
  const versions = numbered(20).map((version, index) => ({
    version,
    changes: index === 0 ? [] : movesAfter(index),
  }));
  return { imports: [ApiVersioningModule.forRoot({ versions })], controllers: [controller] };
}

const movesByHand = (): HandlerPlan[] =>
  numbered(100).flatMap((route) =>
    numbered(20).map((name) => ({
      path: `was${name}/route${route}`,
      answer,
      decorators: [Version(name)],
    })),
  );

function orders(objects: number, isByHand: boolean): AppPlan {
  const order = orderOf(objects);
  const versions = numbered(21).map((version, index) => ({
    version,
    changes: isByHand || index === 0 ? [] : ORDER_CHANGES.slice(index - 1, index),
  }));
  const handler = isByHand
    ? { answer: () => toFirstVersion(order) }
    : { answer: () => order, decorators: [ApiOkResponse({ type: Order })] };
  return versioned({ versions }, [{ path: 'order', ...handler }]);
}

// The answer shows that the whole order came in the newest shape.
function takingOrders(
  changes: readonly ApiChange[],
  upgrade = (order: never): Order => order,
): AppPlan {
  const versions = [
    '1',
    ...changes.map((change, index) => ({ version: String(index + 2), changes: [change] })),
  ];
  const answer = (body: never): object => ({ last: upgrade(body).lines.at(-1) });
  return versioned({ versions }, [
    { path: 'order', takes: Order, answer, decorators: [ApiOkResponse({ type: String })] },
  ]);
}

function echoingOrders(changes: readonly ApiChange[]): AppPlan {
  return versioned({ versions: ['1', { version: '2', changes }] }, [
    {
      path: 'orders',
      takes: Order,
      answer: (order: Order) => order,
      decorators: [ApiOkResponse({ type: Order })],
    },
  ]);
}

const STRICT = { sources: [fromPath({ strict: true })] };

const sending = (headers: Record<string, string>): MethodDecorator[] =>
  Object.entries(headers).map(([name, value]) => Header(name, value));

// The paths that `strict` gives, each as an unversioned route.
function byHand(versions: number, paths: string[], headers: Record<string, string>): AppPlan {
  const handlers = paths.flatMap((path) =>
    numbered(versions).map((it) => ({
      path: `v${it}/${path}`,
      answer,
      decorators: sending(headers),
    })),
  );
  return { controllers: [controllerWith(handlers)] };
}

const DEPRECATED = {
  version: '1',
  deprecatedAt: '2026-01-01',
  sunsetAt: '2999-01-01',
  link: 'https://example.com/to-v2',
};

/** The apps under load. The unversioned ones are given the headers that they are to send. */
export const VARIANTS = {
  unversioned: (headers: Record<string, string>): AppPlan => ({
    controllers: [controllerWith([books(...sending(headers))])],
  }),
  unversionedManyRoutes: (headers: Record<string, string>): AppPlan => ({
    controllers: [
      controllerWith(
        numbered(100).map((it) => ({ path: `route${it}`, answer, decorators: sending(headers) })),
      ),
    ],
  }),
  pathsByHand: (headers: Record<string, string>): AppPlan => byHand(100, ['books'], headers),
  manyPathsByHand: (headers: Record<string, string>): AppPlan =>
    byHand(
      20,
      numbered(100).map((it) => `route${it}`),
      headers,
    ),
  header: () => small(2),
  path: () => small(2, { sources: [fromPath()] }),
  strict: () => small(2, STRICT),
  strictHundredVersions: () => small(100, STRICT),
  strictManyRoutes: () => versioned({ versions: numbered(20), ...STRICT }, manyRoutes(Version)),
  deprecated: () => small(2, { versions: [DEPRECATED, '2'] }),
  usage: () => small(2, { usage: { identify: ({ headers }) => headers['x-client'] } }),
  hundredVersions: () => small(100),
  builtIn: () => builtIn(numbered(2).map((it) => books(NestVersion(it)))),
  manyRoutes: () => versioned({ versions: numbered(20) }, manyRoutes(Version)),
  manyMoves,
  movesByHand: () => versioned({ versions: numbered(20) }, movesByHand()),
  manyRoutesBuiltIn: () => builtIn(manyRoutes(NestVersion)),
  changes1000: () => orders(1000, false),
  mapper1000: () => orders(1000, true),
  changes10000: () => orders(10_000, false),
  mapper10000: () => orders(10_000, true),
  upgrade20: () => takingOrders(renames(20)),
  upgrade100: () => takingOrders(renames(100)),
  upgradeByHand: () => takingOrders([], fromFirstVersion),
  validating2: () => validatingApp(2),
  validating50: () => validatingApp(50),
  withChanges: () => echoingOrders(renames(5)),
  withoutChanges: () => echoingOrders([]),
};

/** The name of an app under load. */
export type VariantName = keyof typeof VARIANTS;
