import { isDeepStrictEqual } from 'node:util';
import type { Period } from '../catalog/clock.js';
import type { DeclaredVersion } from '../catalog/declared-version.js';
import { stateOf } from '../catalog/version-catalog.js';
import { type Operation, type Response, SCHEMA_REF, type Schemas } from '../changes/index.js';
import type { Standing } from '../lifecycle/lifecycle.js';
import { PROBLEM_TYPE, problemOf } from '../lifecycle/problem.js';
import {
  brownoutRefusal,
  closedRefusal,
  notInVersion,
  sunsetRefusal,
} from '../lifecycle/refusals.js';
import { Refusal } from '../negotiation/refusal.js';
import { closedRelease, malformedRelease } from '../negotiation/sources/app-version.source.js';
import { ambiguous } from '../negotiation/version-reader.js';
import type { VersionSource } from '../negotiation/version-source.js';
import { groupBy } from '../support/group-by.js';
import type { VersioningCore } from '../versioning-core.js';
import { asSent, refusalSchema, refusalStatusesOf } from './refusal-schema.js';
import type { ServedEndpoint } from './scan-batches.js';
import { primarySourceOf } from './source-docs.js';

/** What the names of the shared responses start with. */
export const REFUSAL_RESPONSE = 'ApiVersionRefusal';

const SCHEMA_NAME = 'ApiVersionProblem';

/** The refusals that the operations of one version can give. Operations with the same ones share a response. */
export class RefusalDocs {
  private readonly mediaType: string;
  private readonly ofMistakes: readonly Refusal[];
  /** For a client that still names a version which is sunset. */
  private readonly ofEndedVersion?: Refusal;
  /** By what the refusals depend on. */
  private readonly byKind = new Map<string, [status: number, name: string][]>();
  private readonly responses: Record<string, Response> = {};

  constructor(
    private readonly core: VersioningCore,
    private readonly version: DeclaredVersion,
    private readonly period: Period,
    /** Whether clients of the app have any reason to send the beta header. */
    private readonly hasBetas: boolean,
  ) {
    this.mediaType = core.dialect.formatError ? 'application/json' : PROBLEM_TYPE;
    this.ofMistakes = this.mistakes();
    const ended = core.catalog.versions.findLast(
      (other) => stateOf(other, period.from) === 'sunset',
    );
    this.ofEndedVersion = ended && sunsetRefusal(ended, ended, period.from);
  }

  /** Adds the refusals beside whatever the app declared for their statuses. */
  addTo({ responses }: Operation, served: ServedEndpoint, standing: Standing): void {
    const refusals = this.refusalsOf(served, standing);
    const { sunsetAt, link, successor } = standing.schedule;
    const kind = [refusals.map(({ code }) => code), sunsetAt, link, successor].join();
    if (!this.byKind.has(kind)) this.byKind.set(kind, this.describe(refusals, served, standing));
    for (const [status, name] of this.byKind.get(kind) ?? []) {
      responses[status] ??= { $ref: `#/components/responses/${name}` };
      const response = responses[status];
      if (response.$ref) continue;
      const own = response.content?.[this.mediaType];
      const ours = this.responses[name]?.content?.[this.mediaType] ?? {};
      const body = own?.schema
        ? { ...own, schema: { anyOf: [own.schema, ours.schema ?? {}] } }
        : { ...(own?.examples ? { schema: ours.schema } : ours), ...own };
      response.content = { ...response.content, [this.mediaType]: body };
    }
  }

  /** What the operations refer to. */
  components(): { schemas?: Schemas; responses?: Record<string, Response> } {
    const { core, responses, version } = this;
    if (Object.keys(responses).length === 0) return {};
    return {
      responses,
      schemas: { [SCHEMA_NAME]: refusalSchema(core.negotiator, core.dialect, version.name) },
    };
  }

  // A path that names another version is another operation, so only the other sources can be wrong.
  private get openSources(): VersionSource[] {
    return this.core.negotiator.sources.filter(({ location }) => location.type !== 'path');
  }

  private get isInPath(): boolean {
    return primarySourceOf(this.core.negotiator)?.type === 'path';
  }

