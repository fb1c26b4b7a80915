import { Controller, Get, type Type } from '@nestjs/common';

/** One GET handler. */
export interface HandlerPlan {
  readonly path: string;
  readonly answer: () => unknown;
  readonly decorators?: readonly MethodDecorator[];
}

/** A controller with the given handlers. */
export function controllerWith(handlers: readonly HandlerPlan[]): Type {
  @Controller()
  class Generated {}
  for (const [index, { path, answer, decorators = [] }] of handlers.entries()) {
    const descriptor = { value: (): unknown => answer() };
    Object.defineProperty(Generated.prototype, `handler${index}`, descriptor);
    for (const decorate of [Get(path), ...decorators])
      decorate(Generated.prototype, `handler${index}`, descriptor);
  }
  return Generated;
}

/** `'1'` to `'count'`. */
export function numbered(count: number): string[] {
  return Array.from({ length: count }, (_, index) => String(index + 1));
}
