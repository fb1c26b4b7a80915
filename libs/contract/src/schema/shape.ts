import { canonicalJson, type Json, listOf, objectOf, textOf } from '../document/json.js';

/** A limit from one side, signed so that a greater value is the tighter. */
export interface Bound {
  readonly tightness: number;
  readonly exclusive: boolean;
}

/** The keywords of some schemas that all hold, in one form for OpenAPI 3.0 and 3.1. */
export interface Shape<Node = unknown> {
  /** Without `null`. `undefined` allows any type. */
  readonly types?: ReadonlySet<string>;
  readonly nullable: boolean;
  /** As JSON, without `null`. */
  readonly values?: ReadonlySet<string>;
  readonly format?: string;
  readonly bounds: ReadonlyMap<string, Bound>;
  readonly multipleOf?: number;
  readonly uniqueItems: boolean;
  readonly patterns: readonly string[];
  /** The rules of class-validator that no keyword expresses, in a contract. */
  readonly validators: readonly string[];
  readonly default?: string;
  readonly properties: ReadonlyMap<string, Node>;
  readonly required: ReadonlySet<string>;
  /** `false` forbids other properties. */
  readonly additional: Node | false;
  readonly items: Node;
  readonly discriminator?: {
    readonly property: string;
    readonly tags: readonly string[];
    /** The names of the schemas that the tags are for. */ readonly mapped: readonly string[];
    readonly targets: readonly Node[];
  };
  readonly readOnly: boolean;
  readonly writeOnly: boolean;
  readonly deprecated: boolean;
  /** The other keywords, as `keyword` or `keyword/what`: their schemas, or else their JSON. */
  readonly others: ReadonlyMap<string, Node | string>;
}

/** The type that each bound is about, and whether it is a minimum (1) or a maximum (-1). */
export const BOUNDS: Record<string, readonly [type: string, sign: 1 | -1]> = {
  minimum: ['number', 1],
  maximum: ['number', -1],
  minLength: ['string', 1],
  maxLength: ['string', -1],
  minItems: ['array', 1],
  maxItems: ['array', -1],
  minProperties: ['object', 1],
  maxProperties: ['object', -1],
  minContains: ['array', 1],
  maxContains: ['array', -1],
};

const SUBSCHEMAS = ['not', 'contains', 'propertyNames', 'unevaluatedItems'];
const SUBSCHEMA_SETS = ['prefixItems', 'patternProperties', 'dependentSchemas'];
const OTHER_VALUES = ['contentEncoding', 'contentMediaType', '$dynamicRef'];

/** The keywords that mean something to a client. */
export const ASSERTIONS: ReadonlySet<string> = new Set([
  'type',
  'nullable',
  'enum',
  'const',
  'format',
  'pattern',
  'default',
  'multipleOf',
  'uniqueItems',
  'items',
  'exclusiveMinimum',
  'exclusiveMaximum',
  'properties',
  'required',
  'additionalProperties',
  'unevaluatedProperties',
  'discriminator',
  'readOnly',
  'writeOnly',
  'deprecated',
  'x-validators',
  'if',
  'dependentRequired',
  ...Object.keys(BOUNDS),
  ...SUBSCHEMAS,
  ...SUBSCHEMA_SETS,
  ...OTHER_VALUES,
]);

