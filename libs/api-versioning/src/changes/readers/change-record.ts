import { isRecord } from '../../support/is-record.js';
import type { ApiChange } from '../declaration/change-data.js';

/** What a contract holds of a change beside its summary, so that `check` can miss it and write it again. */
export interface ChangeRecord {
  /** The names of its controller and its method. */
  readonly handler?: readonly [string, string];
  /**
   * Each option as JSON text, in which no tool follows a `$ref`. A function, or anything else that is
   * no plain data and so may differ between two runs, is the word `code`.
   */
  readonly options: Record<string, string>;
}

// These say what a change is about, or nothing that a client could notice.
const NOT_RECORDED = /^(kind|models|field|enum|controller|handler|name|description|inject)$/;
const PROSE = /^(description|examples?)$/;

/** Records a change. Equal options give equal text, whatever the order of their keys. */
export function recordOf(change: ApiChange): ChangeRecord {
  const options: Record<string, string> = {};
  for (const [name, value] of Object.entries(change)) {
    if (value === undefined || NOT_RECORDED.test(name)) continue;
    options[name] = jsonOf(value, name === 'schema' ? 'schema' : 'data') ?? 'code';
  }
  if (!('handler' in change)) return { options };
  return { handler: [change.controller.name, change.handler], options };
}

// A schema loses its descriptions and examples, but its `properties` may have fields of those names.
function jsonOf(value: unknown, role: 'data' | 'schema' | 'properties'): string | undefined {
  if (value === null || /string|number|boolean/.test(typeof value)) return JSON.stringify(value);
  if (Array.isArray(value)) {
    const items = value.map((item) => jsonOf(item, role));
    return items.includes(undefined) ? undefined : `[${items.join()}]`;
  }
  if (!isRecord(value) || isInstance(value)) return undefined;
  const members: string[] = [];
  for (const key of Object.keys(value).sort()) {
    if (value[key] === undefined || (role === 'schema' && PROSE.test(key))) continue;
    const roleInSchema = role === 'schema' && key === 'properties' ? key : 'schema';
    const json = jsonOf(value[key], role === 'data' ? role : roleInSchema);
    if (json === undefined) return undefined;
    members.push(`${JSON.stringify(key)}:${json}`);
  }
  return `{${members.join()}}`;
}

function isInstance(value: object): boolean {
  const prototype = Object.getPrototypeOf(value) as object | null;
  return !!prototype && Object.getPrototypeOf(prototype) !== null;
}
