/** A property or a parameter that only one side has. */
export interface Member {
  /** What identifies it among the others. */
  readonly key: string;
  readonly name: string;
  /** Only members of one place, such as the query, can be each other. */
  readonly place?: string;
  /** Equal for members whose schemas are alike. */
  readonly structure: number;
}

const SYNONYMS = [
  ['name', 'title', 'label', 'caption'],
  ['limit', 'size', 'count', 'perpage', 'pagesize', 'take'],
  ['offset', 'skip'],
  ['cursor', 'after'],
  ['status', 'state'],
  ['type', 'kind'],
  ['description', 'summary'],
  ['quantity', 'qty'],
  ['url', 'uri', 'link', 'href'],
];

const SAME_LETTERS = 3;

// Past this, pairing every name with every other would take long, and tell little.
const MAX_PAIRS = 10_000;
const MAX_HEIRS = 100;

/** What has become of the members that only one side has. */
export interface Renames {
  /** The new member, by the key of the old. */
  readonly renames: ReadonlyMap<string, Member>;
  /** The old members and the new ones that are in no rename. */
  readonly lost: readonly Member[];
  readonly fresh: readonly Member[];
}

/** Pairs what vanished with what appeared, where each is the other's one best match by name. */
export function findRenames(removed: readonly Member[], added: readonly Member[]): Renames {
  if (removed.length * added.length > MAX_PAIRS)
    return { renames: new Map(), lost: removed, fresh: added };
  const pairs = removed
    .flatMap((from) => added.map((to) => ({ from, to, evidence: evidenceOf(from, to) })))
    .filter(({ evidence }) => evidence > 0);
  const sure = pairs.filter((pair) =>
    pairs.every((other) => {
      const isRival = other !== pair && (other.from === pair.from || other.to === pair.to);
      return !isRival || other.evidence < pair.evidence;
    }),
  );
  const renames = new Map(sure.map(({ from, to }) => [from.key, to]));
  const renamed = new Set(renames.values());
  const lost = removed.filter(({ key }) => !renames.has(key));
  return { renames, lost, fresh: added.filter((member) => !renamed.has(member)) };
}

/** Says that a member is gone and which new ones may be it, where `findRenames` could not tell. */
export function replacementOf(
  member: Member,
  fresh: readonly Member[],
  mayBe: (old: Member, other: Member) => unknown = evidenceOf,
): string | undefined {
  const heirs = fresh.slice(0, MAX_HEIRS).filter((other) => mayBe(member, other));
  const names = heirs.slice(0, 3).map(({ name }) => `"${name}"`);
  return names.length > 0
    ? `is gone, and ${names.join(' or ')} may have taken its place`
    : undefined;
}

/** How alike two names are, from 0 for not at all to 3 for another spelling. */
export function likenessOf(one: string, other: string): number {
  const a = lettersOf(one);
  const b = lettersOf(other);
  if (a === b) return SAME_LETTERS;
  const [fewer = [], more = []] = [wordsOf(one), wordsOf(other)].sort(
    (x, y) => x.length - y.length,
  );
  // `name` is within `fullName`, but `id` is too short to count in `ownerId`.
  const isWithin = fewer.join('').length > 2 && fewer.every((word) => more.includes(word));
  if (isWithin || isOneEditApart(a, b)) return 2;
  return Number(SYNONYMS.some((words) => words.includes(a) && words.includes(b)));
}

/** A name without its case and its separators. */
export function lettersOf(name: string): string {
  return wordsOf(name).join('') || name;
}

function evidenceOf(one: Member, other: Member): number {
  if (one.place !== other.place) return 0;
  const likeness = likenessOf(one.name, other.name);
  return likeness === SAME_LETTERS || one.structure === other.structure ? likeness : 0;
}

function wordsOf(name: string): string[] {
  return (
    name
      .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu) ?? []
  );
}

// `color` and `colour` are one edit apart. Another number, as in `line1` and `line2`, is another thing.
function isOneEditApart(a: string, b: string): boolean {
  let index = 0;
  while (index < a.length && a[index] === b[index]) index++;
  if (/\d/.test((a[index] ?? '') + (b[index] ?? ''))) return false;
  const isReplaced = a.slice(index + 1) === b.slice(index + 1);
  return (
    isReplaced || a.slice(index + 1) === b.slice(index) || a.slice(index) === b.slice(index + 1)
  );
}
