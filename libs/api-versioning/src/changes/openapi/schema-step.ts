import type { SchemaContext } from '../history/alterations/alteration.js';
import {
  type FieldStep,
  givesValue,
  type RemovedField,
  type ReshapeStep,
  unavailableReadsOf,
} from '../history/step.js';
import { withFields } from '../model/field-schema.js';
import type { JsonSchema } from '../model/json-schema.js';

/** An object schema before one version's field changes. */
export function undoFieldStep(
  schema: JsonSchema,
  step: FieldStep,
  contextOf: (field: string) => SchemaContext,
  { isRequest }: Pick<SchemaContext, 'isRequest'>,
): JsonSchema {
  const properties = new Map(Object.entries(schema.properties ?? {}));
  for (const alteration of step.altered.toReversed()) {
    const current = properties.get(alteration.field);
    if (current)
      properties.set(
        alteration.field,
        alteration.olderSchema(current, contextOf(alteration.field)),
      );
  }
  const isRequired = (name: string): boolean =>
    properties.has(name) &&
    !step.altered.some(({ field, wasOptional }) => field === name && wasOptional);
  for (const { field } of step.added) properties.delete(field);
  const oldName = (name: string): string => step.renamed.get(name) ?? name;
  const requiredRemoved = step.removed.filter((removed) =>
    isRequest ? removed.required === true : isAlwaysSent(removed),
  );
  return withFields(
    schema,
    [
      ...[...properties].map(([name, property]) => [oldName(name), property] as const),
      ...step.removed.map(({ field, schema }) => [field, schema] as const),
    ],
    [
      ...(schema.required ?? []).filter(isRequired).map(oldName),
      ...requiredRemoved.map(({ field }) => field),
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
  if (unavailableReadsOf(removed).length > 0) return false;
  return removed.required ?? givesValue(removed);
}
