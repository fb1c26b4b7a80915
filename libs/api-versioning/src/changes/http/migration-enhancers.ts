import type { CanActivate, ExecutionContext, NestInterceptor } from '@nestjs/common';
import { isObservable, type Observable } from 'rxjs';
import { concatMap, map, tap } from 'rxjs/operators';
import { exchangeIn } from '../../http/exchange.js';
import { metadataOf, NEST_METADATA } from '../../nest/metadata.js';
import { andThen } from '../../support/eventually.js';
import { type Migration, migrationOf } from './migration.js';

function migrationIn(context: ExecutionContext): Migration | undefined {
  return context.getType() === 'http' ? migrationOf(context.getArgByIndex(0)) : undefined;
}

/** A guard that refuses nothing: it is the first place in Nest's pipeline after the version guard. */
export const BEGINNING_GUARD: CanActivate = {
  canActivate(context) {
    const exchange = exchangeIn(context);
    if (exchange?.isAdmitted) exchange.router.hooks.onAdmitted?.(exchange);
    return true;
  },
};

/** Calls the functions that have `inject`. It goes after all other guards. */
export const LAST_GUARD: CanActivate = {
  canActivate: (context) => andThen(migrationIn(context)?.afterGuards(), () => true),
};

/** Notes the handler's own value. It goes inside all other interceptors. */
export const HANDLER_INTERCEPTOR: NestInterceptor = {
  intercept(context, next): Observable<unknown> {
    const migration = migrationIn(context);
    if (!migration?.endpoint.isIntercepted) return next.handle();
    return next.handle().pipe(map((value) => migration.noteReturned(value)));
  },
};

/** Notes what an interceptor gives, in case it answers in the handler's place. */
export function watchAnswers(
  context: ExecutionContext,
  values: Observable<unknown>,
): Observable<unknown> {
  const migration = migrationIn(context);
  if (!migration || !isObservable(values)) return values;
  return values.pipe(tap((value) => migration.noteAnswer(value)));
}

/** Downgrades server-sent events. It goes outside all other interceptors. */
export const EVENT_INTERCEPTOR: NestInterceptor = {
  intercept(context, next): Observable<unknown> {
    const migration = migrationIn(context);
    if (!migration || !metadataOf(NEST_METADATA.sse, context.getHandler())) return next.handle();
    return next.handle().pipe(
      map((message) => migration.event(message)),
      // The promise of an event that waits behind another may fail meanwhile.
      tap((event) => {
        if (event instanceof Promise) event.catch(() => undefined);
      }),
      concatMap((event) => (event instanceof Promise ? event : [event])),
    );
  },
};
