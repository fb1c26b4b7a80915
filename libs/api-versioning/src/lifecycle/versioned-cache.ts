import type { ExecutionContext, Type } from '@nestjs/common';
import { exchangeOf } from '../http/exchange.js';

interface KeyedInterceptor {
  trackBy(
    context: ExecutionContext,
  ): string | null | undefined | Promise<string | null | undefined>;
}

/**
 * Makes `CacheInterceptor` of @nestjs/cache-manager, or a subclass of it, keep versions apart:
 * `@UseInterceptors(withVersionedCacheKey(CacheInterceptor))`. Left alone it keys on the URL, and
 * hands one version's body to another.
 */
export function withVersionedCacheKey<Interceptor extends Type<object>>(
  base: Interceptor,
): Interceptor {
  class VersionedCacheInterceptor extends (base as unknown as Type<KeyedInterceptor>) {
    override async trackBy(context: ExecutionContext): Promise<string | null | undefined> {
      const key = await super.trackBy(context);
      const version = exchangeOf(context.getArgByIndex(0))?.selection?.resolved?.version.name;
      // The version goes in front, where no URL can imitate it.
      return key && version ? `api-version=${version}:${key}` : key;
    }
  }
  return VersionedCacheInterceptor as unknown as Interceptor;
}
