import type { DetailedChange } from '../diff/contract-change.js';
import type { Compared, Evidence } from '../diff/evidence.js';
import { type Operation, pathOperations, unnamed } from '../diff/operations.js';
import { objectOf } from '../document/json.js';
import type { Group } from '../groups.js';
import type { RuleId } from '../rules.js';
import { type Line, lineOf, literal, type Name } from './code.js';
import type { Edit } from './edits.js';
import {
  documentParameter,
  documentStatus,
  documentSuccess,
  fillParameter,
  renameHeader,
} from './endpoint-code.js';
import { guessNote, inlineRefs } from './field-lines.js';

const REQUEST_PARTS: Record<string, string> = { query: 'query', header: 'headers' };

/** The arguments that name a handler. */
export type Handler = readonly [controller: Name, method: string];

/** The changes that undo an edit to a header, or to a parameter that is in no class. */
export function parameterLines(edits: Group<Edit>, handler: Handler): Line[] {
  const [edit] = edits;
  const [{ evidence, holderPath }] = edit.members;
  const { site } = evidence;
  const part = REQUEST_PARTS[site.part];
  const isOfResponse = site.location.startsWith('response');
  if (!site.parameter || holderPath.length > 0) return [endpointLine(evidence, handler)];
  if (edit.kind === 'renamed' && (part || isOfResponse)) return [renameLine(edit, handler)];
  if (!part || isOfResponse) return [endpointLine(evidence, handler)];
  return [requestLine(edits, part, handler)];
}

function renameLine({ guesses = [], members }: Edit, handler: Handler): Line {
  const [{ evidence, before, after }] = members;
  const { site } = evidence;
  const from = `${before?.name}`;
  const to = guesses.length > 1 ? undefined : after?.name;

  const note = guesses.length > 0 ? guessNote(guesses) : '';
  const scope = `${note} This holds on every route, documented or not.`.trim();
  const onEveryRoute = (place: string): Line =>
    lineOf('headerRenamed', [], [{ in: place, from, to }], scope);

  if (!site.location.startsWith('response')) {
    if (site.part === 'header' && isRenamedEverywhere(evidence, from, to))
      return onEveryRoute('request');
    return lineOf('parameterRenamed', handler, [{ in: site.part, from, to }], note);
  }
  // The `response` of a handler's own change sees only its successes.
  const [, status] = /^response (2\d\d)/.exec(site.location) ?? [];
  if (!to || !status || isRenamedEverywhere(evidence, from, to)) return onEveryRoute('response');
  const limit = 'This needs a JSON response. For text or a file, use headerRenamed.';
  return lineOf('endpoint', handler, renameHeader(status, from, to), `${note} ${limit}`.trim());
}

// `part` is where `request` finds the parameter: `query` or `headers`.
function requestLine(edits: Group<Edit>, part: string, handler: Handler): Line {
  const [{ kind, members }] = edits;
  const [{ evidence, before, after }] = members;
  const name = `${(before ?? after)?.name}`;
  const old = inlineRefs(evidence.site.parameter?.before, evidence.context);
  const line = (request: string | undefined, note?: string): Line =>
    lineOf('endpoint', handler, [request, documentParameter(name, old)], note);

  if (kind === 'removed')
    return line(undefined, `The "${name}" of old requests is ignored, unless you add "request".`);
  const needsOnlyValue = edits.every((edit) =>
    /required|default/.test(edit.members[0].finding.rule),
  );
  if (!needsOnlyValue)
    return line('request', `request: gives the "${name}" of an old request as it has to be now.`);
  const oldDefault = before?.node.shape.default;
  if (!oldDefault) return line('request', fillParameter(part, name, '…'));
  return line(fillParameter(part, name, literal(String(JSON.parse(oldDefault)))));
}

/** The changes for the findings in one part of an operation that are about no single field. */
export function operationLines(
  changes: readonly DetailedChange[],
  evidence: Evidence,
  handler: Handler,
): Line[] {
  if (evidence.envelopeKey)
    return [lineOf('responseWrapped', handler, [{ key: evidence.envelopeKey }])];
  const statusOf = (id: RuleId): string | undefined =>
    changes.find(({ rule }) => rule === id)?.evidence?.site.part;
  const old = statusOf('response-success-status-removed');
  const now = statusOf('response-success-status-added');
  const isBroken = changes.some(({ level }) => level === 'breaking');
  // A range like `2XX` does not tell which status old clients got.
  if (!old || !/^\d+$/.test(old)) return isBroken ? [endpointLine(evidence, handler)] : [];
  if (!isBroken && !keepsBody(old, now)) return [];
  return [statusLine({ before: formerOperationOf(evidence), old, now }, evidence, handler)];
}

