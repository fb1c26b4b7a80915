import { isScalarName } from '../model/json-schema.js';
import type { SchemaPart, Side } from './schema-part.js';
import { internalsOf, isOptionalZod, rulesOf } from './zod-internals.js';
import type { ZodNode } from './zod-node.js';
import { zodNodeOf } from './zod3-internals.js';

const ANYTHING = ['any', 'unknown', 'custom'];
const PLAIN_TYPES = ['string', 'number', 'boolean', 'enum', 'literal'];
const HOLDERS = ['object', 'list', 'map', 'union', 'intersection'];

/** Reads one level of a zod schema from its definition, which unlike JSON Schema keeps each part's identity. */
export function zodPart(given: object, side: Side): SchemaPart {
  const node = given as ZodNode;
  const { def } = internalsOf(node);
  const rules = [...rulesOf(node).values()].flat();
  const inner = def.type === 'lazy' ? internalsOf(node).innerType : def.innerType;
  const part = inner ? zodPart(inner, side) : ownPart(node, side);
  return {
    ...part,
    rules: [...new Set([...rules, ...(part.rules ?? [])])],
    isNullable: def.type === 'nullable' || part.isNullable,
    hasDefault: ['default', 'prefault'].includes(def.type) || part.hasDefault,
    isUnique: def.type === 'set' || node.meta?.()?.uniqueItems === true || part.isUnique,
    // `partial()` and `required()` wrap the fields that they are given.
    origin: def.type.endsWith('optional') ? part.origin : node,
  };
}

function ownPart(node: ZodNode, side: Side): SchemaPart {
  const { def, values } = internalsOf(node);
  const { type, options, left, right } = def;
  if (type === 'object') return objectPart(node);
  const item = def.element ?? def.valueType;
  if (item) {
    const { values: listed, scalar, rules, isCoerced } = scalarIn(item, side);
    // A list may be sent as one scalar, but a map is always an object.
    if (def.keyType) {
      const keys = valuesOf(internalsOf(def.keyType).values);
      return { kind: 'map', item, values: listed, keys, rules };
    }
    return { kind: 'list', item, values: listed, scalar, rules, isCoerced };
  }
  if (def.items) {
    // The items of a tuple are read as if they were the options of a union.
    const items = def.rest ? [...def.items, def.rest] : def.items;
    return { kind: 'list', item: zodNodeOf({ type: 'union', options: items }) };
  }
  if (options) return unionPart(node, options, side);
  if (left && right) return { kind: 'intersection', options: [left, right] };
  if (def.in && def.out) return { ...pipePart(def.in, def.out, side), isTransformed: true };
  if (type === 'transform') return { kind: 'unknown' };
  if (ANYTHING.includes(type)) return { kind: 'anything' };
  const listed = valuesOf(values);
  const scalar = [type, typeof listed?.[0]].find(isScalarName);
  return { kind: 'scalar', scalar, values: listed, isFile: type === 'file', isCoerced: def.coerce };
}

function objectPart(node: ZodNode): SchemaPart {
  const { shape = {}, catchall } = internalsOf(node).def;
  const isStrict = !!catchall && internalsOf(catchall).def.type === 'never';
  const { rules } = catchall ? scalarIn(catchall, 'input') : {};
  if (catchall && !isStrict && Object.keys(shape).length === 0)
    return { kind: 'map', item: catchall, rules };
  const fields = (): Map<string, { node: object; optional: boolean }> =>
    new Map(
      Object.entries(shape).map(([name, field]) => [
        name,
        { node: field, optional: isOptionalZod(field) },
      ]),
    );
  return { kind: 'object', node, fields, isStrict, id: node.meta?.()?.id, rest: catchall, rules };
}

function unionPart(node: ZodNode, options: readonly ZodNode[], side: Side): SchemaPart {
  const { def, values } = internalsOf(node);
  const others = options.filter(
    (option) => !['null', 'undefined'].includes(internalsOf(option).def.type),
  );
  const isNullable = options.some((option) => internalsOf(option).def.type === 'null');
  if (others.length === 1) return { ...zodPart(others[0] as ZodNode, side), isNullable };
  return {
    kind: 'union',
    options: others,
    discriminator: def.discriminator,
    values: valuesOf(values),
    isNullable,
  };
}

// What a function makes is not declared, unless a schema follows it.
function pipePart(first: ZodNode, last: ZodNode, side: Side): SchemaPart {
  const taken = zodPart(first, side);
  const given = zodPart(last, side);
  if (side === 'output')
    return given.kind === 'unknown' && taken.kind === 'scalar' ? { kind: 'scalar' } : given;
  if (taken.scalar === 'string' && taken.kind === 'scalar' && HOLDERS.includes(given.kind))
    return { kind: 'jsonText', item: last };
  if (taken.kind === 'unknown' || (taken.kind === 'anything' && given.kind !== 'unknown'))
    return given;
  return { ...taken, pipedTo: last, rules: [...(taken.rules ?? []), ...(given.rules ?? [])] };
}

// A list may hold itself, so only a plain item is looked into.
function scalarIn(item: ZodNode, side: Side): Partial<SchemaPart> {
  return PLAIN_TYPES.includes(internalsOf(item).def.type) ? zodPart(item, side) : {};
}

function valuesOf(values: ReadonlySet<unknown> | undefined): unknown[] | undefined {
  return values && [...values].filter((value) => value !== undefined && value !== null);
}
