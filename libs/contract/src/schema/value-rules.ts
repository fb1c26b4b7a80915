import { isMultipleOf } from '../document/json.js';
import type { Flow } from '../rules.js';
import type { Direction } from './constraint-rules.js';
import { type Finding, listed } from './finding.js';
import { coverageOf } from './format-patterns.js';
import { lettersOf } from './renames.js';
import { allowsType, type Bound, BOUNDS, compareBounds, type Shape } from './shape.js';

const FORMAT_LIMITS: Record<string, number> = { int32: 2 ** 31, int64: 2 ** 63 };
// These say how to show a value, or name the pattern that zod writes beside them.
const IDLE_FORMATS = /^(password|starts_with|ends_with|includes|lowercase|uppercase)$/;
// A time to the millisecond, or a random UUID, as JSON.
const COMPUTED_VALUE =
  /^"(.{19}\.(?!000)\d{3}Z|[\da-f]{8}-[\da-f]{4}-[47][\da-f-]{21})"$|^1\d{12}$/;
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
  if (!one?.size || !other?.size) return false;
  return (
    ![...one].some((type) => allowsType(other, type)) &&
    ![...other].some((type) => allowsType(one, type))
  );
}

/** Whether keywords about a type can be compared: not where only one side has that type. */
export function agreeOnType(before: Shape, after: Shape, type: string): boolean {
  const allows = ({ types }: Shape): boolean =>
    allowsType(types, type === 'number' ? 'integer' : type);
  return allows(before) === allows(after);
}

/** Compares the types. */
export function typeFindings(before: Shape, after: Shape): Finding[] {
  const covers = (wide: Shape, narrow: Shape): boolean =>
    narrow.types ? [...narrow.types].every((type) => allowsType(wide.types, type)) : !wide.types;
  const widens = covers(after, before);
  const narrows = covers(before, after);
  const name = ({ types }: Shape): string => (types ? [...types].join(' or ') || 'nothing' : 'any');
  if (widens && narrows) return [];
  // The enum rules speak for two enums of related types.
  if (before.values && after.values && !haveNoCommonType(before, after)) return [];
  const rule = `type-${describeDirection({ widens, narrows })}` as const;
  return [{ rule, text: `changed type from ${name(before)} to ${name(after)}` }];
}

