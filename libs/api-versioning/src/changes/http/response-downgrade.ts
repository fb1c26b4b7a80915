import { Logger } from '@nestjs/common';
import { isRecord } from '../../support/is-record.js';
import { serializable } from '../../support/serializable.js';
import type { ResponseParts } from '../change-data.js';
import type { ModelChanges } from '../model-changes.js';
import type { Returned } from '../payload/locator.js';
import { isContainer, settled } from '../payload/plain.js';
import { Trace } from '../payload/trace.js';
import { innermost, type TypeNode, UNKNOWN } from '../types/type-node.js';
import type { EndpointPlan } from './endpoint-plan.js';

/** Takes the responses of one endpoint down to older versions. */
export class ResponseDowngrade {
  /** The newest version with a change that hands a response's data to a function of the app's. */
  private readonly lastFunction: number;
  private hasWarned = false;

  constructor(
    private readonly plan: EndpointPlan,
    private readonly models: ModelChanges,
  ) {
    this.lastFunction =
      models.changes.ofKind('fieldRemoved', 'fieldConverted', 'modelReshaped').at(-1)?.version ?? 0;
  }

  /**
   * The type of a body. A `default` response is as often meant for errors as for a success, so it
   * stands only for a body that fits it.
   */
  typeOf(status: number, body: unknown): TypeNode {
    const { types } = this.plan;
    const type = types.responseFor(status);
    const fallback = types.responses.get('default');
    const fit = fallback && innermost(type) === UNKNOWN && this.models.locator.fit(fallback, body);
    if (!fit) return type;
    const fits =
      status < 400
        ? fit.missing === 0 && fit.shared > fit.foreign
        : fit.shared > 0 && (fit.missing === 0 || fit.shared >= fit.foreign);
    return fits ? fallback : type;
  }

  /** Whether a version may get another body than the newest does, on a success. */
  differsIn(version: number): boolean {
    const { plan, models } = this;
    return (
      (plan.responseChanges[0]?.version ?? 0) > version ||
      plan.types.outputs.some((type) => models.reach.mayBeChanged(type, Infinity, version))
    );
  }

  /** A body alone. */
  body(type: TypeNode, body: unknown, returned: Returned | undefined, version: number): unknown {
    const isUntouched =
      !this.models.reach.mayBeChanged(type, Infinity, version) &&
      !holdsUndeclared(type, returned ? returned.value : body);
    return isUntouched
      ? body
      : this.firstPass(type, body, returned, new Trace(), version, this.lastFunction > version);
  }

  /** A successful response, through the model changes and the endpoint's own. */
  whole(
    type: TypeNode,
    response: ResponseParts,
    returned: Returned | undefined,
    clientVersion: number,
  ): ResponseParts {
    const changes = this.plan.responseChanges.filter(({ version }) => version > clientVersion);
    const trace = new Trace(true);
    const body = this.firstPass(
      type,
      response.body,
      returned,
      trace,
      changes[0]?.version ?? clientVersion,
      true,
    );
    let parts = { ...response, body };
    for (const [index, { version, apply }] of changes.entries()) {
      parts = { ...parts, ...settled(apply(parts)) };
      const older = changes[index + 1]?.version ?? clientVersion;
      if (!this.models.reach.mayBeChanged(type, version, older)) continue;
      parts.body = this.models.downgrader.search(type, version, older, true)(parts.body, trace);
    }
    return parts;
  }

  private firstPass(
    type: TypeNode,
    body: unknown,
    returned: Returned | undefined,
    trace: Trace,
    version: number,
    copies: boolean,
  ): unknown {
    const { downgrader, locator } = this.models;
    const data = serializable(body);
    if (!isContainer(data)) return data;
    locator.noteClasses(data, body, trace);
    if (!locator.mark(type, data, returned?.value === body ? { value: data } : returned, trace))
      this.warnOfRivals();
    const map = downgrader.compile(UNKNOWN, Infinity, version, copies);
    return map ? map(data, trace) : body;
  }

  private warnOfRivals(): void {
    if (this.hasWarned) return;
    this.hasWarned = true;
    new Logger('ApiVersioning').warn(
      `${this.plan.types.endpoint.label} returned a value that is not its declared type, and no one place in it is, so a model in it may go out in the newest shape. Declare what it returns with @ApiResponse({ type }).`,
    );
  }
}

// The items of a generic page are often left undeclared.
function holdsUndeclared(type: TypeNode, value: unknown): boolean {
  return (
    type.kind === 'model' &&
    isRecord(value) &&
    Object.keys(value).some((key) => !type.fields.has(key) && isContainer(value[key]))
  );
}
