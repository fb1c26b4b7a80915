import { type Json, membersOf, objectOf, textOf } from '../document/json.js';
import { compareContent } from './content.js';
import type { DiffContext, Side, Site } from './diff-context.js';
import { compareParameters, headersOf } from './parameters.js';

/** Compares the responses of two operations. */
export function compareResponses(
  context: DiffContext,
  base: Site,
  before: Json,
  after: Json,
): void {
  const byStatus = ({ responses }: Json, { document }: Side): Map<string, Json> =>
    new Map(
      membersOf(responses).flatMap(([status, it]) => {
        const response = withoutRefusals(document.resolve(it));
        return response ? [[status === 'default' ? status : status.toUpperCase(), response]] : [];
      }),
    );
  const [old, now] = [byStatus(before, context.before), byStatus(after, context.after)];
  const rangeOf = (status: string): string => `${status[0]}XX`;

  for (const status of new Set([...old.keys(), ...now.keys()])) {
    const site = { ...base, location: `${base.location} ${status}` };
    const kind = /^[123]/.test(status) ? 'success' : 'error';
    // A status and its range stand for each other.
    const [one, other] = [old, now].map((side) => (side.has(status) ? status : rangeOf(status)));
    const isSpokenFor = (side: Map<string, Json>): boolean =>
      [...side.keys()].some((it) => rangeOf(it) === status);
    if (!old.has(one ?? '')) {
      if (!isSpokenFor(old))
        context.reportAt(site, `${kind}-status-added`, `The status ${status} is new.`);
    } else if (!now.has(other ?? '')) {
      if (!isSpokenFor(now))
        context.reportAt(site, `${kind}-status-removed`, `The status ${status} is gone.`);
    } else {
      const from = objectOf(old.get(one ?? ''));
      const to = objectOf(now.get(other ?? ''));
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

// The refusals of a version come and go with its dates, and are no part of an operation's contract.
function withoutRefusals(response: Json): Json | undefined {
  if (textOf(response.description)?.startsWith('Refused because of the API version'))
    return undefined;
  const isRefusal = (body: unknown): boolean =>
    objectOf(objectOf(body).schema).$ref === '#/components/schemas/ApiVersionProblem';
  const bodies = Object.entries(objectOf(response.content));
  if (!bodies.some(([, it]) => isRefusal(it))) return response;
  return { ...response, content: Object.fromEntries(bodies.filter(([, it]) => !isRefusal(it))) };
}
