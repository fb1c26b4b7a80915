import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export const ROOT = join(__dirname, '..', '..');

/** The code blocks of a page of the manual, in their order. */
export function blocksOf(page) {
  const text = readFileSync(join(ROOT, page), 'utf8');
  return [...text.matchAll(/```(\w+)\n([^]*?)```/g)].map(([, language, code]) => ({
    language,
    code,
  }));
}

/** The code of those in one language. */
export function codeBlocks(page, language) {
  return blocksOf(page).flatMap((it) => (it.language === language ? [it.code] : []));
}
