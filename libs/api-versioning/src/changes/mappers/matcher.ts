import { serializable } from '../../support/serializable.js';
import type { History } from '../history/history.js';
import {
  type Field,
  type Model,
  modelsAt,
  SCALAR,
  type TypeNode,
  type Union,
} from '../model/type-node.js';
import { keyIn, type WireNames } from '../model/wire-names.js';
import { type Data, isContainer } from '../values/plain.js';
import { RangeCache, since } from '../values/version-range.js';

/** A model with its fields in some version, in a form that is quick to go through. */
interface Candidate {
  readonly model: Model;
  readonly fields: readonly (Pick<Field, 'type' | 'values' | 'optional'> & {
    readonly name: string;
  })[];
}

/** What tells the options of a union apart in some version. */
interface Choices {
  /** The options by the name of a discriminator, and then by its value as text. */
  readonly byTag: ReadonlyMap<string, ReadonlyMap<string, TypeNode>>;
  readonly candidates: readonly Candidate[];
  readonly map: TypeNode | undefined;
}

/** How the keys of an object compare with the fields of a model. */
export interface Fit {
  readonly shared: number;
  /** Keys that are no fields. */
  readonly foreign: number;
  /** Required fields that are absent. */
  readonly missing: number;
}

// Options that tie are compared down to this many objects below them.
const TIE_DEPTH = 4;
const CONTAINER_KINDS = ['model', 'list', 'map'];

/** Tells which model an object is, where its place in the payload does not. */
export class Matcher {
  private readonly choices = new RangeCache<Union, Choices>();
  private readonly candidates = new RangeCache<Model, Candidate>();

  constructor(
    private readonly history: History,
    private readonly wireNames: WireNames,
  ) {}

  /** The option of a union that a value is, in the shape of a version. */
  optionOf(union: Union, value: object, version: number, depth = TIE_DEPTH): TypeNode | undefined {
    const { options } = union;
    if (Array.isArray(value)) return options.find(({ kind }) => kind === 'list');
    const data = this.wireNames.withKeys(value as Data);
    const { byTag, candidates, map } = this.choices.of(union, since(version), '', () =>
      this.choicesOf(union, version),
    );
    for (const [name, tagged] of byTag) {
      const sent = data[name] as string | object;
      const option = typeof sent === 'object' ? undefined : tagged.get(String(sent));
      if (option)
        return option.kind === 'union' ? this.optionOf(option, value, version, depth) : option;
    }
    const tied = closestOf(candidates, data);
    const best =
      tied.length > 1 && depth > 0 ? this.closestInside(tied, data, version, depth) : tied[0];
    if (!best || !map) return best?.model ?? map;
    const hasField = best.fields.some(({ name }) => data[name] !== undefined);
    return !hasField && this.scoreValue(map, value, version, depth) > 0 ? map : best.model;
  }

  /** The model that shares the most with an object. An enum that rules a value out counts most. */
  closest(models: readonly Model[], data: Data, version: number): Model | undefined {
    if (models.length < 2) return models[0];
    return closestOf(
      models.map((model) => this.candidateOf(model, version)),
      this.wireNames.withKeys(data),
    )[0]?.model;
  }

  /**
   * Whether an object is plainly a model: most of its keys are the model's, or it has all those
   * required. One key of several is enough only for a whole body.
   */
  resembles(model: Model, data: Data, version: number, { isWhole }: { isWhole: boolean }): boolean {
    const { shared, foreign, missing } = this.fit(model, data, version);
    const fields = this.history.fieldsAt(model, version);
    const required = [...fields.values()].filter(({ optional }) => !optional).length;
    const isEnough = isWhole || shared > 1 || shared === fields.size;
    return (shared > foreign && isEnough) || (missing === 0 && required > (isWhole ? 0 : 1));
  }

  /** How the keys of an object compare with the fields of a model in a version. */
  fit(model: Model, data: Data, version: number): Fit {
    let shared = 0;
    let missing = 0;
    for (const [name, { optional, property = name }] of this.history.fieldsAt(model, version)) {
      if (data[name] !== undefined || data[property] !== undefined) shared++;
      else if (!optional) missing++;
    }
    const keys = Object.keys(data).filter((key) => data[key] !== undefined);
    return { shared, missing, foreign: Math.max(0, keys.length - shared) };
  }

