import type { CanActivate, ExecutionContext, Type } from '@nestjs/common';
import { ContextIdFactory, type ModuleRef } from '@nestjs/core';
import { from, isObservable, lastValueFrom } from 'rxjs';
import { SetupError } from '../../support/setup-error.js';

type GuardFor = (context: ExecutionContext) => CanActivate | Promise<CanActivate>;

/** Runs the guards of the options. A class may be a provider of any module, with that module's imports. */
export class ListedGuards implements CanActivate {
  private guards?: GuardFor[];

  constructor(private readonly listed: readonly (CanActivate | Type<CanActivate>)[]) {}

  async resolve(moduleRef: ModuleRef): Promise<void> {
    this.guards = await Promise.all(
      this.listed.map((guard) =>
        typeof guard === 'function' ? instanceOf(guard, moduleRef) : Promise.resolve(() => guard),
      ),
    );
  }

  async canActivate(context: ExecutionContext): Promise<boolean> {
    if (!this.guards) return false;
    for (const guardFor of this.guards) {
      const guard = await guardFor(context);
      const result = await guard.canActivate(context);
      const isAllowed = isObservable(result)
        ? await lastValueFrom(from(result), { defaultValue: false })
        : result;
      if (!isAllowed) return false;
    }
    return true;
  }
}

async function instanceOf(type: Type<CanActivate>, moduleRef: ModuleRef): Promise<GuardFor> {
  try {
    const guard = moduleRef.get(type, { strict: false });
    return () => guard;
  } catch (error) {
    if (/InvalidClassScope/.test((error as Error).constructor.name))
      return (context) => scopedInstanceOf(type, moduleRef, context);
  }
  try {
    const guard = await moduleRef.create(type);
    return () => guard;
  } catch (error) {
    throw new SetupError(
      'usage.dashboard.guards',
      `${type.name} cannot be created. List it in the providers of a module that has what it injects. ${String(error)}`,
    );
  }
}

function scopedInstanceOf(
  type: Type<CanActivate>,
  moduleRef: ModuleRef,
  context: ExecutionContext,
): Promise<CanActivate> {
  const request = context.switchToHttp().getRequest<object>();
  const contextId = ContextIdFactory.getByRequest(request);
  moduleRef.registerRequestByContextId(request, contextId);
  return moduleRef.resolve(type, contextId, { strict: false });
}
