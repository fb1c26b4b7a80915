import type { DeclaredVersion } from '../catalog/declared-version.js';
import type { VersionCatalog } from '../catalog/version-catalog.js';
import { isRecord } from '../support/is-record.js';
import { SetupError, show } from '../support/setup-error.js';

const PLACE = 'fromAppVersion({ since })';
const DECLARED_RELEASE = /^v?\d+(\.\d+)*$/i;
// A lone number must stand by itself, so that a commit such as `7f3a9c` is not taken for release 7.
const LEADING_NUMBERS = /^v?(\d+(?:\.\d+)+|\d+(?![\w.]))/i;

/** The first release of an app that speaks an API version. */
export interface FirstRelease {
  readonly version: DeclaredVersion;
  readonly text: string;
  readonly numbers: readonly number[];
}

/** The leading numbers of a release: `2.1.0 (77)` gives 2, 1 and 0. */
export function parseRelease(text: string): number[] | undefined {
  return LEADING_NUMBERS.exec(text)?.[1]?.split('.').map(Number);
}

/** The newest API version that a release speaks, given the first releases of its platform. */
export function versionOfRelease(
  numbers: readonly number[],
  firsts: readonly FirstRelease[],
): DeclaredVersion | undefined {
  return firsts.findLast((first) => compareReleases(first.numbers, numbers) <= 0)?.version;
}

/** The `since` of `fromAppVersion`, checked and sorted by platform. Each list is oldest first. */
export class AppReleases {
  private readonly byPlatform = new Map<string, FirstRelease[]>();
  /** The versions that all platforms have, each from the release with which the last of them got it. */
  private readonly shared: FirstRelease[] = [];

  constructor(since: object, catalog: VersionCatalog) {
    const rows = rowsOf(since, catalog);
    for (const platform of rows.flatMap((row) => [...row.keys()])) {
      if (platform !== EVERY_PLATFORM) this.byPlatform.set(platform, []);
    }
    for (const row of rows) this.add(row);
  }

  /** The first releases of a platform, which may be unknown. */
  of(platform = ''): readonly FirstRelease[] {
    return this.byPlatform.get(platform.toLowerCase()) ?? this.shared;
  }

  /** What an app sends to get a version, if any does. */
  exampleOf(version: DeclaredVersion): { release: string; platform?: string } | undefined {
    for (const platform of [undefined, ...this.byPlatform.keys()]) {
      const firsts = this.of(platform);
      const first = firsts.find(({ numbers }) => versionOfRelease(numbers, firsts) === version);
      if (first) return { release: first.text, platform };
    }
    return undefined;
  }

  private add(row: Row): void {
    const forAll = row.get(EVERY_PLATFORM);
    for (const [platform, firsts] of this.byPlatform) {
      const first = forAll ?? row.get(platform);
      if (first) append(firsts, first, ` on ${platform}`);
    }
    if (!forAll && row.size < this.byPlatform.size) return;
    const last = [...row.values()].sort((a, b) => compareReleases(a.numbers, b.numbers)).at(-1);
    if (last) append(this.shared, last, '');
  }
}

/** The first releases of one API version, by platform in lower case. */
type Row = ReadonlyMap<string, FirstRelease>;

const EVERY_PLATFORM = '';

// The order is that of `versions`, since an object sorts keys such as '2' by itself.
function rowsOf(since: object, catalog: VersionCatalog): Row[] {
  const rows = new Map<DeclaredVersion, Row>();
  for (const [name, releases] of Object.entries(since)) {
    const version = catalog.require(name, PLACE);
    if (rows.has(version))
      throw new SetupError(PLACE, `version "${version.name}" is given twice. Keep one.`);
    rows.set(version, rowOf(version, releases));
  }
  return catalog.versions.flatMap((version) => rows.get(version) ?? []);
}

function rowOf(version: DeclaredVersion, releases: unknown): Row {
  if (!isRecord(releases)) return new Map([[EVERY_PLATFORM, firstRelease(version, releases)]]);
  const row = new Map<string, FirstRelease>();
  for (const [platform, release] of Object.entries(releases))
    row.set(platform.trim().toLowerCase(), firstRelease(version, release));
  const hasTwins = row.size < Object.keys(releases).length;
  if (row.size === 0 || hasTwins || row.has(EVERY_PLATFORM)) {
    throw new SetupError(
      PLACE,
      `version "${version.name}" must name each of its platforms once, like { ios: '3.2', android: '3.10' }.`,
    );
  }
  return row;
}

function firstRelease(version: DeclaredVersion, text: unknown): FirstRelease {
  if (typeof text === 'string' && DECLARED_RELEASE.test(text))
    return { version, text, numbers: parseRelease(text) ?? [] };
  throw new SetupError(
    PLACE,
    `${show(text)} for version "${version.name}" is not a release. Write its numbers as a string, like '3.10'.`,
  );
}

function append(firsts: FirstRelease[], next: FirstRelease, where: string): void {
  const previous = firsts.at(-1);
  if (previous && compareReleases(previous.numbers, next.numbers) > 0) {
    throw new SetupError(
      PLACE,
      `the releases are out of order${where}: version "${next.version.name}" starts at ${next.text}, but the older version "${previous.version.name}" only at ${previous.text}.`,
    );
  }
  firsts.push(next);
}

function compareReleases(one: readonly number[], other: readonly number[]): number {
  for (let index = 0; index < Math.max(one.length, other.length); index++) {
    const difference = (one[index] ?? 0) - (other[index] ?? 0);
    if (difference !== 0) return difference;
  }
  return 0;
}
