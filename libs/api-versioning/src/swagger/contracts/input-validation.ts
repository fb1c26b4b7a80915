import type { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { ancestry, type Class, type ModelChanges } from '../../changes/index.js';
import { parametersOf } from '../../nest/handler-parameters.js';
import { type PipeOptions, pipeReader, UNREAD } from '../../nest/pipe-options.js';
import {
  type GlobalValidation,
  globalValidationOf,
  validationPipeIn,
} from '../../nest/validation-pipe.js';
import type { Endpoint } from '../../routes/endpoint.js';
import { addTo } from '../../support/group-by.js';

type Pipes = (PipeOptions | undefined)[];

/** Knows which pipes validate the inputs of each handler, and with which options. */
export class InputValidation {
  /** Whether every input is validated in a way that lets a field be missing. */
  readonly skipsMissing: boolean;
  /** Earlier releases read only the first global pipe, so their snapshots have what it does without a mark. */
  readonly firstGlobal: GlobalValidation;
  /** The pipes of each input that has validators, by a name like `body` or `body.user`. */
  private readonly inputs = new Map<Endpoint, Map<string, Pipes>>();
  /** The pipes of each input that has a class, and of all inputs. */
  private readonly byClass = new Map<unknown, Pipes[]>();
  private readonly all: Pipes[];

  constructor(
    endpoints: readonly Endpoint[],
    { classFields }: ModelChanges,
    modules: ModulesContainer,
    config: ApplicationConfig,
  ) {
    this.firstGlobal = globalValidationOf(config.getGlobalPipes());
    const pipesOf = pipeReader(modules, config);
    const hasRules = (type: unknown): boolean =>
      typeof type === 'function' &&
      ancestry(type as Class).some((level) => classFields.rulesByClass.has(level));
    for (const endpoint of endpoints) {
      const own = new Map<string, Pipes>();
      for (const parameter of parametersOf(endpoint.controller, endpoint.methodName)) {
        const { source, key, designType, pipes } = parameter;
        if (!['body', 'query', 'path'].includes(source)) continue;
        if (!hasRules(designType) && !pipes.some(validationPipeIn)) continue;
        const all = pipesOf(endpoint, parameter);
        own.set(key ? `${source}.${key}` : source, all);
        addTo(this.byClass, designType, all);
      }
      this.inputs.set(endpoint, own);
    }
    this.all = [...this.byClass.values()].flat();
    this.skipsMissing = this.all.length > 0 && this.all.every(skipsMissing);
  }

  /** The options of the `ValidationPipe`s of each input that has any. */
  optionsOf(endpoint: Endpoint): Record<string, Pipes> | undefined {
    const known = [...(this.inputs.get(endpoint) ?? [])]
      .map(([input, pipes]) => [input, pipes.filter((pipe) => pipe && pipe !== UNREAD)] as const)
      .filter(([, pipes]) => pipes.length > 0);
    return known.length > 0 ? Object.fromEntries(known) : undefined;
  }

  /** Whether a class always meets a pipe with an option. A nested one does if every input does. */
  has(type: Class, option: string): boolean {
    const inputs = this.byClass.get(type) ?? this.all;
    return inputs.length > 0 && inputs.every((pipes) => pipes.some((pipe) => pipe?.[option]));
  }

  /** Whether a handler's validators may be run with options that are not known. */
  hasUnreadPipe(endpoint: Endpoint): boolean {
    return [...(this.inputs.get(endpoint)?.values() ?? [])].flat().includes(UNREAD);
  }

  /** Whether a handler takes a class with validators, and no pipe is there to run them. */
  lacksPipe(endpoint: Endpoint): boolean {
    return [...(this.inputs.get(endpoint)?.values() ?? [])].some((pipes) => pipes.length === 0);
  }
}

function skipsMissing(pipes: Pipes): boolean {
  const known = pipes.filter((options) => options !== undefined);
  const skips = (options: PipeOptions): unknown =>
    options.skipMissingProperties ?? options.skipUndefinedProperties;
  return known.length > 0 && known.every(skips);
}
