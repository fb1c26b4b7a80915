import type { Advice } from '../diff/contract-change.js';
import { isJson } from '../document/json.js';

/**
 * One `Change` to paste. A blank is a name with no value, as in `{ fallback }`, so that the line
 * does not compile before someone has decided.
 */
export type Line = Pick<Advice, 'code' | 'note'>;

/** What the code calls a model or an enum, as an argument. */
export interface Name {
  readonly code: string;
  /** It is set where the name is a blank. */
  readonly note?: string;
}

const IDENTIFIER = /^[\p{L}_$][\p{L}\p{N}_$]*$/u;

/** The name of one model, or a list of several. A schema's variable is unknown at run time, so that is a blank. */
export function nameOfModels(models: readonly string[]): Name {
  const unnamed = models.find((model) => !IDENTIFIER.test(model));
  if (unnamed === undefined)
    return { code: models.length === 1 ? `${models[0]}` : `[${models.join(', ')}]` };
  const code = ['schemaWith', ...(unnamed.match(/[\p{L}\p{N}]+/gu) ?? [])].join('_');
  return { code, note: `${code}: the schema ${unnamed}.` };
}

/** A call of `Change`. Its options are code, like `'fallback'` or `"from: 'name'"`. */
export function lineOf(
  kind: string,
  target: readonly (Name | string)[],
  options: readonly (string | false | undefined)[],
  note?: string,
): Line {
  const names = target.map((name) => (typeof name === 'string' ? { code: literal(name) } : name));
  const given = options.filter(Boolean);
  const codes = names.map(({ code }) => code);
  if (given.length > 0) codes.push(`{ ${given.join(', ')} }`);
  const notes = [...names.map((name: Name) => name.note), note].filter(Boolean);
  return { code: `Change.${kind}(${codes.join(', ')})`, note: notes.join(' ') || undefined };
}

/** The options of a rename or a move. */
export function fromTo(from: unknown, to: unknown): string[] {
  return [`from: ${literal(from)}`, to === undefined ? 'to' : `to: ${literal(to)}`];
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
