import { type Finding, listed } from './finding.js';
import { lettersOf } from './renames.js';
import { allowsType, type Bound, BOUNDS, compareBounds, type Shape } from './shape.js';

const FORMAT_LIMITS: Record<string, number> = { int32: 2 ** 31, int64: 2 ** 63 };
const WIDER_FORMATS: Record<string, string> = { int32: 'int64', float: 'double' };
const RULES_OF_KEYWORDS: Record<string, string> = {
  minimum: 'min',
  maximum: 'max',
  minItems: 'arrayMinSize',
  maxItems: 'arrayMaxSize',
  uniqueItems: 'arrayUnique',
  multipleOf: 'isDivisibleBy',
};
const RULES_OF_FORMATS: Record<string, string[]> = {
  email: ['isEmail'],
  uuid: ['isUuid'],
  uri: ['isUrl'],
  'date-time': ['isDateString'],
};

/** Whether no value but `null` can have both shapes' types. */
export function haveNoCommonType({ types: one }: Shape, { types: other }: Shape): boolean {
  if (!one || !other || one.size === 0 || other.size === 0) return false;
  return (
    ![...one].some((it) => allowsType(other, it)) && ![...other].some((it) => allowsType(one, it))
  );
}

/** Whether keywords about a type can be compared: not where only one side has that type. */
export function bothConcern(before: Shape, after: Shape, type: string): boolean {
  const concerns = ({ types }: Shape): boolean =>
    allowsType(types, type === 'number' ? 'integer' : type);
  return concerns(before) === concerns(after);
}

/** Compares the types. */
export function typeFindings(before: Shape, after: Shape): Finding[] {
  const covers = (wide: Shape, narrow: Shape): boolean =>
    narrow.types ? [...narrow.types].every((it) => allowsType(wide.types, it)) : !wide.types;
  const [widens, narrows] = [covers(after, before), covers(before, after)];
  const name = ({ types }: Shape): string => (types ? [...types].join(' or ') || 'nothing' : 'any');
  const rule = widens ? 'type-widened' : narrows ? 'type-narrowed' : 'type-changed';
  // The enum rules speak for two enums of related types.
  const isSaid =
    (widens && narrows) || (before.values && after.values && !haveNoCommonType(before, after));
  return isSaid ? [] : [{ rule, text: `changed type from ${name(before)} to ${name(after)}` }];
}

/** Compares whether `null` is allowed. */
export function nullFindings(before: boolean, after: boolean): Finding[] {
  if (before === after) return [];
  return [
    after
      ? { rule: 'became-nullable', text: 'became nullable' }
      : { rule: 'became-not-nullable', text: 'is no longer nullable' },
  ];
}

/** Compares all that is said of a value but its type, properties and items. */
export function valueFindings(before: Shape, after: Shape): Finding[] {
  const findings = [
    ...enumFindings(before.values, after.values),
    ...validatorFindings(before, after),
    ...formatFindings(before, after),
    ...boundFindings(before, after),
  ];
  if (bothConcern(before, after, 'string')) findings.push(...patternFindings(before, after));
  if (before.default !== after.default && before.default !== undefined) {
    findings.push({
      rule: 'default-changed',
      text: `changed its default from ${before.default} to ${after.default ?? 'none'}`,
      formerValues: [before.default],
    });
  }
  return findings;
}

/** Compares the values that are listed, as JSON. */
export function enumFindings(before: Shape['values'], after: Shape['values']): Finding[] {
  if (!before)
    return after
      ? [{ rule: 'enum-added', text: `is now limited to ${listed([...after])}`, rules: ['isIn'] }]
      : [];
  if (!after)
    return [{ rule: 'enum-removed', text: `is no longer limited to ${listed([...before])}` }];
  const added = [...after].filter((it) => !before.has(it));
  const removed = [...before].filter((it) => !after.has(it));
  const spellings = new Set(added.map(lettersOf));
  const isReplaced =
    added.length > 0 &&
    removed.length > 0 &&
    (removed.length === before.size || removed.some((it) => spellings.has(lettersOf(it))));
  if (isReplaced)
    return [
      {
        rule: 'type-changed',
        text: `has ${listed(added)} in place of ${listed(removed)}`,
        values: added,
        formerValues: removed,
      },
    ];
  const findings: Finding[] = [];
  if (added.length > 0)
    findings.push({
      rule: 'enum-value-added',
      text: `can now be ${listed(added)}`,
      values: added,
      formerValues: removed,
    });
  if (removed.length > 0)
    findings.push({
      rule: 'enum-value-removed',
      text: `can no longer be ${listed(removed)}`,
      values: added,
      formerValues: removed,
    });
  return findings;
}

