import type { Period } from '../../catalog/clock.js';
import type { VersionCatalog } from '../../catalog/version-catalog.js';
import { isRecord } from '../../support/is-record.js';
import { memoized } from '../../support/memoized.js';
import { expectOptions, SetupError } from '../../support/setup-error.js';
import { AppReleases, type FirstRelease, parseRelease, versionOfRelease } from '../app-releases.js';
import { excerpt, expectToken, unquote } from '../http-syntax.js';
import { Refusal } from '../refusal.js';
import type { VersionSource } from '../version-source.js';

const MAX_RELEASE_LENGTH = 128;

/** Options of `fromAppVersion`. */
export interface AppVersionSourceOptions {
  /** The request header in which an app sends its own release, such as `'X-App-Version'`. */
  header: string;
  /** The request header in which it names its platform. It is needed if `since` names platforms. */
  platformHeader?: string;
  /**
   * The first release that speaks each API version, for all platforms or for each:
   * `{ '1': '1.4', '2': { ios: '3.2', android: '3.10' } }`.
   */
  since: Readonly<Record<string, string | Readonly<Record<string, string>>>>;
}

/** Gives an installed app, which sends its own release, the newest API version that it speaks. */
export function fromAppVersion(options: AppVersionSourceOptions): VersionSource {
  checkOptions(options);
  const { header, platformHeader, since } = options;
  const releaseKey = header.toLowerCase();
  const platformKey = platformHeader?.toLowerCase();
  // Several apps may share one source, each with versions of its own.
  const releasesIn = memoized((catalog: VersionCatalog) => new AppReleases(since, catalog));
  return {
    location: { type: 'app-version', name: header, ...(platformHeader && { platformHeader }) },
    vary: platformHeader ? [header, platformHeader] : [header],
    status: 400,
    releasesIn,
    read({ headers }, catalog, period) {
      const text = headers[releaseKey]?.toString();
      if (!text) return undefined;
      if (text.length > MAX_RELEASE_LENGTH) return malformedRelease(header, text);
      const platform = platformKey && headers[platformKey]?.toString();
      const firsts = releasesIn(catalog).of(platform && unquote(platform));
      const names: string[] = [];
      for (const release of releasesListedIn(text)) {
        const numbers = parseRelease(release);
        if (!numbers) return malformedRelease(header, text);
        const version = versionOfRelease(numbers, firsts);
        if (!version) return closedRelease(firsts, period);
        names.push(version.name);
      }
      return names.join();
    },
  };
}

/** The refusal of an app that is older than all, with the lowest release that is served at present. */
export function closedRelease(firsts: readonly FirstRelease[], { released }: Period): Refusal {
  const lowest = firsts.find(({ version }) => released.includes(version));
  const detail = lowest
    ? `This release of the app is no longer served. Update it to ${lowest.text} or later.`
    : 'No release of the app is served on this platform.';
  return new Refusal('version_closed', 410, detail);
}

/** The refusal of a header that holds no release. */
export function malformedRelease(header: string, text: string): Refusal {
  const detail = `The ${header} header must start with the app's release, like 2.1.0, and have at most ${MAX_RELEASE_LENGTH} characters.`;
  return new Refusal('version_malformed', 400, detail, excerpt(text));
}

// A repeated header is joined by commas. A comma in `2.1.0 (77, debug)` is part of one value.
function releasesListedIn(text: string): string[] {
  return text
    .replace(/(?<=\d *)\([^()]*\)/g, ' ')
    .split(',')
    .map(unquote)
    .filter(Boolean);
}

function checkOptions(options: AppVersionSourceOptions): void {
  expectOptions(options, ['header', 'platformHeader', 'since'], 'fromAppVersion()');
  const { header, platformHeader, since } = options;
  expectToken(header, 'fromAppVersion({ header })');
  if (!isRecord(since) || Object.keys(since).length === 0) {
    throw new SetupError(
      'fromAppVersion({ since })',
      "give the first release that speaks each API version, like { '1': '1.4', '2': '3.2' }.",
    );
  }
  if (platformHeader !== undefined)
    expectToken(platformHeader, 'fromAppVersion({ platformHeader })');
  else if (Object.values(since).some(isRecord)) {
    throw new SetupError(
      'fromAppVersion({ since })',
      'it names platforms, so give platformHeader: the header in which an app names its own.',
    );
  }
}