function statusLine(
  { before, old, now }: { before?: Operation; old: string; now?: string },
  { context }: Evidence,
  handler: Handler,
): Line {
  if (keepsBody(old, now))
    return lineOf('endpoint', handler, [
      `response: () => ({ status: ${old} })`,
      documentStatus(old),
    ]);
  const status = Number(old);
  const { content } = objectOf(objectOf(before?.definition.responses)[old]);
  const document = documentSuccess(status, {
    description: '',
    content: inlineRefs(content, context),
  });
  const response = `response: () => ({ status: ${status}, body: ${content ? '…' : 'undefined'} })`;
  if (content) return lineOf('endpoint', handler, ['response', document], response);
  return lineOf('endpoint', handler, [response, document]);
}

// A response with no content has lost its body too, which only the app can make again.
function keepsBody(old: string, now: string | undefined): boolean {
  return !!now && ![old, now].includes('204') && /^2\d\d$/.test(old);
}

/** The change for a handler that is at another path or method. `prefix` is what `from` leaves out. */
export function moveLines(
  before: Operation,
  after: Operation,
  prefix: string,
  evidence: Evidence,
  handler: Handler,
): Line[] {
  const countIn = ({ path }: Operation): number => path.split('{').length;
  if (!`${before.path}/`.startsWith(`${prefix}/`) || countIn(before) !== countIn(after)) return [];
  const from = before.path.slice(prefix.length).replace(/\{([^{}]*)\}/g, ':$1') || '/';
  const options = [
    unnamed(before.path) !== unnamed(after.path) && { from },
    before.method !== after.method && `method: RequestMethod.${before.method}`,
  ];
  const lines = [lineOf('endpointMoved', handler, options)];
  // The diff has not compared the two, and another method brings another status with it.
  const old = successOnlyIn(before, after);
  if (old)
    lines.push(statusLine({ before, old, now: successOnlyIn(after, before) }, evidence, handler));
  return lines;
}

function successOnlyIn({ definition }: Operation, other: Operation): string | undefined {
  const others = objectOf(other.definition.responses);
  return Object.keys(objectOf(definition.responses)).find(
    (status) => /^2\d\d$/.test(status) && !others[status],
  );
}

function endpointLine({ site }: Evidence, handler: Handler): Line {
  const direction =
    site.flow === 'request' ? 'an old request to the new' : 'the new response to the old';
  const note = `${site.flow}: ${direction}. document: the new OpenAPI operation to the old.`;
  return lineOf('endpoint', handler, [site.flow, 'document'], note);
}

function formerOperationOf({ context, site }: Evidence): Operation | undefined {
  return pathOperations(context.before.document).find(
    ({ label }) => unnamed(label) === unnamed(site.operation),
  );
}

// `headerRenamed` holds on every route, so none may keep the old name, or have had the new one.
function isRenamedEverywhere({ context, site }: Evidence, from: string, to = ''): boolean {
  const isOfResponse = site.location.startsWith('response');
  const countIn = ({ document }: Compared['before'], name: string): number => {
    const headersOf = ({ parameters, definition }: Operation): unknown[] =>
      isOfResponse
        ? Object.values(objectOf(definition.responses)).flatMap((own) =>
            Object.keys(objectOf(document.resolve(own).headers)),
          )
        : parameters.filter((own) => own.in === 'header').map((own) => own.name);
    const hasName = (header: unknown): boolean =>
      String(header).toLowerCase() === name.toLowerCase();
    return pathOperations(document).filter((own) => headersOf(own).some(hasName)).length;
  };
  const { before, after } = context;
  if (countIn(after, from) > 0 || countIn(before, to) > 0) return false;
  const isOnlyRoute = isOfResponse && pathOperations(before.document).length === 1;
  return isOnlyRoute || countIn(before, from) > 1;
}