function validatorFindings({ validators: before }: Shape, { validators: after }: Shape): Finding[] {
  const [added, removed] = [
    after.filter((it) => !before.includes(it)),
    before.filter((it) => !after.includes(it)),
  ];
  if (added.length > 0)
    return [
      {
        rule: 'validator-added',
        text: `must now pass ${listed(added)}`,
        rules: added.flatMap((it) => /^\w+(?=\()/.exec(it) ?? []),
      },
    ];
  return removed.length > 0
    ? [{ rule: 'validator-removed', text: `need no longer pass ${listed(removed)}` }]
    : [];
}

// A format says nothing where it rules out no value that the rest of the schema allows.
function formatOf({ format, bounds, values }: Shape): string | undefined {
  if (format === 'password') return undefined;
  const limit = FORMAT_LIMITS[format ?? ''];
  if (!limit) return format;
  const extremes = values
    ? [...values].map(Number)
    : ['minimum', 'maximum'].map((it) => bounds.get(it)?.tightness ?? Infinity);
  return extremes.every((it) => Math.abs(it) < limit) ? undefined : format;
}

function formatFindings(one: Shape, other: Shape): Finding[] {
  // Each is judged by what the other side's values are, too.
  const [before, after] = [
    formatOf({ ...other, format: one.format }),
    formatOf({ ...one, format: other.format }),
  ];
  if (one.format === other.format || before === after) return [];
  const widens = !after || WIDER_FORMATS[before ?? ''] === after;
  const narrows = !before || WIDER_FORMATS[after ?? ''] === before;
  const rule = widens ? 'format-widened' : narrows ? 'format-narrowed' : 'format-changed';
  const rules = narrows ? RULES_OF_FORMATS[after ?? ''] : undefined;
  return [{ rule, text: `changed format from ${before ?? 'none'} to ${after ?? 'none'}`, rules }];
}

function boundFindings(before: Shape, after: Shape): Finding[] {
  const findings: Finding[] = [];
  const note = (isTighter: boolean, keyword: string, from: unknown, to: unknown): unknown =>
    findings.push({
      rule: isTighter ? 'bound-tightened' : 'bound-loosened',
      text: `changed ${keyword} from ${String(from)} to ${String(to)}`,
      rules: isTighter ? [RULES_OF_KEYWORDS[keyword] ?? keyword] : undefined,
    });

  for (const [keyword, [type, sign]] of Object.entries(BOUNDS)) {
    const [old, now] = [before.bounds.get(keyword), after.bounds.get(keyword)];
    const difference = compareBounds(now, old);
    const show = (it?: Bound): string =>
      it ? `${it.tightness * sign + 0}${it.exclusive ? ' (exclusive)' : ''}` : 'none';
    if (difference !== 0 && bothConcern(before, after, type))
      note(difference > 0, keyword, show(old), show(now));
  }
  if (before.uniqueItems !== after.uniqueItems)
    note(after.uniqueItems, 'uniqueItems', before.uniqueItems, after.uniqueItems);

  // From multiples of 2 to multiples of 3 is both tighter and looser.
  const [old, now] = [before.multipleOf, after.multipleOf];
  const divides = (step?: number, other?: number): boolean =>
    !step || (!!other && Math.abs(other / step - Math.round(other / step)) < 1e-9);
  if (!divides(now, old)) note(true, 'multipleOf', old ?? 'none', now ?? 'none');
  if (!divides(old, now)) note(false, 'multipleOf', old ?? 'none', now ?? 'none');
  return findings;
}

function patternFindings(
  { patterns: before, format: oldFormat }: Shape,
  { patterns: after, format }: Shape,
): Finding[] {
  const added = after.filter((it) => !before.includes(it));
  const removed = before.filter((it) => !after.includes(it));
  if (added.length === 0)
    return removed.length > 0
      ? [{ rule: 'pattern-removed', text: `need no longer match ${listed(removed)}` }]
      : [];
  // zod writes a pattern for each format.
  const rules = (format !== oldFormat && RULES_OF_FORMATS[format ?? '']) || ['matches'];
  if (removed.length === 0)
    return [{ rule: 'pattern-added', text: `must now match ${listed(added)}`, rules }];
  return [
    {
      rule: 'pattern-changed',
      text: `changed its pattern from ${listed(removed)} to ${listed(added)}`,
    },
  ];
}
