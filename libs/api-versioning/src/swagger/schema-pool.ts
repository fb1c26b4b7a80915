import { jsonWithRenamedRefs, type Schemas, withRenamedRefs } from '../changes/index.js';

/** The named schemas of one document. Two classes of one name become `Book` and `Book_2`. */
export class SchemaPool {
  /** All that was added. */
  readonly schemas: Schemas = {};

  /** Adds the schemas that a value reaches, and gives it back pointing to them. */
  add<Value>(value: Value, schemas: Schemas): Value {
    const names = new Map<string, string>();
    const attempts = new Map<string, number>();
    const textOf = (name: string): string => jsonWithRenamedRefs(schemas[name], names);
    const collides = (name: string): boolean => {
      const key = names.get(name) ?? name;
      return Object.hasOwn(this.schemas, key) && JSON.stringify(this.schemas[key]) !== textOf(name);
    };
    // A new name changes the schemas that refer to it, which may then collide in turn.
    let colliding = Object.keys(schemas).filter(collides);
    while (colliding.length > 0) {
      for (const name of colliding) {
        attempts.set(name, (attempts.get(name) ?? 1) + 1);
        names.set(name, `${name}_${attempts.get(name)}`);
      }
      colliding = Object.keys(schemas).filter(collides);
    }

    for (const [name, schema] of Object.entries(schemas))
      this.schemas[names.get(name) ?? name] = withRenamedRefs(schema, names);
    return withRenamedRefs(value, names);
  }
}
