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
  const pairs = [...new Set([...old.keys(), ...now.keys()])].map((status) => ({
    status,
    one: keyFor(status, old),
    other: keyFor(status, now),
  }));

  for (const { status, one, other } of pairs) {
    const site = { ...base, location: `${base.location} ${status}` };
    const kind = isSuccess(status) ? 'success' : 'error';
    if (one && other) {
      const [from, to] = [objectOf(old.get(one)), objectOf(now.get(other))];
      compareParameters(
        context,
        site,
        headersOf(from, context.before),
        headersOf(to, context.after),
      );
      // An error that `default` left without a body was no promise of having none.
      if (one === other || kind === 'success' || (from.content && to.content))
        compareContent(context, { ...site, location: `${site.location} body` }, from, to);
    } else if (
      !pairs.some(
        (it) =>
          it.status !== status &&
          it.one &&
          it.other &&
          (one ? it.one : it.other) === status &&
          (status !== 'default' || isSuccess(it.status)),
      )
    ) {
      context.reportAt(
        site,
        `${kind}-status-${one ? 'removed' : 'added'}`,
        `The status ${status} is ${one ? 'gone' : 'new'}.`,
      );
    }
  }
}

// A range stands for its statuses, and `default` for the errors, or for all where it stands with no success.
function keyFor(status: string, responses: ReadonlyMap<string, Json>): string | undefined {
  const takesDefault = !isSuccess(status) || ![...responses.keys()].some(isSuccess);
  return [status, `${status[0]}XX`, ...(takesDefault ? ['default'] : [])].find((it) =>
    responses.has(it),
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
  if (!bodies.some(([, it]) => isRefusal(it))) return response;
  return { ...response, content: Object.fromEntries(bodies.filter(([, it]) => !isRefusal(it))) };
}