/** Merges schemas that all hold. */
export function shapeOf<Node>(
  schemas: readonly Json[],
  graph: { nodeOf(schemas: readonly unknown[]): Node },
): Shape<Node> {
  const all = (keyword: string): unknown[] =>
    schemas.map((it) => it[keyword]).filter((it) => it !== undefined && it !== null);
  const isSet = (keyword: string): boolean => all(keyword).includes(true);

  const enums = schemas.flatMap((it) =>
    'const' in it ? [[it.const]] : Array.isArray(it.enum) ? [it.enum as unknown[]] : [],
  );
  const typeLists = all('type').map((type) => [type].flat().map(String));
  const values = intersection(enums.map((list) => possibleValues(list, typesOf(typeLists))));
  const allowsNull =
    typeLists.length > 0
      ? typeLists.every((it) => it.includes('null'))
      : enums.length > 0 && enums.every((it) => it.includes(null));

  const properties = new Map<string, unknown[]>();
  for (const [name, schema] of all('properties').flatMap((it) => Object.entries(objectOf(it)))) {
    properties.set(name, [...(properties.get(name) ?? []), schema]);
  }
  const additional = [...all('additionalProperties'), ...all('unevaluatedProperties')];
  const items = all('items').filter((it) => !Array.isArray(it));
  const implied =
    properties.size > 0 || additional.length > 0
      ? ['object']
      : items.length > 0
        ? ['array']
        : undefined;
  const discriminator = objectOf(all('discriminator')[0]);
  const property = textOf(discriminator.propertyName);
  const mapping: Json = {
    ...objectOf(discriminator.mapping),
    ...(discriminator.defaultMapping !== undefined && {
      '(any other)': discriminator.defaultMapping,
    }),
  };
  const conditionals = schemas.filter((it) => it.if !== undefined);

  return {
    types:
      values && values.size > 0
        ? typesOfValues(values)
        : typesOf(typeLists.length > 0 ? typeLists : implied ? [implied] : []),
    nullable: isSet('nullable') || allowsNull,
    values,
    format: textOf(all('format')[0]),
    bounds: boundsOf(schemas),
    multipleOf: all('multipleOf')
      .map(Number)
      .sort((a, b) => b - a)[0],
    uniqueItems: isSet('uniqueItems'),
    patterns: [...new Set(all('pattern').map(String))].sort(),
    validators: all('x-validators').flatMap(listOf).map(String).sort(),
    default: all('default').map((it) => canonicalJson(it))[0],
    properties: new Map([...properties].map(([name, parts]) => [name, graph.nodeOf(parts)])),
    required: new Set(all('required').flatMap(listOf).map(String)),
    additional: !additional.includes(false) && graph.nodeOf(additional),
    items: graph.nodeOf(items),
    discriminator: property
      ? {
          property,
          tags: Object.keys(mapping),
          targets: Object.values(mapping).map((it) =>
            graph.nodeOf([{ $ref: String(it).replace(/^(?!#)/, '#/components/schemas/') }]),
          ),
          mapped: Object.values(mapping).map((it) => String(it).split('/').at(-1) ?? ''),
        }
      : undefined,
    readOnly: isSet('readOnly'),
    writeOnly: isSet('writeOnly'),
    deprecated: isSet('deprecated'),
    others: new Map<string, Node | string>([
      // Several of one keyword are told apart by their text.
      ...SUBSCHEMAS.flatMap((key) =>
        all(key).map(
          (it, _, { length }) =>
            [length > 1 ? `${key}/${canonicalJson(it)}` : key, graph.nodeOf([it])] as const,
        ),
      ),
      ...conditionals.flatMap((schema) =>
        ['if', 'then', 'else']
          .filter((key) => schema[key] !== undefined)
          .map(
            (key) => [`${key}/${canonicalJson(schema.if)}`, graph.nodeOf([schema[key]])] as const,
          ),
      ),
      ...all('dependentRequired')
        .flatMap((it) => Object.entries(objectOf(it)))
        .flatMap(([name, needed]) =>
          listOf(needed).map(
            (it) => [`dependentRequired/${name}/${String(it)}`, String(it)] as const,
          ),
        ),
      ...SUBSCHEMA_SETS.flatMap((key) =>
        [...all(key), ...(key === 'prefixItems' ? all('items').filter(Array.isArray) : [])]
          .flatMap((set) => Object.entries(set as object))
          .map(([name, it]) => [`${key}/${name}`, graph.nodeOf([it])] as const),
      ),
      ...OTHER_VALUES.flatMap((key) => all(key).map((it) => [key, canonicalJson(it)] as const)),
    ]),
  };
}

/** Whether a set of types takes in a type. Every integer is a number. */
export function allowsType(types: ReadonlySet<string> | undefined, type: string): boolean {
  return !types || types.has(type) || (type === 'integer' && types.has('number'));
}

/** Positive when `one` is the tighter bound. */
export function compareBounds(one: Bound | undefined, other: Bound | undefined): number {
  if (!one || !other) return Number(!!one) - Number(!!other);
  return one.tightness - other.tightness || Number(one.exclusive) - Number(other.exclusive);
}

function intersection([first, ...rest]: readonly (readonly string[])[]): Set<string> | undefined {
  const others = rest.map((list) => new Set(list));
  return first && new Set(first.filter((it) => others.every((set) => set.has(it))));
}

function typesOf(lists: readonly string[][]): Set<string> | undefined {
  const types = intersection(
    lists.map((list) => (list.includes('number') ? [...list, 'integer'] : list)),
  );
  types?.delete('null');
  if (types?.has('number')) types.delete('integer');
  return types;
}

// An enum says all there is to say of its type.
function typesOfValues(values: ReadonlySet<string>): Set<string> {
  return typesOf([[...values].map((it) => typeOfValue(JSON.parse(it)))]) ?? new Set();
}

function typeOfValue(value: unknown): string {
  return Array.isArray(value) ? 'array' : Number.isInteger(value) ? 'integer' : typeof value;
}

// If the type rules out every value, it is the type that the document got wrong.
function possibleValues(
  list: readonly unknown[],
  types: ReadonlySet<string> | undefined,
): string[] {
  const values = list.filter((it) => it !== null);
  const typed = values.filter((it) => allowsType(types, typeOfValue(it)));
  return (typed.length > 0 ? typed : values).map((it) => canonicalJson(it));
}

function boundsOf(schemas: readonly Json[]): Map<string, Bound> {
  const bounds = new Map<string, Bound>();
  const isInteger = schemas.some(
    ({ type }) => [type].flat().includes('integer') && ![type].flat().includes('number'),
  );
  for (const schema of schemas) {
    for (const [keyword, [type, sign]] of Object.entries(BOUNDS)) {
      const exclusive = type === 'number' ? schema[`exclusiveM${keyword.slice(1)}`] : undefined;
      const stated: [unknown, boolean][] = [
        [schema[keyword], exclusive === true],
        [exclusive, true],
      ];
      for (const [value, isExclusive] of stated) {
        // No length is below zero, so that minimum says nothing.
        if (
          typeof value !== 'number' ||
          (type !== 'number' && sign > 0 && value <= (keyword === 'minContains' ? 1 : 0))
        )
          continue;
        const bound =
          isInteger && isExclusive
            ? { tightness: Math.floor(value * sign) + 1, exclusive: false }
            : { tightness: value * sign, exclusive: isExclusive };
        if (compareBounds(bound, bounds.get(keyword)) > 0) bounds.set(keyword, bound);
      }
    }
  }
  return bounds;
}
