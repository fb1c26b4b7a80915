import { isRecord } from '../../support/is-record.js';
import type { JsonSchema } from '../schema/json-schema.js';

const TYPE_TESTS: Record<string, (value: unknown) => boolean> = {
  string: (value) => typeof value === 'string',
  number: Number.isFinite,
  integer: Number.isInteger,
  boolean: (value) => typeof value === 'boolean',
  array: Array.isArray,
  object: isRecord,
};

/** A test that gives what a value must be, if it does not have its schema's `type` and `enum`. */
export function violationTest(schema: JsonSchema): (value: unknown) => string | undefined {
  const types = [schema.type ?? []].flat().filter((type) => type in TYPE_TESTS);
  const tests = types.flatMap((type) => TYPE_TESTS[type] ?? []);
  const ofItem = schema.items && violationTest(schema.items);
  return (value) => {
    if (tests.length > 0 && !tests.some((test) => test(value)))
      return types.map((type) => `${/^[aio]/.test(type) ? 'an' : 'a'} ${type}`).join(' or ');
    if (schema.enum && !schema.enum.includes(value))
      return `one of the following values: ${schema.enum.join(', ')}`;
    const inItem = ofItem && Array.isArray(value) ? value.map(ofItem).find(Boolean) : undefined;
    return inItem && `an array in which each item is ${inItem}`;
  };
}

/** Reads the text of a query or a form as the type that its schema gives. */
export function fromText(value: unknown, schema: JsonSchema): unknown {
  const types = [schema.type].flat();
  if (types.includes('array')) return [value].flat().map((it) => fromText(it, schema.items ?? {}));
  if (typeof value !== 'string' || types.includes('string') || value.trim() === '') return value;
  if (types.includes('boolean') && (value === 'true' || value === 'false')) return value === 'true';
  return types.includes('number') || types.includes('integer') ? Number(value) : value;
}
