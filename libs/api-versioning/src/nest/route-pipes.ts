import type { Type } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { RouterExecutionContext } from '@nestjs/core/router/router-execution-context.js';
import type { Eventually } from '../support/eventually.js';
import { SetupError } from '../support/setup-error.js';
import type { StandardSchema } from '../support/standard-schema.js';
import { declaredEnhancersOf, type Handler } from './enhancers.js';
import { type HandlerParameter, parametersOf, sourceOfParameter } from './handler-parameters.js';
import type { InputCheck, Pipe } from './input-check.js';
import { NEST_METADATA } from './metadata.js';
import { isSchemaPipe, transformWithSchema } from './schema-pipe.js';
import { teachValidationPipes, transformWithCheck, validationPipeIn } from './validation-pipe.js';

/** What Nest knows of a handler's parameter when it runs the pipes. */
interface PipedParameter {
  readonly type: unknown;
  readonly data?: unknown;
  readonly pipes: readonly Pipe[];
}

type RunPipes = (args: unknown[], request: object, ...rest: unknown[]) => Eventually<void>;

type CreatePipesFn = (
  pipes: readonly Pipe[],
  parameters: readonly PipedParameter[],
) => RunPipes | null;

/** The pipes of a handler, as they are about to run for one request. */
export interface RoutePipes {
  /** Those that are for every parameter come first. */
  readonly all: readonly Pipe[];
  /** Runs them. Those of a parameter that has a check validate for an old client. */
  run(
    checkOf: (
      source: HandlerParameter['source'],
      key: string | undefined,
    ) => InputCheck | undefined,
  ): Eventually<void>;
}

/** Runs the pipes of one request in Nest's place. */
export type AroundPipes = (pipes: RoutePipes) => Eventually<void>;

const AROUND_PIPES = Symbol.for('api-versioning:around pipes');

/** Sets what runs a request's pipes. With `undefined`, Nest does as it always does. */
export function setAroundPipes(request: object, around: AroundPipes | undefined): void {
  Reflect.set(request, AROUND_PIPES, around);
}

/**
 * Lets `setAroundPipes` work for the routes that Nest registers from now on. A pipe is not told of
 * its request, and this is the last place that knows the request, the parameters and their pipes.
 */
export function interceptPipes(): void {
  const prototype = RouterExecutionContext.prototype as unknown as { createPipesFn: CreatePipesFn };
  const { createPipesFn } = prototype;
  if (typeof createPipesFn !== 'function')
    throw new SetupError('Nest', 'this release runs its pipes in a way that is not known here.');
  if (AROUND_PIPES in prototype) return;
  Reflect.defineProperty(prototype, AROUND_PIPES, { value: true });
  teachValidationPipes();

  prototype.createPipesFn = function (pipes, parameters) {
    const runAsUsual = createPipesFn.call(this, pipes, parameters);
    return (args, request, ...rest) => {
      const around = Reflect.get(request, AROUND_PIPES) as AroundPipes | undefined;
      if (!around) return runAsUsual?.(args, request, ...rest);
      return around({
        all: [...pipes, ...parameters.flatMap((parameter) => parameter.pipes)],
        run: (checkOf) => {
          const checked = parameters.map((parameter) => {
            const key =
              typeof parameter.data === 'string' && parameter.data ? parameter.data : undefined;
            const check = checkOf(sourceOfParameter(parameter.type), key);
            const own = [...pipes, ...parameter.pipes];
            return { ...parameter, pipes: check ? own.map((pipe) => checking(pipe, check)) : own };
          });
          return createPipesFn.call(this, [], checked)?.(args, request, ...rest);
        },
      });
    };
  };
}

/** Has the app's own pipes throw for a check that refuses anything, so that its errors have their format. */
export async function throwThroughPipes(
  pipes: readonly Pipe[],
  check: InputCheck,
  schema: StandardSchema | undefined,
): Promise<void> {
  // The pipe that is closest to the parameter is the one that is meant for it.
  for (const pipe of pipes.toReversed()) {
    if (schema && isSchemaPipe(pipe)) {
      const metatype = Object.assign(class {}, { isZodDto: true, schema });
      await checking(pipe, check).transform({}, { type: 'body', schema, metatype });
    }
  }
  for (const pipe of pipes) {
    const own = validationPipeIn(pipe);
    if (own) await checking(own, check).transform({}, { type: 'body', metatype: class {} });
  }
}

/** The pipes that a handler is declared with, as far as they are made before a request. */
export function declaredPipesOf(handler: Handler, config: ApplicationConfig): unknown[] {
  const { module, controller, methodName } = handler;
  const pipes = [
    ...config.getGlobalPipes(),
    ...declaredEnhancersOf(handler, NEST_METADATA.pipes),
    ...parametersOf(controller, methodName).flatMap((parameter) => parameter.pipes),
  ];
  return pipes.map((pipe) =>
    typeof pipe === 'function' ? module.injectables.get(pipe as Type)?.instance : pipe,
  );
}

function checking(pipe: Pipe, check: InputCheck): Pipe {
  const transform = isSchemaPipe(pipe) ? transformWithSchema : transformWithCheck;
  return { transform: (value, metadata) => transform(pipe, value, metadata, check) };
}
