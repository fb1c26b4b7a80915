import type { JsonSchema } from '../changes/schema/json-schema.js';
import type { Schemas } from '../changes/schema/openapi-types.js';
import { withRenamedRefs } from '../changes/schema/schema-refs.js';

/** The named schemas of one document. Two classes of one name become `Book` and `Book_2`. */
export class SchemaPool {
  private readonly texts = new Map<string, string>();

  /** Adds the schemas that a value reaches, and gives a copy of it that points to them. */
  add<Value>(value: Value, schemas: Schemas): Value {
    const names = new Map<string, string>();
    const attempts = new Map<string, number>();
    const textOf = (name: string): string => withRenamedRefs(schemas[name], names);
    const collides = (name: string): boolean => {
      const taken = this.texts.get(names.get(name) ?? name);
      return taken !== undefined && taken !== textOf(name);
    };
    // A new name changes the schemas that refer to it, which may then collide in turn.
    for (let name; (name = Object.keys(schemas).find(collides)) !== undefined;) {
      attempts.set(name, (attempts.get(name) ?? 1) + 1);
      names.set(name, `${name}_${attempts.get(name)}`);
    }
    for (const name of Object.keys(schemas)) this.texts.set(names.get(name) ?? name, textOf(name));
    return JSON.parse(withRenamedRefs(value, names)) as Value;
  }

  /** All that was added. */
  schemas(): Schemas {
    return Object.fromEntries(
      [...this.texts].map(([name, text]) => [name, JSON.parse(text) as JsonSchema]),
    );
  }
}
