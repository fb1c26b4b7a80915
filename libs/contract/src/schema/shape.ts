import {
  canonicalJson,
  constantsOf,
  isTrue,
  type Json,
  listOf,
  numberOf,
  objectOf,
  textOf,
  typeListOf,
} from '../document/json.js';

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
    /** The names of the schemas that the tags are for. */
    readonly mapped: readonly string[];
    readonly targets: readonly Node[];
  };
  readonly readOnly: boolean;
  readonly writeOnly: boolean;
  readonly deprecated: boolean;
  /** The schemas that it was merged from. */
  readonly sources: readonly Json[];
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
const MATCHES_ANYTHING = /^(\(\?:\)|\^?(\.\*)?|(\.\*)?\$|\^?\[\\s\\S]\*\$?)$/;
/** The keywords whose effect on the valid values cannot be judged. */
export const UNJUDGED = ['contentEncoding', 'contentMediaType', '$dynamicRef'];

const KEYWORD_TYPES = new Map(
  Object.entries({
    number: [...Object.keys(BOUNDS), 'multipleOf'],
    'number or a boolean': ['exclusiveMinimum', 'exclusiveMaximum'],
    boolean: ['nullable', 'uniqueItems', 'readOnly', 'writeOnly'],
    string: ['pattern', 'format'],
    list: ['enum', 'required'],
  }).flatMap(([type, keywords]) => keywords.map((keyword) => [keyword, type])),
);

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
  ...UNJUDGED,
]);

// Most schemas have no properties and no bounds, and a large document has very many schemas.
const EMPTY_MAP: ReadonlyMap<string, never> = new Map<string, never>();
const EMPTY_SET: ReadonlySet<string> = new Set();

interface Graph<Node> {
  nodeOf(schemas: readonly unknown[]): Node;
}

/** Merges schemas that all hold. */
export function shapeOf<Node>(schemas: readonly Json[], graph: Graph<Node>): Shape<Node> {
  const all = (keyword: string): unknown[] => valuesOf(schemas, keyword);
  const isSet = (keyword: string): boolean => all(keyword).some(isTrue);

  const enums = schemas.map(constantsOf).filter((list) => list !== undefined);
  const typeLists = all('type').map((type) => typeListOf(type).map(String));
  const values = intersection(enums.map((list) => possibleValues(list, typesOf(typeLists))));
  const allowsNull =
    typeLists.length > 0
      ? typeLists.every((list) => list.includes('null'))
      : enums.length > 0 && enums.every((list) => list.includes(null));

  const properties = propertiesOf(schemas, graph);
  const required = all('required').flatMap(listOf).map(String);
  const additional = [...all('additionalProperties'), ...all('unevaluatedProperties')];
  const items = all('items').filter((schema) => !Array.isArray(schema));
  // A schema with no `type` has the one that its other keywords imply.
  if (typeLists.length === 0) {
    if (properties.size > 0 || additional.length > 0) typeLists.push(['object']);
    else if (items.length > 0) typeLists.push(['array']);
  }

  return {
    types: values && values.size > 0 ? typesOfValues(values) : typesOf(typeLists),
    nullable: isSet('nullable') || allowsNull,
    values,
    format: textOf(all('format')[0]),
    bounds: boundsOf(schemas),
    multipleOf: all('multipleOf')
      .map(Number)
      .sort((a, b) => b - a)[0],
    uniqueItems: isSet('uniqueItems'),
    patterns: [...new Set(all('pattern').map(String))]
      .filter((pattern) => !MATCHES_ANYTHING.test(pattern))
      .sort(),
    validators: all('x-validators').flatMap(listOf).map(String).sort(),
    default: all('default').map((value) => canonicalJson(value))[0],
    properties,
    required: required.length > 0 ? new Set(required) : EMPTY_SET,
    additional: !additional.includes(false) && graph.nodeOf(additional),
    items: graph.nodeOf(items),
    discriminator: discriminatorOf(objectOf(all('discriminator')[0]), graph),
    readOnly: isSet('readOnly'),
    writeOnly: isSet('writeOnly'),
    deprecated: isSet('deprecated'),
    sources: schemas,
    others: otherKeywordsOf(schemas, graph),
  };
}

function propertiesOf<Node>(
  schemas: readonly Json[],
  graph: Graph<Node>,
): Shape<Node>['properties'] {
  const declared = valuesOf(schemas, 'properties').map(objectOf);
  if (declared.length === 0) return EMPTY_MAP;
  const properties = new Map<string, Node>();
  for (const name of declared.flatMap(Object.keys)) {
    const parts = declared.filter((own) => Object.hasOwn(own, name)).map((own) => own[name]);
    properties.set(name, graph.nodeOf(parts));
  }
  return properties;
}

// Gives what each of the schemas has for a keyword.
function valuesOf(schemas: readonly Json[], keyword: string): unknown[] {
  const values: unknown[] = [];
  for (const schema of schemas) {
    const value = schema[keyword];
    if (value !== undefined && value !== null) values.push(value);
  }
  return values;
}

/** The keywords whose values have the wrong type, like `"maximum": "100", which has to be a number`. */
export function faultsOf(schema: Json): string[] {
  const faults: string[] = [];
  for (const keyword of Object.keys(schema)) {
    const value = schema[keyword];
    const expected = KEYWORD_TYPES.get(keyword);
    if (!expected || value === undefined || value === null) continue;
    if (!expected.includes(Array.isArray(value) ? 'list' : typeof value))
      faults.push(`"${keyword}": ${canonicalJson(value)}, which has to be a ${expected}`);
  }
  return faults;
}

