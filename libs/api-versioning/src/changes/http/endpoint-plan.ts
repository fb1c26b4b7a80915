import type { ChangeOf } from '../change-data.js';
import type { Declared } from '../change-list.js';
import type { ModelChanges } from '../model-changes.js';
import type { EndpointTypes } from '../types/endpoint-types.js';

/** A change that names a handler. */
export type HandlerChange = ChangeOf<'endpoint' | 'parameterRenamed'>;

/** What the changes mean for one endpoint. A client's version is compared with two numbers. */
export class EndpointPlan {
  /** Its own changes to requests, oldest first. */
  readonly requestChanges: readonly Declared<HandlerChange>[];
  /** Its `Change.endpoint` functions for responses, newest first. */
  readonly responseChanges: readonly {
    version: number;
    apply: NonNullable<ChangeOf<'endpoint'>['response']>;
  }[];
  /** Clients of a version before this one have their requests upgraded. */
  readonly upgradesBefore: number;
  /** Clients of a version before this one may have their responses downgraded. */
  readonly downgradesBefore: number;
  /** Whether a successful response can hold a model. */
  readonly holdsModels: boolean;

  constructor(
    readonly types: EndpointTypes,
    /** Oldest first. */
    readonly changes: readonly Declared<HandlerChange>[],
    { reach, history }: ModelChanges,
  ) {
    this.requestChanges = changes.filter(
      ({ change }) => change.kind === 'parameterRenamed' || change.request,
    );
    const versions = [
      ...this.requestChanges.map(({ version }) => version),
      ...reach.of(types.body).versions,
      ...reach.of(types.query).versions,
    ];
    this.upgradesBefore = Math.max(0, ...versions);

    this.responseChanges = changes
      .flatMap(({ change, version }) =>
        change.kind === 'endpoint' && change.response ? [{ version, apply: change.response }] : [],
      )
      .reverse();
    this.holdsModels = types.outputs
      .map((type) => reach.of(type))
      .some(({ isOpen, models }) => isOpen || models.length > 0);
    // Whatever is declared, an error may hold an instance of a model.
    this.downgradesBefore = types.writesOwnResponse
      ? 0
      : Math.max(history.versions[0] ?? 0, this.responseChanges[0]?.version ?? 0);
  }
}
