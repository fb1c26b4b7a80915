import type { CanActivate, Type } from '@nestjs/common';
import type { HttpRequest } from '../negotiation/version-source.js';
import {
  expectCount,
  expectFunction,
  expectOptions,
  expectText,
  SetupError,
} from '../support/setup-error.js';
import type { UsageStore } from './usage-store.js';

/** A client's name. Of a repeated header the first counts, and of an id such as an `ObjectId` its text. */
export type ClientName =
  string | readonly string[] | number | bigint | { toString(): string } | null | undefined;

/** Where the lifecycle page is, and who may see it. */
export interface DashboardOptions {
  /** Under the global prefix. */
  path: string;
  /** Required, since the page shows the names of clients. */
  guards: readonly (CanActivate | Type<CanActivate>)[];
}

/** Counts who calls what. */
export interface UsageOptions {
  /**
   * Names the client, after the app's guards. What it returns is stored, logged and shown, so never
   * return a credential. A refused request has passed no guard.
   */
  identify?(request: HttpRequest): ClientName | PromiseLike<ClientName>;
  /** Default: this process's memory. */
  store?: UsageStore;
  /** The most clients to keep apart in one version on one day. Default: 1000. */
  maxClients?: number;
  /** The lifecycle page. Default: off. */
  dashboard?: DashboardOptions;
}

/** Stops the start-up on a mistake in these options. */
export function checkUsageOptions(options: UsageOptions): void {
  expectOptions(options, ['identify', 'store', 'maxClients', 'dashboard'], 'usage');
  const { store, maxClients, dashboard } = options;
  if (options.identify !== undefined)
    expectFunction(Reflect.get(options, 'identify'), 'usage.identify');
  if (
    store !== undefined &&
    (typeof store?.write !== 'function' || typeof store.read !== 'function')
  ) {
    throw new SetupError('usage.store', 'expected a store, like new RedisUsageStore(client).');
  }
  if (maxClients !== undefined) expectCount(maxClients, 1, 'usage.maxClients');
  if (dashboard === undefined) return;
  expectOptions(dashboard, ['path', 'guards'], 'usage.dashboard');
  expectText(dashboard.path, 'usage.dashboard.path');
  const isGuard = (guard: unknown): boolean =>
    typeof guard === 'function' ||
    typeof (guard as Partial<CanActivate> | undefined)?.canActivate === 'function';
  const guards: unknown = dashboard.guards;
  if (!Array.isArray(guards) || guards.length === 0 || !guards.every(isGuard)) {
    throw new SetupError(
      'usage.dashboard.guards',
      'the page shows the names of clients, so it needs a guard: guards: [AdminGuard].',
    );
  }
}
