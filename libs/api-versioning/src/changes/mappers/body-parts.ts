import { isRecord } from '../../support/is-record.js';
import { serializable } from '../../support/serializable.js';
import { type Data, isContainer } from '../values/plain.js';

/** An object or a list in a body, with the key of the body under which it lies. */
export interface BodyPart {
  readonly value: Data;
  /** Missing for the body itself. */
  readonly topKey?: string;
}

const MAX_DEPTH_OF_ENVELOPE = 4;
const MAX_PARTS = 256;

/** A body and what it holds, the outermost first, as far as an envelope could go. */
export function partsOf(
  body: Data,
  descends: (part: BodyPart) => boolean = () => true,
): BodyPart[] {
  const parts: (BodyPart & { depth: number })[] = [{ value: body, depth: 0 }];
  for (const part of parts) {
    if (part.depth === MAX_DEPTH_OF_ENVELOPE || !descends(part)) continue;
    const { value, topKey, depth } = part;
    // A long list is data, not an envelope.
    if (Array.isArray(value) && value.length > 2) continue;
    for (const key of Object.keys(value)) {
      const child = value[key];
      if (isContainer(child) && !ArrayBuffer.isView(child) && parts.length < MAX_PARTS)
        parts.push({ value: child, topKey: topKey ?? key, depth: depth + 1 });
    }
  }
  return parts;
}

/**
 * Where a handler's value is in what the interceptors made of it: the very object, or else the part
 * that holds the most of its values under the same keys, as a serializer's copy does.
 */
export function findCopy(own: Data, parts: readonly BodyPart[]): BodyPart | undefined {
  const same = parts.find(({ value }) => value === own);
  if (same) return same;
  // An interceptor has taken it apart, and put one of its objects under a key of its own.
  const isMoved = (key: string): boolean =>
    isContainer(own[key]) &&
    parts.some(({ value }) => value === own[key]) &&
    !parts.some(({ value }) => value[key] === own[key]);
  if (!Array.isArray(own) && Object.keys(own).some(isMoved)) return undefined;

  let best: BodyPart | undefined;
  let bestScore = 0;
  for (const part of parts) {
    const score = similarity(part.value, own, 2);
    if (score > bestScore) [best, bestScore] = [part, score];
  }
  return best;
}

// About the number of equal values. Other keys only break a tie, since a serializer may add some.
function similarity(sent: unknown, returned: unknown, depth: number): number {
  if (sent === returned) return isContainer(sent) ? Math.max(1, Object.keys(sent).length) : 1;
  if (!isContainer(sent) || !isContainer(returned)) return Number(serializable(returned) === sent);
  const [copy, own] = [serializable(sent), serializable(returned)];
  if (!isContainer(copy) || !isContainer(own)) return Number(copy === own);
  if (Array.isArray(copy) !== Array.isArray(own) || depth < 0) return 0;
  if (Array.isArray(copy) && Array.isArray(own)) {
    if (copy.length === 0) return Number(own.length === 0);
    const first: unknown = copy[0];
    // Each item may have an envelope of its own, as `{ cursor, node }`.
    const forms = [first, ...(isRecord(first) ? Object.values(first).filter(isRecord) : [])];
    return Math.max(...forms.map((it) => similarity(it, own.includes(it) ? it : own[0], depth)));
  }
  const keys = Object.keys(copy).slice(0, MAX_PARTS);
  const equal = keys.filter(
    (key) => copy[key] !== undefined && similarity(copy[key], own[key], depth - 1) > 0,
  ).length;
  return equal && equal - (keys.length - equal) / (MAX_PARTS + 1);
}
