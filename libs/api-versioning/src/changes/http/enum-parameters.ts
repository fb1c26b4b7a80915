import { ParseArrayPipe } from '@nestjs/common';
import type { HandlerParameter } from '../../nest/handler-parameters.js';
import { isRecord } from '../../support/is-record.js';
import type { Class } from '../declaration/change-data.js';
import { enumValuesOf } from '../declaration/enum-type.js';
import { enumsInSchema } from '../model/enums.js';
import type { JsonSchema } from '../model/json-schema.js';
import {
  type Field,
  type Model,
  objectModelOf,
  SCALAR,
  type TypeNode,
} from '../model/type-node.js';
import { keyIn } from '../model/wire-names.js';
import type { ModelRegistry } from '../readers/model-registry.js';

/** The parts of a request that hold values under names. */
export const INPUT_SOURCES = ['body', 'query', 'path', 'header'] as const;

/** One of those parts. */
export type InputSource = (typeof INPUT_SOURCES)[number];

/** A parameter's name as it is compared. That of a header is in lower case. */
export function foldName(source: string, name: string): string {
  return source === 'header' ? name.toLowerCase() : name;
}

/** A single parameter that is declared with an enum, as the field that it would be in a class. */
export interface EnumParameter {
  readonly source: InputSource;
  /** That of a header is in lower case. */
  readonly name: string;
  readonly field: Field;
  /** The classes that it is a field of, where one describes the whole path or all headers. */
  readonly classes?: readonly Class[];
}

/** Finds the enums that Swagger's decorators, pipes and schemas declare for a handler's parameters. */
export function enumParametersOf(
  parameters: readonly HandlerParameter[],
  documented: readonly Record<string, unknown>[],
  registry: ModelRegistry,
): EnumParameter[] {
  const found = new Map<string, EnumParameter>();
  const note = (place: unknown, key: unknown, facts: Partial<Field>, model?: Model): void => {
    const source = INPUT_SOURCES.find((known) => known === place);
    if (!source || typeof key !== 'string' || !key) return;
    const name = foldName(source, key);
    const earlier = found.get(`${source} ${name}`);
    const enums = [...(earlier?.field.enums ?? []), ...(facts.enums ?? [])];
    const field = { ...earlier?.field, ...facts, type: SCALAR, optional: true };
    found.set(`${source} ${name}`, {
      source,
      name,
      field: { ...field, enums, values: enums[0] },
      classes: model?.classes,
    });
  };

  for (const options of documented) {
    const { type } = Object(options.schema) as JsonSchema;
    const isList = !!options.isArray || type === 'array';
    const enums = enumsInSchema(options);
    if (options.in !== 'body')
      note(options.in, options.name, { enums, separator: isList ? ',' : undefined });
  }
  for (const { source, key, pipes, schema, designType } of parameters) {
    if (key !== undefined) {
      if (schema) note(source, key, registry.fieldOfStandardSchema(schema));
      for (const pipe of pipes) note(source, key, factsOfPipe(pipe));
    } else if (source === 'path' || source === 'header') {
      const model = objectModelOf(registry.ofType(schema ?? designType));
      for (const [key, field] of model?.fields ?? []) {
        // The route names the parameters of a path, so no interceptor respells them.
        const { property = key } = field;
        note(source, registry.wireNames.keyOf(property) === key ? property : key, field, model);
      }
    }
  }
  return [...found.values()].filter(({ field }) => field.values);
}

// A `ParseEnumPipe` keeps its enum as `enumType`, and a `ParseArrayPipe` its separator in its options.
function factsOfPipe(pipe: unknown): Partial<Field> {
  if (pipe === ParseArrayPipe) return { separator: ',' };
  if (!isRecord(pipe)) return {};
  if (pipe.enumType) return { enums: [enumValuesOf(pipe.enumType)] };
  if (!(pipe instanceof ParseArrayPipe)) return {};
  const { separator } = Object(Reflect.get(pipe, 'options')) as { separator?: string };
  return { separator: separator || ',' };
}

/** The key that a parameter has on the wire, which its input's model may spell otherwise. */
export function keyOfParameter({ name }: EnumParameter, model: Model | undefined): string {
  return (model && keyIn(model.fields, name)) ?? name;
}

/** An input with some parameters as fields. An enum that its class declares for one of them stays. */
export function withParameters(input: TypeNode, parameters: readonly EnumParameter[]): TypeNode {
  const model = objectModelOf(input);
  const missing = parameters
    .map((parameter) => ({ ...parameter, name: keyOfParameter(parameter, model) }))
    .filter(({ name }) => !model?.fields.get(name)?.enums?.length);
  const isOpen = input.kind === 'scalar' || input.kind === 'unknown';
  if (missing.length === 0 || !(model ?? isOpen)) return input;
  const fields = new Map(model?.fields);
  for (const { name, field } of missing) {
    const { enums, values } = field;
    fields.set(name, { ...field, ...fields.get(name), enums, values });
  }
  if (model) return { kind: 'model', classes: model.classes, fields };
  const classes = [...new Set(missing.flatMap((parameter) => parameter.classes ?? []))];
  return { kind: 'model', classes, fields, takesOnlyEnumChanges: true };
}
