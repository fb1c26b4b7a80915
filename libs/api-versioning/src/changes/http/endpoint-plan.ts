import type { ChangeOf } from '../change-data.js';
import type { Declared } from '../change-list.js';
import type { ModelChanges } from '../model-changes.js';
import type { EndpointTypes } from '../types/endpoint-types.js';

/** A change that names a handler. */
export type HandlerChange = ChangeOf<'endpoint' | 'parameterRenamed'>;

/** What the changes mean for one endpoint. A client's version is compared with two numbers. */
export class EndpointPlan {
  /** The versions that change its requests, oldest first. */
  readonly requestVersions: readonly number[];
  /** Its `Change.endpoint` functions for responses, newest first. */
  readonly responseChanges: readonly {
    version: number;
    apply: NonNullable<ChangeOf<'endpoint'>['response']>;
  }[];
  /** Clients of a version before this one have their requests upgraded. */
  readonly upgradesBefore: number;
  /** Clients of a version before this one may have their responses downgraded. */
  readonly downgradesBefore: number;
  /** Whether the classes of the handler's own value are needed, which a serializer would erase. */
  readonly needsInstances: boolean;

  constructor(
    readonly types: EndpointTypes,
    /** Oldest first. */
    readonly changes: readonly Declared<HandlerChange>[],
    { reach, history }: ModelChanges,
  ) {
    const ofRequests = changes.filter(
      ({ change }) => change.kind === 'parameterRenamed' || change.request,
    );
    const versions = [
      ...ofRequests.map(({ version }) => version),
      ...reach.of(types.body).versions,
      ...reach.of(types.query).versions,
    ];
    this.requestVersions = [...new Set(versions)].sort((a, b) => a - b);
    this.upgradesBefore = Math.max(0, ...versions);

    this.responseChanges = changes
      .flatMap(({ change, version }) =>
        change.kind === 'endpoint' && change.response ? [{ version, apply: change.response }] : [],
      )
      .reverse();
    const responses = [types.success, ...types.responses.values()].map((type) => reach.of(type));
    const holdsModels = responses.some(({ isOpen, models }) => isOpen || models.length > 0);
    this.downgradesBefore = types.writesOwnResponse
      ? 0
      : Math.max(
          holdsModels ? (history.versions[0] ?? 0) : 0,
          this.responseChanges[0]?.version ?? 0,
        );
    this.needsInstances = this.downgradesBefore > 0 && responses.some(({ isOpen }) => isOpen);
  }
}
