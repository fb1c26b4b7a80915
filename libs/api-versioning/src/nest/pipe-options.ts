import { DefaultValuePipe, type Type, ValidationPipe } from '@nestjs/common';
import type { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { globalEnhancersOf } from './enhancer-names.js';
import { declaredEnhancersOf, type Handler } from './enhancers.js';
import type { HandlerParameter } from './handler-parameters.js';
import { NEST_METADATA } from './metadata.js';
import { made, madeByFactory, validationPipeIn } from './validation-pipe.js';

/** The options of a `ValidationPipe` that a client can notice, without those that have their defaults. */
export type PipeOptions = Record<string, unknown>;

/** Stands for a pipe that preview mode cannot build, and that may be a `ValidationPipe`. */
export const UNREAD: PipeOptions = Object.freeze({});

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
    if (!inject) return optionsOf(instance) ?? optionsOf(metatype);
    const pipe: unknown = instance ?? madeByFactory(metatype, inject);
    return pipe ? optionsOf(pipe) : UNREAD;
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
  const isSubclass = typeof given === 'function' && given.prototype instanceof ValidationPipe;
  const isBuildable = given === ValidationPipe || (isSubclass && given.length === 0);
  const pipe = validationPipeIn(isBuildable ? made(() => new (given as Type)()) : given);
  if (!pipe) return isBuildable || isSubclass ? UNREAD : undefined;
  const { validatorOptions, transformOptions, errorHttpStatusCode, errorFormat } = pipe;
  const options: PipeOptions = {
    transform: pipe.isTransformEnabled,
    disableErrorMessages: pipe.isDetailedOutputDisabled,
    enableImplicitConversion: transformOptions?.enableImplicitConversion,
    errorHttpStatusCode: errorHttpStatusCode !== 400 && errorHttpStatusCode,
    errorFormat: errorFormat !== 'list' && errorFormat,
  };
  for (const name of VALIDATOR_OPTIONS) options[name] = Reflect.get(validatorOptions, name);
  // class-validator heeds the first only beside the second.
  options.forbidNonWhitelisted &&= options.whitelist;
  if (Array.isArray(options.groups)) options.groups = options.groups.toSorted().join(', ');
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value));
}
