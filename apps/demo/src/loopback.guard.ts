import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';

/** Lets in callers from this machine. A real app checks a login: behind a proxy, all look local. */
@Injectable()
export class LoopbackGuard implements CanActivate {
  canActivate(context: ExecutionContext): boolean {
    return context.switchToHttp().getRequest<{ ip?: string }>().ip === '127.0.0.1';
  }
}
