import type { FieldError } from '../../nest/validation-pipe.js';

/** A place in a request, spelled as its client did. */
export type Path = readonly (string | number)[];

/** What is wrong with an old request, as class-validator would tell it. */
export class InputError extends Error {
  constructor(readonly errors: FieldError[]) {
    super(messagesOf(errors).join('; '));
  }
}

/** Puts errors under their path. */
export function nest(errors: FieldError[], path: Path): FieldError[] {
  return path.reduceRight((children, name) => [{ property: String(name), children }], errors);
}

/** One error at a path. `describe` is given the field's name. */
export function errorAt(
  path: Path,
  rule: string,
  describe: (name: string) => string,
): FieldError[] {
  const property = String(path.at(-1) ?? 'body');
  const error = { property, constraints: { [rule]: describe(property) }, children: [] };
  return nest([error], path.slice(0, -1));
}

/** The error that a strict `ValidationPipe` gives for a field that it does not know. */
export function unknownField(path: Path): FieldError[] {
  return errorAt(path, 'whitelistValidation', (name) => `property ${name} should not exist`);
}

/** Flattens errors as `ValidationPipe` does. */
export function messagesOf(errors: readonly FieldError[], prefix = ''): string[] {
  return errors.flatMap(({ property, constraints = {}, children = [] }) => [
    ...Object.values(constraints).map((message) => prefix + message),
    ...messagesOf(children, `${prefix}${property}.`),
  ]);
}

/** An error under another name, in its messages too. */
export function renameError(error: FieldError, name: string): FieldError {
  const { property, constraints } = error;
  if (name === property) return error;
  const word = new RegExp(`(?<![\\w$])${property.replace(/[^\w]/g, '\\$&')}(?![\\w$])`);
  const renamed = Object.entries(constraints ?? {}).map(
    ([rule, message]) => [rule, message.replace(word, () => name)] as const,
  );
  return copyError(error, {
    property: name,
    constraints: constraints && Object.fromEntries(renamed),
  });
}

/** A changed copy that is still a `ValidationError`. */
export function copyError(error: FieldError, members: Partial<FieldError>): FieldError {
  return Object.assign(Object.create(Reflect.getPrototypeOf(error)) as FieldError, error, members);
}
