import { isRecord } from '../support/is-record.js';
import { standardSchemaOf } from '../support/standard-schema.js';
import type { InputCheck, Pipe, PipeMetadata } from './input-check.js';

/** The schema or the DTO that a pipe was made with, as `new ZodValidationPipe(schema)` is. */
export function heldSchemaOf(pipe: unknown): { key: string; given: unknown } | undefined {
  for (const [key, given] of Object.entries(isRecord(pipe) ? pipe : {}))
    if (standardSchemaOf(given)) return { key, given };
  return undefined;
}

/** Whether a pipe is Nest's for schemas, nestjs-zod's, or one that holds a schema. */
export function isSchemaPipe(pipe: object): boolean {
  return 'validateOptions' in pipe || 'schemaOrDto' in pipe || !!heldSchemaOf(pipe);
}

/** Calls such a pipe with the check's schema in place of its own, so that it formats the issues in its own way. */
export function transformWithSchema(
  pipe: Pipe,
  value: unknown,
  metadata: PipeMetadata,
  check: InputCheck,
): unknown {
  const older = (given: unknown): unknown => {
    const schema = standardSchemaOf(given);
    if (!schema) return given;
    if (schema === given) return check.olderSchema(schema);
    return Object.create(given as object, { schema: { value: check.olderSchema(schema) } });
  };
  const own = { ...metadata, schema: older(metadata.schema), metatype: older(metadata.metatype) };
  const held = heldSchemaOf(pipe);
  if (!held) return pipe.transform(value, own);
  // No other request can run until the call returns.
  Reflect.set(pipe, held.key, older(held.given));
  try {
    return pipe.transform(value, own);
  } finally {
    Reflect.set(pipe, held.key, held.given);
  }
}
