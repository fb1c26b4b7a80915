import { addTo } from '../../support/group-by.js';
import { memoized } from '../../support/memoized.js';
import { SetupError } from '../../support/setup-error.js';
import { type StandardSchema, standardSchemaOf } from '../../support/standard-schema.js';
import type { Class } from '../declaration/change-data.js';
import { enumValuesOf } from '../declaration/enum-type.js';
import type { EnumValues } from '../model/enums.js';
import { mergedTypes } from '../model/merged-types.js';
import { standInFor, standInOf } from '../model/stand-in.js';
import {
  type Field,
  type Fields,
  FREE_FORM,
  lazyModel,
  type Model,
  modelsAt,
  objectModelOf,
  SCALAR,
  type TypeNode,
  UNKNOWN,
} from '../model/type-node.js';
import { lazyDiscriminator, oneOrUnionOf, unionOf } from '../model/union-of.js';
import { keyIn, type WireNames } from '../model/wire-names.js';
import { jsonParts, jsonSchemaOf } from './json-parts.js';
import { type SchemaPart, type SchemaPartReader, type Side, sideOf } from './schema-part.js';
import { internalsOf, isMappedZod, isPartialZod, isZod } from './zod-internals.js';
import { zodPart } from './zod-parts.js';

/** One schema while it is read. */
interface Reading {
  readonly read: SchemaPartReader;
  readonly side: Side;
  /** The schema that an object is, as far as its vendor tells. */
  readonly schemaAt: (node: object) => StandardSchema | undefined;
  /** How many more objects it may hold. A schema that a recursive function makes has no end. */
  objectsLeft: number;
  /** The lists and unions that are being read, one of which may hold itself. */
  readonly open: Set<object>;
}

const MAX_OBJECTS = 2000;
const MAX_NESTING = 50;
// The name of a schema that has none lists its first keys, as in `{ id, title }`.
const UNNAMED = '{';

/** Reads Standard Schemas into the same types as classes. It never throws for a schema that it cannot read. */
export class SchemaReader {
  private readonly types = {
    input: new WeakMap<object, TypeNode>(),
    output: new WeakMap<object, TypeNode>(),
  };
  private readonly models = new WeakMap<object, Model>();
  /** Derived schemas share their fields' nodes, so each is read once for a side. */
  private readonly zodParts = {
    input: memoized((node: object) => zodPart(node, 'input')),
    output: memoized((node: object) => zodPart(node, 'output')),
  };

  /** `onModel` is told of each object, with the class that stands in for it. */
  constructor(
    private readonly wireNames: WireNames,
    private readonly onModel: (standIn: Class, model: Model) => void,
  ) {}

  /** The type of a schema, or of a class that stands for one; `undefined` for all else, and if it cannot be read. */
  typeOf(given: unknown, wanted: Side = 'input'): TypeNode | undefined {
    const side = sideOf(given, wanted);
    const schema = standardSchemaOf(given);
    if (!schema) return undefined;
    const type = this.types[side].get(schema) ?? this.readWhole(schema, side);
    if (type) this.types[side].set(schema, type);
    // A class gives its name to a schema that has none.
    const standIn = type?.kind === 'model' && given !== schema ? standInOf(type) : undefined;
    if (standIn?.name.startsWith(UNNAMED))
      Object.defineProperty(standIn, 'name', {
        value: (given as Class).name.replace(/_Output$/, ''),
      });
    return type;
  }

  /** The class for what a change names. */
  classOf(model: Class | StandardSchema, place: string): Class {
    const type = this.typeOf(model);
    const object = objectModelOf(type);
    const standIn = object && standInOf(object);
    if (standIn && object.classes.length === 1) return standIn;
    if (standardSchemaOf(model) !== model && !type) return model as Class;
    throw new SetupError(
      place,
      type
        ? 'its schema is not one object. Name the object that has the field.'
        : 'the fields of its schema cannot be read. Use zod 3.24 or later, or a schema that gives its JSON Schema, as Valibot does through toStandardJsonSchema().',
    );
  }

  /** What a change of an enum has to know of a schema that checks one parameter. */
  enumFactsOf(given: unknown): Partial<Field> {
    const schema = standardSchemaOf(given);
    const root = schema && (isZod(schema) ? schema : jsonSchemaOf(schema, 'input'));
    if (!root) return {};
    const reading = { read: isZod(root) ? zodPart : jsonParts(root), side: 'input' as const };
    const part = partAt(root, reading);
    const { isTransformed, isUnique } = part;
    return { enums: enumsIn(part, reading), isTransformed, isUnique };
  }

  private readWhole(schema: StandardSchema, side: Side): TypeNode | undefined {
    const start = { side, objectsLeft: MAX_OBJECTS, open: new Set<object>() };
    if (isZod(schema))
      return this.typeAt(schema, {
        ...start,
        read: this.zodParts[side],
        schemaAt: (node) => node as StandardSchema,
      });
    // One model serves both sides, so it is that of the input.
    if (side === 'output') return this.typeOf(schema);
    const root = jsonSchemaOf(schema, side);
    if (!root) return undefined;
    const read = jsonParts(root);
    const own = read(root, side);
    const schemaAt = (node: object): StandardSchema | undefined =>
      own.kind === 'object' && own.node === node ? schema : undefined;
    return this.typeAt(root, { ...start, read, schemaAt });
  }

