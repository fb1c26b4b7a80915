import type { Period } from '../catalog/clock.js';
import type { DeclaredVersion } from '../catalog/declared-version.js';
import { toIso } from '../catalog/moment.js';
import { stateOf } from '../catalog/version-catalog.js';
import type { Exchange } from '../http/exchange.js';
import type { BetaGate } from '../negotiation/beta-gate.js';
import { Refusal } from '../negotiation/refusal.js';
import type { Route } from '../routes/route.js';
import type { Selection } from '../routes/selection.js';
import type { Lifecycle, Standing } from './lifecycle.js';
import { type ApiVersionProblem, basicProblem } from './problem.js';

/** Decides whether a request is served, and explains a refusal. */
export class Admission {
  constructor(
    private readonly lifecycle: Lifecycle,
    private readonly beta: BetaGate | undefined,
  ) {}

  /** The reason not to serve a request, if there is one. */
  check(
    exchange: Exchange,
    { route, period, endpoint, choice, refusal }: Selection,
  ): Refusal | undefined {
    if (refusal) return refusal;
    const version = choice?.version;
    const standing = this.lifecycle.of(route, version, period);
    if (!standing) return undefined;
    if (standing.state === 'sunset') return sunset(standing, version, period);
    if (standing.brownoutUntil !== undefined) {
      const detail = `This is a planned brownout ahead of a sunset. Service resumes at ${toIso(standing.brownoutUntil)}.`;
      return new Refusal('version_brownout', 410, detail, version?.name);
    }
    if (choice && !endpoint) {
      const detail = `This endpoint is not part of API version ${choice.version.name}.`;
      return new Refusal('endpoint_not_in_version', choice.status, detail, choice.version.name);
    }
    // The app itself has opted its canary in to the version, though not to `@Beta` endpoints.
    if (choice?.origin === 'rollout' && endpoint && !this.lifecycle.lifeOf(endpoint).beta)
      return undefined;
    return this.beta?.check(exchange.headers, choice, standing.beta);
  }

  /** Whether a route that exists in a version would be served to a request. */
  isOpen(exchange: Exchange, route: Route, version: DeclaredVersion, period: Period): boolean {
    const standing = this.lifecycle.of(route, version, period);
    if (!standing || standing.state === 'sunset' || standing.brownoutUntil !== undefined)
      return false;
    return !standing.beta || !this.beta || this.beta.optsIn(exchange.headers) === true;
  }

  /** The problem details of a refusal. */
  explain(
    refusal: Refusal,
    exchange: Exchange,
    { route, period, choice }: Selection,
  ): ApiVersionProblem {
    const { code, status, detail, requestedVersion } = refusal;
    const supportedVersions = period.released.map(({ name }) => name);
    const problem: ApiVersionProblem = {
      ...basicProblem(code, status, detail),
      requestedVersion,
      supportedVersions,
      latestVersion: supportedVersions.at(-1),
    };
    if (code === 'endpoint_not_in_version' || code === 'endpoint_sunset') {
      problem.availableIn = this.availableIn(
        [route, ...exchange.selector.matching(exchange)],
        period,
      );
    }
    if (status === 410) {
      const schedule = this.lifecycle.of(route, choice?.version, period)?.schedule;
      const successor = this.lifecycle.successor(route, choice?.version, period);
      problem.sunsetAt = toIso(schedule?.sunsetAt);
      problem.successor = typeof successor === 'object' ? successor.name : successor;
      problem.link = schedule?.link;
    }
    const members = Object.entries(problem).filter(([, value]) => value !== undefined);
    return Object.fromEntries(members) as unknown as ApiVersionProblem;
  }

  private availableIn(routes: readonly Route[], period: Period): string[] {
    const versions = new Set(routes.flatMap((route) => this.lifecycle.ofRoute(route, period).live));
    return [...versions].sort((a, b) => a.index - b.index).map(({ name }) => name);
  }
}

function sunset(
  { schedule }: Standing,
  version: DeclaredVersion | undefined,
  period: Period,
): Refusal {
  const isWhole = version && stateOf(version, period.from) === 'sunset';
  const subject = isWhole ? `API version ${version.name}` : 'This endpoint';
  const detail = `${subject} was sunset at ${toIso(schedule.sunsetAt)}.`;
  return new Refusal(isWhole ? 'version_sunset' : 'endpoint_sunset', 410, detail, version?.name);
}