  private choicesOf({ options, discriminators }: Union, version: number): Choices {
    const { history } = this;
    const byTag = new Map<string, Map<string, TypeNode>>();
    const addTag = (name: string, given: unknown, option: TypeNode): void => {
      const tag = given as string | number | undefined;
      const tagged = byTag.get(name) ?? new Map<string, TypeNode>();
      if (tag !== undefined && !tagged.has(String(tag))) tagged.set(String(tag), option);
      byTag.set(name, tagged);
    };
    for (const { property, mapping } of discriminators) {
      for (const [tag, option] of mapping) {
        const models = modelsAt(option);
        if (models.length === 0) addTag(property, tag, option);
        for (const model of models) {
          const key = keyIn(model.fields, property) ?? this.wireNames.keyOf(property);
          const name = history.olderName(model, key, since(version));
          addTag(name, history.olderValue(model, key, tag, version), option);
        }
      }
    }
    const models = options.filter((option) => option.kind === 'model');
    return {
      byTag,
      candidates: models.map((model) => this.candidateOf(model, version)),
      map: options.find(({ kind }) => kind === 'map'),
    };
  }

  private candidateOf(model: Model, version: number): Candidate {
    return this.candidates.of(model, since(version), '', () => ({
      model,
      fields: [...this.history.fieldsAt(model, version)].map(
        ([name, { type, values, optional }]) => ({ name, type, values, optional }),
      ),
    }));
  }

  // Of those that are still equally close the first is taken, as a schema takes the first that passes.
  private closestInside(
    tied: readonly Candidate[],
    data: Data,
    version: number,
    depth: number,
  ): Candidate | undefined {
    const scores = tied.map((candidate) => this.scoreInside(candidate, data, version, depth));
    return tied[scores.indexOf(Math.max(...scores))];
  }

  private scoreInside({ fields }: Candidate, data: Data, version: number, depth: number): number {
    if (depth === 0) return 0;
    let score = 0;
    for (const { name, type } of fields)
      score += this.scoreValue(type, data[name], version, depth - 1);
    return score;
  }

  // A value of the wrong kind counts against a type. The first item speaks for a list or a map.
  private scoreValue(type: TypeNode, given: unknown, version: number, depth: number): number {
    const value = serializable(given);
    if (value === undefined || value === null || type.kind === 'unknown') return 0;
    if (!isContainer(value)) return CONTAINER_KINDS.includes(type.kind) ? -1 : 0;
    if (type.kind === 'union') {
      // Its own ties are not looked into, or the work would multiply at each level.
      const option = this.optionOf(type, value, version, 0) ?? SCALAR;
      return this.scoreValue(option, value, version, depth);
    }
    const isList = Array.isArray(value);
    if ('item' in type) {
      if (type.kind === (isList ? 'map' : 'list')) return -1;
      const items = type.kind === 'map' ? Object.values(value) : value;
      return this.scoreValue(type.item, Array.isArray(items) ? items[0] : items, version, depth);
    }
    if (type.kind !== 'model' || isList) return -1;
    const candidate = this.candidateOf(type, version);
    const data = this.wireNames.withKeys(value);
    return scoreKeys(candidate, data) + this.scoreInside(candidate, data, version, depth);
  }
}

// The result has all those that are equally close, in their order.
function closestOf(candidates: readonly Candidate[], data: Data): Candidate[] {
  let best: Candidate[] = [];
  let bestScore = -Infinity;
  for (const candidate of candidates) {
    const score = scoreKeys(candidate, data);
    if (score < bestScore) continue;
    if (score === bestScore) best.push(candidate);
    else best = [candidate];
    bestScore = score;
  }
  return best;
}

function scoreKeys({ fields }: Candidate, data: Data): number {
  let score = 0;
  for (const { name, values, optional } of fields) {
    const value = data[name];
    if (value === undefined) score -= optional ? 0 : 0.5;
    else if (values && typeof value !== 'object' && !values.includes(value)) score -= 1000;
    else score += 1;
  }
  return score;
}