  private typeAt(node: object, reading: Reading, part = partAt(node, reading)): TypeNode {
    if (part.kind === 'object') return this.modelOf(part, reading);
    if (reading.open.has(node) || reading.open.size > MAX_NESTING) return FREE_FORM;
    reading.open.add(node);
    const type = this.typeOfPart(part, reading);
    reading.open.delete(node);
    return type;
  }

  private typeOfPart(part: SchemaPart, reading: Reading): TypeNode {
    if ('item' in part) return { kind: part.kind, item: this.typeAt(part.item, reading) };
    if (part.kind === 'scalar') return SCALAR;
    if (part.kind === 'anything') return FREE_FORM;
    if (!('options' in part)) return UNKNOWN;
    const options = part.options.map((option) => this.typeAt(option, reading));
    if (part.kind === 'intersection') return mergedTypes(options);
    if (options.every((option) => option === SCALAR)) return SCALAR;
    const property = part.discriminator;
    if (property === undefined) return unionOf(options);
    const discriminator = lazyDiscriminator(property, () => optionsByTag(options, property));
    return unionOf(options, discriminator);
  }

  private modelOf(part: SchemaPart & { kind: 'object' }, reading: Reading): TypeNode {
    const known = this.models.get(part.node);
    if (known) return known;
    if (reading.objectsLeft === 0) return UNKNOWN;
    reading.objectsLeft -= 1;
    const schema = reading.schemaAt(part.node);
    const zod = schema && isZod(schema) ? schema : undefined;
    const standIn = standInFor(part.id ?? nameByKeys(part.node), {
      schema,
      isStrict: part.isStrict,
      isMapped: (related) => !!zod && isMappedZod(zod, related),
      rest: () => (part.rest ? this.typeAt(part.rest, reading) : SCALAR),
      isPartial: () => !!zod && isPartialZod(zod),
    });
    const model: Model = lazyModel([standIn], () => this.fieldsOf(standIn, part, reading));
    this.models.set(part.node, model);
    this.onModel(standIn, model);
    return model;
  }

  private fieldsOf(owner: Class, part: SchemaPart & { kind: 'object' }, reading: Reading): Fields {
    const fields = new Map<string, Field>();
    const declared = orElse<ReturnType<typeof part.fields>>(part.fields, new Map());
    for (const [name, { node, optional }] of declared) {
      const own = partAt(node, reading);
      fields.set(this.wireNames.keyOfField(name, { owner, fields }), {
        type: this.typeAt(node, reading, own),
        optional,
        values: own.values,
        keys: own.keys,
        enums: enumsIn(own, reading),
        isUnique: own.isUnique,
        scalar: own.scalar,
        isNullable: own.isNullable,
        isTransformed: own.isTransformed,
        isCoerced: own.isCoerced,
        isFile: own.isFile,
        declaredBy: node,
        rules: own.rules,
        origin: own.origin,
        property: name,
        isPromised: !optional,
        hasDefault: () => own.hasDefault ?? false,
      });
    }
    return fields;
  }
}

function optionsByTag(options: readonly TypeNode[], property: string): Map<unknown, TypeNode> {
  const byTag = new Map<unknown, TypeNode[]>();
  for (const model of options.flatMap(modelsAt)) {
    const field = model.fields.get(keyIn(model.fields, property) ?? property);
    for (const tag of field?.values ?? []) addTo(byTag, tag, model);
  }
  return new Map([...byTag].map(([tag, models]) => [tag, oneOrUnionOf(models)]));
}

// An object in a part is a model of its own, so its fields are not looked into.
function enumsIn(start: SchemaPart, reading: Pick<Reading, 'read' | 'side'>): EnumValues[] {
  const parts = [start];
  const seen = new Set<object>();
  for (const part of parts) {
    const inner = 'options' in part ? part.options : ['item' in part ? part.item : part.pipedTo];
    for (const node of inner) {
      if (!node || seen.has(node) || seen.size > MAX_NESTING) continue;
      seen.add(node);
      parts.push(partAt(node, reading));
    }
  }
  return parts.map(({ values }) => enumValuesOf(values)).filter((values) => values.length > 0);
}

function partAt(node: object, { read, side }: Pick<Reading, 'read' | 'side'>): SchemaPart {
  return orElse<SchemaPart>(() => read(node, side), { kind: 'unknown' });
}

// A getter of the app's may throw.
function orElse<Result>(work: () => Result, fallback: Result): Result {
  try {
    return work();
  } catch {
    return fallback;
  }
}

function nameByKeys(node: object): string {
  const { shape, properties } = (isZod(node) ? internalsOf(node).def : node) as Record<
    string,
    object | undefined
  >;
  const keys = Object.keys(shape ?? properties ?? {});
  return `${UNNAMED} ${keys.slice(0, 4).join(', ')}${keys.length > 4 ? ', …' : ''} }`;
}
