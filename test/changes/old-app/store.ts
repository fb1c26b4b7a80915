// The code between the handlers and the store. All versions share the store's rows, so what two
// handlers got is compared by what they would write, and no part of the test applies a change.
import { fieldsOf, isScalar, PETS, present } from './models';
import { fromStored, sampleOf, toStored } from './scalars';

/** The row that a handler writes for its input. A partial update leaves absent fields alone. */
export function rowOf(app, model, input, write) {
  if (typeof input !== 'object' || input === null) return input;
  const row = { surplus: input.surplus, isInstance: input.constructor === app.types[model] };
  for (const field of fieldsOf(app.models, model)) {
    // The store has lost the column of a removed field.
    if (!field.column) continue;
    const value = field.isLater ? undefined : input[field.name];
    row[field.column] = cellOf(app, field, value, write);
  }
  return row;
}

function cellOf(app, field, value, { method, isPartial }) {
  if (value === undefined) {
    if (isPartial || (method === 'PUT' && field.onPut === 'omit')) return undefined;
    return field.columnDefault ? field.columnDefault.stored : field.default;
  }
  if (value === null && !coercesNull(app.setup, field))
    return isPartial ? null : (field.columnDefault?.stored ?? null);
  if (field.kind === 'list')
    return value.map((item) => rowOf(app, field.of, item, { method, isPartial: false }));
  const model = field.kind === 'union' ? PETS.find((name) => name === value.kind) : field.of;
  if (model) return rowOf(app, model, value, { method, isPartial });
  if (field.kind === 'union') return 'no pet';
  return toStored(field, app.setup.transforms ? value : parsed(field, value));
}

function coercesNull({ style, coercion }, { kind, isNullable }) {
  return style !== 'classes' && coercion === 'declared' && kind === 'number' && !isNullable;
}

// Where the pipe hands on the client's own values, the handler has to convert them.
function parsed(field, value) {
  if (field.kind === 'number') return Number(value);
  if (field.kind === 'flag') return field.isInQuery ? String(value) === 'true' : Boolean(value);
  return field.kind === 'enums' && field.isInQuery ? String(value).split(',') : value;
}

/** What a handler returns for a row. `create` gives the empty object of a model. */
export function responseOf(models, model, row, create) {
  if (row === null || row === undefined) return row;
  const response = create(model);
  for (const field of present(fieldsOf(models, model))) {
    const cell = field.column ? row[field.column] : field.constant;
    let value;
    if (isScalar(field) || field.kind === 'tag')
      value = fromStored(field, cell === null ? (field.inPlaceOfNull?.stored ?? null) : cell);
    else if (field.kind === 'list')
      value = cell?.map((item) => responseOf(models, field.of, item, create));
    else value = responseOf(models, field.of ?? cell?.model, cell, create);
    if (value !== undefined) response[field.name] = value;
  }
  return response;
}

/** A row that the store may hold, by the newest models. */
export function generateRow(dice, models, model) {
  const row = { model };
  for (const field of fieldsOf(models, model)) {
    const inner = () => generateRow(dice, models, field.of ?? dice.pick(PETS));
    if (field.isOptional && field.default === undefined && dice.oneIn(3)) continue;
    if (field.isNullable && dice.oneIn(2)) row[field.column] = null;
    else if (field.kind === 'list') row[field.column] = dice.some(0, 2, inner);
    else if (field.kind === 'one' || field.kind === 'union') row[field.column] = inner();
    else row[field.column] = sampleOf(field, dice).stored;
  }
  return row;
}
