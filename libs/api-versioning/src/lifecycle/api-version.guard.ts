import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import { exchangeIn } from '../http/exchange.js';
import { Admission } from './admission.js';

/**
 * Rejects what is not served, by throwing `ApiVersionException`. The module puts it ahead of all
 * other guards; there is nothing to register.
 */
@Injectable()
export class ApiVersionGuard implements CanActivate {
  /** @internal */
  constructor(private readonly admission: Admission) {}

  /** Lets through the HTTP requests that are served, and everything that is not HTTP. */
  canActivate(context: ExecutionContext): boolean | Promise<boolean> {
    const exchange = exchangeIn(context);
    if (!exchange?.selection || exchange.isAdmitted) return true;
    return this.admission.enforce(exchange, exchange.selection);
  }
}
