import type * as OpenTelemetry from '@opentelemetry/api';
import type { Clock } from '../catalog/clock.js';
import type { VersionCatalog } from '../catalog/version-catalog.js';
import type { Exchange } from '../http/exchange.js';
import type { Lifecycle } from '../lifecycle/lifecycle.js';
import { loadOptional } from '../nest/optional-peers.cjs';
import { publishedPathOf } from '../routes/endpoint.js';
import type { RouteTable } from '../routes/route-table.js';
import type { Selection } from '../routes/selection.js';

/** What is reported through OpenTelemetry. No label holds anything that a client wrote. */
export interface Telemetry {
  /** Puts the version on the server's span and on the active one. */
  markSpan(exchange: Exchange, selection: Selection): void;
  /** Missing when no meter provider is registered. */
  count?: (selection: Selection, status: number) => void;
  stop(): void;
}

/** What telemetry tells of. */
export interface Observed {
  readonly catalog: VersionCatalog;
  readonly clock: Clock;
  readonly lifecycle: Lifecycle;
}

// Where every copy of @opentelemetry/api keeps what an SDK has registered.
const REGISTRY = Symbol.for('opentelemetry.js.api.1');

// Where the HTTP instrumentation keeps the server's span, and the route that it will be named for.
const RPC_METADATA = Symbol.for('OpenTelemetry SDK Context Key RPC_METADATA');

interface RpcMetadata {
  span?: OpenTelemetry.Span;
  route?: string;
}

/** Starts reporting, if the app has started an SDK. Otherwise nothing is loaded, and requests pay nothing. */
export function startTelemetry(app: Observed, table: RouteTable): Telemetry | undefined {
  const registered = Reflect.get(globalThis, REGISTRY) as
    { metrics?: unknown; trace?: unknown } | undefined;
  if (!registered?.metrics && !registered?.trace) return undefined;
  const api = loadOptional('@opentelemetry/api') as typeof OpenTelemetry | undefined;
  if (!api) return undefined;
  const meter = api.metrics.getMeter('nestjs-api-versioning');
  const requests = meter.createCounter('api_versioning.requests', {
    description: 'Requests to versioned routes.',
  });
  const sunsets = meter.createObservableGauge('api_versioning.seconds_to_sunset', {
    description: 'Seconds until a version or an endpoint is sunset; negative afterwards.',
  });
  const observe = (result: OpenTelemetry.ObservableResult): void => {
    const now = app.clock.now();
    for (const { sunsetAt, labels } of sunsetsOf(app, table))
      result.observe((sunsetAt - now) / 1000, labels);
  };
  sunsets.addCallback(observe);

  const stateOf = ({ route, resolved, period }: Selection): string =>
    (resolved && app.lifecycle.of(route, resolved.version, period)?.state) ?? 'none';
  const count: Telemetry['count'] = (selection, status) => {
    const { resolved, endpoint, route } = selection;
    if (endpoint && !resolved) return;
    const { method, path } = endpoint ?? route.sample;
    const version = resolved?.version.name ?? '(none)';
    requests.add(1, {
      version,
      state: stateOf(selection),
      method,
      route: path.text,
      status_class: `${Math.floor(status / 100)}xx`,
    });
  };
  return {
    markSpan({ rewrite }, selection) {
      const server = api.context.active().getValue(RPC_METADATA) as RpcMetadata | undefined;
      const { route, registration, resolved } = selection;
      // Express's instrumentation drops a route that the client's URL does not start with. And on
      // Fastify, a pin may have picked a handler that names its parameters otherwise.
      const isOff =
        server?.route === undefined
          ? rewrite !== undefined
          : !registration.segment && route.endpoints.some(({ path }) => path.text === server.route);
      if (server && isOff) server.route = registration.path.text;
      if (!resolved) return;
      const attributes = { 'api.version': resolved.version.name, 'api.state': stateOf(selection) };
      server?.span?.setAttributes(attributes);
      api.trace.getActiveSpan()?.setAttributes(attributes);
    },
    count: registered.metrics ? count : undefined,
    stop: () => sunsets.removeCallback(observe),
  };
}

interface Sunset {
  sunsetAt: number;
  labels: Record<string, string>;
}

function sunsetsOf({ catalog, lifecycle }: Observed, table: RouteTable): Sunset[] {
  const sunsets: Sunset[] = [];
  for (const { index, name: version, schedule } of catalog.versions) {
    const { sunsetAt = Infinity } = schedule;
    if (sunsetAt < Infinity) sunsets.push({ sunsetAt, labels: { version } });
    for (const { byVersion } of table.routes) {
      const endpoint = byVersion[index];
      if (!endpoint) continue;
      const own = lifecycle.lifeOf(endpoint).scheduleIn(index)?.sunsetAt;
      if (own === undefined || own >= sunsetAt) continue;
      const labels = { version, method: endpoint.method, route: publishedPathOf(endpoint) };
      sunsets.push({ sunsetAt: own, labels });
    }
  }
  return sunsets;
}
