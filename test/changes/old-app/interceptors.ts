// What an app does to its responses after the handler: envelopes, copies, key spelling and caches.
import { CacheInterceptor } from '@nestjs/cache-manager';
import { of } from 'rxjs';
import { tap } from 'rxjs/operators';
import { respelling } from '../respelling';
import { mapping } from '../routes';
import { HANDLER_ENVELOPE_KEY } from './left-out';

/** An envelope whose keys are those of the models. */
export const wrapped = (value, key = 'data') => ({
  message: 'ok',
  [key]: value,
  meta: { total: 40 },
});

/** Where each kind of envelope has the handler's value. */
export const ENVELOPE_PATHS = {
  interceptor: 'data',
  handler: HANDLER_ENVELOPE_KEY,
  nested: 'value.data',
};

/** The global interceptors, the outermost first. */
export function interceptorsOf(setup) {
  return [
    setup.spelling === 'snakeCase' && respelling(),
    setup.envelope === 'nested' && mapping((value) => ({ status: 1, total: 2, value })),
    ['interceptor', 'nested'].includes(setup.envelope) && mapping((value) => wrapped(value)),
    setup.copiesResponses && mapping((value) => JSON.parse(JSON.stringify(value))),
  ].filter(Boolean);
}

class Remembering {
  private readonly answers = new Map();

  intercept(context, next) {
    const { url } = context.switchToHttp().getRequest();
    if (this.answers.has(url)) return of(JSON.parse(this.answers.get(url)));
    return next.handle().pipe(tap((value) => this.answers.set(url, JSON.stringify(value))));
  }
}

class CacheControlInterceptor {
  intercept(context, next) {
    context.switchToHttp().getResponse().header('Cache-Control', 'max-age=60');
    return next.handle();
  }
}

/** A cache that all versions share, around an interceptor that only has the name of one. */
export const cacheOf = (setup) => [
  setup.cache === 'nest' ? CacheInterceptor : new Remembering(),
  new CacheControlInterceptor(),
];
