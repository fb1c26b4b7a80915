/** What is wrong with a value, as a Standard Schema tells it. */
export interface StandardIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

/** A schema of zod, Valibot, ArkType or another vendor of Standard Schema. */
export interface StandardSchema<Output = unknown> {
  /** What all vendors have in common. */
  readonly '~standard': {
    readonly vendor: string;
    readonly validate: (value: unknown) => unknown;
    readonly types?: { readonly output: Output } | undefined;
  };
}

/** What `validate` gives, at once or as a promise. */
export interface StandardResult {
  readonly value?: unknown;
  readonly issues?: readonly StandardIssue[];
}

/** Whether a value is one. ArkType's are functions. */
export function isStandardSchema(value: unknown): value is StandardSchema {
  return Object(value) === value && '~standard' in (value as object);
}

/** A schema itself, or that of a class with a static `schema`, as nestjs-zod makes them. */
export function standardSchemaOf(value: unknown): StandardSchema | undefined {
  if (isStandardSchema(value)) return value;
  const schema: unknown = typeof value === 'function' && Reflect.get(value, 'schema');
  return isStandardSchema(schema) ? schema : undefined;
}

/** The keys on the way to an issue. */
export function keysOf({ path = [] }: StandardIssue): PropertyKey[] {
  const keys: PropertyKey[] = [];
  for (const step of path) keys.push(typeof step === 'object' ? step.key : step);
  return keys;
}
