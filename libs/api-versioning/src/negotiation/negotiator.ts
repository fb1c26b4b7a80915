import type { Period } from '../catalog/clock.js';
import type { DeclaredVersion } from '../catalog/declared-version.js';
import { stateOf, type VersionCatalog } from '../catalog/version-catalog.js';
import { SetupError } from '../support/setup-error.js';
import { BetaGate } from './beta-gate.js';
import { DEFAULT_CLIENT_VARY } from './http-syntax.js';
import { NamedVersion } from './named-version.js';
import { checkNegotiationOptions, type NegotiationOptions } from './negotiation-options.js';
import { Refusal } from './refusal.js';
import { Rollout } from './rollout.js';
import { sourceHint } from './source-hint.js';
import { fromHeader } from './sources/header.source.js';
import { toVersionText } from './sources/request.source.js';
import { VersionReader } from './version-reader.js';
import { VersionSegments } from './version-segment.js';
import type {
  RequestView,
  ResolvedVersion,
  SourceLocation,
  VersionOrigin,
  VersionSource,
} from './version-source.js';

/** A request in; one version or one refusal out. */
export class Negotiator {
  readonly sources: readonly VersionSource[];
  readonly reader: VersionReader;
  readonly beta?: BetaGate;
  /** Set when a source reads the path. */
  readonly segments?: VersionSegments;
  /** The headers that tell clients apart when they name no version. */
  readonly clientVary: readonly string[];
  private readonly namedVersion: NamedVersion;
  private readonly rollout?: Rollout;
  private readonly fixedDefault?: DeclaredVersion;

  constructor(
    private readonly catalog: VersionCatalog,
    private readonly options: NegotiationOptions,
  ) {
    checkNegotiationOptions(options);
    const { sources = [fromHeader()], beta = {}, defaultVersion, pin } = options;
    // A strict path has picked the route already, so no other source may win over it.
    const isStrict = ({ location }: VersionSource): number =>
      Number(location.type === 'path' && !!location.strict);
    this.sources = sources.toSorted((a, b) => isStrict(b) - isStrict(a));
    for (const source of sources) source.releasesIn?.(catalog);
    const [path] = this.locations('path');
    this.segments = path && new VersionSegments(path.prefix, !!path.strict, catalog);
    this.beta = beta ? new BetaGate(beta) : undefined;
    this.reader = new VersionReader(catalog, options.matching ?? 'exact');
    this.namedVersion = new NamedVersion(this.sources, this.reader, options.onConflict === 'first');
    this.rollout =
      options.rollout === undefined ? undefined : new Rollout(options.rollout, catalog);
    this.clientVary = [
      ...(pin ? (pin.vary ?? DEFAULT_CLIENT_VARY) : []),
      ...(this.rollout?.vary ?? []),
    ];
    if (defaultVersion !== undefined && !['latest', 'oldest'].includes(defaultVersion)) {
      this.fixedDefault = this.requireOpenVersion(defaultVersion, 'defaultVersion');
    }
  }

  /** Where the sources of one kind look. */
  locations<Type extends SourceLocation['type']>(type: Type): (SourceLocation & { type: Type })[] {
    return this.sources
      .map(({ location }) => location)
      .filter((location): location is SourceLocation & { type: Type } => location.type === type);
  }

  /** The version that serves a client who names a text. A strict path knows no `matching`. */
  match(text: string): DeclaredVersion | undefined {
    const version = this.segments?.isStrict ? this.catalog.find(text) : this.reader.read(text, 400);
    return version instanceof Refusal ? undefined : version;
  }

  /** What the request names, if anything. */
  named(request: RequestView, period: Period): ResolvedVersion | Refusal | undefined {
    return this.namedVersion.find(request, period);
  }

  /**
   * The version of a request that names none. Only a pin makes it a promise. `undefined` where the
   * app would have to be asked, and may not be.
   */
  unnamed(
    request: RequestView,
    period: Period,
    mayAskApp: boolean,
  ): ResolvedVersion | Refusal | Promise<ResolvedVersion | Refusal> | undefined {
    const optedIn = this.newestBeta(request, period);
    if (optedIn) return optedIn;
    const { pin } = this.options;
    if (!mayAskApp && (pin ?? this.rollout)) return undefined;
    if (!pin) return this.fallback(request, period);
    const pinned = pin.resolve(request.request);
    return typeof pinned === 'object' && pinned !== null && 'then' in pinned
      ? Promise.resolve(pinned).then((value) => this.pinned(value, request, period))
      : this.pinned(pinned, request, period);
  }

  /** The version of a request that names none and has no pin. */
  defaultVersion({ released }: Period): DeclaredVersion | undefined {
    const { defaultVersion } = this.options;
    if (defaultVersion === undefined || this.fixedDefault) return this.fixedDefault;
    // When all are sunset, the last of them gives the client a 410 that says so.
    return (
      released.at(defaultVersion === 'latest' ? -1 : 0) ??
      this.catalog.versions.findLast(({ beta }) => !beta)
    );
  }

  /** The refusal of a request that names no version, and is given none. */
  versionRequired(period: Period): Refusal {
    const example = (period.released.at(-1) ?? this.catalog.versions.at(-1))?.name ?? '';
    const hints = this.sources.flatMap(({ location }) => sourceHint(location, example) ?? []);
    const how = hints.length > 0 ? `, for example with ${hints.join(' or ')}` : '';
    return new Refusal('version_required', 400, `Name an API version${how}.`);
  }

  private newestBeta(request: RequestView, period: Period): ResolvedVersion | Refusal | undefined {
    if (!this.beta) return undefined;
    const optsIn = this.beta.optsIn(request.headers);
    if (optsIn === undefined) return this.beta.unreadable();
    const { newestBeta } = period;
    return optsIn && newestBeta ? this.choose(newestBeta, 'beta', request, period) : undefined;
  }

  private pinned(value: unknown, request: RequestView, period: Period): ResolvedVersion | Refusal {
    const version = this.reader.read(toVersionText(value) ?? '', 400);
    if (!version) return this.fallback(request, period);
    return version instanceof Refusal ? version : this.choose(version, 'pin', request, period);
  }

  private fallback(request: RequestView, period: Period): ResolvedVersion | Refusal {
    const { rollout } = this;
    if (
      rollout &&
      stateOf(rollout.version, period.from) !== 'sunset' &&
      rollout.includes(request.request)
    ) {
      return this.choose(rollout.version, 'rollout', request, period);
    }
    const version = this.defaultVersion(period);
    if (version) return this.choose(version, 'default', request, period);
    return this.versionRequired(period);
  }

  private choose(
    version: DeclaredVersion,
    origin: VersionOrigin,
    request: RequestView,
    period: Period,
  ): ResolvedVersion | Refusal {
    return (
      this.namedVersion.vetoOf(request, version, period) ?? {
        version,
        origin,
        named: false,
        status: 400,
      }
    );
  }

  private requireOpenVersion(name: string, place: string): DeclaredVersion {
    const version = this.catalog.require(name, place);
    if (version.beta && this.beta) {
      throw new SetupError(
        place,
        `"${name}" is a beta, so clients that did not opt in would be refused. Name a stable version, or set beta: false.`,
      );
    }
    return version;
  }
}
