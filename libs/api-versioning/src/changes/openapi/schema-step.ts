import type { SchemaContext } from '../history/alterations/alteration.js';
import {
  type FieldStep,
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
  context: SchemaContext,
): JsonSchema {
  const properties = new Map(Object.entries(schema.properties ?? {}));
  for (const alteration of step.altered.toReversed()) {
    const current = properties.get(alteration.field);
    if (current) properties.set(alteration.field, alteration.olderSchema(current, context));
  }
  const isRequired = (name: string): boolean =>
    properties.has(name) && !step.altered.some((it) => it.field === name && it.wasOptional);
  for (const { field } of step.added) properties.delete(field);
  const oldName = (name: string): string => step.renamed.get(name) ?? name;
  const removed = step.removed.filter((it) =>
    context.isRequest ? it.required === true : isAlwaysSent(it),
  );
  return withFields(
    schema,
    [
      ...[...properties].map(([name, it]) => [oldName(name), it] as const),
      ...step.removed.map(({ field, schema }) => [field, schema] as const),
    ],
    [
      ...(schema.required ?? []).filter(isRequired).map(oldName),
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
    unavailableReadsOf(removed).length === 0 &&
    (removed.required ?? (removed.value !== undefined || !!removed.load))
  );
}
