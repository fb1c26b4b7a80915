import type { DetailedChange } from '../diff/contract-change.js';
import { textOf } from '../document/json.js';
import type { Versions } from '../document/versions.js';
import type { Levels, RuleId } from '../rules.js';
import { Advisor } from './advise.js';
import { attach } from './code.js';
import { History } from './history.js';
import { restoredLine } from './lost-changes.js';

type Change = DetailedChange & { version: string };

/**
 * Gives the differences that `check` has found their advice, and adds what is wrong with the changes
 * themselves. `guarded` has the snapshots of the versions that may not change.
 */
export function withAdvice(
  differences: readonly Change[],
  current: Versions,
  guarded: Versions,
  levels: Levels,
): Change[] {
  const history = new History(current, guarded);
  const { misfit } = current;
  // Nothing is known of the versions that could not be built.
  const known = differences.filter(({ version }) => !misfit?.unbuilt.includes(version));
  const changes = new Advisor(history).advise(known);
  const findingOf = (version: string, rule: RuleId, message: string): Change => ({
    version,
    rule,
    level: levels[rule],
    operation: '',
    location: '',
    message,
  });

  for (const lost of history.lost) {
    const { version, summary, movedTo } = lost;
    const fate = movedTo ? `has moved to version ${movedTo}` : 'is gone or altered';
    const message = `This was in version ${version}, and ${fate}: ${textOf(summary.description)} Put it back as it was. If the edit is meant, as when a warning asks for it, accept this finding.`;
    const finding = findingOf(version, 'change-lost', message);
    const line = restoredLine(lost);
    attach(finding, line ? [line] : [], { version, isReleased: true });
    changes.push(finding);
  }
  if (!misfit) return changes;

  const { version, problem } = misfit;
  const [cause] = problem.split(/(?<=\.) /);
  const hasAdvice = changes.some(({ advice }) => advice?.length);
  // No newer line can give back a rule, so the remedy in that problem holds.
  const isKept = hasAdvice && guarded.has(version) && !problem.includes('has no rule');
  let remedy = problem;
  if (history.lost.length > 0) remedy = `${cause} Put back what is lost first.`;
  else if (isKept)
    remedy = `${cause} Keep that line, since old clients need it, and add the lines below.`;
  const message = `A change no longer fits the code, so the app would not start. ${remedy}`;
  return [...changes, findingOf(version, 'change-outdated', message)];
}
