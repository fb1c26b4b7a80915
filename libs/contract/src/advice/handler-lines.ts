import type { DetailedChange } from '../diff/contract-change.js';
import type { Evidence } from '../diff/evidence.js';
import { type Operation, pathOperations, unnamed } from '../diff/operations.js';
import { objectOf } from '../document/json.js';
import { fromTo, type Line, lineOf, literal, type Name } from './code.js';
import type { Edit } from './edits.js';
import { guessNote, written } from './field-lines.js';

const REQUEST_PARTS: Record<string, string> = { query: 'query', header: 'headers' };

/** The arguments that name a handler. */
export type Handler = readonly [controller: Name, method: string];

/** The changes that undo an edit to a header, or to a parameter that is in no class. */
export function parameterLines(edits: readonly [Edit, ...Edit[]], handler: Handler): Line[] {
  const [{ kind, guesses, members }] = edits;
  const [{ evidence, before, after, holderPath }] = members;
  const { site, context } = evidence;
  const part = REQUEST_PARTS[site.part];
  const isOfResponse = site.location.startsWith('response');
  if (!site.parameter || holderPath.length > 0) return [endpointLine(evidence, handler)];

  if (kind === 'renamed' && (part || isOfResponse)) {
    const names = fromTo(before?.name, (guesses?.length ?? 0) > 1 ? undefined : after?.name);
    const note = guesses && guessNote(guesses);
    if (isOfResponse) return [lineOf('headerRenamed', [], ["in: 'response'", ...names], note)];
    if (site.part === 'header' && isRenamedEverywhere(evidence, `${before?.name}`))
      return [lineOf('headerRenamed', [], ["in: 'request'", ...names], note)];
    return [lineOf('parameterRenamed', handler, [`in: '${site.part}'`, ...names], note)];
  }
  if (!part || isOfResponse) return [endpointLine(evidence, handler)];

  const name = `${(before ?? after)?.name}`;
  const { before: old } = site.parameter;
  const restored = old ? `, ${literal(written(old, context))}` : '';
  const others = `...(operation.parameters ?? []).filter(({ name }: { name: string }) => name !== ${literal(name)})`;
  const document = `document: (operation) => ({ ...operation, parameters: [${others}${restored}] })`;
  if (kind === 'removed')
    return [
      lineOf(
        'endpoint',
        handler,
        [document],
        `The "${name}" of old requests is ignored, unless you add "request".`,
      ),
    ];

  const rules = edits.map((edit) => edit.members[0].finding.rule);
  if (!rules.every((rule) => /required|default/.test(rule)))
    return [
      lineOf(
        'endpoint',
        handler,
        ['request', document],
        `request: gives the "${name}" of an old request as it has to be now.`,
      ),
    ];
  const key = literal(site.part === 'header' ? name.toLowerCase() : name);
  const filling = (value: string): string =>
    `request: ({ ${part} }) => ({ ${part}: { ${key}: ${value}, ...${part} } })`;
  const oldDefault = before?.node.shape.default;
  if (!oldDefault) return [lineOf('endpoint', handler, ['request', document], filling('…'))];
  return [
    lineOf('endpoint', handler, [filling(literal(String(JSON.parse(oldDefault)))), document]),
  ];
}

/** The changes for the findings in one part of an operation that are about no single field. */
export function operationLines(
  changes: readonly DetailedChange[],
  evidence: Evidence,
  handler: Handler,
): Line[] {
  if (evidence.envelopeKey)
    return [lineOf('responseWrapped', handler, [`key: ${literal(evidence.envelopeKey)}`])];
  const [old, now] = ['removed', 'added'].map(
    (how) =>
      changes.find(({ rule }) => rule === `response-success-status-${how}`)?.evidence?.site.part,
  );
  // A response with no content has lost its body too, which only the app can make again.
  if (old && now && ![old, now].includes('204') && /^2\d\d$/.test(old)) {
    const responses = `Object.fromEntries(Object.entries(operation.responses).map(([status, response]) => [status.startsWith('2') ? ${old} : status, response]))`;
    const document = `document: (operation) => ({ ...operation, responses: ${responses} })`;
    return [lineOf('endpoint', handler, [`response: () => ({ status: ${old} })`, document])];
  }
  const isBroken = changes.some(({ level }) => level === 'breaking');
  if (!isBroken || !old) return isBroken ? [endpointLine(evidence, handler)] : [];
  const before = pathOperations(evidence.context.before.document).find(
    ({ label }) => unnamed(label) === unnamed(evidence.site.operation),
  );
  const { content } = objectOf(objectOf(before?.definition.responses)[old]);
  const response = literal({ description: '', content: written(content, evidence.context) });
  const others = `Object.entries(operation.responses).filter(([status]) => !status.startsWith('2'))`;
  const document = `document: (operation) => ({ ...operation, responses: { ...Object.fromEntries(${others}), ${Number(old)}: ${response} } })`;
  const answer = `response: () => ({ status: ${Number(old)}, body: ${content ? '…' : 'undefined'} })`;
  if (content) return [lineOf('endpoint', handler, ['response', document], answer)];
  return [lineOf('endpoint', handler, [answer, document])];
}

/** The change for a handler that is at another path or method. `prefix` is what `from` leaves out. */
export function moveLines(
  before: Operation,
  after: Operation,
  prefix: string,
  handler: Handler,
): Line[] {
  const countIn = ({ path }: Operation): number => path.split('{').length;
  if (!`${before.path}/`.startsWith(`${prefix}/`) || countIn(before) !== countIn(after)) return [];
  const from = before.path.slice(prefix.length).replace(/\{([^{}]*)\}/g, ':$1') || '/';
  const options = [
    unnamed(before.path) !== unnamed(after.path) && `from: ${literal(from)}`,
    before.method !== after.method && `method: RequestMethod.${before.method}`,
  ];
  return [lineOf('endpointMoved', handler, options)];
}

function endpointLine({ site }: Evidence, handler: Handler): Line {
  const direction =
    site.flow === 'request' ? 'an old request to the new' : 'the new response to the old';
  const note = `${site.flow}: ${direction}. document: the new OpenAPI operation to the old.`;
  return lineOf('endpoint', handler, [site.flow, 'document'], note);
}

// `headerRenamed` holds on every route, so none may still read the old name.
function isRenamedEverywhere({ context }: Evidence, name: string): boolean {
  const readersIn = (side: 'before' | 'after'): number =>
    pathOperations(context[side].document).filter(({ parameters }) =>
      parameters.some(
        (own) => own.in === 'header' && String(own.name).toLowerCase() === name.toLowerCase(),
      ),
    ).length;
  return readersIn('before') > 1 && readersIn('after') === 0;
}
