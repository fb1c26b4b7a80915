import { isPromise } from 'node:util/types';
import { DefaultValuePipe, ValidationPipe } from '@nestjs/common';
import type { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { globalEnhancersOf } from './enhancer-names.js';
import { declaredEnhancersOf, type Handler } from './enhancers.js';
import type { HandlerParameter } from './handler-parameters.js';
import { NEST_METADATA } from './metadata.js';
import { validationPipeIn } from './validation-pipe.js';

/** The options of a `ValidationPipe` that a client can notice, without those that have their defaults. */
export type PipeOptions = Record<string, unknown>;

const VALIDATOR_OPTIONS = [
  'always',
  'forbidNonWhitelisted',
  'forbidUnknownValues',
  'groups',
  'skipMissingProperties',
  'skipNullProperties',
  'skipUndefinedProperties',
  'stopAtFirstError',
  'strictGroups',
  'whitelist',
];

/** Gives the pipes of a parameter: the options of each `ValidationPipe`, and `undefined` for any other. */
export function pipeReader(
  modules: ModulesContainer,
  config: ApplicationConfig,
): (handler: Handler, parameter: HandlerParameter) => (PipeOptions | undefined)[] {
  const { provided, used } = globalEnhancersOf(modules, 'APP_PIPE', config.getGlobalPipes());
  const global = provided.map(({ instance, metatype, inject }) => {
    const isFactory = inject?.length === 0;
    return optionsOf(instance) ?? optionsOf(isFactory ? made(metatype as () => unknown) : metatype);
  });
  global.push(...used.map(optionsOf));
  return (handler, { pipes }) => {
    const own = declaredEnhancersOf(handler, NEST_METADATA.pipes);
    return [...global, ...[...own, ...pipes].map(optionsOf)];
  };
}

/** What Nest's `DefaultValuePipe` and `Parse…Pipe`s do with a parameter that is not sent, if it has any. */
export function whenMissing({
  pipes,
}: HandlerParameter): { isRequired: boolean; value?: unknown } | undefined {
  let outcome;
  for (const pipe of pipes) {
    if (pipe instanceof DefaultValuePipe)
      return { isRequired: false, value: Reflect.get(pipe, 'defaultValue') };
    const type = typeof pipe === 'function' ? pipe : (Object(pipe) as object).constructor;
    if (!/^Parse(Array|Bool|Date|Enum|Float|Int|UUID)Pipe$/.test(type.name)) continue;
    const { options } = pipe as { options?: { optional?: boolean; default?: unknown } };
    if (!options?.optional && !options?.default) return { isRequired: true };
    outcome = { isRequired: false };
  }
  return outcome;
}

function optionsOf(given: unknown): PipeOptions | undefined {
  const pipe = validationPipeIn(injectsNothing(given) ? made(() => new given()) : given);
  if (!pipe) return undefined;
  const { validatorOptions, transformOptions, errorHttpStatusCode, errorFormat } = pipe;
  const options: PipeOptions = {
    transform: pipe.isTransformEnabled,
    disableErrorMessages: pipe.isDetailedOutputDisabled,
    enableImplicitConversion: transformOptions?.enableImplicitConversion,
    errorHttpStatusCode: errorHttpStatusCode !== 400 && errorHttpStatusCode,
    errorFormat: errorFormat !== 'list' && errorFormat,
  };
  for (const name of VALIDATOR_OPTIONS) options[name] = Reflect.get(validatorOptions, name);
  if (Array.isArray(options.groups)) options.groups = options.groups.toSorted().join(', ');
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value));
}

function injectsNothing(type: unknown): type is new () => unknown {
  if (type === ValidationPipe) return true;
  return (
    typeof type === 'function' && type.prototype instanceof ValidationPipe && type.length === 0
  );
}

// Preview mode builds no pipe from a class or a factory, so one that injects nothing is built here.
function made(make: () => unknown): unknown {
  try {
    const pipe = make();
    if (isPromise(pipe)) pipe.catch(() => undefined);
    return pipe;
  } catch {
    return undefined;
  }
}
