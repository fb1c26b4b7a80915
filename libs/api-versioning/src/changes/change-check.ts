import { isRecord } from '../support/is-record.js';
import {
  expectFunction,
  expectOneOf,
  expectOptions,
  expectText,
  SetupError,
  show,
} from '../support/setup-error.js';
import type { ApiChange } from './change-data.js';

type Check = (value: unknown, place: string) => void;

const anything: Check = () => undefined;
const optional =
  (check: Check): Check =>
  (value, place) =>
    value === undefined ? undefined : check(value, place);
const given: Check = (value, place) => {
  if (value === undefined) throw new SetupError(place, 'it is required.');
};
const aClass: Check = (value, place) => {
  if (typeof value === 'function' && value.prototype) return;
  throw new SetupError(place, `expected a class; got ${show(value)}. Is there a circular import?`);
};
const models: Check = (value, place) => {
  const classes = value as unknown[];
  for (const model of classes.length > 0 ? classes : [undefined]) aClass(model, place);
};
const schema: Check = (value, place) => {
  if (!isRecord(value))
    throw new SetupError(place, "expected an OpenAPI schema, like { type: 'number' }.");
};
const field: Check = (value, place) => {
  expectText(value, place);
  if (value === '__proto__') throw new SetupError(place, 'a field cannot be named __proto__.');
};

const up = expectFunction;
const down = expectFunction;
const ofHandler = { controller: aClass, handler: expectText };

const MEMBERS: Record<ApiChange['kind'], Record<string, Check>> = {
  fieldRenamed: { models, from: field, to: field },
  fieldAdded: {
    models,
    field,
    default: anything,
    onPut: (it, at) => expectOneOf(it, ['omit', 'default'], at),
  },
  fieldRemoved: {
    models,
    field,
    schema,
    value: anything,
    required: (it, at) => expectOneOf(it, [true, false], at),
  },
  fieldConverted: { models, field, schema, up, down },
  enumValueAdded: { models, field, value: given, fallback: given },
  modelReshaped: { models, from: aClass, up, down },
  parameterRenamed: {
    ...ofHandler,
    in: (it, at) => expectOneOf(it ?? null, ['query', 'header'], at),
    from: field,
    to: field,
  },
  endpoint: {
    ...ofHandler,
    request: optional(up),
    response: optional(down),
    document: optional(down),
  },
  errors: { down, schema: optional(schema) },
  behavior: { name: expectText },
};

/** Checks the members of a change. Whether its fields exist is for the model's history to say. */
export function checkChange(change: ApiChange, place: string): void {
  if (!isRecord(change) || !Object.hasOwn(MEMBERS, change.kind)) {
    throw new SetupError(
      place,
      'expected a change, like Change.fieldRenamed(BookDto, { from, to }).',
    );
  }
  const members = { ...MEMBERS[change.kind], description: optional(expectText) };
  expectOptions(change, ['kind', ...Object.keys(members)], place);
  for (const [name, check] of Object.entries(members))
    check(Reflect.get(change, name), `${place}.${name}`);
}
