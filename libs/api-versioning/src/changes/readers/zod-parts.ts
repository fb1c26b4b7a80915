import { isScalarName } from './json-shape.js';
import type { SchemaPart, Side } from './schema-part.js';
import { rulesOf, type ZodNode } from './zod-internals.js';

const ANYTHING = ['any', 'unknown', 'custom'];
const PLAIN_TYPES = ['string', 'number', 'boolean', 'enum', 'literal'];
const HOLDERS = ['object', 'list', 'map', 'union', 'intersection'];

/** Reads one level of a zod schema from its definition, which unlike JSON Schema keeps each part's identity. */
export function zodPart(given: object, side: Side): SchemaPart {
  const node = given as ZodNode;
  const { def } = node._zod;
  const rules = [...rulesOf(node).values()].flat();
  const inner = def.type === 'lazy' ? node._zod.innerType : def.innerType;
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
  const { def, values } = node._zod;
  const { type, options, left, right } = def;
  if (type === 'object') return objectPart(node);
  const item = def.element ?? def.valueType;
  if (item) {
    const { values: listed, scalar, rules, isCoerced } = scalarIn(item, side);
    return {
      kind: /record|map/.test(type) ? 'map' : 'list',
      item,
      values: listed,
      scalar,
      rules,
      isCoerced,
    };
  }
  if (def.items)
    return { kind: 'list', item: zodUnionOf(def.rest ? [...def.items, def.rest] : def.items) };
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
  const { shape = {}, catchall } = node._zod.def;
  const isStrict = catchall?._zod.def.type === 'never';
  if (catchall && !isStrict && Object.keys(shape).length === 0)
    return { kind: 'map', item: catchall };
  const fields = (): Map<string, { node: object; optional: boolean }> =>
    new Map(
      Object.entries(shape).map(([name, field]) => [
        name,
        { node: field, optional: field._zod.optin !== undefined },
      ]),
    );
  return { kind: 'object', node, fields, isStrict, id: node.meta?.()?.id, rest: catchall };
}

function unionPart(node: ZodNode, options: readonly ZodNode[], side: Side): SchemaPart {
  const { def, values } = node._zod;
  const others = options.filter((option) => !['null', 'undefined'].includes(option._zod.def.type));
  const isNullable = options.some((option) => option._zod.def.type === 'null');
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
  return PLAIN_TYPES.includes(item._zod.def.type) ? zodPart(item, side) : {};
}

function valuesOf(values: ReadonlySet<unknown> | undefined): unknown[] | undefined {
  return values && [...values].filter((value) => value !== undefined && value !== null);
}

// The items of a tuple are read as if they were the options of a union.
function zodUnionOf(options: readonly ZodNode[]): object {
  return { _zod: { def: { type: 'union', options } } };
}
