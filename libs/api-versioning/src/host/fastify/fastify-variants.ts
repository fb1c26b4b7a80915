import { isDeepStrictEqual } from 'node:util';
import { metadataOf, NEST_METADATA } from '../../nest/metadata.js';
import type { Endpoint } from '../../routes/endpoint.js';
import { servesMethod } from '../../routes/route-filter.js';
import type { Mount, RouteTable } from '../../routes/route-table.js';
import { SetupError } from '../../support/setup-error.js';

/** A set of `@RouteConfig` and `@RouteSchema`. Each needs a Fastify route of its own. */
export interface Variant {
  readonly id: string;
  readonly config?: object;
  readonly schema?: object;
}

// find-my-way keeps the routes of one path in a 32-bit mask.
const MAX_VARIANTS = 31;

const PLAIN: Variant = { id: '0' };

/** Sorts endpoints by their Fastify route options. Most apps have one kind: none. */
export class FastifyVariants {
  private readonly byEndpoint = new Map<Endpoint, Variant>();

  constructor(private readonly table: RouteTable) {
    const known: Variant[] = [];
    for (const endpoint of table.endpoints) {
      const config = metadataOf<object>(NEST_METADATA.fastifyConfig, endpoint.callback);
      const schema = metadataOf<object>(NEST_METADATA.fastifySchema, endpoint.callback);
      if (!config && !schema) continue;
      let variant = known.find((it) => isDeepStrictEqual([it.config, it.schema], [config, schema]));
      if (!variant) known.push((variant = { id: String(known.length + 1), config, schema }));
      this.byEndpoint.set(endpoint, variant);
    }
  }

  /** The variant of an endpoint. */
  of(endpoint: Endpoint | undefined): Variant {
    return (endpoint && this.byEndpoint.get(endpoint)) ?? PLAIN;
  }

  /** The variants of all handlers that a request to a mount may end at. */
  reachableFrom(mount: Mount): Variant[] {
    if (this.byEndpoint.size === 0) return [PLAIN];
    const { method, path } = mount[0];
    const hasGaps = mount.every(
      (it) => it.isHostBound || (!it.neutralForAll && it.byVersion.includes(undefined)),
    );
    const fallbacks = this.table.routes.filter(
      (it) =>
        hasGaps &&
        servesMethod(it.method, method) &&
        it.path.compare(path) >= 0 &&
        it.path.mayOverlap(path),
    );
    const endpoints = [...mount, ...fallbacks].flatMap((it) => it.endpoints);
    const variants = [...new Set(endpoints.map((endpoint) => this.of(endpoint)))];
    if (variants.length > MAX_VARIANTS) {
      throw new SetupError(
        `${method} ${path.text}`,
        `its handlers have ${variants.length} different sets of @RouteConfig and @RouteSchema, and Fastify holds ${MAX_VARIANTS} on a path. Give some of them equal options.`,
      );
    }
    return variants;
  }
}
