import type { Class } from '../declaration/change-data.js';
import { schemaFactsOf } from '../model/stand-in.js';
import type { Fields } from '../model/type-node.js';

/** A schema, as far as its descent goes. */
export interface SchemaModel {
  readonly type: Class;
  readonly fields: Fields;
}

// The names under which two schemas have the very same field.
function sharedBy(one: SchemaModel, other: SchemaModel): string[] {
  return [...one.fields]
    .filter(([name, { origin }]) => origin && other.fields.get(name)?.origin === origin)
    .map(([name]) => name);
}

/** How a schema comes from a base, as far as that can be told. */
export interface SchemaDerivation {
  /** It has only the fields that it names, and so never had one that the base has lost. */
  readonly picked: boolean;
  /** It may as well come from `pick` as from `omit`. */
  readonly mayBePicked?: boolean;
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
  const shares = candidates
    .filter(({ type }) => type !== own.type)
    .map((base) => ({ base, shared: sharedBy(own, base) }));
  const most = Math.max(0, ...shares.map(({ shared }) => shared.length));
  return shares.flatMap(({ base, shared }) => {
    const derivation = derivationOf(own, base, shared, shared.length === most);
    return derivation ? [[base.type, derivation]] : [];
  });
}

function derivationOf(
  own: SchemaModel,
  base: SchemaModel,
  shared: readonly string[],
  isClosest: boolean,
): SchemaDerivation | undefined {
  const [isMapped, isBaseMapped] = [own, base].map(({ type }) => schemaFactsOf(type)?.isMapped);
  if (shared.length === 0 || (isBaseMapped && !isMapped)) return undefined;
  const [names, baseNames] = [[...own.fields.keys()], [...base.fields.keys()]];
  const [hasAll, isPart] = [shared.length === baseNames.length, shared.length === names.length];
  // Two extensions of one schema have their first fields in common.
  const mayBeSibling = !hasAll && !isPart && shared.every((name, at) => baseNames[at] === name);
  const isExtended =
    baseNames.every((name, at) => names[at] === name) && shared.length * 2 >= baseNames.length;
  if (isExtended || (hasAll && !isBaseMapped)) return { picked: mayBeSibling, mayBeSibling };
  // What has all of a mapped schema's fields, in another order, is what that was made from.
  if (!isMapped || (!isPart && (hasAll || !isClosest))) return undefined;

  const kept = names.filter((name) => base.fields.has(name));
  const isInOrder = String(baseNames.filter((name) => kept.includes(name))) === String(kept);
  const picked = !isInOrder || mayBeSibling || kept.length * 2 <= baseNames.length;
  return { picked, mayBeSibling, mayBePicked: !picked && baseNames.length - kept.length > 1 };
}
