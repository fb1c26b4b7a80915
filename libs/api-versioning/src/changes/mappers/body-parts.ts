import { isRecord } from '../../support/is-record.js';
import { serializable } from '../../support/serializable.js';
import type { WireNames } from '../model/wire-names.js';
import { type Data, isContainer } from '../values/plain.js';

/** An object or a list in a body. */
export interface BodyPart {
  readonly value: Data;
  /** The key of the body under which it lies. It is missing for the body itself. */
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
 * Finds a value among the parts of a body: the very object, or else the part that holds the most of
 * its values under the same keys, as a serializer's copy does, or under the keys that `wireNames` makes.
 */
export function findValue(
  own: Data,
  parts: readonly BodyPart[],
  wireNames: WireNames,
): BodyPart | undefined {
  const same = parts.find(({ value }) => value === own);
  if (same) return same;
  if (!Array.isArray(own) && isTakenApart(own, parts, wireNames)) return undefined;

  let best: BodyPart | undefined;
  let bestScore = 0;
  for (const part of parts) {
    const score = similarity(part.value, own, 2, wireNames);
    if (score <= bestScore) continue;
    best = part;
    bestScore = score;
  }
  return best;
}

// An interceptor has put one of the value's objects under a key of its own.
function isTakenApart(own: Data, parts: readonly BodyPart[], wireNames: WireNames): boolean {
  return Object.entries(own).some(([key, piece]) => {
    if (!isContainer(piece) || !parts.some(({ value }) => value === piece)) return false;
    return !parts.some(
      ({ value }) => value[key] === piece || value[wireNames.keyOf(key)] === piece,
    );
  });
}

// The score is about the number of equal values.
function similarity(sent: unknown, returned: unknown, depth: number, wireNames: WireNames): number {
  if (sent === returned) return isContainer(sent) ? Math.max(1, Object.keys(sent).length) : 1;
  if (!isContainer(sent) || !isContainer(returned)) return Number(serializable(returned) === sent);
  const copy = serializable(sent);
  const own = serializable(returned);
  if (!isContainer(copy) || !isContainer(own)) return Number(copy === own);
  if (Array.isArray(copy) !== Array.isArray(own) || depth < 0) return 0;
  if (Array.isArray(copy) && Array.isArray(own))
    return similarityOfLists(copy, own, depth, wireNames);

  const keys = Object.keys(copy).slice(0, MAX_PARTS);
  const ownByKey = wireNames.withKeys(own);
  let equal = 0;
  for (const key of keys)
    if (copy[key] !== undefined && similarity(copy[key], ownByKey[key], depth - 1, wireNames) > 0)
      equal++;
  // Other keys only break a tie, since a serializer may add some.
  return equal === 0 ? 0 : equal - (keys.length - equal) / (MAX_PARTS + 1);
}

function similarityOfLists(
  copy: unknown[],
  own: unknown[],
  depth: number,
  wireNames: WireNames,
): number {
  if (copy.length === 0) return Number(own.length === 0);
  const [first] = copy;
  // Each item may have an envelope of its own, as in `{ cursor, node }`.
  const forms = isRecord(first) ? [first, ...Object.values(first).filter(isRecord)] : [first];
  return Math.max(
    ...forms.map((form) => similarity(form, own.includes(form) ? form : own[0], depth, wireNames)),
  );
}
