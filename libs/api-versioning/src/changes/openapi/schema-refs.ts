import { type JsonSchema, SCHEMA_REF, schemaNameOf } from '../model/json-schema.js';
import type { SchemaDiscriminator, Schemas } from './openapi-types.js';

/** The schemas that a value reaches, through `$ref` and discriminator mappings. */
export function reachedSchemas(
  value: unknown,
  find: (name: string) => JsonSchema | undefined,
): Schemas {
  const reached = new Map<string, JsonSchema>();
  const pending = [value];
  const visit = (item: unknown): void => {
    if (typeof item === 'object')
      for (const key in item) visit((item as Record<string, unknown>)[key]);
    // A discriminator may name a schema without a reference.
    const { propertyName, mapping } = (item ?? {}) as Partial<SchemaDiscriminator>;
    if (typeof propertyName === 'string') {
      for (const target of Object.values(mapping ?? {}))
        if (!target.includes('/')) visit(SCHEMA_REF + target);
    }
    const name = schemaNameOf(item);
    if (name === undefined || reached.has(name)) return;
    const schema = find(name);
    if (!schema) return;
    reached.set(name, schema);
    pending.push(schema);
  };
  // A chain of references can be longer than the stack is deep.
  for (const item of pending) visit(item);
  return Object.fromEntries(reached);
}

/** A value with its references pointing to the new names; itself if there are none. */
export function withRenamedRefs<Value>(value: Value, names: ReadonlyMap<string, string>): Value {
  return names.size > 0 ? (JSON.parse(jsonWithRenamedRefs(value, names)) as Value) : value;
}

/** A value as JSON, with its references pointing to the new names. */
export function jsonWithRenamedRefs(value: unknown, names: ReadonlyMap<string, string>): string {
  if (names.size === 0) return JSON.stringify(value);
  return JSON.stringify(value, (_key, item: unknown) => {
    const name = schemaNameOf(item);
    const renamed = name && names.get(name);
    return renamed ? (item as string).replace(SCHEMA_REF + name, SCHEMA_REF + renamed) : item;
  });
}
