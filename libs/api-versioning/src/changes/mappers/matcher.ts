import type { History } from '../history/history.js';
import {
  type Discriminator,
  type Model,
  modelsAt,
  type TypeNode,
  type Union,
} from '../model/type-node.js';
import type { Data } from '../values/plain.js';
import { RangeCache, since } from '../values/version-range.js';

/** What picks one option of a discriminated union, as some version spells it. */
interface Tag {
  readonly name: string;
  readonly tag: string;
  readonly option: TypeNode;
}

/** How the keys of an object compare with the fields of a model. */
export interface Fit {
  readonly shared: number;
  /** Keys that are no fields. */
  readonly foreign: number;
  /** Required fields that are absent. */
  readonly missing: number;
}

/** Tells which model an object is, where its place in the payload does not. */
export class Matcher {
  private readonly tags = new RangeCache<Union, readonly Tag[]>();

  constructor(private readonly history: History) {}

  /** The option of a union that a value is, in the shape of a version. */
  optionOf(union: Union, value: object, version: number): TypeNode | undefined {
    const { options } = union;
    if (Array.isArray(value)) return options.find(({ kind }) => kind === 'list');
    const data = value as Data;
    for (const { name, tag, option } of this.tagsOf(union, version)) {
      const sent = data[name] as string | object;
      if (typeof sent === 'object' || String(sent) !== tag) continue;
      return option.kind === 'union' ? this.optionOf(option, value, version) : option;
    }
    const models = options.filter((option) => option.kind === 'model');
    return this.closest(models, data, version) ?? options.find(({ kind }) => kind === 'map');
  }

  /** The model that shares the most with an object. An enum that rules a value out counts most. */
  closest(models: readonly Model[], data: Data, version: number): Model | undefined {
    let best: Model | undefined;
    let bestScore = -Infinity;
    for (const model of models) {
      let score = 0;
      for (const [name, { values, optional }] of this.history.fieldsAt(model, version)) {
        const value = data[name];
        if (value === undefined) score -= optional ? 0 : 0.5;
        else score += values && typeof value !== 'object' && !values.includes(value) ? -1000 : 1;
      }
      if (score > bestScore) [best, bestScore] = [model, score];
    }
    return best;
  }

  /**
   * Whether an object is plainly a model: most of its keys are the model's, or it has all those
   * required. One key of several is enough only for a whole body.
   */
  resembles(model: Model, data: Data, version: number, isWhole: boolean): boolean {
    const { shared, foreign, missing } = this.fit(model, data, version);
    const fields = this.history.fieldsAt(model, version);
    const required = [...fields.values()].filter(({ optional }) => !optional).length;
    const isEnough = isWhole || shared > 1 || shared === fields.size;
    return (shared > foreign && isEnough) || (missing === 0 && required > (isWhole ? 0 : 1));
  }

  /** How the keys of an object compare with the fields of a model in a version. */
  fit(model: Model, data: Data, version: number): Fit {
    let [shared, missing] = [0, 0];
    for (const [name, { optional, property = name }] of this.history.fieldsAt(model, version)) {
      if (data[name] !== undefined || data[property] !== undefined) shared++;
      else if (!optional) missing++;
    }
    const keys = Object.keys(data).filter((key) => data[key] !== undefined);
    return { shared, missing, foreign: Math.max(0, keys.length - shared) };
  }

  private tagsOf(union: Union, version: number): readonly Tag[] {
    return this.tags.of(union, since(version), '', () =>
      union.discriminators.flatMap((discriminator) => this.olderTags(discriminator, version)),
    );
  }

  private olderTags({ property, mapping }: Discriminator, version: number): Tag[] {
    const { history } = this;
    const tags: Tag[] = [];
    for (const [newest, option] of mapping) {
      const models = modelsAt(option);
      if (models.length === 0) tags.push({ name: property, tag: String(newest), option });
      for (const model of models) {
        const tag = history.olderValue(model, property, newest, version) as string | undefined;
        const name = history.olderName(model, property, since(version));
        if (tag !== undefined) tags.push({ name, tag: String(tag), option });
      }
    }
    return tags;
  }
}
