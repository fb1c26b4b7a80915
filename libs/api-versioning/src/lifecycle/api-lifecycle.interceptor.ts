import {
  type CallHandler,
  type ExecutionContext,
  Injectable,
  type NestInterceptor,
} from '@nestjs/common';
import type { Observable } from 'rxjs';
import { type Exchange, exchangeIn } from '../http/exchange.js';
import { ResponseHead } from '../http/response-head.js';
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

  /**
   * Where an app names it, the headers are set then and there, for later interceptors and the
   * handler to read. They still go out once.
   */
  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const exchange = exchangeIn(context);
    const selection = exchange?.selection;
    if (selection && !selection.isPreflight) {
      const raw = exchange.rawResponse;
      if (!raw.headersSent) this.inject(exchange, selection, new ResponseHead(raw, raw.statusCode));
    }
    return next.handle();
  }

  /** @internal */
  inject(exchange: Exchange, selection: Selection, head: ResponseHead): void {
    this.writer.write(exchange, selection, head);
  }
}
