import type { Zod3Node } from './zod3-internals.js';

/**
 * Whether an object of zod 3 comes from `pick`, `omit` or `partial` of another, with which it shares
 * fields. Those leave no mark, so it takes both to tell. In doubt it does not, and the start-up warns.
 */
export function isMappedFrom(node: Zod3Node, base: Zod3Node): boolean {
  // Each `z.object()` makes a catchall of its own, and all that is made of it has that one.
  if (node._def.catchall !== base._def.catchall || isExtensionOf(base, node)) return false;
  const fields = fieldsOf(node);
  const baseFields = fieldsOf(base);
  const baseNames = [...baseFields.keys()];
  const kept = [...fields.keys()].filter((name) => baseFields.has(name));
  if (kept.every((name) => fields.get(name)?._def.innerType === baseFields.get(name))) return true;
  if (kept.length === fields.size) return kept.length < baseNames.length;

  // With fields of its own it may be a sibling, which has the base's first fields, or the last that were merged in.
  if (isMerged(node)) return false;
  const lastShared = kept.findLastIndex((name) => fields.get(name) === baseFields.get(name));
  return kept.some((name, index) => index <= lastShared && name !== baseNames[index]);
}

/** Whether an object of zod 3 comes from `partial`. Only the source of its function tells. */
export function isFromPartial(node: Zod3Node): boolean {
  return String(node._def.shape).includes('newShape');
}

// `extend` and `merge` ask their sources for their fields each time, and that can be watched.
function isExtensionOf(node: Zod3Node, base: Zod3Node): boolean {
  const { shape } = base._def;
  let isAsked = false;
  base._def.shape = () => {
    isAsked = true;
    return {};
  };
  try {
    node._def.shape?.();
  } finally {
    base._def.shape = shape;
  }
  return isAsked;
}

// `merge` writes the members of a definition in an order of its own, which copies keep.
function isMerged(node: Zod3Node): boolean {
  return Object.keys(node._def)[0] === 'unknownKeys';
}

function fieldsOf(node: Zod3Node): Map<string, Zod3Node> {
  return new Map(Object.entries(node._def.shape?.() ?? {}) as [string, Zod3Node][]);
}
