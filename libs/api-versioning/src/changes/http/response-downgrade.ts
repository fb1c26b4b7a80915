import { andThen, type Eventually } from '../../support/eventually.js';
import { serializable } from '../../support/serializable.js';
import type { ResponseParts } from '../declaration/change-data.js';
import { DowngradeContext, type DowngradeOptions } from '../mappers/downgrade-context.js';
import { callWith, type Services } from '../mappers/services.js';
import type { Returned } from '../mappers/value-follower.js';
import type { ModelChanges } from '../model-changes.js';
import { innermost, type TypeNode, UNKNOWN } from '../model/type-node.js';
import { isContainer } from '../values/plain.js';
import { NEWEST, since, type VersionRange } from '../values/version-range.js';
import type { EndpointPlan } from './endpoint-plan.js';
import { ResponseWarnings } from './response-warnings.js';
import { unwrapped } from './wrapped-response.js';

/** Takes the responses of one endpoint down to older versions. */
export class ResponseDowngrade {
  readonly warnings: ResponseWarnings;

  constructor(
    private readonly plan: EndpointPlan,
    private readonly models: ModelChanges,
  ) {
    this.warnings = new ResponseWarnings(plan.types.endpoint, models);
  }

  /** The type of a body. That of a `default` response stands only for a body that fits it. */
  typeOf(status: number, body: unknown): TypeNode {
    const { types } = this.plan;
    const type = types.responseFor(status);
    const fallback = types.responses.get('default');
    if (!fallback || innermost(type) !== UNKNOWN) return type;
    return this.models.search.fitsDefaultResponse(fallback, body, status) ? fallback : type;
  }

  /** Whether a version may get another body than the newest does, on a success. */
  differsIn(version: number): boolean {
    const { plan, models } = this;
    return (
      plan.changesResponseIn(version) ||
      plan.types.outputs.some((type) => models.graph.mayBeChanged(type, since(version)))
    );
  }

  /** Whether a declared response holds a model that has changed since a version. */
  declaresChangedModel(version: number): boolean {
    const { plan, models } = this;
    return plan.types.outputs.some((type) => models.graph.isChanged(type, since(version)));
  }

  /** A body alone. Without services, the fields that have to be loaded are left out. */
  body(
    type: TypeNode,
    body: unknown,
    returned: Returned | undefined,
    version: number,
    services: Services | undefined,
  ): Eventually<unknown> {
    const isUntouched =
      !this.models.graph.mayBeChanged(type, since(version)) &&
      !this.models.downgrader.holdsUndeclared(type, returned ? returned.value : body, NEWEST);
    const options = { ...since(version), copies: version < this.models.needsPlainDataBefore };
    return isUntouched
      ? body
      : this.firstPass(type, body, returned, new DowngradeContext(), options, services);
  }

  /** A successful response, through the model changes and the endpoint's own. */
  response(
    type: TypeNode,
    response: ResponseParts,
    returned: Returned | undefined,
    clientVersion: number,
    services: Services,
  ): Eventually<ResponseParts> {
    const changes = this.plan.responseChanges.filter(({ version }) => version > clientVersion);
    const context = new DowngradeContext({ notesAll: true });
    const options = { ...since(changes[0]?.version ?? clientVersion), copies: true };
    const first = this.firstPass(type, response.body, returned, context, options, services);
    let result: Eventually<ResponseParts> = andThen(first, (body) => ({ ...response, body }));
    for (const [index, { version, change }] of changes.entries()) {
      const range = { newer: version, older: changes[index + 1]?.version ?? clientVersion };
      result = andThen(result, (parts) => {
        if (change.kind === 'responseWrapped')
          return { ...parts, body: unwrapped(parts.body, change.key, type, context) };
        const made = change.response && callWith(services, change.inject, change.response, parts);
        return andThen(made, (members) => ({ ...parts, ...members }));
      });
      result = andThen(result, (parts) => {
        const older = this.laterPass(type, parts.body, context, range, clientVersion, services);
        return andThen(older, (body) => ({ ...parts, body }));
      });
    }
    return result;
  }

  private firstPass(
    type: TypeNode,
    body: unknown,
    returned: Returned | undefined,
    context: DowngradeContext,
    options: DowngradeOptions,
    services: Services | undefined,
  ): Eventually<unknown> {
    const { loader, follower, graph, spellings } = this.models;
    const { warnings } = this;
    const data = serializable(body);
    if (!isContainer(data)) return data;
    follower.noteClasses(data, body, context);
    if (!follower.mark(type, data, returned?.value === body ? { value: data } : returned, context))
      warnings.ofRivals();
    if (context.declared.size === 0 && !spellings.isReported)
      context.otherSpelling = spellings.findIn(data, type);
    // A function of the endpoint's own may well deal with what has no type.
    context.notesUntyped = warnings.isWatching && !context.notesAll && graph.of(type).isOpen;
    return andThen(loader.downgrade(type, data, context, options, services), (older) => {
      if (context.otherSpelling) warnings.ofSpelling(context.otherSpelling);
      else if (context.untyped)
        warnings.ofMissedModel(context.untyped, { type, body: data }, options.older);
      return older === data ? body : older;
    });
  }

  // After one of the endpoint's own changes, which may have moved the models around.
  private laterPass(
    type: TypeNode,
    body: unknown,
    context: DowngradeContext,
    range: VersionRange,
    client: number,
    services: Services,
  ): Eventually<unknown> {
    const { graph, downgrader, loader } = this.models;
    // A further function gets a copy all the same, since this one may have given a constant.
    if (range.older === client && !graph.mayBeChanged(type, range)) return body;
    const options = { ...range, copies: true };
    if (!loader.hasLoads(range)) return downgrader.search(type, options)(body, context);
    const known = downgrader.search(type, { ...options, older: range.newer })(body, context);
    return loader.downgrade(type, known, context, options, services);
  }
}
