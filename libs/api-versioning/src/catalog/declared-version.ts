import { expectOneOf, expectOptions, SetupError, show } from '../support/setup-error.js';
import { type Moment, parseOptionalMoment } from './moment.js';
import { parseSchedule, type Schedule, SCHEDULE_KEYS, type ScheduleOptions } from './schedule.js';
import { MAX_VERSION_LENGTH, parseVersionId, type VersionId } from './version-id.js';

/** A version and its life. */
export interface VersionOptions extends ScheduleOptions {
  /** A number (`1`, `1.2`, `2.0-rc1`), a date (`2025-06-26`) or a name. */
  version: string;
  /** Other names that mean this version. Responses use its own. */
  aliases?: readonly string[];
  /** A beta version is served only to clients that opt in. Default: `'stable'`. */
  stage?: 'beta' | 'stable';
  /** When it came out. It is shown to clients and decides nothing. */
  releasedAt?: Moment;
  /** A line about the version, for discovery and its OpenAPI document. */
  description?: string;
}

/** One entry of `versions`, checked. */
export interface DeclaredVersion {
  /** Its place in `versions`; a higher one is newer. */
  readonly index: number;
  /** The declared spelling. */
  readonly name: string;
  readonly id: VersionId;
  readonly aliases: readonly string[];
  readonly beta: boolean;
  readonly releasedAt?: number;
  readonly description?: string;
  readonly schedule: Schedule;
}

const VERSION_KEYS = [
  'version',
  'aliases',
  'stage',
  'releasedAt',
  'description',
  'changes',
  ...SCHEDULE_KEYS,
];

/** Checks and reads one entry of `versions`. */
export function declareVersion(entry: string | VersionOptions, index: number): DeclaredVersion {
  const place = `versions[${index}]`;
  const options = typeof entry === 'object' ? entry : { version: entry };
  expectOptions(options, VERSION_KEYS, place);
  const { version: name, stage, description, aliases = [] } = options;
  const id = typeof name === 'string' ? parseVersionId(name) : undefined;
  if (!id) {
    throw new SetupError(
      place,
      `${show(name)} cannot be a version. Write a string of at most ${MAX_VERSION_LENGTH} characters: a number ('1.2'), a possible date ('2025-06-26') or a name.`,
    );
  }
  if (id.key === 'latest' || id.key === 'oldest') {
    throw new SetupError(place, `"${name}" is a keyword of defaultVersion. Choose another name.`);
  }
  const isName = (alias: unknown): boolean => typeof alias === 'string' && !!parseVersionId(alias);
  if (!Array.isArray(options.aliases ?? []) || aliases.some((alias) => !isName(alias)))
    throw new SetupError(
      `${place}.aliases`,
      "expected a list of names that could be versions, like ['2024-01-15', 'stable'].",
    );
  expectOneOf(stage, ['beta', 'stable'], `${place}.stage`);
  return {
    index,
    name,
    id,
    aliases,
    description,
    beta: stage === 'beta',
    releasedAt: parseOptionalMoment(options.releasedAt, `${place}.releasedAt`),
    schedule: parseSchedule(options, place),
  };
}
