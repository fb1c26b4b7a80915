// Generates the requests of an old client: valid ones, and ones with an oddity or two.
import { isNullLeftOut, isTakenUnderNewestName } from './left-out';
import { fieldsOf, PETS, present, valuesOf } from './models';
import { minimumOf, sampleOf } from './scalars';
import { wireName } from './spelling';

/** What may stand in place of a field's valid value. Whether that is invalid is for the old app to say. */
const ODD_VALUES = {
  absent: () => [undefined],
  null: ({ field, place }) => (field.isInQuery || isNullLeftOut(field, place) ? [] : [null]),
  emptyText: () => [''],
  emptyList: ({ field }) => (field.isInQuery ? [] : [[]]),
  textForNumber: ({ field, value }) => (field.kind === 'number' ? [String(value ?? 48)] : []),
  wrongType: ({ field }) => (field.isInQuery ? ['many'] : ['many', 7, true]),
  tooSmall: ({ field }) =>
    field.kind === 'number' ? [0, (minimumOf(field) ?? field.scale) - field.scale] : [],
  tooLong: ({ field }) => (field.kind === 'text' ? ['x'.repeat(9), 'x'.repeat(30)] : []),
  laterValue({ field, newest }) {
    const later = newest?.values ? valuesOf(newest) : [];
    const unknown = later.filter((name) => !valuesOf(field).includes(name));
    return unknown.map((name) => (field.kind === 'enums' ? [name] : name));
  },
};

/** Writes one input. `oddities` tells afterwards what is odd in it, and where. */
class InputWriter {
  readonly oddities = [];
  private readonly objects = [];

  constructor(
    private readonly dice,
    private readonly route,
    private readonly app,
    private readonly newestModels,
  ) {}

  validObject(model, path = []) {
    const { dice, app } = this;
    const object = {};
    this.objects.push({ model, object, path });
    for (const field of present(fieldsOf(app.models, model))) {
      if (field.isOptional && dice.oneIn(2)) continue;
      const key = wireName(app.setup, field.name);
      const inner = (...keys) => this.validObject(field.of ?? dice.pick(PETS), [...path, ...keys]);
      if (field.isNullable && dice.oneIn(3)) object[key] = null;
      else if (field.kind === 'list') object[key] = dice.some(0, 2, (index) => inner(key, index));
      else if (field.kind === 'one' || field.kind === 'union') object[key] = inner(key);
      else object[key] = sampleOf(field, dice).sent;
    }
    return object;
  }

  addOddity() {
    const place = this.dice.pick([this.objects[0], this.dice.pick(this.objects)]);
    if (this.dice.oneIn(5)) this.addUnknownKey(place);
    else this.replaceValue(place);
  }

  private addUnknownKey({ model, object, path }) {
    const keyOf = ({ name }) => wireName(this.app.setup, name);
    const fields = present(fieldsOf(this.app.models, model));
    const later = fieldsOf(this.newestModels, model)
      .filter((field) => !isTakenUnderNewestName(field, fields))
      .map(keyOf)
      .filter((key) => !fields.map(keyOf).includes(key));
    const key = this.dice.pick([...later, 'surplus']);
    object[key] = 48;
    const kind = key === 'surplus' ? 'unknownField' : 'laterField';
    this.oddities.push({ kind, path: [...path, key] });
  }

  private replaceValue({ model, object, path }) {
    const { dice, app } = this;
    const fields = present(fieldsOf(app.models, model));
    const changed = fields.filter(({ changes }) => changes.length > 0);
    const field = dice.pick([...fields, ...changed, ...changed]);
    const key = wireName(app.setup, field.name);
    if (this.oddities.some((oddity) => String(oddity.path) === String([...path, key]))) return;
    const newest = fieldsOf(this.newestModels, model).find(({ column }) => column === field.column);
    const place = { setup: app.setup, route: this.route, path };
    const choices = Object.entries(ODD_VALUES)
      .map(([kind, make]) => ({ kind, values: make({ field, newest, place, value: object[key] }) }))
      .filter(({ values }) => values.length > 0);
    const { kind, values } = dice.pick(choices);
    object[key] = dice.pick(values);
    this.oddities.push({ kind, path: [...path, key], field, value: object[key] });
  }
}

/** The `input` that the old app's client sends to a route, with its `oddities`. */
export function generateRequest(dice, route, oldApp, newestModels) {
  const model = route.body ?? route.query;
  if (!model) return { route, input: { page: dice.below(2) }, oddities: [] };
  if (route.body && dice.oneIn(25)) {
    const needed = present(fieldsOf(oldApp.models, model)).filter((field) => !field.isOptional);
    const absent = (field) => ({
      kind: 'noBody',
      path: [wireName(oldApp.setup, field.name)],
      field,
    });
    return { route, input: undefined, oddities: needed.map(absent) };
  }
  const writer = new InputWriter(dice, route, oldApp, newestModels);
  const input = writer.validObject(model);
  for (let left = dice.pick([0, 1, 1, 1, 2]); left > 0; left--) writer.addOddity();
  return { route, input, oddities: writer.oddities };
}

/** A copy of a request with another value at a path, unless a further oddity has cut that path. */
export function withValue(request, path, value) {
  const input = JSON.parse(JSON.stringify(request.input ?? {}));
  const holder = path.slice(0, -1).reduce((object, key) => object?.[key], input);
  if (typeof holder === 'object' && holder !== null) holder[path.at(-1)] = value;
  return { ...request, input };
}

/** The method, the URL and the body of a request. */
export function encoded({ route: { method, path, body }, input }) {
  if (body) return { method, url: `/${path}`, body: input };
  const sent = Object.entries(input).filter(([, value]) => value !== undefined);
  return { method, url: `/${path}?${new URLSearchParams(sent)}` };
}
