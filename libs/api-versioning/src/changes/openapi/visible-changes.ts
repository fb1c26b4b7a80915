import type { DeclaredVersion } from '../../catalog/declared-version.js';
import type { Endpoint } from '../../routes/endpoint.js';
import { memoized } from '../../support/memoized.js';
import {
  type ChangeOf,
  type Class,
  type EnumChange,
  type ModelChange,
  namesEnum,
} from '../declaration/change-data.js';
import type { Declared } from '../declaration/change-list.js';
import type { EndpointPlan } from '../http/endpoint-plan.js';
import type { EndpointTypes } from '../http/endpoint-types.js';
import type { ModelChanges } from '../model-changes.js';
import { hasEnum } from '../model/enums.js';
import type { TypeNode } from '../model/type-node.js';
import { recordOf } from '../readers/change-record.js';
import { type ChangeSummary, summarize } from '../readers/change-summary.js';
import { schemaNameOfClass } from '../readers/class-fields.js';
import { ApiSurface } from './api-surface.js';
import { headersOf } from './declared-headers.js';

/** The part of an API that a document or the discovery route shows. */
export interface View {
  readonly shows: (endpoint: Endpoint) => boolean;
  /** A contract also has the fields that Swagger does not know, and the options of each change. */
  readonly isContract?: boolean;
  /** Headers that it names outside its endpoints, in lower case. */
  readonly requestHeaders?: readonly string[];
  /** Set for the discovery route, which also tells of models that no route declares. */
  readonly isWholeApi?: boolean;
}

/** Tells of the changes to a part of an API, and names nothing that lies outside it. */
export class VisibleChanges {
  private readonly shown: EndpointPlan[] = [];
  private readonly leftOut: EndpointPlan[] = [];
  private readonly shownModels: ApiSurface;
  private readonly leftOutModels: ApiSurface;
  private readonly allModels?: ApiSurface;
  /** Whether an endpoint that is left out has an undeclared type, which could be any model. */
  private readonly mayHideAnyModel: boolean;

  constructor(
    private readonly models: ModelChanges,
    plans: ReadonlyMap<Endpoint, EndpointPlan>,
    private readonly view: View,
  ) {
    for (const [endpoint, plan] of plans) {
      if (view.shows(endpoint)) this.shown.push(plan);
      else this.leftOut.push(plan);
    }
    const declared = ({ types }: EndpointPlan): TypeNode[] => types.roots;
    const withExtraModels = ({ types }: EndpointPlan): TypeNode[] => [
      ...types.roots,
      ...types.extraModels,
    ];
    this.shownModels = new ApiSurface(
      this.shown.flatMap(view.isWholeApi ? withExtraModels : declared),
      models,
      ({ isHidden }) => !isHidden || !!view.isContract,
    );
    this.leftOutModels = new ApiSurface(this.leftOut.flatMap(withExtraModels), models);
    if (view.isWholeApi)
      this.allModels = new ApiSurface([...plans.values()].flatMap(withExtraModels), models);
    this.mayHideAnyModel = this.leftOut
      .flatMap(declared)
      .some((type) => models.graph.of(type).isOpen);
  }

  /** What a version changed. */
  readonly of = memoized(({ index }: DeclaredVersion): ChangeSummary[] => {
    const own = this.models.changes.all.filter(({ version }) => version === index);
    return own.flatMap((declared) => {
      const summary = this.summaryOf(declared);
      if (!summary) return [];
      return this.view.isContract ? { ...summary, ...recordOf(declared.change) } : summary;
    });
  });

  private summaryOf(declared: Declared): ChangeSummary | undefined {
    const { change, version } = declared;
    if (namesEnum(change)) return this.summaryOfEnum({ ...declared, change });
    if ('models' in change) {
      const classes = change.models.flatMap((type) =>
        this.classesToName({ ...declared, change }, type),
      );
      const models = [...new Set(classes.map(schemaNameOfClass))];
      return models.length > 0 ? summarize(change, { models }) : undefined;
    }
    if ('handler' in change) {
      const plans = this.shown.filter((plan) => plan.changes.some((own) => own === declared));
      if (plans.length === 0) return undefined;
      const operations = operationsIn(version, plans);
      if (change.kind !== 'endpointMoved') return summarize(change, { operations });
      const from = operationsIn(version - 1, plans).join(', ');
      return summarize(change, { operations, from, to: operations.join(', ') });
    }
    // The other kinds hold for every versioned route.
    if (this.shown.length === 0 && !this.view.isWholeApi) return undefined;
    if (change.kind === 'headerRenamed' && this.isHeaderLeftOut(change, version)) return undefined;
    return summarize(change);
  }

  // An enum has no name, so it goes by the models and the operations that have it.
  private summaryOfEnum(declared: Declared<EnumChange>): ChangeSummary | undefined {
    const { change } = declared;
    const models = [...new Set(this.shownModels.classesWith(declared).map(schemaNameOfClass))];
    const plans = this.shown.filter(({ types }) => this.hasOwnEnum(types, change));
    const operations = operationsIn(declared.version, plans);
    if (models.length + operations.length === 0) return undefined;
    return summarize(change, {
      models: models.length > 0 ? models : undefined,
      operations: operations.length > 0 ? operations : undefined,
    });
  }

  // It may be in a parameter, or in an object that is written out in a decorator.
  private hasOwnEnum(types: EndpointTypes, change: EnumChange): boolean {
    const unnamed = this.models.graph
      .modelsIn(types.outputs.concat(types.body))
      .filter(({ classes }) => classes.length === 0);
    const fields = [
      ...types.enumParameters.map(({ field }) => field),
      ...unnamed.flatMap((model) => [...model.fields.values()]),
    ];
    return fields.some((field) => hasEnum(field, change.enum));
  }

  // A base that belongs to the routes that are left out goes by the names of its visible subclasses.
  private classesToName(declared: Declared<ModelChange>, type: Class): Class[] {
    const changed = this.shownModels.classesChangedBy(declared, type);
    if (changed.includes(type)) return [type];
    if (this.mayHideAnyModel || this.leftOutModels.holds(type)) return changed;
    const isUndeclared = this.allModels?.reaches(type) === false;
    return changed.length > 0 || isUndeclared ? [type] : [];
  }

  // A header that no endpoint declares is read by a guard or by middleware, and so may apply to all.
  private isHeaderLeftOut(change: ChangeOf<'headerRenamed'>, version: number): boolean {
    const name = this.newestNameOf(change, version);
    const declares = ({ types }: EndpointPlan): boolean =>
      headersOf(types, change.in).includes(name);
    if (change.in === 'request' && this.view.requestHeaders?.includes(name)) return false;
    return this.leftOut.some(declares) && !this.shown.some(declares);
  }

  private newestNameOf(change: ChangeOf<'headerRenamed'>, version: number): string {
    let name = change.to.toLowerCase();
    let namedIn = version;
    for (const later of this.models.changes.ofKind('headerRenamed')) {
      const isSame = later.change.in === change.in && later.change.from.toLowerCase() === name;
      if (!isSame || later.version <= namedIn) continue;
      name = later.change.to.toLowerCase();
      namedIn = later.version;
    }
    return name;
  }
}

// A handler that has moved goes by the method and the path that it has in the version.
function operationsIn(version: number, plans: readonly EndpointPlan[]): string[] {
  const names = plans.map(({ types: { endpoint } }) => {
    const { method, place, localPath } = endpoint.place?.endpointIn(version) ?? endpoint;
    return `${method} ${place?.localPath ?? localPath}`;
  });
  return [...new Set(names)];
}
