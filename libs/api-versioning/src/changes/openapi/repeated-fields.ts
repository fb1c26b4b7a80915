import { isRecord } from '../../support/is-record.js';
import type { History } from '../history/history.js';
import { type JsonSchema, schemaNameOf } from '../model/json-schema.js';
import type { Model } from '../model/type-node.js';
import { mapValues } from '../values/plain.js';
import { since } from '../values/version-range.js';
import type { SchemaDiscriminator } from './openapi-types.js';

/** Follows the renames of named models where a schema repeats their fields: in a discriminator or an `allOf`. */
export class RepeatedFields {
  constructor(
    private readonly history: History,
    private readonly version: number,
    private readonly modelNamed: (name: string | undefined) => Model | undefined,
  ) {}

  /** A copy of any part of a document, with those places as the version has them. */
  downgrade<Value>(value: Value): Value {
    if (Array.isArray(value)) return value.map((item: unknown) => this.downgrade(item)) as Value;
    if (!isRecord(value)) return value;
    const schema = mapValues(value, (member) => this.downgrade(member)) as JsonSchema;
    const parts =
      [schema.allOf, schema.oneOf, schema.anyOf].find((list) => Array.isArray(list)) ?? [];
    const model = parts.map((part) => this.modelNamed(schemaNameOf(part?.$ref))).find(Boolean);
    if (!model) return schema as Value;

    schema.discriminator &&= {
      ...schema.discriminator,
      propertyName: this.oldNameOf(model, schema.discriminator.propertyName),
      mapping: this.oldMapping(schema.discriminator, parts),
    };
    if (schema.allOf) for (const part of [schema, ...schema.allOf]) this.renameFields(part, model);
    return schema as Value;
  }

  // The part is changed in place. It loses the fields of the model that the version lacks.
  private renameFields(part: JsonSchema, model: Model): void {
    const oldName = (name: string): string => this.oldNameOf(model, name);
    const isThere = (name: string): boolean =>
      !model.fields.has(name) || this.history.fieldsAt(model, this.version).has(oldName(name));
    part.properties &&= Object.fromEntries(
      Object.entries(part.properties)
        .filter(([name]) => isThere(name))
        .map(([name, property]) => [oldName(name), property]),
    );
    if (Array.isArray(part.required)) part.required = part.required.filter(isThere).map(oldName);
  }

  private oldNameOf(model: Model, name: string): string {
    return this.history.olderName(model, name, since(this.version));
  }

  private oldMapping(
    { propertyName, mapping }: SchemaDiscriminator,
    options: readonly JsonSchema[],
  ): Record<string, string> | undefined {
    // With no mapping, the names of the schemas are the values.
    const newest = mapping
      ? Object.entries(mapping)
      : options.flatMap(({ $ref }) => ($ref ? [[schemaNameOf($ref) ?? '', $ref] as const] : []));
    const older: [tag: string, target: string][] = [];
    for (const [tag, target] of newest) {
      const model = this.modelNamed(schemaNameOf(target) ?? target);
      const oldTag = model ? this.oldTagOf(model, propertyName, tag) : tag;
      if (oldTag !== undefined) older.push([String(oldTag), target]);
    }
    const isUnchanged = String(older) === String(newest);
    return isUnchanged ? mapping : Object.fromEntries(older);
  }

  // The keys of a mapping are texts, even where the enum has numbers.
  private oldTagOf(model: Model, field: string, tag: string): string | number | undefined {
    const value = model.fields.get(field)?.values?.find((known) => String(known) === tag) ?? tag;
    return this.history.olderValue(model, field, value, this.version) as
      string | number | undefined;
  }
}
