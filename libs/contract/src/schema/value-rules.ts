import { type Finding, listed } from './finding.js';
import { allowsType, type Bound, BOUNDS, compareBounds, type Shape } from './shape.js';

const WIDER_FORMATS: Record<string, string> = { int32: 'int64', float: 'double' };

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
    ...enumFindings(before, after),
    ...formatFindings(before, after),
    ...boundFindings(before, after),
  ];
  if (bothConcern(before, after, 'string')) findings.push(...patternFindings(before, after));
  if (before.default !== after.default && before.default !== undefined) {
    findings.push({
      rule: 'default-changed',
      text: `changed its default from ${before.default} to ${after.default ?? 'none'}`,
    });
  }
  return findings;
}

function enumFindings({ values: before }: Shape, { values: after }: Shape): Finding[] {
  if (!before)
    return after ? [{ rule: 'enum-added', text: `is now limited to ${listed([...after])}` }] : [];
  if (!after)
    return [{ rule: 'enum-removed', text: `is no longer limited to ${listed([...before])}` }];
  const added = [...after].filter((it) => !before.has(it));
  const removed = [...before].filter((it) => !after.has(it));
  const findings: Finding[] = [];
  if (added.length > 0)
    findings.push({
      rule: 'enum-value-added',
      text: `can now be ${listed(added)}`,
      value: added[0],
    });
  if (removed.length > 0)
    findings.push({ rule: 'enum-value-removed', text: `can no longer be ${listed(removed)}` });
  return findings;
}

function formatFindings({ format: before }: Shape, { format: after }: Shape): Finding[] {
  if (before === after) return [];
  const widens = !after || WIDER_FORMATS[before ?? ''] === after;
  const narrows = !before || WIDER_FORMATS[after ?? ''] === before;
  const rule = widens ? 'format-widened' : narrows ? 'format-narrowed' : 'format-changed';
  return [{ rule, text: `changed format from ${before ?? 'none'} to ${after ?? 'none'}` }];
}

function boundFindings(before: Shape, after: Shape): Finding[] {
  const findings: Finding[] = [];
  const note = (isTighter: boolean, keyword: string, from: unknown, to: unknown): unknown =>
    findings.push({
      rule: isTighter ? 'bound-tightened' : 'bound-loosened',
      text: `changed ${keyword} from ${String(from)} to ${String(to)}`,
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

function patternFindings({ patterns: before }: Shape, { patterns: after }: Shape): Finding[] {
  const added = after.filter((it) => !before.includes(it));
  const removed = before.filter((it) => !after.includes(it));
  if (added.length === 0)
    return removed.length > 0
      ? [{ rule: 'pattern-removed', text: `need no longer match ${listed(removed)}` }]
      : [];
  if (removed.length === 0)
    return [{ rule: 'pattern-added', text: `must now match ${listed(added)}` }];
  return [
    {
      rule: 'pattern-changed',
      text: `changed its pattern from ${listed(removed)} to ${listed(added)}`,
    },
  ];
}
