import { lazy } from '../../support/memoized.js';
import { isSameJson } from '../values/plain.js';
import { editorOf } from './zod-editors.js';
import { internalsOf, rulesOf } from './zod-internals.js';
import type { ZodDefinition, ZodNode } from './zod-node.js';

/** What an old client is spared of one field. */
export interface Exemptions {
  /** It may be absent, and then gets no default. */
  readonly mayBeAbsent?: boolean;
  readonly isUnchecked?: boolean;
  readonly skippedRules?: readonly string[];
  /** The values that a change gives it, which are taken whatever its rules say. */
  readonly defaults?: readonly unknown[];
}

/** `isPartialUpdate` says whether the object lies in one that is merged into what is stored. */
export type ExemptionsOf = (
  object: ZodNode,
  key: string,
  isPartialUpdate: boolean,
) => Exemptions & { readonly isPartialUpdate: boolean };

/** Where a node stands in the schema. */
interface Position {
  readonly isPartialUpdate: boolean;
  /** No object and no list lies around it. */
  readonly isRoot?: boolean;
}

const INNER_PARTS = [
  'innerType',
  'element',
  'valueType',
  'items',
  'rest',
  'options',
  'left',
  'right',
  'in',
  'out',
] satisfies (keyof ZodDefinition)[];

/**
 * A copy of a zod schema that spares an old client some rules. Dropping their issues afterwards would
 * not do: after an issue zod gives no value, and skips the transforms and refinements that follow.
 */
export function lenient(root: ZodNode, exemptionsOf: ExemptionsOf, position: Position): ZodNode {
  const wholeCopies = new Map<ZodNode, ZodNode>();
  const partialCopies = new Map<ZodNode, ZodNode>();
  const copy = (node: ZodNode, { isPartialUpdate, isRoot = false }: Position): ZodNode => {
    const copies = isPartialUpdate ? partialCopies : wholeCopies;
    const known = copies.get(node);
    if (known) return known;
    const { shape, type, catchall } = internalsOf(node).def;
    // The items of a nested list replace the stored ones.
    const within =
      type === 'array'
        ? { isPartialUpdate: isPartialUpdate && isRoot }
        : { isPartialUpdate, isRoot };
    const made = shape
      ? editorOf(node).withParts(node, {
          shape: shapeOf(node, { isPartialUpdate }),
          catchall: catchall && copy(catchall, { isPartialUpdate }),
        })
      : withInner(node, (inner) => copy(inner, within));
    copies.set(node, made);
    return made;
  };
  // Each field is copied on first use, since an object may hold itself.
  const shapeOf = (object: ZodNode, position: Position): Record<string, ZodNode> => {
    const shape = {};
    const given = internalsOf(object).def.shape ?? {};
    for (const key of Object.keys(given)) {
      const get = lazy(() => {
        const exemptions = exemptionsOf(object, key, position.isPartialUpdate);
        const { isPartialUpdate } = exemptions;
        return spared(copy(given[key] as ZodNode, { isPartialUpdate }), exemptions);
      });
      Object.defineProperty(shape, key, { get, enumerable: true, configurable: true });
    }
    return shape;
  };
  return copy(root, { ...position, isRoot: true });
}

function spared(
  field: ZodNode,
  { mayBeAbsent, isUnchecked, skippedRules = [], defaults = [] }: Exemptions,
): ZodNode {
  let held = skippedRules.length > 0 ? withoutRules(field, skippedRules) : field;
  const editor = editorOf(held);
  if (defaults.length > 0)
    held = editor.forgiving(held, (value) => defaults.some((taken) => isSameJson(taken, value)));
  if (!mayBeAbsent && !isUnchecked) return held;
  return editor.passing(held, (value) => !!isUnchecked || value === undefined);
}

function withoutRules(field: ZodNode, rules: readonly string[]): ZodNode {
  const { shape, type, catchall } = internalsOf(field).def;
  const editor = editorOf(field);
  // A rule that a list has is not that of its items.
  const own = type === 'array' ? [...rulesOf(field).values()].flat() : [];
  const inner = rules.filter((rule) => !own.includes(rule));
  let node = field;
  // The fields of an object have changes of their own, but the values of its other keys do not.
  if (catchall) node = editor.withParts(field, { shape, catchall: withoutRules(catchall, inner) });
  else if (!shape && type !== 'lazy') node = withInner(field, (part) => withoutRules(part, inner));
  const skipped = [...rulesOf(node)]
    .filter(([, names]) => names.some((name) => rules.includes(name)))
    .map(([check]) => check);
  return skipped.length > 0 ? editor.withoutChecks(node, skipped) : node;
}

function withInner(node: ZodNode, map: (inner: ZodNode) => ZodNode): ZodNode {
  const internals = internalsOf(node);
  const { def } = internals;
  if (def.type === 'lazy')
    return editorOf(node).withParts(node, { getter: () => map(internals.innerType as ZodNode) });
  const parts: Record<string, unknown> = {};
  for (const key of INNER_PARTS) {
    const inner = def[key];
    if (inner) parts[key] = 'map' in inner ? inner.map((part) => map(part)) : map(inner);
  }
  return Object.keys(parts).length > 0 ? editorOf(node).withParts(node, parts) : node;
}
