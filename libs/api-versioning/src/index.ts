export { VERSION_NEUTRAL } from '@nestjs/common';
export { ApiVersioningModule } from './api-versioning.module.js';
export type {
  ApiVersioningAsyncOptions,
  ApiVersioningOptions,
  ApiVersioningOptionsFactory,
  VersionDefinition,
} from './api-versioning.options.js';
export { ApiVersioningService } from './api-versioning.service.js';
export type { VersionState } from './catalog/schedule.js';
export type { VersionInfo } from './catalog/version-info.js';
export { type ApiChange, Change, FieldNames, FreeForm } from './changes/index.js';
export { ApiLifecycleInterceptor } from './lifecycle/api-lifecycle.interceptor.js';
export { ApiVersionException } from './lifecycle/api-version.exception.js';
export { ApiVersionGuard } from './lifecycle/api-version.guard.js';
export type { ApiVersion } from './lifecycle/api-version.js';
export { Beta } from './lifecycle/beta.decorator.js';
export { CurrentVersion } from './lifecycle/current-version.decorator.js';
export { Deprecated, type DeprecatedOptions } from './lifecycle/deprecated.decorator.js';
export type { ApiVersionProblem } from './lifecycle/problem.js';
export { withVersionedCacheKey } from './lifecycle/versioned-cache.js';
export type { ApiVersionProblemCode } from './negotiation/refusal.js';
export { fromAppVersion } from './negotiation/sources/app-version.source.js';
export { fromHeader } from './negotiation/sources/header.source.js';
export { fromHost } from './negotiation/sources/host.source.js';
export { fromMediaType } from './negotiation/sources/media-type.source.js';
export { fromPath } from './negotiation/sources/path.source.js';
export { fromQuery } from './negotiation/sources/query.source.js';
export { fromRequest } from './negotiation/sources/request.source.js';
export type { HttpRequest, VersionSource } from './negotiation/version-source.js';
export { Version, type VersionSelector } from './routes/version.decorator.js';
export type { UsageRecord } from './usage/usage-report.js';
export type { UsageBatch, UsageCount, UsageReadOptions, UsageStore } from './usage/usage-store.js';
