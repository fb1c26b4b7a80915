import type { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { ancestry, type Class, type ModelChanges } from '../../changes/index.js';
import { parametersOf } from '../../nest/handler-parameters.js';
import { type PipeOptions, pipeReader } from '../../nest/pipe-options.js';
import { validationPipeIn } from '../../nest/validation-pipe.js';
import type { Endpoint } from '../../routes/endpoint.js';

type Pipes = (PipeOptions | undefined)[];

/** Knows which pipes validate the inputs of each handler, and with which options. */
export class InputValidation {
  /** Whether every input is validated in a way that lets a field be missing. */
  readonly skipsMissing: boolean;
  /** The pipes of each input that has validators, by a name like `body` or `body.user`. */
  private readonly inputs = new Map<Endpoint, Map<string, Pipes>>();

  /** For each class that a parameter has, whether all such parameters have a pipe with `whitelist`. */
  private readonly whitelisted = new Map<unknown, boolean>();
  private readonly whitelistsAll: boolean;

  constructor(
    endpoints: readonly Endpoint[],
    { classFields }: ModelChanges,
    modules: ModulesContainer,
    config: ApplicationConfig,
  ) {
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
        const whitelists = all.some((options) => options?.whitelist);
        this.whitelisted.set(designType, whitelists && this.whitelisted.get(designType) !== false);
      }
      this.inputs.set(endpoint, own);
    }
    const all = [...this.inputs.values()].flatMap((own) => [...own.values()]);
    this.skipsMissing = all.length > 0 && all.every(skipsMissing);
    this.whitelistsAll = all.length > 0 && [...this.whitelisted.values()].every(Boolean);
  }

  /** The options of the `ValidationPipe`s of each input that has any. */
  optionsOf(endpoint: Endpoint): Record<string, Pipes> | undefined {
    const known = [...(this.inputs.get(endpoint) ?? [])]
      .map(([input, pipes]) => [input, pipes.filter(Boolean)] as const)
      .filter(([, pipes]) => pipes.length > 0);
    return known.length > 0 ? Object.fromEntries(known) : undefined;
  }

  /** Whether a class always loses its fields that have no validator. A nested one does if every input does. */
  whitelists(type: Class): boolean {
    return this.whitelisted.get(type) ?? this.whitelistsAll;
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
