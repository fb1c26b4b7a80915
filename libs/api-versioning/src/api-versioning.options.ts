import type { FactoryProvider, ModuleMetadata, Type } from '@nestjs/common';
import type { VersionOptions } from './catalog/declared-version.js';
import type { PolicyOptions } from './catalog/policy.js';
import type { ApiChange } from './changes/index.js';
import { DIALECT_KEYS, type DialectOptions } from './lifecycle/dialect.js';
import { NEGOTIATION_KEYS, type NegotiationOptions } from './negotiation/negotiation-options.js';
import type { HttpRequest } from './negotiation/version-source.js';
import type { RouteSpecifier } from './routes/route-filter.js';
import type { VersionSelector } from './routes/version.decorator.js';
import type { UsageOptions } from './usage/usage-options.js';

/** One entry of `versions`. */
export interface VersionDefinition extends VersionOptions {
  /** What this version changed, made with `Change`. */
  changes?: readonly ApiChange[];
}

/** Options of `ApiVersioningModule`. */
export interface ApiVersioningOptions extends NegotiationOptions, DialectOptions {
  /** Oldest first. */
  versions: readonly (string | VersionDefinition)[];
  /** What a handler with no `@Version` counts as. Default: every version. */
  undecorated?: VersionSelector;
  /** Routes left unversioned, for controllers that the app does not own. */
  exclude?: readonly RouteSpecifier[];
  /** `false` closes a version to this client. It runs after middleware and before the app's guards. */
  admit?(request: HttpRequest, version: string): boolean | PromiseLike<boolean>;
  /** Promises about the lifecycle, checked at start-up. */
  policy?: PolicyOptions;
  /** Stops the start-up on what it would warn of about changes. Default: `false`. */
  strictChanges?: boolean;
  /**
   * For an app whose interceptor or pipe respells keys: `'snake_case'`, or a function from a property
   * to its key. Changes and documents then have each field under that key. Default: off.
   */
  wireNames?: 'snake_case' | ((property: string) => string);
  /** The key, or a path with dots, under which wrapped bodies hold their declared type. Default: it is looked for. */
  envelope?: string;
  /** The path of the discovery routes, under the global prefix. Default: off. */
  discovery?: string;
  /** Makes `ApiVersioningService.current()` work anywhere in a request. Default: `false`. */
  context?: boolean;
  /** Counts who calls what. Default: off. */
  usage?: UsageOptions;
  /** Reports through @opentelemetry/api, if that is installed. Default: `true`. */
  telemetry?: boolean;
  /** The clock. Default: the system's. */
  now?: () => Date;
}

/** The keys of `ApiVersioningOptions`. */
export const OPTION_KEYS = [
  'versions',
  ...NEGOTIATION_KEYS,
  'undecorated',
  'exclude',
  'admit',
  ...DIALECT_KEYS,
  'policy',
  'strictChanges',
  'wireNames',
  'envelope',
  'discovery',
  'context',
  'usage',
  'telemetry',
  'now',
];

/** What `useClass` and `useExisting` name. */
export interface ApiVersioningOptionsFactory {
  /** Gives the module's options. */
  createApiVersioningOptions(): ApiVersioningOptions | Promise<ApiVersioningOptions>;
}

/** Options of `ApiVersioningModule.forRootAsync`. Give one of the three `use…` members. */
export interface ApiVersioningAsyncOptions {
  /** The modules that provide what is injected. */
  imports?: ModuleMetadata['imports'];
  /** The arguments of `useFactory`. */
  inject?: FactoryProvider['inject'];
  /** Makes the options. */
  useFactory?: FactoryProvider<ApiVersioningOptions>['useFactory'];
  /** A class to instantiate, which makes the options. */
  useClass?: Type<ApiVersioningOptionsFactory>;
  /** A provider that exists already, which makes the options. */
  useExisting?: Type<ApiVersioningOptionsFactory>;
}
