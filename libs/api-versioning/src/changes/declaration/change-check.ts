import { RequestMethod } from '@nestjs/common';
import { expectToken } from '../../negotiation/http-syntax.js';
import { isRecord } from '../../support/is-record.js';
import {
  expectFunction,
  expectOneOf,
  expectOptions,
  expectText,
  SetupError,
  show,
} from '../../support/setup-error.js';
import { isStandardSchema } from '../../support/standard-schema.js';
import { type ApiChange, namesEnum } from './change-data.js';

type Expectation = (value: unknown, place: string) => void;

const anything: Expectation = () => undefined;
function optional(check: Expectation): Expectation {
  return (value, place) => {
    if (value !== undefined) check(value, place);
  };
}
const given: Expectation = (value, place) => {
  if (value === undefined) throw new SetupError(place, 'it is required.');
};
const aClass: Expectation = (value, place) => {
  if (typeof value === 'function' && value.prototype) return;
  throw new SetupError(place, `expected a class; got ${show(value)}. Is there a circular import?`);
};
const model: Expectation = (value, place) => {
  if (!isStandardSchema(value)) aClass(value, place);
};
const models: Expectation = (value, place) => {
  const listed = value as unknown[];
  if (listed.length === 0) model(undefined, place);
  for (const entry of listed) model(entry, place);
};
const schema: Expectation = (value, place) => {
  // The JSON Schema that zod gives is a Standard Schema too, but it shows none of a vendor's keys.
  const isOfVendor =
    isStandardSchema(value) && Object.keys(value).some((key) => /^(~|_|def$)/.test(key));
  if (!isRecord(value) || isOfVendor)
    throw new SetupError(place, "expected an OpenAPI schema, like { type: 'number' }.");
};
const field: Expectation = (value, place) => {
  expectText(value, place);
  if (value === '__proto__') throw new SetupError(place, 'a field cannot be named __proto__.');
};

const path: Expectation = (value, place) => {
  expectText(value, place);
  for (const part of (value as string).split('.')) field(part, `${place}, each part of`);
};
const enumValue: Expectation = (value, place) => {
  if (typeof value !== 'string' && typeof value !== 'number')
    throw new SetupError(place, `expected a string or a number; got ${show(value)}.`);
};
const anEnum: Expectation = (value, place) => {
  const values = value as unknown[];
  if (values.length > 0 && values.every((own) => ['string', 'number'].includes(typeof own))) return;
  throw new SetupError(
    place,
    'expected an enum, a list of its values or a zod enum; or a model and the name of its field.',
  );
};
const notNull: Expectation = (value, place) => {
  if (value === undefined || value === null)
    throw new SetupError(place, `expected a value or a function; got ${show(value)}.`);
};
const rules: Expectation = (value, place) => {
  if (!Array.isArray(value) || value.length === 0)
    throw new SetupError(place, "expected the names of rules, like ['isEmail'].");
  for (const name of value) expectText(name, place);
};
const inject = optional((value, place) => {
  if (!Array.isArray(value)) throw new SetupError(place, 'expected a list of providers.');
  if (value.some((provider) => !provider))
    throw new SetupError(place, 'one of them is undefined. Is there a circular import?');
});

const routePath: Expectation = (value, place) => {
  expectText(value, place);
  if (/^\w+:\/\/|[\s#]|\?[^/]|\{\w+\}/.test((value as string).replace(/\(.*\)|".*"/g, '')))
    throw new SetupError(place, `expected a route path, like '/apps/:appId'; got ${show(value)}.`);
};
const requestMethod: Expectation = (value, place) => {
  if (typeof value !== 'number' || !(value in RequestMethod))
    throw new SetupError(place, `expected a method, like RequestMethod.PUT; got ${show(value)}.`);
};

const up = expectFunction;
const down = expectFunction;
const ofHandler = { controller: aClass, handler: expectText };

const MEMBERS: Record<ApiChange['kind'], Record<string, Expectation>> = {
  fieldRenamed: { models, from: field, to: field },
  fieldMoved: { models, from: path, to: path },
  fieldAdded: {
    models,
    field,
    default: anything,
    onPut: (value, place) => expectOneOf(value, ['omit', 'default'], place),
  },
  fieldRemoved: {
    models,
    field,
    schema,
    value: anything,
    load: optional(expectFunction),
    inject,
    up: optional(up),
    required: (value, place) => expectOneOf(value, [true, false], place),
  },
  fieldConverted: { models, field, schema, up, down },
  enumValueAdded: { models, field, value: given, fallback: given },
  enumValueRenamed: { models, field, from: enumValue, to: enumValue },
  fieldRequired: { models, field, default: given },
  fieldNullable: { models, field, fallback: notNull },
  defaultChanged: { models, field, from: given },
  rulesTightened: { models, field, rules, schema: optional(schema) },
  modelReshaped: { models, from: model, up, down },
  parameterRenamed: {
    ...ofHandler,
    in: (value, place) => expectOneOf(value ?? null, ['query', 'header'], place),
    from: field,
    to: field,
  },
  endpoint: {
    ...ofHandler,
    request: optional(up),
    response: optional(down),
    error: optional(down),
    inject,
    document: optional(down),
  },
  endpointMoved: { ...ofHandler, from: optional(routePath), method: optional(requestMethod) },
  responseWrapped: { ...ofHandler, key: field },
  headerRenamed: {
    in: (value, place) => expectOneOf(value ?? null, ['request', 'response'], place),
    from: expectToken,
    to: expectToken,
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
  if (namesEnum(change))
    Object.assign(members, { models: anything, field: anything, enum: anEnum });
  expectOptions(change, ['kind', ...Object.keys(members)], place);
  for (const [name, check] of Object.entries(members))
    check(Reflect.get(change, name), `${place}.${name}`);
  if (change.kind === 'endpointMoved' && (change.from ?? change.method) === undefined)
    throw new SetupError(place, 'it moves nothing. Give it "from", "method" or both.');
  if (change.kind !== 'fieldRemoved') return;
  if (change.load && change.value !== undefined)
    throw new SetupError(place, 'it has both "value" and "load". Keep one.');
  if (change.inject && !change.load)
    throw new SetupError(
      place,
      'only "load" is given what "inject" names. Add it, or remove "inject".',
    );
}