  private mistakes(): Refusal[] {
    const { core, version } = this;
    const { reader } = core.negotiator;
    const other = core.catalog.versions.find((other) => other !== version);
    if (this.openSources.length === 0) return [];
    // An app names its release, and so never a version that is unknown or malformed.
    const statuses = this.openSources
      .filter(({ location }) => location.type !== 'app-version')
      .flatMap(refusalStatusesOf);
    return [
      ...[...new Set(statuses)].map((status) =>
        ['999', 'unknown', 'none']
          .map((text) => reader.read(text, status))
          .find((result) => result instanceof Refusal),
      ),
      statuses.length > 0 && reader.read('1..2', 400),
      ...this.openSources.flatMap((source) => this.mistakesOfApp(source)),
      other && ambiguous(version, other),
    ].filter((refusal) => refusal instanceof Refusal);
  }

  private mistakesOfApp(source: VersionSource): Refusal[] {
    const releases = source.releasesIn?.(this.core.catalog);
    if (!releases || source.location.type !== 'app-version') return [];
    return [
      malformedRelease(source.location.name, 'unknown'),
      closedRelease(releases.of(), this.period),
    ];
  }

  private refusalsOf({ route, isVersioned }: ServedEndpoint, standing: Standing): Refusal[] {
    const { core, period } = this;
    const { negotiator, options } = core;
    const { sunsetAt, brownouts } = standing.schedule;
    const version = isVersioned ? this.version : undefined;
    const isChosen = isVersioned && !this.isInPath;
    const lacking = isChosen
      ? period.released.find(({ index }) => !route.byVersion[index] && !route.neutralForAll)
      : undefined;
    const resolved = version && { version, origin: 'header' as const, named: true, status: 400 };
    const brownout = brownouts.find(({ to }) => to > period.from);
    const needsVersion = isChosen && options.defaultVersion === undefined && !route.neutral;
    const readsBetaHeader = standing.beta || (isVersioned && this.hasBetas);

    const refusals: (Refusal | undefined)[] = [];
    if (standing.beta) refusals.push(negotiator.beta?.check({}, resolved, true));
    if (isVersioned) refusals.push(...this.ofMistakes);
    if (needsVersion) refusals.push(negotiator.versionRequired(period));
    if (lacking) refusals.push(notInVersion(lacking, this.openSources[0]?.status ?? 400));
    if (readsBetaHeader) refusals.push(negotiator.beta?.unreadable());
    if (sunsetAt !== undefined) refusals.push(sunsetRefusal(standing, version, sunsetAt));
    if (isChosen) refusals.push(this.ofEndedVersion);
    if (brownout) refusals.push(brownoutRefusal(brownout.to, version));
    if (version && options.admit !== undefined) refusals.push(closedRefusal(version));
    return refusals.filter((refusal) => refusal instanceof Refusal);
  }

  // Makes one response for each status, with the first of its refusals as the example.
  private describe(
    refusals: readonly Refusal[],
    { route, isVersioned }: ServedEndpoint,
    { schedule }: Standing,
  ): [number, string][] {
    const { core } = this;
    const sent = refusals.map((refusal) => {
      const time =
        refusal.code.endsWith('_sunset') && refusal !== this.ofEndedVersion
          ? schedule.sunsetAt
          : undefined;
      const period =
        time === undefined
          ? this.period
          : { from: time, until: Infinity, released: core.catalog.released(time) };
      const version = core.catalog.find(refusal.requestedVersion ?? '') ?? this.version;
      const resolved = isVersioned ? { version } : undefined;
      return {
        code: refusal.code,
        ...asSent(
          problemOf(refusal, { route, period, resolved }, [], core.lifecycle),
          core.dialect,
        ),
      };
    });
    return [...groupBy(sent, ({ status }) => status)].map(([status, group]) => {
      const codes = [...new Set(group.map(({ code }) => `\`${code}\``))].join(', ');
      const response = {
        description: `Refused because of the API version: ${codes}.`,
        content: {
          [this.mediaType]: { schema: { $ref: SCHEMA_REF + SCHEMA_NAME }, example: group[0].body },
        },
      };
      return [status, this.share(status, response)];
    });
  }

  // Gives the name of the shared response, which is numbered if another has taken the plain one.
  private share(status: number, response: Response): string {
    const { responses } = this;
    const isTaken = (name: string): boolean =>
      name in responses && !isDeepStrictEqual(responses[name], response);
    let name = `${REFUSAL_RESPONSE}${status}`;
    for (let count = 2; isTaken(name); count++) name = `${REFUSAL_RESPONSE}${status}_${count}`;
    responses[name] = response;
    return name;
  }
}
