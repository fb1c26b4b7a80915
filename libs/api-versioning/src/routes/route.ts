import { inspect } from 'node:util';
import { pathToRegexp } from 'path-to-regexp';
import type { DeclaredVersion } from '../catalog/declared-version.js';
import { SetupError } from '../support/setup-error.js';
import type { Endpoint } from './endpoint.js';
import type { PathPattern } from './path-pattern.js';
import { covers } from './version-claim.js';

/** The handlers that share a method, a path and a host, and which of them serves each version. */
export class Route {
  readonly method: string;
  readonly path: PathPattern;
  /** Any one of its endpoints, for what they all share. */
  readonly sample: Endpoint;
  /** By the version's index. */
  readonly byVersion: readonly (Endpoint | undefined)[];
  /** Serves requests that name no version. */
  readonly neutral?: Endpoint;
  /** Whether any handler claims a version. If none does, no version is asked for. */
  readonly isVersioned: boolean;
  private readonly hosts: readonly RegExp[];

  constructor(
    readonly endpoints: readonly [Endpoint, ...Endpoint[]],
    versions: readonly DeclaredVersion[],
    /** The routes of its table, by `routeKey`. */
    private readonly others: ReadonlyMap<string, Route>,
  ) {
    this.sample = endpoints[0];
    this.method = this.sample.method;
    this.path = this.sample.path;
    this.hosts = this.sample.hosts.map((host) =>
      typeof host === 'string' ? pathToRegexp(host).regexp : host,
    );

    for (const endpoint of endpoints) this.expectNoClash(endpoint, versions);
    const named = new Map<number, Endpoint>();
    const ranges = new Map<number, Endpoint>();
    const neutral = new Map<number, Endpoint>();
    for (const endpoint of endpoints) {
      const { claim } = endpoint;
      for (const index of claim.named) {
        this.stake(named, index, endpoint, `version "${versions[index]?.name}"`);
      }
      if (claim.range) {
        const { since } = claim.range;
        this.stake(ranges, since, endpoint, `the versions since "${versions[since]?.name}"`);
      }
      if (claim.neutral) this.stake(neutral, 0, endpoint, 'no version (neutral or excluded)');
    }

    let running: Endpoint | undefined;
    this.byVersion = versions.map(({ index }) => {
      running = ranges.get(index) ?? running;
      return named.get(index) ?? (running && covers(running.claim, index) ? running : undefined);
    });
    this.neutral = neutral.get(0);
    this.isVersioned = named.size + ranges.size > 0;
  }

  /** The neutral handler, unless it is limited to some versions as in `[VERSION_NEUTRAL, '1']`. */
  get neutralForAll(): Endpoint | undefined {
    return this.neutral?.claim.named.length === 0 ? this.neutral : undefined;
  }

  /** Whether only some hosts reach the route. */
  get isHostBound(): boolean {
    return this.hosts.length > 0;
  }

  /** Whether a host reaches the route. */
  takesHost(request: { readonly hostname: string }): boolean {
    return !this.isHostBound || this.hosts.some((host) => request.hostname.search(host) >= 0);
  }

  /** The route that has, in another version, what this one serves in a version. Only a move makes it differ. */
  follow(version: DeclaredVersion, other: DeclaredVersion): Route | undefined {
    const place = this.byVersion[version.index]?.place;
    return place ? this.others.get(routeKey(place.endpointIn(other.index))) : this;
  }

  // The rules among handlers are for those that were written for one route. A move must not replace one unseen.
  private expectNoClash(moved: Endpoint, versions: readonly DeclaredVersion[]): void {
    const { place, claim } = moved;
    if (!place) return;
    const rivals = this.endpoints.filter((other) => !movesWith(moved, other));
    for (const { index, name } of versions) {
      // At its present path, a later handler may replace it as usual.
      if (!covers(claim, index) || (!place.present && index !== place.since)) continue;
      const rival = rivals.find((other) => covers(other.claim, index));
      if (!rival) continue;
      throw new SetupError(
        `${this.method} ${place.path}`,
        `a move puts ${moved.label} here in version "${name}", which ${rival.label} claims too. Correct the move, or limit one of them with @Version.`,
      );
    }
  }

  private stake(
    claims: Map<number, Endpoint>,
    key: number,
    endpoint: Endpoint,
    what: string,
  ): void {
    const rival = claims.get(key);
    if (!rival) claims.set(key, endpoint);
    else if (rival.controller !== endpoint.controller || rival.callback !== endpoint.callback) {
      throw new SetupError(
        `${this.method} ${this.path.text}`,
        `${rival.label} and ${endpoint.label} both claim ${what}. Give one of them another @Version.`,
      );
    }
  }
}

/** Equal for endpoints that the adapter's router cannot tell apart. */
export function shapeKey({ method, path, options }: Endpoint): string {
  const constraints = options?.constraints ? inspect(options.constraints, { sorted: true }) : '';
  return `${method} ${path.shape} ${constraints}`;
}

/** Equal for the endpoints of one route. */
export function routeKey(endpoint: Endpoint): string {
  return `${shapeKey(endpoint)} ${endpoint.hosts.join()}`;
}

// A handler moves with itself, and with what a subclass makes of it on the same route.
function movesWith(moved: Endpoint, other: Endpoint): boolean {
  if (!other.place || moved.methodName !== other.methodName) return false;
  const isSame = moved.controller === other.controller;
  return (
    isSame || routeKey(moved.place?.present ?? moved) === routeKey(other.place.present ?? other)
  );
}
