import type { Flow } from '../rules.js';
import { boundFindings } from './bound-rules.js';
import type { Direction } from './constraint-rules.js';
import { type Finding, listed } from './finding.js';
import { coverageOf } from './format-patterns.js';
import { lettersOf } from './renames.js';
import { agreeOnType, allowsType, faultsOf, type Shape } from './shape.js';

const FORMAT_LIMITS: Record<string, number> = { int32: 2 ** 31, int64: 2 ** 63 };
// These say how to show a value, or name the pattern that zod writes beside them.
const IDLE_FORMATS = /^(password|starts_with|ends_with|includes|lowercase|uppercase)$/;
// A time to the millisecond, or a random UUID, as JSON.
const COMPUTED_VALUE =
  /^"(.{19}\.(?!000)\d{3}Z|[\da-f]{8}-[\da-f]{4}-[47][\da-f-]{21})"$|^1\d{12}$/;
const WIDER_FORMATS: Record<string, string> = { int32: 'int64', float: 'double' };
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
export function nullFindings(
  before: Pick<Shape, 'nullable'>,
  after: Pick<Shape, 'nullable'>,
): Finding[] {
  if (before.nullable === after.nullable) return [];
  return [
    after.nullable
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
export function defaultFindings({ default: before }: Shape, { default: after }: Shape): Finding[] {
  // A parameter's `20` and `"20"` are the same text.
  const unquoted = (json = ''): string => json.replace(/^"([\d.-]+|true|false)"$/, '$1');
  if (before === undefined || unquoted(before) === unquoted(after)) return [];
  const text = `changed its default from ${before} to ${after ?? 'none'}`;
  if (COMPUTED_VALUE.test(before) && COMPUTED_VALUE.test(after ?? ''))
    return [
      { rule: 'schema-not-comparable', text: `${text}, which may be computed at each start` },
    ];
  return [{ rule: 'default-changed', text, defaults: { before, after } }];
}

/** Finds a default that is new. Only two contracts can tell, as they have the initial values of classes. */
export function newDefaultFindings(before: Shape, after: Shape): Finding[] {
  if (before.default !== undefined || after.default === undefined) return [];
  const text = `has a new default, ${after.default}, which old requests without it now get`;
  return [{ rule: 'default-added', text }];
}

/** Compares the values that are listed, as JSON. */
export function enumFindings(
  before: Shape['values'],
  after: Shape['values'],
  flow: Flow,
): Finding[] {
  if (!before || !after) return limitFindings(before, after);
  const added = [...after].filter((value) => !before.has(value));
  const removed = [...before].filter((value) => !after.has(value));
  const findingOf = (rule: Finding['rule'], text: string): Finding => ({
    rule,
    text,
    values: added,
    formerValues: removed,
  });
  const spellings = new Set(added.map(lettersOf));
  const isRespelt = removed.some((value) => spellings.has(lettersOf(value)));
  // A client that waits for a lost value never sees it, whatever the new one is called.
  const isReplaced = flow === 'response' || removed.length === before.size || isRespelt;
  if (added.length > 0 && removed.length > 0 && isReplaced)
    return [findingOf('type-changed', `has ${listed(added)} in place of ${listed(removed)}`)];
  const findings: Finding[] = [];
  if (added.length > 0) findings.push(findingOf('enum-value-added', `can now be ${listed(added)}`));
  if (removed.length > 0)
    findings.push(findingOf('enum-value-removed', `can no longer be ${listed(removed)}`));
  return findings;
}

// Compares two schemas of which at most one lists its values.
function limitFindings(before: Shape['values'], after: Shape['values']): Finding[] {
  const values = before ?? after;
  // Both booleans are no limit, and the rules for types speak for all else that they rule out.
  if (!values || [...values].sort().join() === 'false,true') return [];
  const list = listed([...values]);
  return after
    ? [{ rule: 'enum-added', text: `is now limited to ${list}`, rules: ['isIn'] }]
    : [{ rule: 'enum-removed', text: `is no longer limited to ${list}` }];
}

// A fault that both sides have hides no change, and real documents have many.
function faultFindings(before: Shape, after: Shape): Finding[] {
  return after.sources
    .flatMap(faultsOf)
    .filter((fault) => !before.sources.flatMap(faultsOf).includes(fault))
    .map((fault) => ({ rule: 'schema-not-comparable', text: `has ${fault}` }));
}

function validatorFindings({ validators: before }: Shape, { validators: after }: Shape): Finding[] {
  const added = after.filter((validator) => !before.includes(validator));
  const removed = before.filter((validator) => !after.includes(validator));
  const rules = added.flatMap((validator) => /^\w+(?=\()/.exec(validator) ?? []);
  if (added.length > 0)
    return [{ rule: 'validator-added', text: `must now pass ${listed(added)}`, rules }];
  if (removed.length === 0) return [];
  return [{ rule: 'validator-removed', text: `need no longer pass ${listed(removed)}` }];
}

// A format says nothing where it rules out no value that the rest of the schema allows.
function formatOf({ format, bounds, values }: Shape): string | undefined {
  if (!format || IDLE_FORMATS.test(format)) return undefined;
  const limit = FORMAT_LIMITS[format];
  if (!limit) return format;
  const least = bounds.get('minimum')?.tightness ?? -Infinity;
  const most = -(bounds.get('maximum')?.tightness ?? -Infinity);
  const extremes = values ? [...values].map(Number) : [least, most];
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