function describeDirection({ widens, narrows }: Direction): 'widened' | 'narrowed' | 'changed' {
  if (widens) return 'widened';
  return narrows ? 'narrowed' : 'changed';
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
export function valueFindings(before: Shape, after: Shape, flow: Flow): Finding[] {
  return [
    ...enumFindings(before.values, after.values, flow),
    ...validatorFindings(before, after),
    ...formatFindings(before, after),
    ...boundFindings(before, after, flow),
    ...(agreeOnType(before, after, 'string') ? patternFindings(before, after, flow) : []),
    ...defaultFindings(before, after),
    ...faultFindings(before, after),
  ];
}

/** Compares the defaults. One that is newly stated has most often been there all along. */
export function defaultFindings(
  { default: before }: Shape,
  { default: after = 'none' }: Shape,
): Finding[] {
  // A parameter's `20` and `"20"` are the same text.
  if (before === undefined || [after, `"${after}"`].includes(before) || `"${before}"` === after)
    return [];
  const text = `changed its default from ${before} to ${after}`;
  if (COMPUTED_VALUE.test(before) && COMPUTED_VALUE.test(after))
    return [
      { rule: 'schema-not-comparable', text: `${text}, which may be computed at each start` },
    ];
  return [{ rule: 'default-changed', text, formerValues: [before] }];
}

/** Compares the values that are listed, as JSON. */
export function enumFindings(
  before: Shape['values'],
  after: Shape['values'],
  flow: Flow,
): Finding[] {
  const only = before && after ? undefined : (before ?? after);
  // Both booleans are no limit, and the rules for types speak for all else that they rule out.
  if (only?.size === 2 && only.has('true') && only.has('false')) return [];
  if (!before)
    return after
      ? [{ rule: 'enum-added', text: `is now limited to ${listed([...after])}`, rules: ['isIn'] }]
      : [];
  if (!after)
    return [{ rule: 'enum-removed', text: `is no longer limited to ${listed([...before])}` }];
  const added = [...after].filter((value) => !before.has(value));
  const removed = [...before].filter((value) => !after.has(value));
  const spellings = new Set(added.map(lettersOf));
  // A client that waits for the lost value never sees it, whatever the new one is called.
  const isReplaced =
    flow === 'response' ||
    removed.length === before.size ||
    removed.some((value) => spellings.has(lettersOf(value)));
  if (added.length > 0 && removed.length > 0 && isReplaced)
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

// A fault that both sides have hides no change, and real documents have many.
function faultFindings(before: Shape, after: Shape): Finding[] {
  return after.faults
    .filter((fault) => !before.faults.includes(fault))
    .map((fault) => ({ rule: 'schema-not-comparable', text: `has ${fault}` }));
}

function validatorFindings({ validators: before }: Shape, { validators: after }: Shape): Finding[] {
  const added = after.filter((validator) => !before.includes(validator));
  const removed = before.filter((validator) => !after.includes(validator));
  if (added.length > 0)
    return [
      {
        rule: 'validator-added',
        text: `must now pass ${listed(added)}`,
        rules: added.flatMap((validator) => /^\w+(?=\()/.exec(validator) ?? []),
      },
    ];
  return removed.length > 0
    ? [{ rule: 'validator-removed', text: `need no longer pass ${listed(removed)}` }]
    : [];
}

// A format says nothing where it rules out no value that the rest of the schema allows.
function formatOf({ format, bounds, values }: Shape): string | undefined {
  if (!format || IDLE_FORMATS.test(format)) return undefined;
  const limit = FORMAT_LIMITS[format];
  if (!limit) return format;
  const extremes = values
    ? [...values].map(Number)
    : [
        bounds.get('minimum')?.tightness ?? -Infinity,
        -(bounds.get('maximum')?.tightness ?? -Infinity),
      ];
  const isWithin = (extreme: number): boolean => extreme >= -limit && extreme < limit;
  return extremes.every(isWithin) ? undefined : format;
}

function formatFindings(one: Shape, other: Shape): Finding[] {
  // Each is judged by what the other side's values are, too.
  const before = formatOf({ ...other, format: one.format });
  const after = formatOf({ ...one, format: other.format });
  if (one.format === other.format || before === after) return [];
  const widens = !after || WIDER_FORMATS[before ?? ''] === after;
  const narrows = !before || WIDER_FORMATS[after ?? ''] === before;
  const rule = `format-${describeDirection({ widens, narrows })}` as const;
  const rules = narrows ? RULES_OF_FORMATS[after ?? ''] : undefined;
  return [{ rule, text: `changed format from ${before ?? 'none'} to ${after ?? 'none'}`, rules }];
}

function boundFindings(before: Shape, after: Shape, flow: Flow): Finding[] {
  const findings: Finding[] = [];
  const note = (
    how: 'tightened' | 'loosened',
    keyword: string,
    from: unknown,
    to: unknown,
  ): void => {
    findings.push({
      rule: `bound-${how}`,
      text: `changed ${keyword} from ${String(from)} to ${String(to)}`,
      rules: how === 'tightened' ? [RULES_OF_KEYWORDS[keyword] ?? keyword] : undefined,
    });
  };

  for (const [keyword, [type, sign]] of Object.entries(BOUNDS)) {
    const old = before.bounds.get(keyword);
    const now = after.bounds.get(keyword);
    const difference = compareBounds(now, old);
    if (difference === 0 || !agreeOnType(before, after, type)) continue;
    const [bounded, open] = difference > 0 ? [after, before] : [before, after];
    const show = (bound?: Bound): string =>
      bound ? `${bound.tightness * sign + 0}${bound.exclusive ? ' (exclusive)' : ''}` : 'none';
    if (type !== 'number' || !isNaturalBound(keyword, bounded, open))
      note(difference > 0 ? 'tightened' : 'loosened', keyword, show(old), show(now));
    else if (open.format === 'int64' && open === (flow === 'request' ? before : after))
      findings.push({
        rule: 'schema-not-comparable',
        text: `changed ${keyword} from ${show(old)} to ${show(now)}, which matters only for an int64 that JavaScript cannot hold`,
      });
  }
  if (before.uniqueItems !== after.uniqueItems)
    note(
      after.uniqueItems ? 'tightened' : 'loosened',
      'uniqueItems',
      before.uniqueItems,
      after.uniqueItems,
    );

  // From multiples of 2 to multiples of 3 is both tighter and looser.
  const old = before.multipleOf;
  const now = after.multipleOf;
  const divides = (step?: number, other?: number): boolean =>
    !step || (!!other && isMultipleOf(other, step));
  if (!divides(now, old)) note('tightened', 'multipleOf', old ?? 'none', now ?? 'none');
  if (!divides(old, now)) note('loosened', 'multipleOf', old ?? 'none', now ?? 'none');
  return findings;
}

// Whether a bound that one side alone has is where its kind of number ends anyway. zod writes those out.
function isNaturalBound(keyword: string, bounded: Shape, open: Shape): boolean {
  if (open.bounds.has(keyword)) return false;
  const largest = bounded.types?.has('integer') ? Number.MAX_SAFE_INTEGER : Number.MAX_VALUE;
  const limit = open.format === 'int32' ? 2 ** 31 - 1 : largest;
  return -(bounded.bounds.get(keyword)?.tightness ?? 0) >= limit;
}

function patternFindings(before: Shape, after: Shape, flow: Flow): Finding[] {
  const added = after.patterns.filter((pattern) => !before.patterns.includes(pattern));
  const removed = before.patterns.filter((pattern) => !after.patterns.includes(pattern));
  const [first, ...others] = [...added, ...removed];
  if (first === undefined) return [];
  const hasOneFormat = before.format === after.format;
  const coverage =
    hasOneFormat && others.length === 0 ? coverageOf(first, after.format) : undefined;
  if (coverage === 'all') return [];
  if (added.length === 0)
    return [{ rule: 'pattern-removed', text: `need no longer match ${listed(removed)}` }];
  if (coverage === 'some' && flow === 'request') {
    const text = `must now match its library's pattern for ${after.format}, which takes only some forms of that`;
    return [{ rule: 'pattern-changed', text }];
  }
  // A pattern like `^.+$` is next to none.
  if (removed.every((pattern) => /^\^?\.[*+]\$?$/.test(pattern))) {
    const rules = (!hasOneFormat && RULES_OF_FORMATS[after.format ?? '']) || ['matches'];
    return [{ rule: 'pattern-added', text: `must now match ${listed(added)}`, rules }];
  }
  const text = `changed its pattern from ${listed(removed)} to ${listed(added)}`;
  return [{ rule: 'pattern-changed', text }];
}
