import { BadRequestException } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { metadataOf, NEST_METADATA } from '../../nest/metadata.js';
import {
  type AdaptSchema,
  type SchemaPipeState,
  schemaPipeStateOf,
} from '../../nest/schema-pipe.js';
import {
  type PipeState,
  type UpgradedInput,
  validationStateOf,
} from '../../nest/validation-pipe.js';
import type { FieldError } from '../../support/field-error.js';
import { type StandardSchema, standardSchemaOf } from '../../support/standard-schema.js';
import type { Class } from '../declaration/change-data.js';
import { issuesOf } from '../validation/old-issues.js';
import { withIssues } from '../validation/schema-with-issues.js';
import { messagesOf } from '../values/input-error.js';
import type { EndpointTypes } from './endpoint-types.js';

/**
 * The validation pipes of one endpoint. Errors are translated before the pipe's `exceptionFactory`
 * formats them, so an error format of the app's own gets the old names too.
 */
export class ValidationPipes {
  private readonly states: readonly PipeState[];
  private readonly schemaStates: readonly SchemaPipeState[];
  /** One that the endpoint checks its input with, if any does. */
  private readonly schema?: StandardSchema;

  constructor({ endpoint, parameters }: EndpointTypes, config: ApplicationConfig) {
    const declared = (target: object): unknown[] =>
      metadataOf<unknown[]>(NEST_METADATA.pipes, target) ?? [];
    const pipes = [
      ...config.getGlobalPipes(),
      ...declared(endpoint.controller),
      ...declared(endpoint.callback),
      ...parameters.flatMap(({ pipes }) => pipes),
    ].map((pipe) =>
      typeof pipe === 'function' ? endpoint.module.injectables.get(pipe as Class)?.instance : pipe,
    );
    this.states = pipes.flatMap((pipe) => validationStateOf(pipe) ?? []);
    [this.schema] = parameters
      .filter(({ source }) => source === 'body' || source === 'query')
      .flatMap(({ schema, designType }) => standardSchemaOf(schema ?? designType) ?? []);
    this.schemaStates = this.schema ? pipes.flatMap((pipe) => schemaPipeStateOf(pipe) ?? []) : [];
  }

  /** Whether the endpoint has none. */
  get isEmpty(): boolean {
    return this.states.length + this.schemaStates.length === 0;
  }

  /** Tells the pipes that a value they are about to be given was upgraded. */
  announce(value: unknown, input: UpgradedInput, adapt?: AdaptSchema): void {
    if (typeof value !== 'object' || value === null) return;
    for (const { inputs } of this.states) inputs.set(value, input);
    if (adapt) for (const { inputs } of this.schemaStates) inputs.set(value, adapt);
  }

  /** The exception for errors, in the app's own format. */
  async exceptionFor(errors: FieldError[]): Promise<unknown> {
    // The pipe that is closest to the parameter is the one that is meant for it.
    for (const state of this.schemaStates.toReversed()) {
      const exception =
        this.schema && (await state.exceptionOf(withIssues(this.schema, () => issuesOf(errors))));
      if (exception) return exception;
    }
    const [first] = this.states;
    return first ? first.createException(errors) : new BadRequestException(messagesOf(errors));
  }
}
