// The functions of `Change.endpoint`, as code to paste.
import { literal } from './code.js';

const RESPONSES = 'Object.entries(operation.responses)';

/** A `request` that gives a query parameter or a header a value, unless the client has sent one. */
export function fillParameter(part: string, name: string, value: string): string {
  const key = literal(part === 'headers' ? name.toLowerCase() : name);
  return `request: ({ ${part} }) => ({ ${part}: { ${key}: ${value}, ...${part} } })`;
}

/** A `document` that has the old form of a parameter, or lacks the parameter if there is none. */
export function documentParameter(name: string, old: unknown): string {
  const isOther = `({ name }: { name: string }) => name !== ${literal(name)}`;
  const parameters = [`...(operation.parameters ?? []).filter(${isOther})`];
  if (old) parameters.push(literal(old));
  return documentWith('parameters', `[${parameters.join(', ')}]`);
}

/** A `document` that has the success under another status. */
export function documentStatus(status: string): string {
  const renumber = `([status, response]) => [status.startsWith('2') ? ${status} : status, response]`;
  return documentWith('responses', `Object.fromEntries(${RESPONSES}.map(${renumber}))`);
}

/** A `document` that has one response in place of all successes. */
export function documentSuccess(status: number, response: unknown): string {
  const others = `Object.fromEntries(${RESPONSES}.filter(([status]) => !status.startsWith('2')))`;
  return documentWith('responses', `{ ...${others}, ${status}: ${literal(response)} }`);
}

/** A `response` and a `document` that give a header its old name. */
export function renameHeader(status: string, old: string, now: string): string[] {
  const headersWith = (name: string): string =>
    `{ headers: { ${literal(name.toLowerCase())}: value, ...headers } }`;
  const rename = `([name, header]) => [name === ${literal(now)} ? ${literal(old)} : name, header]`;
  const headers = `Object.fromEntries(Object.entries(operation.responses[${status}].headers).map(${rename}))`;
  const response = `{ ...operation.responses[${status}], headers: ${headers} }`;
  return [
    `response: (${headersWith(now)}) => (${headersWith(old)})`,
    documentWith('responses', `{ ...operation.responses, ${status}: ${response} }`),
  ];
}

function documentWith(key: string, code: string): string {
  return `document: (operation) => ({ ...operation, ${key}: ${code} })`;
}
