import { isRecord } from '../../support/is-record.js';
import type { ResponseParts } from '../change-data.js';
import type { ModelChanges } from '../model-changes.js';
import { classOf, settled, toPlain } from '../payload/plain.js';
import type { Trace } from '../payload/segment.js';
import type { TypeNode } from '../types/type-node.js';
import type { EndpointPlan } from './endpoint-plan.js';

/** Takes the responses of one endpoint down to older versions. */
export class ResponseDowngrade {
  /** The newest version with a change that hands a response's data to a function of the app's. */
  private readonly lastFunction: number;

  constructor(
    private readonly plan: EndpointPlan,
    private readonly models: ModelChanges,
  ) {
    this.lastFunction =
      models.changes.ofKind('fieldRemoved', 'fieldConverted', 'modelReshaped').at(-1)?.version ?? 0;
  }

  /** A body alone. `original` is what the handler returned, before any interceptor. */
  body(type: TypeNode, body: unknown, original: unknown, version: number): unknown {
    const trace = this.traceOf(body, original, false);
    return this.firstPass(type, body, original, trace, version, this.lastFunction > version);
  }

  /** A successful response, through the model changes and the endpoint's own. */
  whole(response: ResponseParts, original: unknown, clientVersion: number): ResponseParts {
    const type = this.plan.types.responseFor(response.status);
    const changes = this.plan.responseChanges.filter(({ version }) => version > clientVersion);
    const trace = this.traceOf(response.body, original, true);
    let parts = {
      ...response,
      body: this.firstPass(
        type,
        response.body,
        original,
        trace,
        changes[0]?.version ?? clientVersion,
        true,
      ),
    };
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
    original: unknown,
    trace: Trace,
    version: number,
    copies: boolean,
  ): unknown {
    const { downgrader, matcher, reach } = this.models;
    if (trace.notesAll || reach.mayBeChanged(type, Infinity, version)) {
      // An interceptor may have put an envelope around the declared type.
      const isDeclared =
        (body === original && !Array.isArray(body) && type.kind === 'model') ||
        matcher.fits(type, body, Infinity);
      const map = isDeclared
        ? downgrader.compile(type, Infinity, version, copies)
        : downgrader.search(type, Infinity, version, copies);
      return map ? map(body, trace) : toPlain(body);
    }
    // The items of a generic page are often left undeclared.
    const holdsUndeclared =
      type.kind === 'model' &&
      isRecord(body) &&
      Object.keys(body).some((key) => !type.fields.has(key) && typeof body[key] === 'object');
    return holdsUndeclared
      ? downgrader.modelMapper(type, Infinity, version, copies)(body, trace)
      : body;
  }

  // A serializer turns instances into plain objects; the handler's own value still has their classes.
  private traceOf(body: unknown, original: unknown, notesAll: boolean): Trace {
    const trace: Trace = { models: new Map(), notesAll };
    const note = (sent: unknown, returned: unknown): void => {
      if (sent === returned || !isContainer(sent) || !isContainer(returned)) return;
      const type = classOf(returned);
      const model = type && !Array.isArray(sent) ? this.models.registry.modelOf(type) : undefined;
      if (model) trace.models.set(sent, model);
      for (const key of Object.keys(sent))
        note(sent[key], returned[model?.fields.get(key)?.property ?? key]);
    };
    note(counterpart(body, original), original);
    return trace;
  }
}

function isContainer(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

// The part of the body that the handler's value became: the body itself, or what its envelope holds.
function counterpart(body: unknown, original: unknown): unknown {
  if (body === original || !isRecord(body) || !isContainer(original)) return body;
  const likeness = (candidate: unknown): number => {
    if (!isContainer(candidate) || Array.isArray(candidate) !== Array.isArray(original)) return -1;
    return Object.keys(candidate).filter((key) => key in original).length;
  };
  const inner = Object.keys(body)
    .filter((key) => !(key in original))
    .map((key) => body[key]);
  return inner.reduce(
    (best, candidate) => (likeness(candidate) > likeness(best) ? candidate : best),
    body,
  );
}
