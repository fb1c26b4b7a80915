import { addTo } from '../../support/group-by.js';
import type { ChangeOf, HandlerChange } from '../declaration/change-data.js';
import type { Declared } from '../declaration/change-list.js';
import type { ModelChanges } from '../model-changes.js';
import type { Field, TypeNode } from '../model/type-node.js';
import type { ModelRegistry } from '../readers/model-registry.js';
import { ALL_VERSIONS, includes, since, type VersionRange } from '../values/version-range.js';
import type { EndpointTypes } from './endpoint-types.js';
import { foldName, INPUT_SOURCES, type InputSource } from './enum-parameters.js';

type ResponseChange = Declared<ChangeOf<'endpoint' | 'responseWrapped'>>;

/** The names of a parameter on both sides of a `Change.parameterRenamed`. */
export interface ParameterRename {
  readonly from: string;
  readonly to: string;
}

/** What the changes mean for one endpoint. A client's version is compared with two numbers. */
export class EndpointPlan {
  /** Its own changes to requests, oldest first. */
  readonly requestChanges: readonly Declared<HandlerChange>[];
  /** Its own changes to successful responses, newest first. */
  readonly responseChanges: readonly ResponseChange[];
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

  private readonly registry: ModelRegistry;

  constructor(
    readonly types: EndpointTypes,
    /** Oldest first. */
    readonly changes: readonly Declared<HandlerChange>[],
    { graph, history, loader, registry }: ModelChanges,
  ) {
    this.registry = registry;
    this.requestChanges = changes.filter(
      ({ change }) =>
        change.kind === 'parameterRenamed' || (change.kind === 'endpoint' && change.request),
    );
    const versions = [
      ...this.requestChanges.map(({ version }) => version),
      ...INPUT_SOURCES.flatMap((source) => [...graph.of(types[source]).versions]),
      ...types.keyPrefixes.flatMap(({ of }) => [...graph.of(of).versions]),
    ];
    this.upgradesBefore = Math.max(0, ...versions);

    const own = changes.filter(
      (declared): declared is Declared<ChangeOf<'endpoint'>> => declared.change.kind === 'endpoint',
    );
    this.responseChanges = changes.filter(changesResponse).reverse();
    this.errorChanges = own.filter(({ change }) => change.error);
    const loadsErrors = [...types.responses].some(
      ([status, type]) => !status.startsWith('2') && loader.loadIn(type, ALL_VERSIONS),
    );
    this.injects =
      loadsErrors || own.some(({ change }) => change.inject && (change.request ?? change.error));
    this.holdsModels = types.outputs
      .map((type) => graph.of(type))
      .some(({ isOpen, holdsModels }) => isOpen || holdsModels);
    // Whatever is declared, an error may hold an instance of a model.
    this.downgradesBefore = types.writesOwnResponse
      ? 0
      : Math.max(history.versions[0] ?? 0, this.responseChanges[0]?.version ?? 0);
  }

  /**
   * An input as the changes of models meet it in a version. They come before that version's
   * `Change.parameterRenamed`, so a parameter with an enum is a field under its name of that time too.
   */
  inputIn(source: InputSource, version: number): TypeNode {
    const input = this.types[source];
    if (input.kind !== 'model') return input;
    const renamesByVersion = this.renamesIn(source, since(version - 1));
    const formerFields: [string, Field][] = [];
    for (const [newest, field] of input.fields) {
      if (!this.registry.changedEnumIn(field.enums)) continue;
      let names = [newest];
      for (const renames of renamesByVersion)
        names = names.flatMap((name) => namesBefore(renames, name));
      for (const name of names)
        if (name !== newest) formerFields.push([name, { ...field, property: name }]);
    }
    if (formerFields.length === 0) return input;
    return { ...input, fields: new Map([...input.fields, ...formerFields]) };
  }

  /** Each version's renames of some parameters, the newest version first. Headers are in lower case. */
  renamesIn(source: InputSource, range: VersionRange): ParameterRename[][] {
    const byVersion = new Map<number, ParameterRename[]>();
    for (const { change, version } of this.requestChanges) {
      if (change.kind === 'parameterRenamed' && change.in === source && includes(range, version))
        addTo(byVersion, version, {
          from: foldName(source, change.from),
          to: foldName(source, change.to),
        });
    }
    return [...byVersion.values()].reverse();
  }

  /** Whether one of its own changes applies to the successful responses of a version. */
  changesResponseIn(version: number): boolean {
    return (this.responseChanges[0]?.version ?? 0) > version;
  }
}

function changesResponse(declared: Declared<HandlerChange>): declared is ResponseChange {
  const { change } = declared;
  return change.kind === 'responseWrapped' || (change.kind === 'endpoint' && !!change.response);
}

// Several old parameters may have become one.
function namesBefore(renames: readonly ParameterRename[], name: string): string[] {
  const former = renames.filter(({ to }) => to === name).map(({ from }) => from);
  return former.length > 0 ? former : [name];
}
