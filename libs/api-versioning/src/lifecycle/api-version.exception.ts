import { HttpException } from '@nestjs/common';
import type { ApiVersionProblem } from './problem.js';

/** A refusal. Its response is the problem, or what `formatError` made of it. */
export class ApiVersionException extends HttpException {
  constructor(
    /** Why the request is refused, whatever `formatError` does. */
    readonly problem: ApiVersionProblem,
    formatted: { status?: number; body: unknown } = { body: problem },
  ) {
    super(formatted.body as Record<string, unknown>, formatted.status ?? problem.status);
    this.message = problem.detail;
  }
}
