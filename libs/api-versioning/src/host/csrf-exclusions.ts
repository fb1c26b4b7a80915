import { type VersioningOptions, VersioningType } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { type Exchange, exchangeOf } from '../http/exchange.js';
import { pathInVersion } from '../http/versioned-url.js';
import type { VersionSegments } from '../negotiation/version-segment.js';
import type { HttpAdapter } from '../nest/http-adapter.js';
import { disableVersioning } from '../nest/route-registration.js';
import type { Selection } from '../routes/selection.js';
import { withPath } from '../support/url-path.js';
import { noteSkip } from './middleware/skips.js';

type SecurityHook = (request: object, response: unknown) => unknown;

/**
 * Makes `{ path, method, version }` in Nest's CSRF exclusions hold for that version alone. Nest
 * resolves them by its own versioning options as `app.init()` begins, so until then it is told ours.
 */
export class CsrfExclusions {
  private readonly options: VersioningOptions;

  constructor(
    adapter: HttpAdapter,
    private readonly config: ApplicationConfig,
    segments: VersionSegments | undefined,
  ) {
    this.options = segments
      ? { type: VersioningType.URI, prefix: segments.prefix }
      : { type: VersioningType.CUSTOM, extractor: (request) => versionNameOf(request) };

    const secured = adapter as unknown as {
      registerSecurityHook?: (hook: SecurityHook) => unknown;
    };
    const register = secured.registerSecurityHook?.bind(adapter);
    if (!register) return;
    secured.registerSecurityHook = (hook) => {
      if (!config.getVersioning()) config.enableVersioning(this.options);
      return register(segments?.isStrict === false ? inOwnSpelling(hook, segments) : hook);
    };
  }

  /** Whether the app itself has turned on Nest's versioning. */
  get isNestVersioning(): boolean {
    return (this.config.getVersioning() ?? this.options) !== this.options;
  }

  /** Call once Nest has resolved the exclusions, before it registers middleware and routes. */
  withdraw(): void {
    if (this.config.getVersioning() === this.options) disableVersioning(this.config);
  }
}

// When it throws, Nest excludes nothing.
function versionNameOf(request: unknown): string | string[] {
  const exchange = exchangeOf(request);
  const forecast = exchange?.expected();
  if (!exchange || !forecast?.endpoint) throw new Error('The version is not known yet.');
  relyOn(exchange, forecast);
  return forecast.resolved?.version.name ?? [];
}

// Plain `fromPath()` serves a version at many URLs, and Nest has the exclusion under one of them.
function inOwnSpelling(hook: SecurityHook, segments: VersionSegments): SecurityHook {
  return (request, response) => {
    const exchange = exchangeOf(request);
    const rejection = hook(request, response);
    if (!exchange || (!rejection && !exchange.rewrite)) return rejection;
    const forecast = exchange.expected();
    if (!forecast?.endpoint || !forecast.resolved) return rejection;
    const segment = segments.of(forecast.resolved.version);
    const path = exchange.mountPath + pathInVersion(exchange, forecast.registration, segment);
    const url = withPath(exchange.originalUrl, path);
    if (url === exchange.originalUrl) return rejection;
    if (rejection) relyOn(exchange, forecast);
    const originalUrl = { value: url };
    const overrides: PropertyDescriptorMap = { originalUrl };
    if ('raw' in request)
      overrides.raw = { value: Object.create(exchange.raw, { originalUrl }) as object };
    return hook(Object.create(request, overrides) as object, response);
  };
}

function relyOn(exchange: Exchange, forecast: Selection): void {
  noteSkip(exchange, ({ resolved }) => resolved?.version === forecast.resolved?.version);
}
