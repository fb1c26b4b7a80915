import type { Eventually } from '../../support/eventually.js';
import type { EndpointChangeOptions } from '../declaration/change-data.js';
import type { TypeNode } from '../model/type-node.js';
import { settled } from '../values/plain.js';

type ProviderTokens = NonNullable<EndpointChangeOptions['inject']>;

/** What the app does for the functions of its changes. Work that lacks it calls none with `inject` or `load`. */
export interface Services {
  /** Gives the instances of some providers. */
  readonly inject: (tokens: ProviderTokens) => Promise<unknown[]>;
  /** A value of the app's as it would go out over HTTP. */
  readonly serialize: (value: unknown, type: TypeNode) => unknown;
}

/** Calls a function of a change. Only one with `inject` may be async, and without services it is skipped. */
export function callWith<Argument, Result>(
  services: Services | undefined,
  tokens: ProviderTokens | undefined,
  call: (argument: Argument, ...providers: unknown[]) => Eventually<Result>,
  argument: Argument,
): Eventually<Result | undefined> {
  if (!tokens) return settled(call(argument));
  return services?.inject(tokens).then((providers) => call(argument, ...providers));
}
