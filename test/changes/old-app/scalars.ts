// Knows the scalar fields of one version: their schemas, their values, and how the store holds those.
import { present, valuesOf } from './models';

/** The least number that a field takes, in its version's unit. */
export const minimumOf = (field) => (field.min === undefined ? undefined : field.min * field.scale);

export const defaultOf = (field) =>
  field.default === undefined ? undefined : field.default * field.scale;

/** The OpenAPI schema that the app's authors write. */
export function schemaOf(field) {
  const schemas = {
    number: () => ({ type: 'number', minimum: minimumOf(field), default: defaultOf(field) }),
    text: () => ({ type: 'string', maxLength: field.maxLength }),
    flag: () => ({ type: 'boolean' }),
    tag: () => ({ type: 'string', enum: [field.tag] }),
    enum: () => ({ type: 'string', enum: valuesOf(field) }),
    enums: () => ({ type: 'array', items: schemas.enum() }),
  };
  const schema = { ...schemas[field.kind](), nullable: field.isNullable || undefined };
  return JSON.parse(JSON.stringify(schema));
}

/** A valid value, as it is `sent` and as it is `stored`. */
export function sampleOf(field, dice) {
  const value = () => dice.pick(present(field.values)).name;
  const samples = {
    number: () => (10 + dice.below(90)) * field.scale,
    text: () => dice.pick(['', 'Dune', 'total', 'new', '12']),
    flag: () => dice.oneIn(2),
    tag: () => field.tag,
    enum: value,
    enums: () => dice.some(field.isInQuery ? 1 : 0, 2, value),
  };
  const sent = samples[field.kind]();
  return { sent, stored: toStored(field, sent) };
}

/** What the store holds for a value. One of another type is kept as it is, so that it shows. */
export function toStored(field, value) {
  if (field.kind === 'number' && typeof value === 'number') return value / field.scale;
  if (field.kind === 'enums' && Array.isArray(value))
    return value.map((item) => toStored(field, item));
  return present(field.values ?? []).find(({ name }) => name === value)?.stored ?? value;
}

export function fromStored(field, stored) {
  if (stored === undefined || stored === null) return stored;
  if (field.kind === 'number') return stored * field.scale;
  if (Array.isArray(stored)) return stored.map((item) => fromStored(field, item));
  return field.values ? field.values.find((value) => value.stored === stored).name : stored;
}
