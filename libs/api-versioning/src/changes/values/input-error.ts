import type { FieldError } from '../../support/field-error.js';

/** A place in a request, spelled as its client did. */
export type InputPath = readonly (string | number)[];

/** What is wrong with a value of an old request, as class-validator would tell it. */
export class InputError extends Error {
  constructor(
    readonly errors: FieldError[],
    /** It is set where the app's pipe can say the same in its own words, when it is given `value`. */
    readonly forPipe?: { readonly value: unknown },
  ) {
    super(messagesOf(errors).join('; '));
  }
}

/** Puts errors under their path: at `['a', 'b']`, they become the children of `b`, which is the child of `a`. */
export function nest(errors: FieldError[], path: InputPath): FieldError[] {
  let nested = errors;
  for (const name of path.toReversed()) nested = [{ property: String(name), children: nested }];
  return nested;
}

/** One error at a path. `describe` is given the field's name. */
export function errorAt(
  path: InputPath,
  rule: string,
  describe: (name: string) => string,
): FieldError[] {
  const property = String(path.at(-1) ?? 'body');
  const error = { property, constraints: { [rule]: describe(property) }, children: [] };
  return nest([error], path.slice(0, -1));
}

/** An error that has something to say of its own, and where it is. */
export interface PlacedError {
  readonly path: readonly string[];
  /** The errors that it lay within, the outermost first. */
  readonly parents: readonly FieldError[];
  readonly error: FieldError;
}

/** Takes a tree of errors apart. */
export function leavesOf(errors: readonly FieldError[]): PlacedError[] {
  const leaves: PlacedError[] = [];
  forEachLeaf(
    errors,
    undefined,
    () => undefined,
    (leaf) => leaves.push(leaf),
  );
  return leaves;
}

/** Visits the errors that have something to say. `descend` takes a place one error further down. */
export function forEachLeaf<Place>(
  errors: readonly FieldError[],
  root: Place,
  descend: (parent: Place, error: FieldError) => Place,
  onLeaf: (leaf: PlacedError, place: Place) => void,
): void {
  const visit = (leaf: PlacedError, parent: Place): void => {
    const { error, path, parents } = leaf;
    const { children = [], constraints = {} } = error;
    const place = descend(parent, error);
    if (children.length === 0 || Object.keys(constraints).length > 0) onLeaf(leaf, place);
    if (children.length === 0) return;
    const within = [...parents, error];
    for (const child of children)
      visit({ error: child, path: [...path, child.property], parents: within }, place);
  };
  for (const error of errors) visit({ error, path: [error.property], parents: [] }, root);
}

/** The errors at one path, and those below it. */
interface Branch {
  readonly errors: FieldError[];
  readonly children: Map<string, Branch>;
  /** The error that held the deeper ones, if they are still as deep. */
  former?: FieldError;
}

/** Puts errors together again, each at its path and under that name. */
export function treeOf(leaves: readonly PlacedError[]): FieldError[] {
  const root: Branch = { errors: [], children: new Map() };
  for (const { path, parents, error } of leaves) {
    let branch = root;
    for (const [depth, name] of path.entries()) {
      const child: Branch = branch.children.get(name) ?? { errors: [], children: new Map() };
      branch.children.set(name, child);
      if (parents.length === path.length - 1) child.former ??= parents[depth];
      branch = child;
    }
    branch.errors.push(error);
  }
  return errorsBelow(root);
}

function errorsBelow({ children }: Branch): FieldError[] {
  const result: FieldError[] = [];
  for (const [property, branch] of children) {
    const errors = branch.errors.map((error) => {
      const named = renameError(error, property);
      return error.children?.length ? copyError(named, { children: [] }) : named;
    });
    if (branch.children.size > 0) {
      const parent = errors[0] ?? emptyParent(property, branch.former);
      errors[0] = copyError(parent, { children: errorsBelow(branch) });
    }
    for (const error of errors) result.push(error);
  }
  return result;
}

function emptyParent(property: string, former: FieldError | undefined): FieldError {
  if (!former) return { property };
  return copyError(former, former.constraints ? { property, constraints: {} } : { property });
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
  const renamed = Object.entries(constraints ?? {}).map(
    ([rule, message]) => [rule, withSubject(message, property, name)] as const,
  );
  return copyError(error, {
    property: name,
    constraints: constraints && Object.fromEntries(renamed),
  });
}

/** A message that starts by naming a field, with another name there. A code like `title.empty` names none. */
export function withSubject(message: string, name: string, newName: string): string {
  for (const lead of ['each value in nested property ', 'each value in ', 'nested property ', '']) {
    const start = lead + name;
    const rest = String(message).slice(start.length);
    if (String(message).startsWith(start) && /^( |'s )/.test(rest)) return lead + newName + rest;
  }
  return message;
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
  if (left.length > 0 || error.children?.length)
    return copyError(error, { constraints: Object.fromEntries(left) });

  // A rule that was added for the value's sake may be all that says that there must be one.
  const isMissing = error.value === undefined || error.value === null;
  if (!isMissing || rules.includes('isDefined')) return undefined;
  const isDefined = `${error.property} should not be null or undefined`;
  return copyError(error, { constraints: { isDefined } });
}
