const NUMERAL = /^\+?\d+(\.0*)?$/;

/** What all the spellings of a value have in common that an app may trim, fold or convert before it validates. */
export function plainSpelling(text: string): string {
  const trimmed = text.trim();
  return NUMERAL.test(trimmed) ? String(Number(trimmed)) : trimmed.toLowerCase();
}

/**
 * A newer value, misspelt as the client misspelt the older one: ` NEW` gives ` DRAFT`. Whether that
 * is accepted is then still up to the app. Where it cannot be misspelt so, what was sent stays.
 */
export function misspeltLike(sent: string, older: string, newer: string): string {
  const core = sent.trim();
  if (core === older) return sent.replace(core, () => newer);
  if (NUMERAL.test(core)) return NUMERAL.test(newer) ? sent.replace(core, `0${newer}`) : sent;
  const otherCase = [newer.toUpperCase(), newer.toLowerCase()].find((text) => text !== newer);
  return otherCase ? sent.replace(core, () => otherCase) : sent;
}
