import { isScalarName, type JsonSchema } from '../model/json-schema.js';
import { withNull } from '../model/nullable.js';
import { mapValues } from '../values/plain.js';
import type { Side } from './schema-part.js';
import { internalsOf, isOptionalZod } from './zod-internals.js';
import type { ZodNode } from './zod-node.js';
import { isZod3, type Zod3Check, type Zod3Node } from './zod3-internals.js';

const FORMATS: Record<string, string> = {
  email: 'email',
  url: 'uri',
  uuid: 'uuid',
  cuid: 'cuid',
  date: 'date',
  datetime: 'date-time',
};
// A schema that a recursive function makes has no end.
const MAX_LAZY = 200;

/** Writes a schema of zod 3, which cannot do that itself, as OpenAPI 3.0 has it. */
export function jsonSchemaOfZod3(root: Zod3Node, side: Side): JsonSchema {
  const writer = new Zod3Writer(root, side);
  const own = writer.write(root);
  return { ...own, definitions: writer.definitions };
}

class Zod3Writer {
  /** What the lazy schemas stand for, since they may hold themselves. */
  readonly definitions: Record<string, JsonSchema> = {};
  private readonly refs = new Map<ZodNode, string>();

  constructor(
    root: ZodNode,
    private readonly side: Side,
  ) {
    this.refs.set(root, '#');
  }

  write(node: ZodNode): JsonSchema {
    if (!isZod3(node)) return {};
    const { description, defaultValue } = node._def;
    const schema = this.keywordsOf(node);
    if (description !== undefined) schema.description = description;
    if (defaultValue) schema.default = defaultValue();
    return schema;
  }

  private keywordsOf(node: Zod3Node): JsonSchema {
    const { def, values, innerType: lazy } = internalsOf(node);
    const { type, innerType, element, valueType, options, left, right, items, rest } = def;
    const all = (nodes: readonly ZodNode[]): JsonSchema[] => nodes.map((part) => this.write(part));
    if (lazy) return this.referenceTo(lazy);
    if (innerType)
      return type === 'nullable' ? withNull(this.write(innerType)) : this.write(innerType);
    // What a transform gives is not declared, and what it takes is told by the schema after it.
    if (def.in && def.out)
      return this.write(this.side === 'input' && isZod3(def.in) ? def.in : def.out);
    if (def.shape) return this.objectOf(def.shape, def.catchall);
    if (element) {
      const { minLength, maxLength, exactLength } = node._def;
      return {
        type: 'array',
        items: this.write(element),
        minItems: (exactLength ?? minLength)?.value,
        maxItems: (exactLength ?? maxLength)?.value,
      };
    }
    if (valueType && type === 'set')
      return { type: 'array', items: this.write(valueType), uniqueItems: true };
    if (valueType) return { type: 'object', additionalProperties: this.write(valueType) };
    if (items) return { type: 'array', items: { anyOf: all(rest ? [...items, rest] : items) } };
    if (options) return { [def.discriminator ? 'oneOf' : 'anyOf']: all(options) };
    if (left && right) return { allOf: all([left, right]) };
    if (values) return enumOf([...values]);
    return scalarOf(type, node._def.checks);
  }

  private objectOf(shape: Readonly<Record<string, ZodNode>>, catchall?: ZodNode): JsonSchema {
    const required = Object.keys(shape).filter(
      (name) => !isOptionalZod(shape[name] as ZodNode, this.side),
    );
    const isStrict = !!catchall && internalsOf(catchall).def.type === 'never';
    return {
      type: 'object',
      properties: mapValues(shape, (field) => this.write(field as ZodNode)) as Record<
        string,
        JsonSchema
      >,
      required: required.length > 0 ? required : undefined,
      additionalProperties: catchall && !isStrict && this.write(catchall),
    };
  }

  private referenceTo(node: ZodNode): JsonSchema {
    if (!this.refs.has(node) && this.refs.size < MAX_LAZY) {
      const name = `__schema${this.refs.size}`;
      this.refs.set(node, `#/definitions/${name}`);
      this.definitions[name] = this.write(node);
    }
    return { $ref: this.refs.get(node) };
  }
}

function enumOf(values: unknown[]): JsonSchema {
  const types = [...new Set(values.map((value) => typeof value))];
  return { type: types.length === 1 ? types.find(isScalarName) : undefined, enum: values };
}

function scalarOf(type: string, checks: readonly Zod3Check[] = []): JsonSchema {
  if (type === 'date') return { type: 'string', format: 'date-time' };
  if (type === 'bigint') return { type: 'integer', format: 'int64' };
  if (type === 'null') return { type: 'string', nullable: true, enum: [null] };
  if (!isScalarName(type)) return {};
  const keywords = checks.map(type === 'string' ? keywordsOfText : keywordsOfNumber);
  return Object.assign({ type }, ...keywords) as JsonSchema;
}

function keywordsOfText({ kind, value, regex }: Zod3Check): JsonSchema {
  if (kind === 'min') return { minLength: value };
  if (kind === 'max') return { maxLength: value };
  if (kind === 'length') return { minLength: value, maxLength: value };
  if (regex) return { pattern: regex.source };
  return kind in FORMATS ? { format: FORMATS[kind] } : {};
}

function keywordsOfNumber({ kind, value, inclusive }: Zod3Check): JsonSchema {
  if (kind === 'int') return { type: 'integer' };
  if (kind === 'min') return { minimum: value, exclusiveMinimum: !inclusive || undefined };
  if (kind === 'max') return { maximum: value, exclusiveMaximum: !inclusive || undefined };
  return kind === 'multipleOf' ? { multipleOf: value } : {};
}
