import { NotFoundException } from '@nestjs/common';
import type { Exchange } from '../http/exchange.js';
import type { Platform } from '../http/platform.js';
import { Refusal } from '../negotiation/refusal.js';
import type { HttpRequest } from '../negotiation/version-source.js';
import type { Selection } from '../routes/selection.js';
import { isRecord } from '../support/is-record.js';
import type { Admission } from './admission.js';
import { ApiVersionException } from './api-version.exception.js';
import { withDeprecationMeta } from './deprecation-meta.js';
import type { Dialect } from './dialect.js';
import type { Lifecycle } from './lifecycle.js';
import { PROBLEM_TYPE } from './problem.js';

/** The `admit` option. */
export type Admit = (request: HttpRequest, version: string) => boolean | PromiseLike<boolean>;

/** Lets a request through to its handler, or throws its refusal. */
export class Gatekeeper {
  constructor(
    private readonly admission: Admission,
    private readonly lifecycle: Lifecycle,
    private readonly dialect: Dialect,
    private readonly platform: () => Platform,
    private readonly admit?: Admit,
  ) {}

  pass(exchange: Exchange, selection: Selection): true | Promise<true> {
    if (selection.failure) throw selection.failure.error;
    if (selection.isPreflight) {
      if (selection.endpoint) return true;
      throw new NotFoundException();
    }
    const refusal = this.admission.check(exchange, selection);
    if (refusal) throw this.refuse(exchange, selection, refusal);

    const name = selection.choice?.version.name;
    if (!this.admit || name === undefined) return this.letIn(exchange, selection);
    return Promise.resolve(this.admit(exchange.request, name)).then((isAdmitted) => {
      if (isAdmitted) return this.letIn(exchange, selection);
      const detail = `API version ${name} is closed to this client.`;
      throw this.refuse(exchange, selection, new Refusal('version_closed', 410, detail, name));
    });
  }

  private letIn(exchange: Exchange, { route, choice, period }: Selection): true {
    exchange.admitted = true;
    const standing =
      this.dialect.deprecationMeta && this.lifecycle.of(route, choice?.version, period);
    if (standing && standing.state === 'deprecated') {
      this.platform().mapBody(exchange.response, (body) =>
        withDeprecationMeta(body, standing.schedule),
      );
    }
    return true;
  }

  private refuse(exchange: Exchange, selection: Selection, refusal: Refusal): ApiVersionException {
    exchange.refusal = refusal;
    const problem = this.admission.explain(refusal, exchange, selection);
    if (this.dialect.formatError)
      return new ApiVersionException(problem, this.dialect.formatError(problem));

    // The app's filter may answer in a shape of its own, which must not be labelled a problem.
    const response = exchange.response as { header(name: string, value: string): unknown };
    this.platform().mapBody(response, (body) => {
      if (isRecord(body) && body.type === problem.type)
        response.header('Content-Type', PROBLEM_TYPE);
      return body;
    });
    return new ApiVersionException(problem);
  }
}
