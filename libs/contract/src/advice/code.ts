import type { Advice, DetailedChange } from '../diff/contract-change.js';
import { isJson, type Json, textOf } from '../document/json.js';

/**
 * One `Change` to paste. A blank is a name with no value, as in `{ fallback }`, so that the line
 * does not compile before someone has decided.
 */
export type Line = Pick<Advice, 'code' | 'call' | 'note'>;

/** What the code calls a model or an enum, as an argument. */
export interface Name {
  readonly code: string;
  /** It is set where the name is a blank. */
  readonly note?: string;
  /** The models that it stands for. */
  readonly models?: readonly string[];
}

/** Options of a call: code like `'fallback'`, or data like `{ from: 'name' }`, in which `undefined` is a blank. */
export type Options = readonly (string | Json | false | undefined)[];

const IDENTIFIER = /^[\p{L}_$][\p{L}\p{N}_$]*$/u;

/** The name of one model, or a list of several. A schema's variable is unknown at run time, so that is a blank. */
export function nameOfModels(models: readonly string[]): Name {
  const unnamed = models.find((model) => !IDENTIFIER.test(model));
  if (unnamed === undefined)
    return { models, code: models.length === 1 ? `${models[0]}` : `[${models.join(', ')}]` };
  const code = ['schemaWith', ...(unnamed.match(/[\p{L}\p{N}]+/gu) ?? [])].join('_');
  return { models, code, note: `${code}: the schema ${unnamed}.` };
}

/** A call of `Change`. `target` has the arguments before its options. */
export function lineOf(
  kind: string,
  target: readonly (Name | string)[],
  options: Options,
  note?: string,
): Line {
  const names = target.map((name): Name =>
    typeof name === 'string' ? { code: literal(name) } : name,
  );
  const codes = names.map(({ code }) => code);
  const given = options.flatMap((option) => (isJson(option) ? codesOf(option) : option || []));
  if (given.length > 0) codes.push(`{ ${given.join(', ')} }`);
  const notes = [...names.map((name) => name.note), note].filter(Boolean);
  const data = Object.assign({}, ...options.filter(isJson)) as Json;
  return {
    code: `Change.${kind}(${codes.join(', ')})`,
    call: { kind, models: names[0]?.models, field: textOf(target[1]), options: data },
    note: notes.join(' ') || undefined,
  };
}

/** Adds lines to a change's advice, with the version's entry that they belong in. */
export function attach(
  change: DetailedChange,
  lines: readonly Line[],
  entry: Omit<Advice, keyof Line>,
): void {
  change.advice = [...(change.advice ?? []), ...lines.map((line) => ({ ...line, ...entry }))];
  change.fix = fixOf(change.advice);
}

/** Some lines as the `fix` of a change. */
export function fixOf(lines: readonly Line[]): string | undefined {
  return [...new Set(lines.map(({ code }) => code))].join(' and ') || undefined;
}

function codesOf(options: Json): string[] {
  return Object.entries(options).map(([name, value]) =>
    value === undefined ? name : `${name}: ${literal(value)}`,
  );
}

/** JSON data as TypeScript. */
export function literal(value: unknown): string {
  if (typeof value === 'string')
    return `'${JSON.stringify(value).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}'`;
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`;
  if (!isJson(value)) return JSON.stringify(value);
  const members = Object.entries(value)
    .filter(([, member]) => member !== undefined)
    .map(([key, member]) => `${IDENTIFIER.test(key) ? key : literal(key)}: ${literal(member)}`);
  return members.length > 0 ? `{ ${members.join(', ')} }` : '{}';
}
