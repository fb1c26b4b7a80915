import { show } from '../support/setup-error.js';
import type { UsageCount } from './usage-store.js';

const NUMBERS = ['day', 'requests', 'errors', 'lastSeen'] as const;
const TEXTS = ['version', 'method', 'route', 'client'] as const;

/**
 * A count from a store of the app's own. A database may give numbers as text, which would be joined
 * and not added. And a count with no day would be dropped, as if nobody had called.
 */
export function checkedCount(count: UsageCount): UsageCount {
  const text = TEXTS.find((name) => typeof count[name] !== 'string');
  if (text) throw wrongMember(count, text, 'a string');
  if (NUMBERS.every((name) => Number.isFinite(count[name]))) return count;
  const numbers = NUMBERS.map((name) => {
    const value = Number(count[name] ?? NaN);
    if (Number.isFinite(value)) return [name, value] as const;
    throw wrongMember(count, name, name === 'day' ? 'a number of days since 1970' : 'a number');
  });
  return { ...count, ...Object.fromEntries(numbers) };
}

function wrongMember(count: UsageCount, name: keyof UsageCount, expected: string): TypeError {
  return new TypeError(
    `The usage store gave a count whose "${name}" is ${show(count[name])}. It must be ${expected}.`,
  );
}