function discriminatorOf<Node>(
  { propertyName, mapping, defaultMapping }: Json,
  graph: Graph<Node>,
): Shape<Node>['discriminator'] {
  const property = textOf(propertyName);
  if (!property) return undefined;
  const byTag = { ...objectOf(mapping) };
  if (defaultMapping !== undefined) byTag['(any other)'] = defaultMapping;
  const refs = Object.values(byTag).map(String);
  return {
    property,
    tags: Object.keys(byTag),
    targets: refs.map((ref) =>
      graph.nodeOf([{ $ref: ref.replace(/^(?!#)/, '#/components/schemas/') }]),
    ),
    mapped: refs.map((ref) => ref.split('/').at(-1) ?? ''),
  };
}

function otherKeywordsOf<Node>(
  schemas: readonly Json[],
  graph: Graph<Node>,
): Shape<Node>['others'] {
  const others = new Map<string, Node | string>();
  for (const keyword of SUBSCHEMAS) {
    const subschemas = valuesOf(schemas, keyword);
    for (const schema of subschemas) {
      // Every key is a string, which zod and Valibot say of a record.
      if (keyword === 'propertyNames' && canonicalJson(schema) === '{"type":"string"}') continue;
      // Several of one keyword are told apart by their text.
      const key = subschemas.length > 1 ? `${keyword}/${canonicalJson(schema)}` : keyword;
      others.set(key, graph.nodeOf([schema]));
    }
  }
  for (const schema of schemas) {
    if (schema.if === undefined) continue;
    for (const keyword of ['if', 'then', 'else'])
      if (schema[keyword] !== undefined)
        others.set(`${keyword}/${canonicalJson(schema.if)}`, graph.nodeOf([schema[keyword]]));
  }
  for (const dependencies of valuesOf(schemas, 'dependentRequired')) {
    for (const [name, needed] of Object.entries(objectOf(dependencies)))
      for (const other of listOf(needed).map(String))
        others.set(`dependentRequired/${name}/${other}`, other);
  }
  for (const keyword of SUBSCHEMA_SETS) {
    const tuples =
      keyword === 'prefixItems' ? valuesOf(schemas, 'items').filter(Array.isArray) : [];
    for (const set of [...valuesOf(schemas, keyword), ...tuples])
      for (const [name, schema] of Object.entries(set as object))
        others.set(`${keyword}/${name}`, graph.nodeOf([schema]));
  }
  for (const keyword of UNJUDGED)
    for (const value of valuesOf(schemas, keyword)) others.set(keyword, canonicalJson(value));
  return others.size > 0 ? others : EMPTY_MAP;
}

/** Whether a set of types takes in a type. Every integer is a number. */
export function allowsType(types: ReadonlySet<string> | undefined, type: string): boolean {
  return !types || types.has(type) || (type === 'integer' && types.has('number'));
}

/** Whether keywords about a type can be compared: not where only one side has that type. */
export function agreeOnType(before: Shape, after: Shape, type: string): boolean {
  const narrowest = type === 'number' ? 'integer' : type;
  return allowsType(before.types, narrowest) === allowsType(after.types, narrowest);
}

/** Positive when `one` is the tighter bound. */
export function compareBounds(one: Bound | undefined, other: Bound | undefined): number {
  if (!one || !other) return Number(!!one) - Number(!!other);
  return one.tightness - other.tightness || Number(one.exclusive) - Number(other.exclusive);
}

function intersection([first, ...rest]: readonly (readonly string[])[]): Set<string> | undefined {
  const others = rest.map((list) => new Set(list));
  return first && new Set(first.filter((value) => others.every((set) => set.has(value))));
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
  return typesOf([[...values].map((value) => typeOfValue(JSON.parse(value)))]) ?? new Set();
}

function typeOfValue(value: unknown): string {
  if (Array.isArray(value)) return 'array';
  return Number.isInteger(value) ? 'integer' : typeof value;
}

// If the type rules out every value, it is the type that the document got wrong.
function possibleValues(
  list: readonly unknown[],
  types: ReadonlySet<string> | undefined,
): string[] {
  const values = list.filter((value) => value !== null);
  const typed = values.filter((value) => allowsType(types, typeOfValue(value)));
  return (typed.length > 0 ? typed : values).map((value) => canonicalJson(value));
}

function boundsOf(schemas: readonly Json[]): Shape['bounds'] {
  const keywords = schemas.flatMap(Object.keys);
  if (!keywords.some((keyword) => /^(min|max|exclusiveM)/.test(keyword))) return EMPTY_MAP;
  const bounds = new Map<string, Bound>();
  const isInteger = schemas.some(
    ({ type }) => typeListOf(type).includes('integer') && !typeListOf(type).includes('number'),
  );
  for (const schema of schemas) {
    for (const [keyword, [type, sign]] of Object.entries(BOUNDS)) {
      const exclusive = type === 'number' ? schema[`exclusiveM${keyword.slice(1)}`] : undefined;
      const stated: [number | undefined, boolean][] = [
        [numberOf(schema[keyword]), isTrue(exclusive)],
        [numberOf(exclusive), true],
      ];
      for (const [value, isExclusive] of stated) {
        if (value === undefined) continue;
        // No length is below zero, and `contains` asks for one item anyway, so such a minimum says nothing.
        const isMinimumCount = type !== 'number' && sign > 0;
        if (isMinimumCount && value <= (keyword === 'minContains' ? 1 : 0)) continue;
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
