import { addTo } from '../../support/group-by.js';
import type { Class } from '../declaration/change-data.js';
import { FREE_FORM, innermost, type TypeNode } from '../model/type-node.js';
import { type Data, isContainer } from '../values/plain.js';
import { NEWEST, since } from '../values/version-range.js';
import type { ModelParts } from './model-parts.js';

/** The body of a response, with its declared type. */
export interface TypedBody {
  readonly type: TypeNode;
  readonly body: Data;
}

// Data whose keys differ all the time is free-form, and is not worth comparing for ever.
const MAX_SHAPES_OF_AN_ENDPOINT = 500;
const MAX_DEPTH = 20;

/** Knows the changed models by their keys. It only serves a warning, and is asked only about objects of no known type. */
export class MissedModels {
  private readonly byVersion = new Map<number, Map<string, Class[]>>();

  constructor(private readonly parts: ModelParts) {}

  /** The changed classes by the keys that give them away, for the clients of a version. */
  byKeyIn(version: number): ReadonlyMap<string, readonly Class[]> {
    const known = this.byVersion.get(version);
    if (known) return known;
    const { changed, registry, history } = this.parts;
    const byKey = new Map<string, Class[]>();
    const range = since(version);
    for (const type of changed) {
      const model = registry.modelOf(type);
      const hasLost = history.hasLostField(model, range);
      for (const name of model.fields.keys())
        if (hasLost || history.differsInResponses(model, name, range)) addTo(byKey, name, type);
    }
    this.byVersion.set(version, byKey);
    return byKey;
  }

  /** Whether an object has a class's required fields and few other keys, or most of its fields and no other. */
  fits(type: Class, data: Data): boolean {
    const model = this.parts.registry.modelOf(type);
    const { shared, foreign, missing } = this.parts.matcher.fit(model, data, NEWEST);
    if (foreign === 0 && shared * 2 > model.fields.size) return true;
    return missing === 0 && shared > Math.max(1, foreign);
  }

  /** Whether an object may lie under a field of a type that is declared to be free-form. */
  isFreeForm(data: Data, { type, body }: TypedBody): boolean {
    const { graph, baseFinder } = this.parts;
    const path = pathTo(data, body, MAX_DEPTH);
    for (const model of graph.modelsOf(type)) {
      for (const [name, field] of model.fields) {
        if (path && !path.includes(name)) continue;
        if (innermost(field.type) === FREE_FORM || baseFinder.isFreeFormField(model, name))
          return true;
      }
    }
    return innermost(type) === FREE_FORM;
  }
}

/** Watches the responses of one endpoint until it has found a missed model. It compares each set of keys only once. */
export class MissedModelWatch {
  private readonly seenShapes = new Set<string>();

  constructor(private readonly missedModels: MissedModels) {}

  /** `objects` are those of a response's body that had no type. */
  findIn(objects: readonly Data[], response: TypedBody, version: number): Class | undefined {
    const byKey = this.missedModels.byKeyIn(version);
    for (const data of objects) {
      const keys = Object.keys(data);
      if (!keys.some((key) => byKey.has(key))) continue;
      const sent = keys.filter((key) => data[key] !== undefined);
      const shape = `${version} ${sent.join()}`;
      if (this.seenShapes.has(shape)) continue;
      this.seenShapes.add(shape);
      const candidates = sent.flatMap((key) => byKey.get(key) ?? []);
      const type = candidates.find((candidate) => this.missedModels.fits(candidate, data));
      if (type && !this.missedModels.isFreeForm(data, response)) return type;
    }
    return undefined;
  }

  /** Whether it has seen so many shapes that it gives up. */
  get isExhausted(): boolean {
    return this.seenShapes.size >= MAX_SHAPES_OF_AN_ENDPOINT;
  }
}

// It is `undefined` for an object that a `toJSON` has made.
function pathTo(target: object, value: unknown, depth: number): string[] | undefined {
  if (value === target) return [];
  if (depth === 0 || !isContainer(value) || 'toJSON' in value) return undefined;
  for (const [key, item] of Object.entries(value)) {
    const rest = pathTo(target, item, depth - 1);
    if (rest) return [key, ...rest];
  }
  return undefined;
}
