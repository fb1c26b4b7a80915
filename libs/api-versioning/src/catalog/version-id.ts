import { isCalendarDay } from './moment.js';

/** The longest text that can be a version. */
export const MAX_VERSION_LENGTH = 64;

/** A version as a value: what is left when its spelling is taken away. */
export interface VersionId {
  readonly kind: 'number' | 'date' | 'name';
  /** Equal for all spellings of one version. */
  readonly key: string;
  /** Major, minor and patch, or year, month and day. */
  readonly parts: readonly bigint[];
  /** The `rc1` of `2.0-rc1`. */
  readonly prerelease: string;
}

const DATE = /^v?(\d{4})-(\d\d)(?:-(\d\d))?([.-][a-z][a-z0-9._-]*)?$/;
const NUMBER = /^v?(\d+)(?:\.(\d+))?(?:\.(\d+))?(?:-([a-z][a-z0-9.-]*))?$/;
const NAME = /^[a-z][a-z0-9._-]*$/;
const ASCII_WORD = /^[\w.-]+$/;

/** Reads a version, or gives `undefined` for a text that cannot be one. */
export function parseVersionId(text: string): VersionId | undefined {
  if (text.length > MAX_VERSION_LENGTH || !ASCII_WORD.test(text)) return undefined;
  const lower = text.toLowerCase();

  const date = DATE.exec(lower);
  if (date) {
    const [, year = '', month = '', day] = date;
    if (!isCalendarDay(Number(year), Number(month), Number(day ?? 1))) return undefined;
    const parts = [year, month, day ?? '0'].map(BigInt);
    return { kind: 'date', key: lower.replace(/^v/, ''), parts, prerelease: '' };
  }

  const number = NUMBER.exec(lower);
  if (number) {
    const [, major = '', minor = '0', patch = '0', prerelease = ''] = number;
    const parts = [major, minor, patch].map(BigInt);
    return { kind: 'number', key: `${parts.join('.')}-${prerelease}`, parts, prerelease };
  }

  return NAME.test(lower) ? { kind: 'name', key: lower, parts: [], prerelease: '' } : undefined;
}

/** Negative when `a` is older; `undefined` when only their declaration can order the two. */
export function compareVersionIds(a: VersionId, b: VersionId): number | undefined {
  if (a.kind !== b.kind || a.kind === 'name') return undefined;
  for (const [index, part] of a.parts.entries()) {
    const other = b.parts[index] ?? 0n;
    if (part !== other) return part < other ? -1 : 1;
  }
  if (a.prerelease === b.prerelease) return 0;
  if (!a.prerelease || !b.prerelease) return a.prerelease ? -1 : 1;
  return padNumbers(a.prerelease) < padNumbers(b.prerelease) ? -1 : 1;
}

// Padded numbers compare as text, so that rc10 follows rc9.
function padNumbers(text: string): string {
  return text.replace(/\d+/g, (digits) => digits.padStart(MAX_VERSION_LENGTH, '0'));
}
