import { isRecord } from '../support/is-record.js';
import { type StandardSchema, standardSchemaOf } from '../support/standard-schema.js';

/** Gives the schema that an upgraded value is to be checked with in place of the app's own. */
export type AdaptSchema = (schema: StandardSchema) => StandardSchema;

interface Metadata {
  readonly type?: string;
  readonly schema?: unknown;
  readonly metatype?: unknown;
}

interface Pipe {
  transform: (value: unknown, metadata: Metadata) => unknown;
}

const PIPE_STATE = Symbol.for('api-versioning:schema pipe');

/** What a pipe that checks Standard Schemas is told of requests. Apps may share the pipe. */
export interface SchemaPipeState {
  readonly inputs: WeakMap<object, AdaptSchema>;
  /** What the pipe throws when a schema finds fault, if it does. */
  exceptionOf(failing: StandardSchema): Promise<unknown>;
}

/** The schema or the DTO that a pipe was made with, as `new ZodValidationPipe(schema)` is. */
export function heldSchemaOf(pipe: unknown): { key: string; given: unknown } | undefined {
  const [key, given] =
    Object.entries(isRecord(pipe) ? pipe : {}).find(([, candidate]) =>
      standardSchemaOf(candidate),
    ) ?? [];
  return key === undefined ? undefined : { key, given };
}

/** The state of a pipe, if it is Nest's for schemas, nestjs-zod's, or one that holds a schema. The first call patches it. */
export function schemaPipeStateOf(pipe: unknown): SchemaPipeState | undefined {
  if (
    !isRecord(pipe) ||
    !('validateOptions' in pipe || 'schemaOrDto' in pipe || heldSchemaOf(pipe))
  )
    return undefined;
  return (
    (Reflect.get(pipe, PIPE_STATE) as SchemaPipeState | undefined) ?? teach(pipe as unknown as Pipe)
  );
}

// The pipe is handed another schema, so it formats the issues in its own way.
function teach(pipe: Pipe): SchemaPipeState {
  const { transform } = pipe;
  const held = heldSchemaOf(pipe);
  const transformWith = (adapt: AdaptSchema, value: unknown, metadata: Metadata): unknown => {
    const adapted = (given: unknown): unknown => {
      const schema = standardSchemaOf(given);
      if (!schema) return given;
      return schema === given
        ? adapt(schema)
        : Object.create(given as object, { schema: { value: adapt(schema) } });
    };
    const own = {
      ...metadata,
      schema: adapted(metadata.schema),
      metatype: adapted(metadata.metatype),
    };
    if (!held) return transform.call(pipe, value, own);
    // Only for as long as no other request can run.
    Reflect.set(pipe, held.key, adapted(held.given));
    try {
      return transform.call(pipe, value, own);
    } finally {
      Reflect.set(pipe, held.key, held.given);
    }
  };

  const state: SchemaPipeState = {
    inputs: new WeakMap(),
    async exceptionOf(schema) {
      const metatype = Object.assign(class {}, { isZodDto: true, schema });
      try {
        await transformWith(() => schema, {}, { type: 'body', schema, metatype });
        return undefined;
      } catch (exception) {
        return exception;
      }
    },
  };
  pipe.transform = (value, metadata) => {
    const adapt = state.inputs.get(value as object);
    return adapt ? transformWith(adapt, value, metadata) : transform.call(pipe, value, metadata);
  };
  Reflect.defineProperty(pipe, PIPE_STATE, { value: state });
  return state;
}
