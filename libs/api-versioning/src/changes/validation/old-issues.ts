import { groupBy } from '../../support/group-by.js';
import { keysOf, type StandardIssue, type StandardSchema } from '../../support/standard-schema.js';
import { isZod3 } from '../readers/zod3-internals.js';
import type { PlacedError } from '../values/input-error.js';
import { isIndex } from '../values/path.js';
import { classOf, isContainer } from '../values/plain.js';
import type { InputContext, InputPlace } from './input-place.js';
import { OldValues } from './old-values.js';

/** An issue, with what zod adds to some. */
interface Issue extends StandardIssue {
  readonly code?: string;
  readonly origin?: string;
  readonly keys?: readonly string[];
  readonly values?: readonly unknown[];
  readonly options?: readonly unknown[];
  readonly minimum?: unknown;
  readonly maximum?: unknown;
  /** A union has those of each option, with paths from there. */
  readonly errors?: readonly (readonly Issue[])[];
  /** zod 3 has this in the place of `origin`. */
  readonly type?: string;
  /** zod 3 has these in the place of `errors`, with whole paths. */
  readonly unionErrors?: readonly { readonly issues: readonly Issue[] }[];
  readonly expected?: unknown;
}

/** Where an issue is, given the place that its path starts from. */
export function placeOfIssue(issue: StandardIssue, start: InputPlace): InputPlace {
  let place = start;
  for (const key of keysOf(issue)) place = place.child(String(key));
  return place;
}

/** An issue with a value in the newest shape, as the client's version has to see it. */
export function oldIssue(
  issue: Issue,
  context: InputContext,
  start: InputPlace,
  place: InputPlace,
): StandardIssue {
  const keys = keysOf(issue);
  const path: PropertyKey[] = place.path.slice(start.path.length);
  // An index stays a number.
  for (const [index, key] of keys.entries()) if (path[index] === String(key)) path[index] = key;

  // ArkType's issues are instances that work out their own members, and Valibot's steps are objects.
  const old: Record<string, unknown> & { message: string } = {
    ...(!classOf(issue) && issue),
    path,
    message: issue.message,
  };
  const steps = issue.path ?? [];
  if (steps.length === path.length && steps.every(isContainer))
    old.path = steps.map((step, index) => ({ ...(step as object), key: path[index] }));
  if (keys.at(-1) !== path.at(-1))
    old.message = old.message.replaceAll(
      `"${String(keys.at(-1))}"`,
      () => `"${String(path.at(-1))}"`,
    );
  const values = place.keyed && new OldValues(context, place.keyed);
  if (values?.differ) setOldValues(old, issue, values);

  const { errors, unionErrors } = issue;
  if (unionErrors) {
    const inWhole = (inner: Issue): StandardIssue =>
      oldIssue(inner, context, start, placeOfIssue(inner, start));
    const older = (error: (typeof unionErrors)[number]): unknown =>
      Reflect.construct(error.constructor, [error.issues.map(inWhole)]);
    return withLazyMember(old, 'unionErrors', () => unionErrors.map(older));
  }
  if (!Array.isArray(errors) || errors.length === 0) return old;
  // The options of nested unions share their issues, so the whole tree can be vast. Few apps read it.
  const inOption = (inner: Issue): StandardIssue =>
    oldIssue(inner, context, place, placeOfIssue(inner, place));
  return withLazyMember(old, 'errors', () => errors.map((option: Issue[]) => option.map(inOption)));
}

function setOldValues(
  old: Record<string, unknown> & { message: string },
  issue: Issue,
  values: OldValues,
): void {
  for (const key of ['values', 'options'] as const) {
    const listed = issue[key];
    if (!Array.isArray(listed)) continue;
    const older = values.ofList(listed);
    old[key] = older;
    for (const write of [expectedOptions, quotedOptions, discriminatorOptions])
      if (issue.message.includes(write(listed))) {
        old.message = issue.message.replace(write(listed), () => write(older));
        break;
      }
  }
  // For a value of another type, zod 3 lists the values of an enum as the type that it expects.
  const { expected } = issue;
  if (typeof expected === 'string' && expected.startsWith("'")) {
    const older = discriminatorOptions(values.ofList(expected.slice(1, -1).split("' | '")));
    old.expected = older;
    old.message = old.message.replace(expected, () => older);
  }
  for (const key of ['minimum', 'maximum'] as const) {
    const bound = issue[key];
    const older = (issue.origin ?? issue.type) === 'number' ? values.of(bound) : undefined;
    if (typeof bound !== 'number' || typeof older !== 'number') continue;
    old[key] = older;
    // Only a number that stands alone is the bound, and not one in a code like `ERR-100`.
    old.message = old.message.replace(/(?<=^|[\s<>=])-?\d+(\.\d+)?(?!\w|[-.]\w)/g, (text) =>
      Number(text) === bound ? String(older) : text,
    );
  }
}

// These are the ways in which zod writes a list of values into a message.
function expectedOptions(values: readonly unknown[]): string {
  const lead = values.length === 1 ? 'Invalid input: expected' : 'Invalid option: expected one of';
  return `${lead} ${quotedOptions(values)}`;
}

function quotedOptions(values: readonly unknown[]): string {
  return values
    .map((value) => (typeof value === 'string' ? `"${value}"` : String(value)))
    .join('|');
}

function discriminatorOptions(values: readonly unknown[]): string {
  return values
    .map((value) => (typeof value === 'string' ? `'${value}'` : String(value)))
    .join(' | ');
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

/** What the upgrade has refused, as zod would tell it. */
export function issueOf({ path, error }: PlacedError): Issue {
  return {
    code: 'custom',
    path: withIndexes(path),
    message: Object.values(error.constraints ?? {}).join('; '),
  };
}

/** Issues with those that a strict schema has for unknown keys: one for each object, after its others. */
export function withUnknownKeys(
  given: readonly Issue[],
  paths: readonly (readonly string[])[],
  schema: StandardSchema,
): Issue[] {
  if (paths.length === 0) return [...given];
  const groups = groupBy(paths, (path) => pointerTo(path.slice(0, -1)));
  const lastWithin = new Map<string, Issue>();
  for (const issue of given) {
    const pointer = pointerTo(keysOf(issue));
    for (const object of groups.keys())
      if (pointer.startsWith(object)) lastWithin.set(object, issue);
  }

  const issues = [...given];
  for (const [object, group] of groups) {
    const last = lastWithin.get(object);
    const isJoined = last?.code === 'unrecognized_keys' && pointerTo(keysOf(last)) === object;
    const keys = [
      ...(isJoined ? (last.keys ?? []) : []),
      ...group.map((path) => path.at(-1) ?? ''),
    ];
    const issue = {
      code: 'unrecognized_keys',
      keys,
      path: withIndexes(group[0].slice(0, -1)),
      message: unknownKeysMessage(keys, schema),
    };
    const index = last ? issues.indexOf(last) : -1;
    if (index < 0) issues.push(issue);
    else if (isJoined) issues[index] = issue;
    else issues.splice(index + 1, 0, issue);
  }
  return issues;
}

function unknownKeysMessage(keys: readonly string[], schema: StandardSchema): string {
  if (isZod3(schema)) return `Unrecognized key(s) in object: '${keys.join("', '")}'`;
  return `Unrecognized key${keys.length > 1 ? 's' : ''}: "${keys.join('", "')}"`;
}

function pointerTo(path: readonly PropertyKey[]): string {
  return [...path.map(String), ''].join('\0');
}

function withIndexes(path: readonly string[]): PropertyKey[] {
  return path.map((name) => (isIndex(name) ? Number(name) : name));
}
