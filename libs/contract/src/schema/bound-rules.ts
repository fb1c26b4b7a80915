import { isMultipleOf } from '../document/json.js';
import type { Flow } from '../rules.js';
import type { Finding } from './finding.js';
import { agreeOnType, type Bound, BOUNDS, compareBounds, type Shape } from './shape.js';

const RULES_OF_KEYWORDS: Record<string, string> = {
  minimum: 'min',
  maximum: 'max',
  minItems: 'arrayMinSize',
  maxItems: 'arrayMaxSize',
  uniqueItems: 'arrayUnique',
  multipleOf: 'isDivisibleBy',
};

/** Compares the limits of numbers, lengths and counts. */
export function boundFindings(before: Shape, after: Shape, flow: Flow): Finding[] {
  const findings: Finding[] = [];
  for (const [keyword, [type, sign]] of Object.entries(BOUNDS)) {
    const old = before.bounds.get(keyword);
    const now = after.bounds.get(keyword);
    const difference = compareBounds(now, old);
    if (difference === 0 || !agreeOnType(before, after, type)) continue;
    const how = difference > 0 ? 'tightened' : 'loosened';
    const finding = findingOf(how, keyword, describe(old, sign), describe(now, sign));
    const [bounded, open] = difference > 0 ? [after, before] : [before, after];
    const sent = flow === 'request' ? before : after;
    if (type !== 'number' || !isNaturalBound(keyword, bounded, open)) findings.push(finding);
    else if (open === sent && open.format === 'int64') {
      const text = `${finding.text}, which matters only for an int64 that JavaScript cannot hold`;
      findings.push({ rule: 'schema-not-comparable', text });
    }
  }
  if (before.uniqueItems !== after.uniqueItems) {
    const how = after.uniqueItems ? 'tightened' : 'loosened';
    findings.push(findingOf(how, 'uniqueItems', before.uniqueItems, after.uniqueItems));
  }
  return [...findings, ...multipleFindings(before.multipleOf, after.multipleOf)];
}

// From multiples of 2 to multiples of 3 is both tighter and looser.
function multipleFindings(old?: number, now?: number): Finding[] {
  const divides = (step?: number, other?: number): boolean =>
    !step || (!!other && isMultipleOf(other, step));
  const findings: Finding[] = [];
  if (!divides(now, old)) findings.push(findingOf('tightened', 'multipleOf', old, now));
  if (!divides(old, now)) findings.push(findingOf('loosened', 'multipleOf', old, now));
  return findings;
}

// Whether a bound that one side alone has is where its kind of number ends anyway. zod writes those out.
function isNaturalBound(keyword: string, bounded: Shape, open: Shape): boolean {
  if (open.bounds.has(keyword)) return false;
  const largest = bounded.types?.has('integer') ? Number.MAX_SAFE_INTEGER : Number.MAX_VALUE;
  const limit = open.format === 'int32' ? 2 ** 31 - 1 : largest;
  return -(bounded.bounds.get(keyword)?.tightness ?? 0) >= limit;
}

function findingOf(
  how: 'tightened' | 'loosened',
  keyword: string,
  from: unknown = 'none',
  to: unknown = 'none',
): Finding {
  return {
    rule: `bound-${how}`,
    text: `changed ${keyword} from ${String(from)} to ${String(to)}`,
    rules: how === 'tightened' ? [RULES_OF_KEYWORDS[keyword] ?? keyword] : undefined,
  };
}

function describe(bound: Bound | undefined, sign: number): string | undefined {
  return bound && `${bound.tightness * sign}${bound.exclusive ? ' (exclusive)' : ''}`;
}
