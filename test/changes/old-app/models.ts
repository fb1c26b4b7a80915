// Describes the models of one version as plain data, and generates those of the newest.
//
// A field has a `name` and a `kind`, and a `column` in the store that no version changes. One with
// `isLater` does not exist yet, and `changes` lists the kinds of change that lie ahead of it.

// Models share these names with each other and with envelopes, so that keys tell nothing apart.
const NAMES = ['total', 'message', 'data', 'value', 'status', 'unitPrice', 'shortTitle', 'meta'];
const SCALARS = ['number', 'number', 'text', 'flag', 'enum', 'enums'];

/** The default of a number that has one, in the newest version. */
export const NEWEST_DEFAULT = 20;

export const PETS = ['Cat', 'Dog', 'Bird'];

/** The fields that the version has. */
export const present = (fields) => fields.filter((field) => !field.isLater);

/** The values that an enum has in the version. */
export const valuesOf = (field) => present(field.values).map(({ name }) => name);

export const isScalar = (field) => SCALARS.includes(field.kind);

/** The fields of a model, or of one that is derived from `Order`. */
export function fieldsOf(models, name) {
  const { Order, Extra, Special } = models;
  if (name === 'Partial') return Order.map((field) => ({ ...field, isOptional: true }));
  if (name === 'Picked') return Order.filter((field) => field.isPicked);
  if (name === 'Omitted') return Order.filter((field) => !field.isOmitted);
  if (name === 'Joined') return [...Order, ...Extra];
  if (name === 'Special') return [...Order, ...Special];
  return models[name];
}

export function newestModels(dice) {
  let count = 0;
  const field = (name, kind, traits = {}) => {
    const column = `${name}${count++}`;
    return { name, kind, column, changes: [], ...traits };
  };
  const enumOf = (prefix) =>
    ['new', 'open', 'held', 'done'].map((word) => ({ name: prefix + word, stored: prefix + word }));

  const scalar = (name, traits = {}) => {
    const kind = dice.pick(SCALARS);
    const made = field(name, kind, { isOptional: dice.oneIn(3), ...traits });
    if (kind === 'number') Object.assign(made, { scale: 1, min: dice.pick([undefined, 10]) });
    if (kind === 'text') made.maxLength = dice.pick([undefined, 8]);
    if (kind.startsWith('enum')) {
      made.isShared = dice.oneIn(2);
      made.values = enumOf(made.isShared ? '' : `${made.column}-`);
    }
    if (kind === 'number' && made.isOptional && dice.oneIn(2)) made.default = NEWEST_DEFAULT;
    made.isNullable = !made.isOptional && ['number', 'text'].includes(kind) && dice.oneIn(3);
    made.hasOwnMessage = dice.oneIn(6);
    return made;
  };
  const scalars = (least, most, traits = {}) => {
    const names = dice.shuffled(NAMES);
    return dice.some(least, most, (index) => scalar(names[index], traits));
  };
  const key = (traits = {}) => field('id', 'number', { scale: 1, isKept: true, ...traits });
  const pet = (tag) => [field('kind', 'tag', { tag, isKept: true }), ...scalars(1, 2)];
  const shared = { isShared: true, isKept: true, isOptional: true };

  const own = scalars(3, 5);
  own[0].isPicked = true;
  own[1].isOmitted = true;
  return {
    Part: [key(), ...scalars(1, 3)],
    Address: [key(), scalar('city'), scalar('zipCode')],
    ...Object.fromEntries(PETS.map((tag) => [tag, pet(tag)])),
    Order: [
      key({ isPicked: true }),
      ...own,
      field('mainPart', 'one', { of: 'Part', isOptional: dice.oneIn(2) }),
      field('items', 'list', { of: 'Part', isOptional: dice.oneIn(2) }),
      field('address', 'one', { of: 'Address', isKept: true }),
      field('pet', 'union', { isOptional: true }),
    ],
    Extra: [scalar('giftNote', { isKept: true }), scalar('rank')],
    Special: [scalar('dueDay', { isKept: true }), scalar('level')],
    Filter: [
      key({ isOptional: true, isInQuery: true }),
      ...scalars(2, 4, { isOptional: true, isInQuery: true }),
    ],
    // These are a handler's own parameters, which belong to no class or schema.
    Parameters: [field('state', 'enum', { ...shared, isInQuery: true, values: enumOf('') })],
  };
}
