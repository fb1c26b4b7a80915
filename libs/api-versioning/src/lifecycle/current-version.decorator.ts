import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import { exchangeIn } from '../http/exchange.js';
import { READS_NO_INPUT } from '../nest/handler-parameters.js';

const currentVersion = createParamDecorator((_data: unknown, context: ExecutionContext) => {
  const exchange = exchangeIn(context);
  return exchange?.router.hooks.describe(exchange);
});

/** Gives a parameter the request's `ApiVersion`; `undefined` in a version-neutral handler. */
export function CurrentVersion(): ParameterDecorator {
  return currentVersion(READS_NO_INPUT);
}
