import { SetupError, show } from '../support/setup-error.js';

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;

/** The headers that a pin, a rollout or `admit` is taken to read, unless its `vary` says otherwise. */
export const DEFAULT_CLIENT_VARY: readonly string[] = ['Authorization'];

/** Refuses a name that HTTP cannot carry as a header or a parameter. */
export function expectToken(name: unknown, place: string): void {
  if (typeof name !== 'string' || !TOKEN.test(name)) {
    throw new SetupError(place, `${show(name)} is not a valid name. Use letters, digits and "-".`);
  }
}

/** Refuses anything but a list of header names. */
export function expectHeaderNames(names: unknown, place: string): void {
  if (!Array.isArray(names)) throw new SetupError(place, 'expected a list of header names.');
  for (const name of names) expectToken(name, place);
}

/** Trims a value and takes off its quotes. */
export function unquote(value: string): string {
  const text = value.trim();
  const isQuoted = text.length > 1 && text.startsWith('"') && text.endsWith('"');
  return isQuoted ? text.slice(1, -1).replace(/\\(.)/g, '$1').trim() : text;
}

/** A client's text, cut short and reduced to printable ASCII that no markup reads as its own. */
export function excerpt(text: string, length = 64): string {
  const shown = text.slice(0, length).replace(/[^\x20-\x7e]|[<>"'`&\\]/g, '?');
  return text.length > length ? `${shown.slice(0, -3)}...` : shown;
}
