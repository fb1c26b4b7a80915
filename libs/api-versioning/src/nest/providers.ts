import { type InjectionToken, Scope, type Type } from '@nestjs/common';
import { ContextIdFactory, type ModuleRef } from '@nestjs/core';

/** Gives the instances of some providers. */
export type Inject = (tokens: readonly InjectionToken[]) => Promise<unknown[]>;

/** The app's providers, from whichever module has them. */
export class Providers {
  constructor(private readonly moduleRef: ModuleRef) {}

  has(token: InjectionToken): boolean {
    try {
      return !!this.moduleRef.introspect(token as Type);
    } catch {
      return false;
    }
  }

  /** A request-scoped provider is the instance that the request's handler has, if it has one. */
  injectorFor(request: object | undefined): Inject {
    const { moduleRef } = this;
    let contextId: ReturnType<typeof ContextIdFactory.create> | undefined;
    const instanceOf = (token: Type): unknown => {
      if (moduleRef.introspect(token).scope === Scope.DEFAULT)
        return moduleRef.get(token, { strict: false });
      contextId ??= this.contextOf(request);
      return moduleRef.resolve(token, contextId, { strict: false });
    };
    return async (tokens) => Promise.all(tokens.map((token) => instanceOf(token as Type)));
  }

  private contextOf(request: object | undefined): ReturnType<typeof ContextIdFactory.create> {
    if (!request) return ContextIdFactory.create();
    const contextId = ContextIdFactory.getByRequest(request);
    // Where Nest has made none for the request, each call gives another.
    if (contextId !== ContextIdFactory.getByRequest(request))
      this.moduleRef.registerRequestByContextId(request, contextId);
    return contextId;
  }
}
