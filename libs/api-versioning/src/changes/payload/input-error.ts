import type { FieldError } from '../../nest/validation-pipe.js';
import { groupBy } from '../../support/group-by.js';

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

/** An error that has something to say of its own, and where it is. */
export interface PlacedError {
  readonly path: readonly string[];
  /** The errors that it lay within, the outermost first. */
  readonly parents: readonly FieldError[];
  readonly error: FieldError;
}

/** Takes a tree of errors apart. */
export function leavesOf(
  errors: readonly FieldError[],
  parents: readonly FieldError[] = [],
): PlacedError[] {
  return errors.flatMap((error) => {
    const { children = [], constraints = {} } = error;
    const path = [...parents, error].map(({ property }) => property);
    const hasOwn = children.length === 0 || Object.keys(constraints).length > 0;
    return [
      ...(hasOwn ? [{ path, parents, error }] : []),
      ...leavesOf(children, [...parents, error]),
    ];
  });
}

/** Puts errors together again, each at its path and under that name. */
export function treeOf(leaves: readonly PlacedError[], depth = 0): FieldError[] {
  return [...groupBy(leaves, ({ path }) => path[depth] ?? '')].flatMap(([property, group]) => {
    const own = group.filter(({ path }) => path.length === depth + 1);
    const deeper = group.filter(({ path }) => path.length > depth + 1);
    const errors = own.map(({ error }) => {
      const named = renameError(error, property);
      return error.children?.length ? copyError(named, { children: [] }) : named;
    });
    if (deeper.length === 0) return errors;
    const [{ parents, path }] = deeper as [PlacedError];
    const former = parents.length === path.length - 1 ? parents[depth] : undefined;
    const [
      parent = copyError(
        former ?? { property },
        former?.constraints ? { property, constraints: {} } : { property },
      ),
      ...others
    ] = errors;
    return [copyError(parent, { children: treeOf(deeper, depth + 1) }), ...others];
  });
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

/** An error without some of its rules; `undefined` if that leaves nothing. */
export function withoutRules(error: FieldError, rules: readonly string[]): FieldError | undefined {
  const broken = Object.entries(error.constraints ?? {});
  const left = broken.filter(([rule]) => !rules.includes(rule));
  if (left.length === broken.length) return error;
  // A rule that was added for the value's sake may be all that says that there must be one.
  const isMissing = (error.value ?? undefined) === undefined && !rules.includes('isDefined');
  if (left.length === 0 && !error.children?.length) {
    const isDefined = `${error.property} should not be null or undefined`;
    return isMissing ? copyError(error, { constraints: { isDefined } }) : undefined;
  }
  return copyError(error, { constraints: Object.fromEntries(left) });
}
