import { createLogger } from '../../nest/logger.js';
import { andThen, type Eventually } from '../../support/eventually.js';
import { serializable } from '../../support/serializable.js';
import type { ResponseParts } from '../declaration/change-data.js';
import { hasFreeForm } from '../declaration/free-form.decorator.js';
import { DowngradeContext, type DowngradeOptions } from '../mappers/downgrade-context.js';
import { MissedModelWatch } from '../mappers/missed-models.js';
import type { OtherSpelling } from '../mappers/other-spellings.js';
import { callWith, type Services } from '../mappers/services.js';
import type { Returned } from '../mappers/value-follower.js';
import type { ModelChanges } from '../model-changes.js';
import { innermost, type TypeNode, UNKNOWN } from '../model/type-node.js';
import { type Data, isContainer } from '../values/plain.js';
import { NEWEST, since, type VersionRange } from '../values/version-range.js';
import type { EndpointPlan } from './endpoint-plan.js';
import { unwrapped } from './wrapped-response.js';

// The fix is one for the whole app, so each app is told once.
const toldOfSpelling = new WeakSet<ModelChanges>();

/** Takes the responses of one endpoint down to older versions. */
export class ResponseDowngrade {
  private readonly warnings = new Set<string>();
  /** It is dropped once it has nothing more to tell. */
  private watch?: MissedModelWatch;

  constructor(
    private readonly plan: EndpointPlan,
    private readonly models: ModelChanges,
  ) {
    const { controller, methodName } = plan.types.endpoint;
    if (!hasFreeForm(controller, methodName))
      this.watch = new MissedModelWatch(models.missedModels);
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

  /** Says once that a stream cannot be migrated. */
  warnOfCompression(): void {
    this.warnOnce(
      `${this.plan.types.endpoint.label} streams lines that are compressed already, so old clients get the newest shape. Leave compression to middleware or a proxy.`,
    );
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
    const { loader, follower, graph } = this.models;
    const data = serializable(body);
    if (!isContainer(data)) return data;
    follower.noteClasses(data, body, context);
    if (!follower.mark(type, data, returned?.value === body ? { value: data } : returned, context))
      this.warnOfRivals();
    if (context.declared.size === 0 && !toldOfSpelling.has(this.models))
      context.otherSpelling = this.models.spellings.findIn(data, type);
    // A function of the endpoint's own may well deal with what has no type.
    context.notesUntyped = !!this.watch && !context.notesAll && graph.of(type).isOpen;
    return andThen(loader.downgrade(type, data, context, options, services), (older) => {
      if (context.otherSpelling) this.warnOfSpelling(context.otherSpelling);
      else if (context.untyped)
        this.warnOfMissedModel(context.untyped, { type, body: data }, options.older);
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

  private warnOfSpelling({ key, field }: OtherSpelling): void {
    if (toldOfSpelling.has(this.models)) return;
    toldOfSpelling.add(this.models);
    createLogger().warn(
      `${this.plan.types.endpoint.label} sent "${key}" where changes expect "${field}", so they miss that field. If the app respells its keys, say how with the option wireNames.`,
    );
  }

  private warnOfMissedModel(
    objects: readonly Data[],
    { type, body }: { type: TypeNode; body: Data },
    version: number,
  ): void {
    const missed = this.watch?.findIn(objects, version, (data) =>
      this.models.missedModels.isFreeForm(data, body, type),
    );
    if (missed || this.watch?.isExhausted) this.watch = undefined;
    if (!missed) return;
    createLogger().warn(
      `${this.plan.types.endpoint.label} sent an old client an object with the keys of ${missed.name} in the newest shape, since nothing declares its type. Declare it with @ApiOkResponse({ type }) or @ApiProperty({ type }), or say with @FreeForm() that it is no such model.`,
    );
  }

  private warnOfRivals(): void {
    // This says all that the watch could.
    this.watch = undefined;
    this.warnOnce(
      `${this.plan.types.endpoint.label} returned a value that is not its declared type, and no one place in it is, so a model in it may go out in the newest shape. Declare what it returns with @ApiResponse({ type }), or name the app's envelope with the option envelope.`,
    );
  }

  private warnOnce(message: string): void {
    if (!this.warnings.has(message)) createLogger().warn(message);
    this.warnings.add(message);
  }
}
