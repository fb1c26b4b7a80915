import type { Type } from '@nestjs/common';
import { metadataOf, NEST_METADATA } from './metadata.js';
import { heldSchemaOf } from './schema-pipe.js';

/** A decorated parameter of a handler. */
export interface HandlerParameter {
  readonly source: (typeof PARAMETER_SOURCES)[number] | 'custom' | 'other';
  /** The `id` of `@Query('id')`. */
  readonly key?: string;
  readonly designType: unknown;
  readonly pipes: readonly unknown[];
  /** The Standard Schema that it is given, or that one of its pipes holds. */
  readonly schema?: unknown;
  /** The function of a custom decorator. */
  readonly factory?: unknown;
}

// The index is the value of Nest's `RouteParamtypes`.
const PARAMETER_SOURCES = [
  'request',
  'response',
  'next',
  'body',
  'query',
  'path',
  'header',
  'other',
  'file',
  'file',
  'other',
  'other',
  'rawBody',
] as const;

/** The data of a custom decorator of ours, which says that it reads nothing of a body. */
export const READS_NO_INPUT = Symbol.for('api-versioning:reads no input');

/** The decorated parameters of a handler. */
export function parametersOf(controller: Type<object>, method: string): HandlerParameter[] {
  type Argument = {
    index: number;
    data?: unknown;
    pipes?: unknown[];
    factory?: unknown;
    schema?: unknown;
  };
  const declared =
    metadataOf<Record<string, Argument>>(NEST_METADATA.arguments, controller, method) ?? {};
  const types = metadataOf<unknown[]>('design:paramtypes', controller.prototype as object, method);
  return Object.entries(declared).map(([id, { index, data, pipes = [], factory, schema }]) => ({
    source:
      id.includes('__customRouteArgs__') && data !== READS_NO_INPUT
        ? 'custom'
        : sourceOfParameter(id.split(':')[0]),
    key: typeof data === 'string' && data ? data : undefined,
    designType: types?.[index],
    pipes,
    schema: schema ?? pipes.map((pipe) => heldSchemaOf(pipe)?.given).find(Boolean),
    factory,
  }));
}

/** Where a parameter comes from, by Nest's number for its decorator. */
export function sourceOfParameter(type: unknown): HandlerParameter['source'] {
  return PARAMETER_SOURCES[Number(type)] ?? 'other';
}
