import { NotFoundException } from '@nestjs/common';
import type { Period } from '../catalog/clock.js';
import type { DeclaredVersion } from '../catalog/declared-version.js';
import type { Exchange } from '../http/exchange.js';
import type { BetaGate } from '../negotiation/beta-gate.js';
import type { Refusal } from '../negotiation/refusal.js';
import type { HttpRequest } from '../negotiation/version-source.js';
import type { Route } from '../routes/route.js';
import type { Selection } from '../routes/selection.js';
import { isRecord } from '../support/is-record.js';
import { ApiVersionException } from './api-version.exception.js';
import { type Dialect, withDeprecationMeta } from './dialect.js';
import type { Lifecycle } from './lifecycle.js';
import { PROBLEM_TYPE, problemOf } from './problem.js';
import { brownoutRefusal, closedRefusal, notInVersion, sunsetRefusal } from './refusals.js';

/** The `admit` option. */
export type Admit = (request: HttpRequest, version: string) => boolean | PromiseLike<boolean>;

/** Decides whether a request is served. */
export class Admission {
  constructor(
    private readonly lifecycle: Lifecycle,
    private readonly beta: BetaGate | undefined,
    private readonly dialect: Dialect,
    private readonly admit?: Admit,
  ) {}

  /** Lets a request through to its handler, or throws its refusal. */
  enforce(exchange: Exchange, selection: Selection): true | Promise<true> {
    if (selection.failure) throw selection.failure.error;
    if (selection.isPreflight) {
      if (selection.endpoint) return true;
      throw new NotFoundException();
    }
    const refusal = this.refusalOf(exchange, selection);
    if (refusal) throw this.refuse(exchange, selection, refusal);

    const version = selection.resolved?.version;
    if (!this.admit || !version) return this.letIn(exchange, selection);
    return Promise.resolve(this.admit(exchange.request, version.name)).then((isAdmitted) => {
      if (isAdmitted) return this.letIn(exchange, selection);
      throw this.refuse(exchange, selection, closedRefusal(version));
    });
  }

  /** The reason not to serve a request, if there is one. */
  refusalOf(
    exchange: Exchange,
    { route, period, endpoint, resolved, refusal }: Selection,
  ): Refusal | undefined {
    if (refusal) return refusal;
    const version = resolved?.version;
    const standing = this.lifecycle.of(route, version, period);
    if (!standing) return undefined;
    if (standing.state === 'sunset') return sunsetRefusal(standing, version, period.from);
    if (standing.brownoutUntil !== undefined)
      return brownoutRefusal(standing.brownoutUntil, version);
    if (resolved && !endpoint) return notInVersion(resolved.version, resolved.status);
    // The app itself has opted its canary in to the version, though not to `@Beta` endpoints.
    if (resolved?.origin === 'rollout' && endpoint && !this.lifecycle.lifeOf(endpoint).beta)
      return undefined;
    return this.beta?.check(exchange.headers, resolved, standing.beta);
  }

  /** Whether a route that exists in a version would be served to a request. */
  isOpen(exchange: Exchange, route: Route, version: DeclaredVersion, period: Period): boolean {
    const standing = this.lifecycle.of(route, version, period);
    if (!standing || standing.state === 'sunset' || standing.brownoutUntil !== undefined)
      return false;
    return !standing.beta || !this.beta || this.beta.optsIn(exchange.headers) === true;
  }

  private letIn(exchange: Exchange, selection: Selection): true {
    // The guard is standing in front of some other handler of the route.
    if (!selection.endpoint) throw new NotFoundException();
    const { route, resolved, period } = selection;
    exchange.admittedAs = selection;
    const standing =
      this.dialect.deprecationMeta && this.lifecycle.of(route, resolved?.version, period);
    if (standing && standing.state === 'deprecated') {
      exchange.router.platform.mapBody(exchange.response, (body) =>
        withDeprecationMeta(body, standing.schedule),
      );
    }
    return true;
  }

  private refuse(exchange: Exchange, selection: Selection, refusal: Refusal): ApiVersionException {
    exchange.refusal = refusal;
    const routes = exchange.matches.registrations
      .map(({ route }) => route)
      .filter((route) => route.takesHost(exchange));
    const problem = problemOf(refusal, selection, routes, this.lifecycle);
    const formatted = this.dialect.formatError?.(problem);

    // The app's filter may answer in a shape of its own, which must not be labelled a problem.
    const response = exchange.response as { header(name: string, value: string): unknown };
    const { platform } = exchange.router;
    platform.mapBody(response, (body) => {
      const isProblem = !formatted && isRecord(body) && body.type === problem.type;
      if (isProblem) response.header('Content-Type', PROBLEM_TYPE);
      // A route's schema for its errors describes the handler's, and would cut this or fail on it.
      if (isProblem || body === formatted?.body) platform.bypassSchema(response);
      return body;
    });
    return new ApiVersionException(problem, formatted);
  }
}
