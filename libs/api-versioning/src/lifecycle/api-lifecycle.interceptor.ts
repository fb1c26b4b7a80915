import {
  type CallHandler,
  type ExecutionContext,
  Injectable,
  type NestInterceptor,
} from '@nestjs/common';
import type { Observable } from 'rxjs';
import type { Exchange } from '../http/exchange.js';
import type { ResponseHead } from '../http/response-head.js';
import type { Selection } from '../routes/selection.js';
import { HeaderWriter } from './header-writer.js';

/**
 * Injects the lifecycle headers. The module runs it as the response's headers go out, not in Nest's
 * interceptor chain, which a guard's refusal never reaches. There is nothing to register.
 */
@Injectable()
export class ApiLifecycleInterceptor implements NestInterceptor {
  /** @internal */
  constructor(private readonly writer: HeaderWriter) {}

  /** Naming it in `@UseInterceptors` is harmless: the headers are injected once either way. */
  intercept(_context: ExecutionContext, next: CallHandler): Observable<unknown> {
    return next.handle();
  }

  /** @internal */
  inject(exchange: Exchange, selection: Selection, head: ResponseHead): void {
    this.writer.write(exchange, selection, head);
  }
}
