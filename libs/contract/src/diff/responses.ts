import { type Json, membersOf, objectOf, textOf } from '../document/json.js';
import { compareContent } from './content.js';
import type { DiffContext, Side } from './diff-context.js';
import type { Site } from './evidence.js';
import { compareParameters, headersOf } from './parameters.js';

/** Compares the responses of two operations. */
export function compareResponses(
  context: DiffContext,
  base: Site,
  before: Json,
  after: Json,
): void {
  const old = responsesByStatus(before, context.before);
  const now = responsesByStatus(after, context.after);
  const pairs = [...new Set([...old.keys(), ...now.keys()])].map((status) => ({
    status,
    oldKey: keyFor(status, old),
    newKey: keyFor(status, now),
  }));
  // A range or a `default` is neither gone nor new while it stands for a status of the other side.
  const standsForAnother = (key: string, side: 'oldKey' | 'newKey'): boolean =>
    pairs.some((pair) => {
      if (pair.status === key || !pair.oldKey || !pair.newKey) return false;
      return pair[side] === key && (key !== 'default' || isSuccess(pair.status));
    });

  for (const { status, oldKey, newKey } of pairs) {
    const site = { ...base, location: `${base.location} ${status}`, part: status };
    const kind = isSuccess(status) ? 'success' : 'error';
    if (oldKey && newKey) {
      const from = objectOf(old.get(oldKey));
      const to = objectOf(now.get(newKey));
      const oldHeaders = headersOf(from, context.before);
      compareParameters(context, site, oldHeaders, headersOf(to, context.after));
      // An error that `default` left without a body was no promise of having none.
      const haveBodies = from.content && to.content;
      if (oldKey === newKey || kind === 'success' || haveBodies)
        compareContent(context, { ...site, location: `${site.location} body` }, from, to);
    } else if (!standsForAnother(status, oldKey ? 'oldKey' : 'newKey')) {
      if (oldKey) context.reportAt(site, `${kind}-status-removed`, `The status ${status} is gone.`);
      else context.reportAt(site, `${kind}-status-added`, `The status ${status} is new.`);
    }
  }
}

function responsesByStatus({ responses }: Json, { document }: Side): Map<string, Json> {
  const byStatus = new Map<string, Json>();
  for (const [status, given] of membersOf(responses)) {
    const response = withoutRefusals(document.resolve(given));
    if (response) byStatus.set(status === 'default' ? status : status.toUpperCase(), response);
  }
  return byStatus;
}

// A range stands for its statuses, and `default` for the errors, or for all where it stands with no success.
function keyFor(status: string, responses: ReadonlyMap<string, Json>): string | undefined {
  const takesDefault = !isSuccess(status) || ![...responses.keys()].some(isSuccess);
  return [status, `${status[0]}XX`, ...(takesDefault ? ['default'] : [])].find((key) =>
    responses.has(key),
  );
}

function isSuccess(status: string): boolean {
  return /^[123]/.test(status);
}

// The refusals of a version come and go with its dates, and are no part of an operation's contract.
function withoutRefusals(response: Json): Json | undefined {
  if (textOf(response.description)?.startsWith('Refused because of the API version'))
    return undefined;
  const isRefusal = (body: unknown): boolean =>
    objectOf(objectOf(body).schema).$ref === '#/components/schemas/ApiVersionProblem';
  const bodies = Object.entries(objectOf(response.content));
  if (!bodies.some(([, body]) => isRefusal(body))) return response;
  return {
    ...response,
    content: Object.fromEntries(bodies.filter(([, body]) => !isRefusal(body))),
  };
}
