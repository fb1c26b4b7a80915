import type { ApiDocument } from '../document/api-document.js';
import { constantsOf, isJson, type Json, listOf, objectOf, typeListOf } from '../document/json.js';
import { ASSERTIONS, type Shape, shapeOf } from './shape.js';

/** One thing that a value must satisfy: some keywords, or a choice. */
interface Atom {
  readonly id: number;
  readonly keywords?: Json;
  readonly variants?: readonly unknown[];
}

const MAX_VARIANTS = 500;
const NOTHING: Json = { type: [] };
const NULLABLE: Json = { nullable: true };

/** A schema with its `$ref`s and `allOf`s dissolved. Equal sets of parts are one node. */
export class SchemaNode {
  private cachedShape?: Shape<SchemaNode>;
  private cachedVariants?: readonly SchemaNode[] | null;

  constructor(
    readonly id: number,
    /** Its component's name, which is on the wire only under a discriminator. */
    readonly name: string | undefined,
    /** The length of its longest `allOf`. */
    readonly partCount: number,
    private readonly atoms: readonly Atom[],
    /** The choices already made, which a variant that extends its parent would bring back. */
    private readonly decided: readonly Atom[],
    private readonly graph: SchemaGraph,
  ) {}

  /** Its own keywords, without its choices. */
  get shape(): Shape<SchemaNode> {
    this.cachedShape ??= shapeOf(
      this.atoms.flatMap(({ keywords }) => (keywords ? [keywords] : [])),
      this.graph,
    );
    return this.cachedShape;
  }

  /** It as one schema, in which what lies deeper is as its document wrote it. */
  get keywords(): Json {
    const parts = this.atoms.map(({ keywords }) => keywords);
    const merged = Object.assign({}, ...parts.reverse()) as Json;
    const anyOf = this.atoms.find(({ variants }) => variants)?.variants;
    return { ...merged, $ref: undefined, allOf: undefined, oneOf: undefined, anyOf };
  }

  /** Whether it takes every value. */
  get isAnything(): boolean {
    return this.atoms.length === 0;
  }

  get isUnion(): boolean {
    return this.atoms.some(({ variants }) => variants);
  }

  /** What it may be, each with no choice left and one type. `null` when they are too many. */
  get variants(): readonly SchemaNode[] | null {
    if (this.cachedVariants === undefined) this.cachedVariants = this.expandChoices();
    return this.cachedVariants;
  }

  /** The same node, but for a part of its shape. `key` tells that part from all others. */
  narrowed(key: string, part: Partial<Shape<SchemaNode>>): SchemaNode {
    return this.graph.intern(`${this.id} ${key}`, (id) => {
      const { name, partCount, atoms, decided, graph } = this;
      const node = new SchemaNode(id, name, partCount, atoms, decided, graph);
      node.cachedShape = { ...this.shape, ...part };
      return node;
    });
  }

  private expandChoices(): SchemaNode[] | null {
    const done = new Set<SchemaNode>();
    const pending: SchemaNode[] = [this];
    for (let node = pending.shift(); node; node = pending.shift()) {
      const options = node.options();
      if (options) pending.push(...options);
      else done.add(node);
      if (pending.length + done.size > MAX_VARIANTS) return null;
    }
    return [...done].filter(({ shape }) => shape.types?.size !== 0);
  }

  private options(): SchemaNode[] | undefined {
    const { atoms, decided, graph } = this;
    const choice = atoms.find(({ variants }) => variants);
    if (choice)
      return choice.variants?.map((variant) =>
        graph.nodeOf([variant], atoms, [...decided, choice]),
      );
    const types = [...(this.shape.types ?? [])];
    return types.length > 1
      ? types.map((type) => graph.nodeOf([graph.ofType(type)], atoms, decided))
      : undefined;
  }
}

/** The schemas of one document, as nodes. */
export class SchemaGraph {
  private readonly nodes = new Map<string, SchemaNode>();
  private readonly parts = new Map<Json, { atoms: Atom[]; more: unknown[] }>();
  private readonly typeSchemas = new Map<string, Json>();
  private atomCount = 0;

