import { BadRequestException } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { metadataOf, NEST_METADATA } from '../../nest/metadata.js';
import {
  type FieldError,
  type PipeState,
  type UpgradedInput,
  validationStateOf,
} from '../../nest/validation-pipe.js';
import type { Class } from '../change-data.js';
import { messagesOf } from '../payload/input-error.js';
import type { EndpointTypes } from '../types/endpoint-types.js';

/**
 * The validation pipes of one endpoint. Errors are translated before the pipe's `exceptionFactory`
 * formats them, so an error format of the app's own gets the old names too.
 */
export class ValidationPipes {
  private readonly states: readonly PipeState[];

  constructor({ endpoint, parameters }: EndpointTypes, config: ApplicationConfig) {
    const declared = (target: object): unknown[] =>
      metadataOf<unknown[]>(NEST_METADATA.pipes, target) ?? [];
    this.states = [
      ...config.getGlobalPipes(),
      ...declared(endpoint.controller),
      ...declared(endpoint.callback),
      ...parameters.flatMap(({ pipes }) => pipes),
    ]
      .map((pipe) =>
        typeof pipe === 'function'
          ? endpoint.module.injectables.get(pipe as Class)?.instance
          : pipe,
      )
      .flatMap((pipe) => validationStateOf(pipe) ?? []);
  }

  /** Whether the endpoint has none. */
  get isEmpty(): boolean {
    return this.states.length === 0;
  }

  /** Tells the pipes that a value they are about to be given was upgraded. */
  announce(value: unknown, input: UpgradedInput): void {
    if (typeof value === 'object' && value !== null)
      for (const { inputs } of this.states) inputs.set(value, input);
  }

  /** The exception for errors, in the app's own format. */
  exceptionFor(errors: FieldError[]): unknown {
    const [first] = this.states;
    return first ? first.createException(errors) : new BadRequestException(messagesOf(errors));
  }
}
