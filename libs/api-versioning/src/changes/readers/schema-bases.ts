import type { Class } from '../declaration/change-data.js';
import { schemaFactsOf } from '../model/stand-in.js';
import type { Fields } from '../model/type-node.js';
import { startsWith } from '../values/path.js';

/** An object schema: the class that stands in for it, and its fields. */
export interface SchemaModel {
  readonly type: Class;
  readonly fields: Fields;
}

/** How a schema comes from a base, as far as that can be told. */
export interface SchemaDerivation {
  /** It has only the fields that it names, and so never had one that the base has lost. */
  readonly picked: boolean;
  /** What it is taken for, where it may as well come from `pick` as from `omit`. */
  readonly guess?: 'pick' | 'omit' | 'either';
  /** It may be a sibling, whose other fields have the base's names by chance. */
  readonly mayBeSibling?: boolean;
}

/**
 * The schemas among some that one is derived from. zod keeps no link to a base. But `extend`,
 * `partial`, `pick` and `omit` hand on the field objects, in their order, and the last three leave a
 * mark, which tells a base from what is made of it.
 */
export function basesOfSchema(
  own: SchemaModel,
  candidates: readonly SchemaModel[],
): [Class, SchemaDerivation][] {
  const overlaps = candidates
    .filter(({ type }) => type !== own.type)
    .map((base) => overlapOf(own, base));
  const mostShared = Math.max(0, ...overlaps.map(({ shared }) => shared.length));
  const bases: [Class, SchemaDerivation][] = [];
  for (const overlap of overlaps) {
    const derivation = derivationOf(overlap, mostShared);
    if (!derivation) continue;
    const hasCloserBase = overlaps.some((other) => isCloser(other, overlap));
    bases.push([overlap.base, hasCloserBase ? { picked: true } : derivation]);
  }
  return bases;
}

// `Book.partial()` looks like an omit of `Book.extend(…)` too, but never had what that has lost.
function isCloser(one: Overlap, other: Overlap): boolean {
  const isExtendedByOther =
    one.baseNames.length < other.baseNames.length && startsWith(other.baseNames, one.baseNames);
  const hasAllFields = one.shared.length === one.names.length;
  return isExtendedByOther && hasAllFields && !one.isBaseMapped;
}

/** A schema beside one that may be its base. */
interface Overlap {
  readonly base: Class;
  readonly names: readonly string[];
  readonly baseNames: readonly string[];
  /** The names under which both have the very same field object. */
  readonly shared: readonly string[];
  /** Whether the schema comes from `pick`, `omit` or `partial`. */
  readonly isMapped?: boolean;
  readonly isBaseMapped?: boolean;
  readonly isPartial?: boolean;
}

function overlapOf(own: SchemaModel, base: SchemaModel): Overlap {
  const shared: string[] = [];
  for (const [name, { origin }] of own.fields) {
    if (origin && base.fields.get(name)?.origin === origin) shared.push(name);
  }
  return {
    base: base.type,
    names: [...own.fields.keys()],
    baseNames: [...base.fields.keys()],
    shared,
    isMapped: shared.length > 0 && isMappedBeside(own.type, base.type),
    isBaseMapped: shared.length > 0 && isMappedBeside(base.type, own.type),
    isPartial: schemaFactsOf(own.type)?.isPartial(),
  };
}

function isMappedBeside(type: Class, related: Class): boolean {
  return !!schemaFactsOf(type)?.isMapped(schemaFactsOf(related)?.schema);
}

function derivationOf(overlap: Overlap, mostShared: number): SchemaDerivation | undefined {
  const { names, baseNames, shared, isMapped, isBaseMapped } = overlap;
  if (shared.length === 0) return undefined;
  // The mark is handed on, so a schema without it cannot come from one that has it.
  if (isBaseMapped && !isMapped) return undefined;

  const hasAllOfBase = shared.length === baseNames.length;
  const hasOnlyOfBase = shared.length === names.length;
  // A pick may name all the fields that its base still has.
  if (hasAllOfBase && hasOnlyOfBase && isMapped && !isBaseMapped)
    return pickOrOmit(overlap, { mayBeSibling: false });
  // Two extensions of one schema have their first fields in common, and each has more.
  const mayBeSibling = !hasAllOfBase && !hasOnlyOfBase && startsWith(baseNames, shared);
  // `extend` keeps the base's names in front, though it may replace some of their fields.
  const isExtended = startsWith(names, baseNames) && shared.length * 2 >= baseNames.length;
  if (isExtended || (hasAllOfBase && !isBaseMapped)) return { picked: mayBeSibling, mayBeSibling };

  if (!isMapped) return undefined;
  if (!hasOnlyOfBase) {
    // A schema with all of a mapped schema's fields, in another order, is what that was made from.
    if (hasAllOfBase) return undefined;
    // A schema with fields of its own is taken to come only from the closest candidates.
    if (shared.length < mostShared) return undefined;
  }
  return pickOrOmit(overlap, { mayBeSibling });
}

// `omit` keeps the base's order and is taken to keep most fields. Only `pick` can change the order.
function pickOrOmit(
  { names, baseNames, isPartial }: Overlap,
  { mayBeSibling }: { mayBeSibling: boolean },
): SchemaDerivation {
  const kept = names.filter((name) => baseNames.includes(name));
  const keptInBaseOrder = baseNames.filter((name) => kept.includes(name));
  const isReordered = !startsWith(kept, keptInBaseOrder);
  if (isReordered || mayBeSibling) return { picked: true, mayBeSibling };
  const lacking = baseNames.length - kept.length;
  if (lacking === 0 && isPartial) return { picked: false };
  if (lacking >= kept.length) return { picked: true, guess: 'pick' };
  return { picked: false, guess: lacking > 1 ? 'either' : 'omit' };
}
