import type { Eventually } from '../../support/eventually.js';
import { groupBy } from '../../support/group-by.js';
import { memoized } from '../../support/memoized.js';
import type { RemovedField } from '../history/step.js';
import type { JsonSchema } from '../model/json-schema.js';
import { type Model, type TypeNode, UNKNOWN } from '../model/type-node.js';
import { type Data, LOADED, toPlain } from '../values/plain.js';
import {
  ALL_VERSIONS,
  includes,
  madeIn,
  since,
  type VersionRange,
} from '../values/version-range.js';
import { NotLoadedError } from './computed-field.js';
import type { DowngradeContext, DowngradeOptions } from './downgrade-context.js';
import type { Downgrader } from './downgrader.js';
import type { ModelParts } from './model-parts.js';
import type { Services } from './services.js';
import type { ValueFollower } from './value-follower.js';

/** What the loader works with. */
interface LoaderParts extends ModelParts {
  readonly downgrader: Downgrader;
  readonly follower: ValueFollower;
}

/** One payload on its way down. */
interface LoadContext {
  readonly context: DowngradeContext;
  readonly services: Services;
  /** How many loads have led to it. */
  readonly depth: number;
}

/** A removed field that has a `load`, with the version that removed it. */
type LoadedField = RemovedField & { readonly version: number };

const MAX_NESTED_LOADS = 10;

/**
 * Takes a payload down past removed fields that have a `load`. The mappers cannot wait, so the
 * payload stops at each such version, where one walk finds the objects and each is handed its value.
 */
export class Loader {
  /** Newest first. */
  private readonly versions: readonly number[];
  // There is one for each schema, so that what is compiled for it is kept.
  private readonly listOf = memoized((schema: JsonSchema): TypeNode => ({
    kind: 'list',
    item: this.parts.registry.fieldOf(schema).type,
  }));
  private readonly allLoadsIn = memoized((type: TypeNode) =>
    this.parts.graph.modelsOf(type).flatMap((model) => this.loadsOf(model, ALL_VERSIONS)),
  );

  constructor(private readonly parts: LoaderParts) {
    const loads = parts.changes.ofKind('fieldRemoved').filter(({ change }) => change.load);
    this.versions = [...new Set(loads.map(({ version }) => version))].reverse();
  }

  /** Whether any model has a `load` between two versions. */
  hasLoads(range: VersionRange): boolean {
    return this.versions.some((version) => includes(range, version));
  }

  /** A field with a `load` that a type's declared models have between two versions. */
  loadIn(type: TypeNode, range: VersionRange): RemovedField | undefined {
    if (!this.hasLoads(range)) return undefined;
    return this.allLoadsIn(type).find(({ version }) => includes(range, version));
  }

  /** Maps data whose models the context knows. It waits only if something has to be loaded. */
  downgrade(
    type: TypeNode,
    data: unknown,
    context: DowngradeContext,
    options: DowngradeOptions,
    services: Services | undefined,
  ): Eventually<unknown> {
    context.skipsLoads = !services;
    if (!services || !this.hasLoads(options)) return this.pass(data, context, options);
    try {
      if (!this.loadIn(type, options)) return this.pass(data, context, options);
    } catch (error) {
      // The body held an instance that only its class gave away.
      if (!(error instanceof NotLoadedError)) throw error;
    }
    return this.inStages(data, options, { context, services, depth: 0 });
  }

  private async inStages(
    given: unknown,
    range: VersionRange,
    loadContext: LoadContext,
  ): Promise<unknown> {
    const { context } = loadContext;
    let data = given;
    let { newer } = range;
    for (const version of this.versions) {
      if (!includes(range, version)) continue;
      data = this.pass(data, context, { newer, older: version, copies: data === given });
      data = await this.withLoaded(data, version, loadContext);
      newer = version;
    }
    return this.pass(data, context, { newer, older: range.older, copies: data === given });
  }

  private async withLoaded(
    data: unknown,
    version: number,
    loadContext: LoadContext,
  ): Promise<unknown> {
    const { context } = loadContext;
    const met: [Model, Data][] = [];
    context.met = met;
    const copy = this.pass(data, context, { newer: version, older: version, copies: true });
    context.met = undefined;

    const objectsByChange = new Map<RemovedField['change'], Set<Data>>();
    for (const [model, group] of groupBy(met, ([model]) => model)) {
      for (const { change } of this.loadsOf(model, madeIn(version))) {
        const objects = objectsByChange.get(change) ?? new Set();
        for (const [, object] of group) objects.add(object);
        objectsByChange.set(change, objects);
      }
    }
    const loading = [...objectsByChange].map(async ([change, unique]) => {
      const objects = [...unique];
      return { change, objects, values: await this.load(change, objects, version, loadContext) };
    });
    for (const { change, objects, values } of await Promise.all(loading)) {
      for (const [index, object] of objects.entries()) {
        const loaded = (Reflect.get(object, LOADED) ?? new Map()) as Map<object, unknown>;
        Reflect.set(object, LOADED, loaded.set(change, values[index]));
      }
    }
    return copy;
  }

  // What it gives comes from today's code, so it goes the way of a handler's value down to this version.
  private async load(
    { models, field, schema, inject = [], load }: RemovedField['change'],
    objects: readonly Data[],
    version: number,
    { context, services, depth }: LoadContext,
  ): Promise<unknown[]> {
    const subject = `The "load" of ${models[0]?.name}.${field}`;
    if (depth === MAX_NESTED_LOADS)
      throw new Error(
        `${subject} is needed by what ${depth} loads in a row gave. Do they form a circle?`,
      );
    const providers = await services.inject(inject);
    const given: unknown = await load?.(objects.map(toPlain), ...providers);
    // A list of promises is what `map` with an async function gives.
    const values: unknown = Array.isArray(given) ? await Promise.all(given) : given;
    if (!Array.isArray(values) || values.length !== objects.length) {
      const count = Array.isArray(values) ? `${values.length} values` : 'no list';
      throw new Error(
        `${subject} gave ${count} for ${objects.length} objects. It must give one value for each, in order.`,
      );
    }
    const type = this.listOf(schema);
    const list = services.serialize([...(values as unknown[])], type) as object;
    this.parts.follower.noteClasses(list, values, context);
    context.declared.set(list, type);
    const nested = { context, services, depth: depth + 1 };
    const inVersion = await this.inStages(list, since(version), nested);
    return (await this.withLoaded(inVersion, version, nested)) as unknown[];
  }

  private loadsOf(model: Model, range: VersionRange): LoadedField[] {
    const fields: LoadedField[] = [];
    for (const step of this.parts.history.stepsIn(model, range)) {
      if (step.kind !== 'fields') continue;
      for (const removed of step.removed)
        if (removed.load) fields.push({ ...removed, version: step.version });
    }
    return fields;
  }

  private pass(data: unknown, context: DowngradeContext, options: DowngradeOptions): unknown {
    const map = this.parts.downgrader.compile(UNKNOWN, options);
    return map ? map(data, context) : data;
  }
}
