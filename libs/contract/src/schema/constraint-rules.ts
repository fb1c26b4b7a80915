import type { Finding } from './finding.js';
import type { SchemaNode } from './schema-node.js';
import type { Shape } from './shape.js';

/** How the values that a schema takes have changed. Both may hold. */
export interface Direction {
  readonly narrows: boolean;
  readonly widens: boolean;
}

/** Tells the direction of a change from one schema to another. */
export type Judge = (before: SchemaNode, after: SchemaNode) => Direction;

type Others = Shape<SchemaNode>['others'];

const UNJUDGED = ['contentEncoding', 'contentMediaType', '$dynamicRef'];

/** Compares `not`, `if`, `contains`, `prefixItems` and their like, by whether they now allow less or more. */
export function constraintFindings(
  before: Shape<SchemaNode>,
  after: Shape<SchemaNode>,
  judge: Judge,
): Finding[] {
  if (before.others.size + after.others.size === 0) return [];
  const [old, now] = withOneCondition(before.others, after.others);
  const directionOf = (key: string, keyword: string): Direction | undefined => {
    const [one, other] = [old.get(key), now.get(key)];
    if (typeof one === 'string' || typeof other === 'string') {
      const isNew = one === undefined;
      // Nothing depends on a property that has to be there anyway.
      const isIdle =
        (one !== undefined && other !== undefined) ||
        (isNew ? before : after).required.has((one ?? other) as string);
      return isIdle ? undefined : { narrows: isNew, widens: !isNew };
    }
    if (keyword === 'if') return one && other && ofCondition(judge(one, other), now, key);
    const [from, to] = [one ?? fallbackOf(before, keyword), other ?? fallbackOf(after, keyword)];
    if (from && to) {
      const { narrows, widens } = judge(from, to);
      return keyword === 'not' ? { narrows: widens, widens: narrows } : { narrows, widens };
    }
    // `false` forbade all that the keyword describes.
    if (from === false || to === false) return { narrows: to === false, widens: from === false };
    const isIdle = (from ?? to)?.isAnything && keyword !== 'not' && keyword !== 'contains';
    return isIdle ? undefined : { narrows: !from, widens: !to };
  };

  return [...new Set([...old.keys(), ...now.keys()])].flatMap((key): Finding[] => {
    const [keyword = ''] = key.split('/');
    if (UNJUDGED.includes(keyword))
      return old.get(key) === now.get(key)
        ? []
        : [
            {
              rule: 'schema-not-comparable',
              text: `changed its "${keyword}", whose effect cannot be judged`,
            },
          ];
    const { narrows, widens } = directionOf(key, keyword) ?? {};
    const name = /[{/]$|\/[[{]/.test(key) ? keyword : key;
    return [
      ...(narrows
        ? [{ rule: 'bound-tightened', text: `allows less, by its "${name}"` } as const]
        : []),
      ...(widens
        ? [{ rule: 'bound-loosened', text: `allows more, by its "${name}"` } as const]
        : []),
    ];
  });
}

// What held for those items or properties without the keyword.
function fallbackOf(
  { items, additional }: Shape<SchemaNode>,
  keyword: string,
): SchemaNode | false | undefined {
  const fallback =
    keyword === 'prefixItems' ? items : keyword === 'patternProperties' ? additional : undefined;
  return fallback && fallback.isAnything ? undefined : fallback;
}

// A wider condition brings more values under `then`, and fewer under `else`.
function ofCondition({ narrows, widens }: Direction, others: Others, key: string): Direction {
  const [hasThen, hasElse] = ['then', 'else'].map((it) => others.has(key.replace('if', it)));
  return {
    narrows: !!((widens && hasThen) || (narrows && hasElse)),
    widens: !!((narrows && hasThen) || (widens && hasElse)),
  };
}

// Conditionals are paired by their conditions. Where one is left on each side, its condition has changed.
function withOneCondition(before: Others, after: Others): [Others, Others] {
  const unpaired = (these: Others, others: Others): string[] =>
    [...these.keys()].filter((it) => it.startsWith('if/') && !others.has(it));
  const [[old, ...moreOld], [now, ...moreNew]] = [unpaired(before, after), unpaired(after, before)];
  if (!old || !now || moreOld.length + moreNew.length > 0) return [before, after];
  const rekeyed = (key: string): string =>
    /^(if|then|else)\//.test(key) && key.endsWith(old.slice(2))
      ? key.replace(old.slice(2), () => now.slice(2))
      : key;
  return [new Map([...before].map(([key, it]) => [rekeyed(key), it])), after];
}
