import type { ChangeOf, HandlerChange } from '../declaration/change-data.js';
import type { Declared } from '../declaration/change-list.js';
import type { ModelChanges } from '../model-changes.js';
import { ALL_VERSIONS } from '../values/version-range.js';
import type { EndpointTypes } from './endpoint-types.js';

/** What the changes mean for one endpoint. A client's version is compared with two numbers. */
export class EndpointPlan {
  /** Its own changes to requests, oldest first. */
  readonly requestChanges: readonly Declared<HandlerChange>[];
  /** Its own changes to successful responses, newest first. */
  readonly responseChanges: readonly Declared<ChangeOf<'endpoint' | 'responseWrapped'>>[];
  /** Its own changes to errors, oldest first. */
  readonly errorChanges: readonly Declared<ChangeOf<'endpoint'>>[];
  /** Whether a function of its changes has to wait for the guards. */
  readonly injects: boolean;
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
    { graph, history, loader }: ModelChanges,
  ) {
    this.requestChanges = changes.filter(
      ({ change }) =>
        change.kind === 'parameterRenamed' || (change.kind === 'endpoint' && change.request),
    );
    const versions = [
      ...this.requestChanges.map(({ version }) => version),
      ...graph.of(types.body).versions,
      ...graph.of(types.query).versions,
    ];
    this.upgradesBefore = Math.max(0, ...versions);

    const own = changes.filter(
      (declared): declared is Declared<ChangeOf<'endpoint'>> => declared.change.kind === 'endpoint',
    );
    this.responseChanges = changes
      .filter(
        (declared): declared is (typeof this.responseChanges)[number] =>
          declared.change.kind === 'responseWrapped' ||
          ('response' in declared.change && !!declared.change.response),
      )
      .reverse();
    this.errorChanges = own.filter(({ change }) => change.error);
    const loadsErrors = [...types.responses].some(
      ([status, type]) => !status.startsWith('2') && loader.loadIn(type, ALL_VERSIONS),
    );
    this.injects =
      loadsErrors || own.some(({ change }) => change.inject && (change.request ?? change.error));
    this.holdsModels = types.outputs
      .map((type) => graph.of(type))
      .some(({ isOpen, models }) => isOpen || models.length > 0);
    // Whatever is declared, an error may hold an instance of a model.
    this.downgradesBefore = types.writesOwnResponse
      ? 0
      : Math.max(history.versions[0] ?? 0, this.responseChanges[0]?.version ?? 0);
  }

  /** Whether one of its own changes applies to the successful responses of a version. */
  changesResponseIn(version: number): boolean {
    return (this.responseChanges[0]?.version ?? 0) > version;
  }
}
