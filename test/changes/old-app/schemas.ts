// Declares the models of one version as zod schemas.
import { z } from 'zod';
import { PETS, present, valuesOf } from './models';
import { defaultOf, minimumOf } from './scalars';

/** The schema of each model, and of those that are derived from `Order`. */
export function schemasOf(models, setup) {
  const schemas = {};
  const shapeOf = (name) =>
    Object.fromEntries(
      present(models[name]).map((field) => [field.name, fieldSchemaOf(field, schemas, setup)]),
    );
  const object = setup.unknownFields === 'refused' ? z.strictObject : z.object;
  for (const name of ['Part', 'Address', ...PETS, 'Order', 'Extra', 'Filter'])
    schemas[name] = object(shapeOf(name));

  const { Order, Extra } = schemas;
  const maskOf = (mark) =>
    Object.fromEntries(
      present(models.Order)
        .filter((field) => field[mark])
        .map(({ name }) => [name, true]),
    );
  return {
    ...schemas,
    Partial: Order.partial(),
    Picked: Order.pick(maskOf('isPicked')),
    Omitted: Order.omit(maskOf('isOmitted')),
    Joined: Order.extend(Extra.shape),
    Special: Order.extend(shapeOf('Special')),
  };
}

function fieldSchemaOf(field, schemas, setup) {
  const schema = valueSchemaOf(field, schemas, setup);
  if (field.isNullable) return schema.nullable();
  if (field.default === undefined) return field.isOptional ? schema.optional() : schema;
  return setup.defaultsIn === 'model'
    ? schema.default(defaultOf(field))
    : schema.optional().meta({ default: defaultOf(field) });
}

function valueSchemaOf(field, schemas, setup) {
  const message = field.hasOwnMessage ? 'ERR-0042' : undefined;
  const { Cat, Dog, Bird } = schemas;
  const makers = {
    number() {
      const isCoerced = field.isInQuery || setup.coercion === 'declared';
      const number = isCoerced ? z.coerce.number(message) : z.number(message);
      return field.min === undefined ? number : number.min(minimumOf(field));
    },
    text: () => (field.maxLength ? z.string(message).max(field.maxLength) : z.string(message)),
    flag: () => (field.isInQuery ? z.preprocess(toFlag, z.boolean(message)) : z.boolean(message)),
    tag: () => z.literal(field.tag),
    enum: () => z.enum(valuesOf(field), message),
    enums: () =>
      field.isInQuery ? z.preprocess(toList, z.array(makers.enum())) : z.array(makers.enum()),
    one: () => schemas[field.of],
    list: () => z.array(schemas[field.of]),
    union: () =>
      setup.unions === 'plain'
        ? Cat.or(Dog).or(Bird)
        : z.discriminatedUnion('kind', [z.discriminatedUnion('kind', [Cat, Dog]), Bird]),
  };
  return makers[field.kind]();
}

const toFlag = (value) => ({ true: true, false: false })[value] ?? value;
const toList = (value) => (typeof value === 'string' ? value.split(',') : value);
