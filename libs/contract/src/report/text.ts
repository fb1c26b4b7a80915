/** A document's text on one line, with nothing that a terminal would obey. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]+/gu, ' ');
}

/** A document's text as Markdown that shows it as it is. */
export function markdownText(text: string): string {
  return printable(text).replace(/[\\`*_[\]<>|&~#!@]/g, '\\$&');
}

/** A document's text as a Markdown code span. */
export function markdownCode(text: string): string {
  const longest = Math.max(0, ...(text.match(/`+/g) ?? []).map((run) => run.length));
  const fence = '`'.repeat(longest + 1);
  const pad = longest > 0 ? ' ' : '';
  return fence + pad + printable(text) + pad + fence;
}

/** A description, in which only `code` keeps its meaning. */
export function markdownProse(text: string): string {
  return text
    .split(/`([^`]+)`/)
    .map((part, index) => (index % 2 === 1 ? markdownCode(part) : markdownText(part)))
    .join('');
}

/** A time as a date, with the time of day unless that is midnight. */
export function dateOf(time: number): string {
  return new Date(time).toISOString().replace(/T00:00:00\.000Z$|\.000(?=Z)/, '');
}

/** A count with its noun. */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
