import type { FieldError } from '../../support/field-error.js';
import { keysOf, type StandardIssue } from '../../support/standard-schema.js';
import { leavesOf } from '../values/input-error.js';
import { isContainer } from '../values/plain.js';
import type { OldErrors } from './old-errors.js';

/** An issue, with what zod adds to some. */
interface Issue extends StandardIssue {
  readonly values?: readonly unknown[];
  readonly options?: readonly unknown[];
  readonly minimum?: unknown;
  readonly maximum?: unknown;
  /** For a union, those of each option, with paths from there. */
  readonly errors?: readonly (readonly Issue[])[];
}

/** An issue with a value in the newest shape, as the client's version has to see it. */
export function oldIssue(
  issue: Issue,
  errors: OldErrors,
  firstName: (name: string) => string,
  parent = errors.root,
): StandardIssue {
  const keys = keysOf(issue);
  let place = parent;
  for (const key of keys) place = place.child(String(key));
  const { olderValue, olderValues } = errors.oldValuesAt(place);
  const path: PropertyKey[] = place.path.slice(parent.path.length);
  // An index stays a number.
  for (const [at, key] of keys.entries()) if (path[at] === String(key)) path[at] = key;
  if (parent === errors.root && typeof path[0] === 'string') path[0] = firstName(path[0]);
  const members: Record<string, unknown> = { path };
  let message = issue.message.replaceAll(
    `"${String(keys.at(-1))}"`,
    () => `"${String(path.at(-1))}"`,
  );

  for (const key of ['values', 'options'] as const) {
    const values = issue[key];
    if (!Array.isArray(values)) continue;
    const old = olderValues(values);
    members[key] = old;
    for (const [quote, separator] of [
      ['"', '|'],
      ["'", ' | '],
    ] as const) {
      const listed = (all: readonly unknown[]): string =>
        all
          .map((inner) => (typeof inner === 'string' ? quote + inner + quote : String(inner)))
          .join(separator);
      message = message.replace(listed(values), () => listed(old));
    }
  }
  for (const key of ['minimum', 'maximum'] as const) {
    const bound = issue[key];
    const old =
      typeof bound === 'number' && Reflect.get(issue, 'origin') === 'number'
        ? olderValue(bound)
        : undefined;
    if (typeof old !== 'number') continue;
    members[key] = old;
    message = message.replace(String(bound), String(old));
  }
  // Valibot's steps are objects, and ArkType's issues are instances that work out their own members.
  const steps = issue.path ?? [];
  if (steps.length === path.length && steps.every(isContainer))
    members.path = steps.map((step, at) => ({ ...(step as object), key: path[at] }));
  const isPlain = Reflect.getPrototypeOf(Reflect.getPrototypeOf(issue) ?? {}) === null;
  const old = { ...(isPlain && issue), ...members, message };
  if (!Array.isArray(issue.errors)) return old;
  // The options of nested unions share their issues, so the whole tree can be vast. Few apps read it.
  return withLazyMember(old, 'errors', () =>
    issue.errors?.map((option) => option.map((inner) => oldIssue(inner, errors, firstName, place))),
  );
}

function withLazyMember<Target extends object>(
  target: Target,
  key: string,
  make: () => unknown,
): Target {
  const open = { enumerable: true, configurable: true };
  const set = (value: unknown): void => {
    Object.defineProperty(target, key, { ...open, value, writable: true });
  };
  const get = (): unknown => {
    set(make());
    return Reflect.get(target, key);
  };
  return Object.defineProperty(target, key, { ...open, get, set });
}

/** What the upgrade has found, as zod would tell it. */
export function issuesOf(errors: readonly FieldError[]): StandardIssue[] {
  return leavesOf(errors).flatMap(({ path: names, error }) => {
    const path = names.map((item) => (/^\d+$/.test(item) ? Number(item) : item));
    return Object.entries(error.constraints ?? {}).map(([rule, message]): StandardIssue => {
      const { property } = error;
      const unknown = {
        code: 'unrecognized_keys',
        keys: [property],
        path: path.slice(0, -1),
        message: `Unrecognized key: "${property}"`,
      };
      const other = { code: 'custom', path, message };
      return rule === 'whitelistValidation' ? unknown : other;
    });
  });
}
