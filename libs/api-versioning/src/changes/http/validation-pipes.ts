import { BadRequestException } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { metadataOf, NEST_METADATA } from '../../nest/metadata.js';
import { isRecord } from '../../support/is-record.js';
import type { Class } from '../change-data.js';
import { messagesOf } from '../payload/input-error.js';
import type { FieldError } from '../types/class-tools.js';
import type { EndpointTypes } from '../types/endpoint-types.js';

/** `ValidationPipe`, or a subclass of it. */
interface ValidationPipe {
  transform: (value: unknown, metadata: unknown) => unknown;
  exceptionFactory: (errors: FieldError[]) => unknown;
  validatorOptions?: { whitelist?: boolean; forbidNonWhitelisted?: boolean };
}

/** What a pipe must know of an upgraded value. */
export interface UpgradedInput {
  /** Puts errors into the client's names. */
  readonly translate: (errors: FieldError[]) => FieldError[];
  readonly unknownFields: readonly FieldError[];
}

const PIPE_STATE = Symbol.for('api-versioning:pipe');

/** What a pipe is told of requests. It holds nothing of any app, so apps may share the pipe. */
interface PipeState {
  readonly inputs: WeakMap<object, UpgradedInput>;
  readonly createException: ValidationPipe['exceptionFactory'];
}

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
      // A `ParseArrayPipe` hands each item to one of its own.
      .map((pipe) => (isRecord(pipe) && pipe.validationPipe) || pipe)
      .filter(
        (pipe): pipe is ValidationPipe =>
          isRecord(pipe) &&
          'validatorOptions' in pipe &&
          typeof pipe.exceptionFactory === 'function',
      )
      .map((pipe) => (Reflect.get(pipe, PIPE_STATE) as PipeState | undefined) ?? teach(pipe));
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

function teach(pipe: ValidationPipe): PipeState {
  const transform = pipe.transform.bind(pipe);
  const createException = pipe.exceptionFactory.bind(pipe);
  const state: PipeState = { inputs: new WeakMap(), createException };
  const errorsBehind = new WeakMap<object, FieldError[]>();

  pipe.exceptionFactory = (errors) => {
    const remember = (exception: unknown): unknown => (
      errorsBehind.set(Object(exception) as object, errors),
      exception
    );
    try {
      const exception = createException(errors);
      return exception instanceof Promise ? exception.then(remember) : remember(exception);
    } catch (thrown) {
      throw remember(thrown);
    }
  };

  const transformUpgraded = async (
    value: unknown,
    metadata: unknown,
    input: UpgradedInput,
  ): Promise<unknown> => {
    const { whitelist, forbidNonWhitelisted } = pipe.validatorOptions ?? {};
    const errors = whitelist && forbidNonWhitelisted ? [...input.unknownFields] : [];
    try {
      const result = await transform(value, metadata);
      if (errors.length === 0) return result;
    } catch (exception) {
      const own = errorsBehind.get(Object(exception) as object);
      if (!own) throw exception;
      errors.push(...input.translate(own));
    }
    throw await createException(errors);
  };

  pipe.transform = (value, metadata) => {
    const input = state.inputs.get(value as object);
    return input ? transformUpgraded(value, metadata, input) : transform(value, metadata);
  };
  Reflect.defineProperty(pipe, PIPE_STATE, { value: state });
  return state;
}
