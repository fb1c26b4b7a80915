import { createHash } from 'node:crypto';
import {
  type Class,
  filterKeys,
  isZod3,
  type JsonSchema,
  jsonSchemaOf,
  type Operation,
  SCHEMA_REF,
  schemaNameOf,
  type Schemas,
  type Side,
} from '../changes/index.js';
import type { HandlerParameter } from '../nest/handler-parameters.js';
import { type StandardSchema, standardSchemaOf } from '../support/standard-schema.js';

/** A Standard Schema as a document has it. */
export interface DocumentedSchema {
  readonly own: JsonSchema;
  /** The name that the schema gives itself. */
  readonly id?: string;
  /** The named schemas that it refers to. */
  readonly others: Schemas;
}

// What Swagger may make of a DTO's property that belongs on a parameter.
const PARAMETER_MEMBERS = [
  'name',
  'in',
  'description',
  'deprecated',
  'style',
  'explode',
  'example',
  'examples',
];

/** Writes Standard Schemas for a document. */
export class StandardSchemas {
  /** The JSON of the one schema whose nameless parts keep the names that Swagger gives them. */
  private firstWithParts?: string;

  constructor(private readonly openapi: string) {}

  /**
   * Writes a recursive schema with no id, where Swagger would get it wrong: it leaves `$ref: '#'`
   * pointing at the document, and gives the nameless parts of all schemas the same names.
   */
  convertRecursive(
    given: unknown,
    side: Side,
  ): { schema: JsonSchema; components: Schemas } | undefined {
    const schema = standardSchemaOf(given);
    if (!schema || isZod3(schema)) return undefined;
    const text = JSON.stringify(jsonSchemaOf(schema, side) ?? {});
    if (!text.includes('"$ref":"#"')) {
      if (!/"\$ref":"#\/[$\w]+\/__/.test(text)) return undefined;
      this.firstWithParts ??= text;
      if (text === this.firstWithParts) return undefined;
    }
    const digest = createHash('sha256').update(text).digest('hex').slice(0, 8);
    const found = this.of(schema, side, `Schema${digest}`);
    return found && { schema: found.own, components: found.others };
  }

  /** `undefined` if its vendor gives no JSON Schema. `name` is what a schema that holds itself refers to. */
  of(schema: StandardSchema, side: Side, name: string): DocumentedSchema | undefined {
    const json = jsonSchemaOf(
      schema,
      side,
      this.openapi.startsWith('3.0') ? undefined : 'draft-2020-12',
    );
    if (!json) return undefined;
    const prefix = name.replace(/[^\w.-]/g, '');
    // These are the names that nestjs-zod gives.
    const nameOf = (key: string): string => {
      if (key.startsWith('__')) return prefix + key;
      return side === 'output' ? `${key}_Output` : key;
    };
    const text = JSON.stringify(json, (key, value: unknown) => {
      if (key !== '$ref' || typeof value !== 'string') return value;
      return SCHEMA_REF + nameOf(value === '#' ? '__self' : (value.split('/').at(-1) ?? ''));
    });
    const { $defs, definitions = $defs, ...root } = JSON.parse(text) as JsonSchema;
    const others = Object.fromEntries(
      Object.entries((definitions ?? {}) as Schemas).map(([key, definition]) => [
        nameOf(key),
        definition,
      ]),
    );
    const id = schemaNameOf(root.$ref);
    const own = others[id ?? ''] ?? filterKeys(root, (key) => key !== '$schema');
    return { own, id, others: { ...others, [nameOf('__self')]: own } };
  }

  /**
   * Puts its schema in the place of what Swagger has made of a class that stands for one. That has
   * nested schemas hidden in extensions, which would not follow their fields. Gives the new names.
   */
  replaceClasses(
    schemas: Schemas,
    classNamed: (name: string) => Class | undefined,
  ): Map<string, string> {
    const names = new Map<string, string>();
    for (const name of Object.keys(schemas)) {
      const schema = standardSchemaOf(classNamed(name));
      if (schema && isZod3(schema) && isWrittenOut(schemas[name])) continue;
      const found = schema && this.of(schema, name.endsWith('_Output') ? 'output' : 'input', name);
      if (!found) continue;
      Object.assign(schemas, found.others, { [name]: found.own });
      if (found.id) names.set(name, found.id);
    }
    return names;
  }

  /** The same for the parameters that Swagger has made of such a class. */
  replaceParameters(
    operation: Operation,
    parameters: readonly HandlerParameter[],
    schemas: Schemas,
  ): void {
    for (const { source, key, designType } of parameters) {
      const schema =
        key === undefined && source !== 'body' ? standardSchemaOf(designType) : undefined;
      const found = schema && this.of(schema, 'input', (designType as Class).name);
      if (!found) continue;
      Object.assign(schemas, found.others);
      const { properties = {}, required = [] } = found.own;
      operation.parameters &&= operation.parameters.map((parameter) => {
        const own = parameter.in === source ? properties[parameter.name ?? ''] : undefined;
        if (!own) return parameter;
        const style = own.type === 'object' && source === 'query' ? 'deepObject' : undefined;
        const kept = filterKeys(parameter, (member) => PARAMETER_MEMBERS.includes(member));
        return {
          style,
          ...kept,
          required: source === 'path' || required.includes(parameter.name ?? ''),
          schema: own,
        };
      });
    }
  }
}

// nestjs-zod 4 patches Swagger to write the schemas of zod 3 as they are, and its own types too.
function isWrittenOut(schema: JsonSchema = {}): boolean {
  const isEmpty = !!schema.properties && Object.keys(schema.properties).length === 0;
  return !isEmpty && !JSON.stringify(schema).includes('"x-nestjs_zod');
}
