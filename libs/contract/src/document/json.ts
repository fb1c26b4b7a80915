/** A JSON object. */
export type Json = Record<string, unknown>;

/** Whether a value is a JSON object. */
export function isJson(value: unknown): value is Json {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The value if it is an object, or else an empty one. */
export function objectOf(value: unknown): Json {
  return isJson(value) ? value : {};
}

/** The value if it is an array, or else an empty one. */
export function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

/** The value if it is a string or a number, as YAML leaves an unquoted one, as text. */
export function textOf(value: unknown): string | undefined {
  return typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
}

/** The value if it is a number, or the text of one. */
export function numberOf(value: unknown): number | undefined {
  const number = Number(textOf(value)?.trim() || NaN);
  return Number.isNaN(number) ? undefined : number;
}

/** Whether a value is `true`, or the text of that. */
export function isTrue(value: unknown): boolean {
  return value === true || value === 'true';
}

/** The members of an object, without its `x-` extensions. */
export function membersOf(value: unknown): [string, unknown][] {
  return Object.entries(objectOf(value)).filter(([key]) => !key.startsWith('x-'));
}

/** The values that a schema lists, in its `const` or its `enum`. */
export function constantsOf(schema: Json): unknown[] | undefined {
  if ('const' in schema) return [schema.const];
  return Array.isArray(schema.enum) ? schema.enum : undefined;
}

/** The types that a schema's `type` names, which is one or a list. */
export function typeListOf(type: unknown): unknown[] {
  return Array.isArray(type) ? type : [type];
}

/** Whether a number is a multiple of a step, as 19.99 is of 0.01 although their quotient is rounded. */
export function isMultipleOf(value: number, step: number): boolean {
  const quotient = Math.abs(value / step);
  const tolerance = Math.max(1e-9, 4 * Number.EPSILON * quotient);
  return Math.abs(quotient - Math.round(quotient)) < tolerance;
}

/** A key as a part of a JSON pointer: `/books` gives `~1books`. */
export function pointerToken(key: string): string {
  return key.replaceAll('~', '~0').replaceAll('/', '~1');
}

/** JSON with the keys of every object sorted, so that equal values give equal text. */
export function canonicalJson(value: unknown, indent = 0): string {
  if (typeof value !== 'object') return JSON.stringify(value);
  const sorted = (_key: string, item: unknown): unknown =>
    isJson(item)
      ? Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1)))
      : item;
  return JSON.stringify(value, sorted, indent);
}

/** The value of a JSON text. It is `undefined` for other text, as a snapshot has for an option that was code. */
export function parseJson(text: unknown): unknown {
  try {
    return JSON.parse(String(text));
  } catch {
    return undefined;
  }
}
