import { SCHEMA_REF, schemaNameOf } from './json-schema.js';
import type { JsonSchema } from './json-schema.js';
import type { Schemas } from './openapi-types.js';

/** The schemas that a value reaches, through `$ref` and discriminator mappings. */
export function reachedSchemas(
  value: unknown,
  find: (name: string) => JsonSchema | undefined,
): Schemas {
  const reached = new Map<string, JsonSchema>();
  const pending = [value];
  while (pending.length > 0) {
    const item = pending.pop();
    if (typeof item === 'object' && item !== null)
      pending.push(...(Object.values(item) as unknown[]));
    const name = schemaNameOf(item);
    const schema = name === undefined || reached.has(name) ? undefined : find(name);
    if (name === undefined || !schema) continue;
    reached.set(name, schema);
    pending.push(schema);
  }
  return Object.fromEntries(reached);
}

/** A value as JSON, with its references pointing to the new names. */
export function withRenamedRefs(value: unknown, names: ReadonlyMap<string, string>): string {
  if (names.size === 0) return JSON.stringify(value);
  return JSON.stringify(value, (_key, item: unknown) => {
    const name = schemaNameOf(item);
    const renamed = name && names.get(name);
    return renamed ? (item as string).replace(SCHEMA_REF + name, SCHEMA_REF + renamed) : item;
  });
}
