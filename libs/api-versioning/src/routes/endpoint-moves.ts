import { SetupError } from '../support/setup-error.js';
import { tidyPath } from '../support/url-path.js';
import type { Endpoint, EndpointAddress, Place } from './endpoint.js';
import { parametersIn, PathTemplate, withParameters } from './path-template.js';
import { routeKey } from './route.js';
import { claimsVersions, limitClaim, type VersionClaim } from './version-claim.js';

/** A `Change.endpointMoved`, as plain data. */
export interface EndpointMove {
  readonly controller: object;
  readonly handler: string;
  /** The index of the version that made it. */
  readonly version: number;
  /** Where it stands in the options, for messages. */
  readonly place: string;
  readonly from?: string;
  readonly method?: string;
  /** Whether a function of that version upgrades the handler's requests, and so can set its parameters. */
  readonly mapsRequest: boolean;
}

/** Works out where a method and a path, which has no prefix, are routed. */
export type Locate = (method: string, localPath: string) => EndpointAddress;

/** Where a handler is from one version until its next move. */
interface Stay {
  readonly address: EndpointAddress;
  /** The local path, with the names that its parameters had then. */
  readonly spelling: string;
  readonly pairing: number;
  readonly until: number;
}

/** The declared endpoints in their order, each followed by those at which older versions have it. */
export function withMoves(
  declared: readonly Endpoint[],
  moves: readonly EndpointMove[],
  locate: Locate,
): Endpoint[] {
  for (const move of moves) {
    const named = declared.filter((endpoint) => isMovedBy(move, endpoint));
    checkMove(move, named);
  }
  return declared.flatMap((endpoint) => {
    const own = moves.filter((move) => isMovedBy(move, endpoint));
    if (own.length === 0) return [endpoint];
    const relatives = declared.filter(
      (other) =>
        own.some((move) => isMovedBy(move, other)) && routeKey(other) === routeKey(endpoint),
    );
    const newestFirst = own.toSorted((a, b) => b.version - a.version);
    return endpointsOf(endpoint, claimAmong(relatives, endpoint), newestFirst, locate);
  });
}

/** A path of a moved handler as a version has it; `undefined` if the parameters are not paired. */
export function relocate(path: string, from: Place, version: number): string | undefined {
  const to = from.endpointIn(version).place;
  if (to?.pairing !== from.pairing) return undefined;
  const values = from.template.valuesIn(path);
  return values && to.template.fill(values);
}

function isMovedBy({ controller, handler }: EndpointMove, endpoint: Endpoint): boolean {
  if (endpoint.methodName !== handler) return false;
  return (
    endpoint.controller === controller ||
    Object.prototype.isPrototypeOf.call(controller, endpoint.controller)
  );
}

function checkMove({ place, version }: EndpointMove, named: readonly Endpoint[]): void {
  const neutral = named.find(({ claim }) => claim.neutral);
  if (neutral) {
    throw new SetupError(
      place,
      `${neutral.label} is version-neutral, so no version can have it elsewhere. List both paths in its decorator, or give it versions.`,
    );
  }
  // A move in the oldest version, or of a handler that no module has, gets the warning of any change.
  const [first] = named;
  if (!first || version === 0) return;
  if (named.some(({ claim }) => claimsVersions(limitClaim(claim, 0, version)))) return;
  throw new SetupError(
    place,
    `${first.label} serves no version before this move. Widen its @Version, or delete the move.`,
  );
}

// A subclass that replaces the handler does so wherever the two have moved together.
function claimAmong(relatives: readonly Endpoint[], { claim }: Endpoint): VersionClaim {
  const since = claim.range?.since ?? Infinity;
  const starts = relatives.map((relative) => relative.claim.range?.since ?? 0);
  return limitClaim(claim, 0, Math.min(...starts.filter((start) => start > since)));
}

function endpointsOf(
  declared: Endpoint,
  claim: VersionClaim,
  newestFirst: readonly EndpointMove[],
  locate: Locate,
): Endpoint[] {
  let stay: Stay = { address: declared, spelling: declared.localPath, pairing: 0, until: Infinity };
  const stays = [stay];
  for (const move of newestFirst) {
    stay = stayBefore(move, stay, declared.label, locate);
    stays.push(stay);
  }

  const endpoints: Endpoint[] = [];
  for (const [index, { address, spelling, pairing, until }] of stays.entries()) {
    const since = stays[index + 1]?.until ?? 0;
    const place: Place = {
      since,
      pairing,
      localPath: spelling,
      path: locate(address.method, spelling).path.text,
      template: templateOf(address, newestFirst[Math.max(0, index - 1)]?.place ?? declared.label),
      present: endpoints[0],
      endpointIn: (version) =>
        endpoints[stays.findLastIndex((other) => version < other.until)] as Endpoint,
    };
    endpoints.push({ ...declared, ...address, claim: limitClaim(claim, since, until), place });
  }
  // Nest registers the declared one, whether or not a version is left to it.
  return endpoints.filter((endpoint, index) => index === 0 || claimsVersions(endpoint.claim));
}

function stayBefore(move: EndpointMove, later: Stay, label: string, locate: Locate): Stay {
  if (move.version === later.until) {
    throw new SetupError(
      move.place,
      `${label} moves twice in one version. Give one move both "from" and "method".`,
    );
  }
  const method = move.method ?? later.address.method;
  const spelling = move.from === undefined ? later.spelling : tidyPath(move.from);
  if (method === later.address.method && spelling === later.spelling) {
    throw new SetupError(
      move.place,
      `${label} is at ${method} ${spelling} after this move too. Name the path or the method that it had before.`,
    );
  }

  const parameters = pairedWith(spelling, later);
  const isPaired = kindsOf(parametersIn(spelling)) === kindsOf(parameters);
  if (!isPaired && !move.mapsRequest) {
    throw new SetupError(
      move.place,
      `the parameters of ${spelling} cannot be paired with those of ${later.spelling}, where ${label} is next: they differ in number or in kind. Correct the path, or map them in the "request" of a Change.endpoint in this version.`,
    );
  }
  // Routed under the handler's names, the parameters need no renaming for middleware, guards or pipes.
  const routed = isPaired ? withParameters(spelling, parameters) : spelling;
  return {
    address: locate(method, routed),
    spelling,
    pairing: isPaired ? later.pairing : later.pairing + 1,
    until: move.version,
  };
}

// The handler's parameters, in the order of an older path. Only the very same names may change places.
function pairedWith(spelling: string, later: Stay): string[] {
  const parameters = parametersIn(later.address.localPath);
  const laterNames = parametersIn(later.spelling);
  const positions = parametersIn(spelling).map((name) => laterNames.indexOf(name));
  const isReordered = !positions.includes(-1) && new Set(positions).size === parameters.length;
  return isReordered ? positions.map((position) => parameters[position] as string) : parameters;
}

// A plain parameter, a wildcard with a name and one without each give their value in another form.
function kindsOf(parameters: readonly string[]): string {
  return parameters.map((parameter) => parameter.replace(/(?<=.).+/, 'name')).join();
}

function templateOf({ path }: EndpointAddress, place: string): PathTemplate {
  try {
    return new PathTemplate(path.text);
  } catch (error) {
    throw new SetupError(place, `"${path.text}" is not a route path. ${String(error)}`);
  }
}
