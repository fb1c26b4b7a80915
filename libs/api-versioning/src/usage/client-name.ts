import { isNativeError } from 'node:util/types';
import { ANONYMOUS } from './usage-store.js';

const MAX_NAME_LENGTH = 128;
const PLAIN_NAME = new RegExp(`^[ -~]{1,${MAX_NAME_LENGTH}}$`);
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]/gu;

/** What `identify` gave, as a name that is safe to store and show. It throws for what has no text. */
export function clientOf(name: unknown): string {
  if (typeof name === 'string' && PLAIN_NAME.test(name)) return name;
  const text = textOf(Array.isArray(name) ? name[0] : name);
  // A slice would keep the whole of a long text alive, so that is copied.
  const short = text.length > MAX_NAME_LENGTH ? [...text.slice(0, MAX_NAME_LENGTH)].join('') : text;
  return short.replace(UNPRINTABLE, '\ufffd') || ANONYMOUS;
}

function textOf(name: unknown): string {
  if (name === undefined || name === null || name === false) return '';
  const hasText =
    ['string', 'number', 'bigint', 'object'].includes(typeof name) &&
    !Number.isNaN(name) &&
    !isNativeError(name);
  const text = hasText && 'toString' in Object(name) ? (name as string).toString() : undefined;
  const isDefaultText =
    typeof name === 'object' && typeof text === 'string' && text.startsWith('[object ');
  if (typeof text === 'string' && !isDefaultText) return text;
  throw new TypeError(
    `It gave ${typeof name === 'object' ? 'an object' : `a ${typeof name}`} that has no text. Return its id.`,
  );
}
