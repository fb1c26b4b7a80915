import { namesOfZodCheck } from '../model/validation-rules.js';
import { camelCasesOf } from '../model/wire-names.js';
import { startsWith } from '../values/path.js';
import type { Side } from './schema-part.js';
import type { ZodInternals, ZodNode } from './zod-node.js';
import { isFromPartial, isMappedFrom } from './zod3-bases.js';
import { isZod3, zod3InternalsOf, type Zod3Node } from './zod3-internals.js';

/** Whether a schema is zod's: of release 3, or of release 4 in its classic or its mini form. */
export function isZod(schema: object): schema is ZodNode {
  return '_zod' in schema || isZod3(schema);
}

/** What a node is made of, in the words of zod 4 whatever its release. */
export function internalsOf(node: ZodNode): ZodInternals {
  return node._zod ?? zod3InternalsOf(node as Zod3Node);
}

/** A node's checks, each with the names that `Change.rulesTightened` may give it. `z.email()` is its own check. */
export function rulesOf(node: ZodNode): Map<ZodNode, readonly string[]> {
  const { type, checks = [] } = internalsOf(node).def;
  // zod has one check for the length of text and of a list, where class-validator has two rules.
  const fitsType = (name: string): boolean =>
    type === 'array' ? name !== 'minLength' && name !== 'maxLength' : !name.startsWith('array');
  return new Map([node, ...checks].map((check) => [check, namesOf(check).filter(fitsType)]));
}

function namesOf(node: ZodNode): readonly string[] {
  const { type, check, format = '' } = internalsOf(node).def;
  if (check !== 'string_format') return namesOfZodCheck(check ?? type) ?? [];
  // zod 4 calls the format of `startsWith` `starts_with`.
  const [method = format] = camelCasesOf(format);
  const own = [format, method, `is${method.charAt(0).toUpperCase()}${method.slice(1)}`];
  return namesOfZodCheck(format) ?? [...new Set(own)];
}

/** Whether a field may be absent. zod 3 keeps no note of that, so its wrappers tell. */
export function isOptionalZod(node: ZodNode, side: Side = 'input'): boolean {
  if (node._zod) return node._zod.optin !== undefined;
  const { def } = internalsOf(node);
  if (['optional', 'any', 'unknown', 'undefined'].includes(def.type)) return true;
  if (def.type === 'default' || def.type === 'catch') return side === 'input';
  const inner = def.innerType ?? [def.in, def.out].find((part) => part && isZod3(part));
  return !!inner && isOptionalZod(inner, side);
}

/**
 * Whether an object comes from `pick`, `omit` or `partial`. In zod 4 they leave an empty list of
 * checks, where one that is written out has none. In zod 3 it shows only beside a related object.
 */
export function isMappedZod(node: ZodNode, related?: object): boolean {
  if (isZod3(node)) return !!related && isZod3(related) && isMappedFrom(node, related);
  if (related && isZod(related) && areMergedSiblings(node, related)) return false;
  const { def, parent } = internalsOf(node);
  return def.checks?.length === 0 || (!!parent && isMappedZod(parent));
}

// `merge` leaves the mark too. `Book.merge(Stamps)` and `Film.merge(Stamps)` share only their last fields.
function areMergedSiblings(one: ZodNode, other: ZodNode): boolean {
  const shape = internalsOf(one).def.shape ?? {};
  const otherShape = internalsOf(other).def.shape ?? {};
  const shared = Object.keys(shape).filter((name) => shape[name] === otherShape[name]);
  const endsWithShared = (node: ZodNode): boolean => {
    const { def } = internalsOf(node);
    const names = Object.keys(def.shape ?? {});
    const isMerged = 'get' in Object(Object.getOwnPropertyDescriptor(def, 'catchall'));
    const start = names.length - shared.length;
    return isMerged && start > 0 && startsWith(names.slice(start), shared);
  };
  return shared.length > 0 && endsWithShared(one) && endsWithShared(other);
}

/** Whether an object comes from `partial`, and has all its fields wrapped by that. */
export function isPartialZod(node: ZodNode): boolean {
  if (!(isZod3(node) ? isFromPartial(node) : isMappedZod(node))) return false;
  const fields = Object.values(internalsOf(node).def.shape ?? {});
  return fields.every((field) => internalsOf(field).def.type === 'optional');
}

/** Whether one of two objects with the same fields is a copy, as from `describe`. In zod 3, a copy has the same catchall. */
export function isCopyZod(one: ZodNode, other: ZodNode): boolean {
  if (isZod3(one) && isZod3(other)) return one._def.catchall === other._def.catchall;
  return rootOf(one) !== one || rootOf(other) !== other;
}

/** What a schema has in common with those that `describe`, `meta` and checks make of it. */
export function rootOf(node: ZodNode): object {
  if (isZod3(node)) return node._def.checks?.[0] ?? node._def.checks ?? node._def.values ?? node;
  const { parent } = internalsOf(node);
  return parent ? rootOf(parent) : node;
}
