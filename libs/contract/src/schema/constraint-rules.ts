import type { Finding } from './finding.js';
import type { SchemaNode } from './schema-node.js';
import { type Shape, UNJUDGED } from './shape.js';

/** How the values that a schema takes have changed. Both may hold. */
export interface Direction {
  readonly narrows: boolean;
  readonly widens: boolean;
}

/** Tells the direction of a change from one schema to another. */
type Judge = (before: SchemaNode, after: SchemaNode) => Direction;

type Others = Shape<SchemaNode>['others'];

/** Compares `not`, `if`, `contains`, `prefixItems` and their like, by whether they now allow less or more. */
export function constraintFindings(
  before: Shape<SchemaNode>,
  after: Shape<SchemaNode>,
  judge: Judge,
): Finding[] {
  if (before.others.size + after.others.size === 0) return [];
  const [old, now] = withOneCondition(before.others, after.others);
  const findings: Finding[] = [];
  for (const key of new Set([...old.keys(), ...now.keys()])) {
    const [keyword = ''] = key.split('/');
    const one = old.get(key);
    const other = now.get(key);
    if (UNJUDGED.includes(keyword)) {
      const text = `changed its "${keyword}", whose effect cannot be judged`;
      if (one !== other) findings.push({ rule: 'schema-not-comparable', text });
      continue;
    }
    let direction: Direction | undefined;
    if (typeof one === 'string' || typeof other === 'string') {
      // Nothing depends on a property that has to be there anyway.
      if (one === undefined && !before.required.has(other as string))
        direction = { narrows: true, widens: false };
      if (other === undefined && !after.required.has(one as string))
        direction = { narrows: false, widens: true };
    } else if (keyword === 'if') {
      direction = one && other && directionOfCondition(judge(one, other), now, key);
    } else {
      const from = one ?? fallbackOf(before, keyword);
      const to = other ?? fallbackOf(after, keyword);
      direction = directionOfSubschema(keyword, from, to, judge);
    }
    const name = /[{/]$|\/[[{]/.test(key) ? keyword : key;
    if (direction?.narrows)
      findings.push({ rule: 'bound-tightened', text: `allows less, by its "${name}"` });
    if (direction?.widens)
      findings.push({ rule: 'bound-loosened', text: `allows more, by its "${name}"` });
  }
  return findings;
}

function directionOfSubschema(
  keyword: string,
  from: SchemaNode | false | undefined,
  to: SchemaNode | false | undefined,
  judge: Judge,
): Direction | undefined {
  if (from && to) {
    const { narrows, widens } = judge(from, to);
    return keyword === 'not' ? { narrows: widens, widens: narrows } : { narrows, widens };
  }
  // `false` forbade all that the keyword describes.
  if (from === false || to === false) return { narrows: to === false, widens: from === false };
  const isIdle = (from ?? to)?.isAnything && keyword !== 'not' && keyword !== 'contains';
  return isIdle ? undefined : { narrows: !from, widens: !to };
}

// Gives the schema that held for those items or properties without the keyword.
function fallbackOf(
  { items, additional }: Shape<SchemaNode>,
  keyword: string,
): SchemaNode | false | undefined {
  if (keyword === 'prefixItems') return items.isAnything ? undefined : items;
  if (keyword === 'patternProperties')
    return additional && additional.isAnything ? undefined : additional;
  return undefined;
}

// A wider condition brings more values under `then`, and fewer under `else`.
function directionOfCondition(
  { narrows, widens }: Direction,
  others: Others,
  key: string,
): Direction {
  const hasThen = others.has(key.replace('if', 'then'));
  const hasElse = others.has(key.replace('if', 'else'));
  return {
    narrows: (widens && hasThen) || (narrows && hasElse),
    widens: (narrows && hasThen) || (widens && hasElse),
  };
}

// Conditionals are paired by their conditions. Where one is left on each side, its condition has changed.
function withOneCondition(before: Others, after: Others): [Others, Others] {
  const unpaired = (these: Others, others: Others): string[] =>
    [...these.keys()].filter((key) => key.startsWith('if/') && !others.has(key));
  const [old, ...moreOld] = unpaired(before, after);
  const [now, ...moreNew] = unpaired(after, before);
  if (!old || !now || moreOld.length + moreNew.length > 0) return [before, after];
  const rekeyed = (key: string): string =>
    /^(if|then|else)\//.test(key) && key.endsWith(old.slice(2))
      ? key.replace(old.slice(2), () => now.slice(2))
      : key;
  return [new Map([...before].map(([key, value]) => [rekeyed(key), value])), after];
}
