import { Logger } from '@nestjs/common';

/** A logger with this library's context. It is not shared, since one keeps the levels that it first met. */
export function createLogger(): Logger {
  return new Logger('ApiVersioning');
}