  constructor(private readonly document: ApiDocument) {}

  /** The node of all that satisfies each of the schemas. */
  nodeOf(
    schemas: readonly unknown[],
    inherited: readonly Atom[] = [],
    decided: readonly Atom[] = [],
  ): SchemaNode {
    const found = new Set(inherited);
    const seen = new Set(schemas);
    let name: string | undefined;
    let partCount = 0;
    for (const schema of seen) {
      const object = schema === false ? NOTHING : objectOf(schema);
      if (typeof object.$ref === 'string') name ??= this.document.nameOf(object.$ref);
      partCount = Math.max(partCount, listOf(object.allOf).length);
      const { atoms, more } = this.partsOf(object);
      for (const atom of atoms) found.add(atom);
      for (const part of more) seen.add(part);
    }
    // A class that extends a parent which lists it as a variant has made the parent's choice.
    const isMade = (atom: Atom): boolean =>
      decided.includes(atom) ||
      !!atom.variants?.some((variant) => seen.has(this.follow(variant)) && inherited.length === 0);
    const atoms = [...found].filter((atom) => !isMade(atom));
    const ids = (list: readonly Atom[]): string =>
      list
        .map(({ id }) => id)
        .sort((a, b) => a - b)
        .join();
    const key = `${ids(atoms)}/${atoms.some(({ variants }) => variants) ? ids(decided) : ''}`;
    return this.intern(key, (id) => new SchemaNode(id, name, partCount, atoms, decided, this));
  }

  /** The one node for a key. */
  intern(key: string, create: (id: number) => SchemaNode): SchemaNode {
    const node = this.nodes.get(key) ?? create(this.nodes.size);
    this.nodes.set(key, node);
    return node;
  }

  /** A schema that allows one type. */
  ofType(type: string): Json {
    const schema = this.typeSchemas.get(type) ?? { type };
    this.typeSchemas.set(type, schema);
    return schema;
  }

  private follow(schema: unknown): unknown {
    return isJson(schema) && typeof schema.$ref === 'string'
      ? this.document.target(schema.$ref)
      : schema;
  }

  private partsOf(schema: Json): { atoms: Atom[]; more: unknown[] } {
    const known = this.parts.get(schema);
    if (known) return known;
    const atoms: Atom[] = [];
    const more = [
      ...(typeof schema.$ref === 'string' ? [this.follow(schema)] : []),
      ...listOf(schema.allOf),
    ];
    if (Object.keys(schema).some((key) => ASSERTIONS.has(key)))
      atoms.push({ id: this.atomCount++, keywords: schema });
    for (const given of [listOf(schema.oneOf), listOf(schema.anyOf)]) {
      const options = given.length > 1 ? given.filter((option) => !isNever(option)) : given;
      // `oneOf: [X, null]` is a nullable X, and a choice among constants is an enum.
      const variants = options.filter((option) => !isOnlyNull(this.document.resolve(option)));
      if (variants.length < options.length)
        more.push(variants.length > 0 ? NULLABLE : this.ofType('null'));
      const constants = variants.map((variant) => constantsOf(this.document.resolve(variant)));
      if (variants.length < 2) more.push(...variants);
      else if (constants.every(Boolean)) more.push({ enum: constants.flat() });
      else atoms.push({ id: this.atomCount++, variants });
    }
    const parts = { atoms, more };
    this.parts.set(schema, parts);
    return parts;
  }
}

function isOnlyNull(schema: Json): boolean {
  const constants = constantsOf(schema);
  if (constants) return constants.length > 0 && constants.every((value) => value === null);
  const types = 'type' in schema ? typeListOf(schema.type) : [];
  // YAML reads an unquoted `type: null` as null itself.
  return types.length > 0 && types.every((type) => type === null || type === 'null');
}

// The converters of zod 3 write `undefined` as `not: {}`.
function isNever(schema: unknown): boolean {
  const { not } = objectOf(schema);
  return isJson(not) && Object.keys(not).length === 0;
}
