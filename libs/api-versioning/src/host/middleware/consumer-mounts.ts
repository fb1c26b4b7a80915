import { RequestMethod } from '@nestjs/common';
import type { DeclaredVersion } from '../../catalog/declared-version.js';
import type { RawRequest } from '../../http/exchange.js';
import type { Endpoint } from '../../routes/endpoint.js';
import { servesMethod } from '../../routes/route-filter.js';
import type { Middleware } from './middleware-gate.js';

/** A request that is only thought of, to learn at start-up which middleware it would meet. */
export interface Visit {
  readonly endpoint: Endpoint;
  readonly version: DeclaredVersion;
  readonly method: string;
  readonly barePath: string;
  /** The path with the version in it. It is the bare one if no path has a version. */
  readonly versionedPath: string;
}

/** What one binding of one `apply` mounts. */
export interface Applied {
  /** The functions and classes, as the app gave them. */
  readonly middleware: readonly unknown[];
  /** The controllers for all of whose endpoints it is mounted. */
  readonly controllers?: ReadonlySet<unknown>;
  /** The paths that the `apply` names, in its routes and in its exclusions. */
  readonly paths: readonly string[];
  /** Whether its versions and exclusions let it run, where its path matches. */
  holdsFor(visit: Visit): boolean;
}

/** Remembers what Nest mounts for the consumer. Only an app with moved endpoints has one. */
export class ConsumerMounts {
  readonly applied: Applied[] = [];
  /** What Nest is mounting at this very moment. */
  current?: Applied;
  private skipsHead = false;
  private readonly mounts = new Map<unknown, { applied: Applied; method: string }>();
  private readonly probes = new WeakMap<object, unknown[]>();

  /** Learns from Nest's wrapper of a GET's middleware whether that runs for HEAD. In Nest 10 it does not. */
  noteWrapper(wrapper: unknown, method: RequestMethod): void {
    if (method === RequestMethod.GET) this.skipsHead = !String(wrapper).includes('HEAD');
  }

  /** Whether middleware that is bound to one method runs for a request's. */
  runsFor(boundMethod: string, method: string): boolean {
    if (this.skipsHead && boundMethod === 'GET') return method === 'GET';
    return servesMethod(boundMethod, method);
  }

  /** What to mount in place of middleware, so that a probe stops short of it. */
  track(middleware: Middleware, method: RequestMethod): Middleware {
    const tracked: Middleware = (request, response, next) => {
      const reached = this.probes.get(request);
      return reached ? reached.push(tracked) : middleware(request, response, next);
    };
    if (this.current)
      this.mounts.set(tracked, { applied: this.current, method: RequestMethod[method] ?? 'ALL' });
    return tracked;
  }

  /** The tracked middleware to which a wrapper of Nest's, which matches the path again, lets a request through. */
  probe(wrapper: Middleware, method: string, url: string): unknown[] {
    const request = { method, url, originalUrl: url, headers: {} };
    const reached: unknown[] = [];
    this.probes.set(request, reached);
    wrapper(request as RawRequest, undefined as never, () => undefined);
    return reached;
  }

  /** The app's own middleware that a mounted function runs for a visit. */
  behind(mounted: unknown, visit: Visit): readonly unknown[] {
    const mount = this.mounts.get(mounted);
    if (!mount) return [mounted];
    const { applied, method } = mount;
    return this.runsFor(method, visit.method) && applied.holdsFor(visit) ? applied.middleware : [];
  }
}
