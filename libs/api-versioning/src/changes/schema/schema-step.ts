import type { ChangeOf } from '../change-data.js';
import {
  type FieldStep,
  type RemovedField,
  type ReshapeStep,
  unavailableReadsOf,
} from '../history/step.js';
import { type JsonSchema, schemaNameOf } from './json-schema.js';

type FindSchema = (name: string) => JsonSchema | undefined;

/** An object schema before one version's field changes. */
export function undoFieldStep(
  schema: JsonSchema,
  step: FieldStep,
  find: FindSchema,
  isRequest: boolean,
): JsonSchema {
  const properties = new Map(Object.entries(schema.properties ?? {}));
  for (const change of step.altered.toReversed()) {
    const current = properties.get(change.field);
    if (!current) continue;
    // The functions are never given null, so it is as possible as before.
    const { description, nullable, readOnly, writeOnly, deprecated } = current;
    const kept = {
      description,
      nullable: nullable ?? ([current.type].flat().includes('null') || undefined),
      readOnly,
      writeOnly,
      deprecated,
    };
    properties.set(
      change.field,
      change.kind === 'fieldConverted'
        ? { ...kept, ...change.schema }
        : withoutValue(current, change, find),
    );
  }
  for (const { field } of step.added) properties.delete(field);
  const oldName = (name: string): string => step.renamed.get(name) ?? name;
  const removed = step.removed.filter((it) =>
    isRequest ? it.required === true : isAlwaysSent(it),
  );
  return withFields(
    schema,
    [
      ...[...properties].map(([name, it]) => [oldName(name), it] as const),
      ...step.removed.map(({ field, schema }) => [field, schema] as const),
    ],
    [
      ...(schema.required ?? []).filter((name) => properties.has(name)).map(oldName),
      ...removed.map(({ field }) => field),
    ],
  );
}

/** An object schema before it was reshaped, given the schema of the `from` class. */
export function undoReshapeStep(
  schema: JsonSchema,
  { extras, older, newer, isIncomplete }: ReshapeStep,
  from: JsonSchema,
): JsonSchema {
  const isOld = (name: string): boolean => older.has(name) && !extras.includes(name);
  return withFields(
    { ...schema, example: undefined, examples: undefined },
    [
      ...Object.entries(from.properties ?? {}).filter(([name]) => isOld(name)),
      ...Object.entries(schema.properties ?? {}).filter(([name]) => extras.includes(name)),
    ],
    [
      ...(from.required ?? []).filter((name) => isOld(name) && (!isIncomplete || newer.has(name))),
      ...(schema.required ?? []).filter((name) => extras.includes(name)),
    ],
  );
}

function isAlwaysSent(removed: RemovedField): boolean {
  return (
    unavailableReadsOf(removed).length === 0 && (removed.required ?? removed.value !== undefined)
  );
}

function withFields(
  schema: JsonSchema,
  properties: readonly (readonly [string, JsonSchema])[],
  required: string[],
): JsonSchema {
  return {
    ...schema,
    properties: Object.fromEntries(properties),
    required: required.length > 0 ? required : undefined,
  };
}

// A named enum may serve other fields, so this field gets a copy of its own.
function withoutValue(
  schema: JsonSchema,
  change: ChangeOf<'enumValueAdded'>,
  find: FindSchema,
): JsonSchema {
  const { $ref, allOf, ...own } = schema;
  const named = find(
    schemaNameOf($ref ?? (allOf?.length === 1 ? allOf[0]?.$ref : undefined)) ?? '',
  );
  const result: JsonSchema = named ? { ...named, ...own } : { ...schema };
  if (result.items) result.items = withoutValue(result.items, change, find);
  for (const key of ['oneOf', 'anyOf'] as const)
    result[key] &&= result[key].map((it) => withoutValue(it, change, find));
  if (result.enum) {
    const values = result.enum.map((value) => (value === change.value ? change.fallback : value));
    result.enum = result.enum.includes(change.fallback)
      ? result.enum.filter((it) => it !== change.value)
      : values;
    if (change.fallback === null) result.nullable = true;
    delete result['x-enumNames'];
  }
  for (const key of ['default', 'example']) {
    if (result[key] === change.value) result[key] = change.fallback;
    else if (Array.isArray(result[key]))
      result[key] = result[key].filter((it) => it !== change.value);
  }
  return result;
}
