import { Body, Controller, Get, Post, type Type } from '@nestjs/common';

/** One handler. */
export interface HandlerPlan {
  readonly path: string;
  readonly answer: (body: never) => unknown;
  /** The class of its body. Without one it is a GET. */
  readonly takes?: Type;
  readonly decorators?: readonly MethodDecorator[];
}

/** A controller with the given handlers. */
export function controllerWith(handlers: readonly HandlerPlan[]): Type {
  @Controller()
  class Generated {}
  for (const [index, { path, answer, takes, decorators = [] }] of handlers.entries()) {
    const descriptor = { value: (body: never): unknown => answer(body) };
    Object.defineProperty(descriptor.value, 'name', { value: `handler${index}` });
    Object.defineProperty(Generated.prototype, `handler${index}`, descriptor);
    if (takes) {
      Reflect.defineMetadata('design:paramtypes', [takes], Generated.prototype, `handler${index}`);
      Body()(Generated.prototype, `handler${index}`, 0);
    }
    for (const decorate of [(takes ? Post : Get)(path), ...decorators])
      decorate(Generated.prototype, `handler${index}`, descriptor);
  }
  return Generated;
}

/** `'1'` to `'count'`. */
export function numbered(count: number): string[] {
  return Array.from({ length: count }, (_, index) => String(index + 1));
}
