import { type Json, membersOf } from '../document/json.js';
import { compareContent } from './content.js';
import type { DiffContext, Site } from './diff-context.js';
import { compareParameters, headersOf } from './parameters.js';

/** Compares the responses of two operations. */
export function compareResponses(
  context: DiffContext,
  base: Site,
  before: Json,
  after: Json,
): void {
  const byStatus = ({ responses }: Json): Map<string, unknown> =>
    new Map(
      membersOf(responses).map(([status, it]) => [
        status === 'default' ? status : status.toUpperCase(),
        it,
      ]),
    );
  const [old, now] = [byStatus(before), byStatus(after)];
  const rangeOf = (status: string): string => `${status[0]}XX`;

  for (const status of new Set([...old.keys(), ...now.keys()])) {
    const site = { ...base, location: `${base.location} ${status}` };
    const kind = /^[123]/.test(status) ? 'success' : 'error';
    // A status and its range stand for each other.
    const [one, other] = [old, now].map((side) => (side.has(status) ? status : rangeOf(status)));
    const isSpokenFor = (side: Map<string, unknown>): boolean =>
      [...side.keys()].some((it) => rangeOf(it) === status);
    if (!old.has(one ?? '')) {
      if (!isSpokenFor(old))
        context.reportAt(site, `${kind}-status-added`, `The status ${status} is new.`);
    } else if (!now.has(other ?? '')) {
      if (!isSpokenFor(now))
        context.reportAt(site, `${kind}-status-removed`, `The status ${status} is gone.`);
    } else {
      const from = context.before.document.resolve(old.get(one ?? ''));
      const to = context.after.document.resolve(now.get(other ?? ''));
      compareParameters(
        context,
        site,
        headersOf(from, context.before),
        headersOf(to, context.after),
      );
      compareContent(context, { ...site, location: `${site.location} body` }, from, to);
    }
  }
}
