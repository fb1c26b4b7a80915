import { Controller, Get } from '@nestjs/common';
import { map } from 'rxjs/operators';
import { boot } from '../support/app';
import { versionsWith } from './library';

export { instance } from './shorthands';

/** A controller with one handler, `Route.handle`. `parameters` are pairs of a decorator and a type. */
export function route(handle, decorators = [], parameters = []) {
  @Controller()
  class Route {}
  // Swagger finds a handler's parameters by the name of its function.
  Object.defineProperty(handle, 'name', { value: 'handle' });
  const descriptor = { value: handle, writable: true, configurable: true };
  Object.defineProperty(Route.prototype, 'handle', descriptor);
  const types = parameters.map(([, type]) => type ?? Object);
  Reflect.defineMetadata('design:paramtypes', types, Route.prototype, 'handle');
  parameters.forEach(([decorator], index) => decorator(Route.prototype, 'handle', index));
  for (const it of [Get(), ...decorators]) it(Route.prototype, 'handle', descriptor);
  return Route;
}

/** Starts one controller, with the changes of version 2. */
export const bootWith = (adapter, controller, changes, extras = {}, options = {}) =>
  boot(adapter, [controller], { ...versionsWith({ 2: changes }), ...options }, extras);

/** An interceptor that maps the handler's value. */
export const mapping = (wrap) => ({ intercept: (_context, next) => next.handle().pipe(map(wrap)) });

// Nest 10 also warns when a busy machine is slow to serialize a module.
export const warningsOf = ({ logs }) =>
  logs.filter((it) => it.startsWith('warn') && !it.includes('ms to serialize'));
