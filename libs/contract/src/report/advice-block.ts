import { literal } from '../advice/code.js';
import type { Advice, DetailedChange } from '../diff/contract-change.js';
import { groupsOf } from '../groups.js';
import { printable } from './text.js';

/** The lines to paste into one version's `changes`. */
export interface AdviceBlock {
  /** A sentence that says where they belong. */
  heading: string;
  /** The version that they belong in. It is missing if that has to be added, and no name suggests itself. */
  version?: string;
  /** The changes, each with a comma and under a comment on its blanks. They do not compile before those are filled. */
  code: string;
}

/** Joins the advice of some changes, with no line twice. Released versions come first. */
export function adviceBlocks(changes: readonly DetailedChange[]): AdviceBlock[] {
  const all = changes.flatMap(({ advice = [] }) => advice);
  const sorted = all.toSorted((a, b) => Number(!!b.isReleased) - Number(!!a.isReleased));
  return groupsOf(sorted, ({ version }) => version).map((group) => {
    const lines = [...new Map(group.map((line) => [line.code, line])).values()];
    const text = lines.flatMap(({ code, note }) => [...(note ? [`// ${note}`] : []), `${code},`]);
    return { ...placeOf(lines[0] as Advice), code: text.map(printable).join('\n') };
  });
}

function placeOf({ version, newest, isReleased }: Advice): Omit<AdviceBlock, 'code'> {
  if (isReleased)
    return {
      version,
      heading: `This was in version ${version}. Put it back in the "changes" of that version:`,
    };
  if (version !== undefined)
    return {
      version,
      heading: `Undo the edit, or paste this into the "changes" of version ${version}:`,
    };
  const next =
    newest?.match(/^v?\d+$/) && newest.replace(/\d+/, (number) => `${Number(number) + 1}`);
  const entry = `{ version${next ? `: ${literal(next)}` : ''}, changes: [] }`;
  const place = newest === undefined ? 'to the versions' : `after version ${newest}`;
  return {
    ...(next && { version: next }),
    heading: `Undo the edit, or add ${entry} ${place} and paste this into its "changes":`,
  };
}
