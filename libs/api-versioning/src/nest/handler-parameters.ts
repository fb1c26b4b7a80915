import type { Type } from '@nestjs/common';
import { metadataOf, NEST_METADATA } from './metadata.js';

/** A decorated parameter of a handler. */
export interface HandlerParameter {
  readonly source: 'request' | 'response' | 'next' | 'body' | 'query' | 'header' | 'path' | 'other';
  /** The `id` of `@Query('id')`. */
  readonly key?: string;
  readonly designType: unknown;
  readonly pipes: readonly unknown[];
}

// By Nest's `RouteParamtypes`.
const PARAMETER_SOURCES = [
  'request',
  'response',
  'next',
  'body',
  'query',
  'path',
  'header',
] as const;

/** The decorated parameters of a handler. */
export function parametersOf(controller: Type<object>, method: string): HandlerParameter[] {
  type Argument = { index: number; data?: unknown; pipes?: unknown[] };
  const declared =
    metadataOf<Record<string, Argument>>(NEST_METADATA.arguments, controller, method) ?? {};
  const types = metadataOf<unknown[]>('design:paramtypes', controller.prototype as object, method);
  return Object.entries(declared).map(([id, { index, data, pipes = [] }]) => ({
    source: PARAMETER_SOURCES[Number(id.split(':')[0])] ?? 'other',
    key: typeof data === 'string' && data ? data : undefined,
    designType: types?.[index],
    pipes,
  }));
}
