import type { History } from '../history/history.js';
import { type Field, type Model, modelsAt, type TypeNode, type Union } from '../model/type-node.js';
import { keyIn, type WireNames } from '../model/wire-names.js';
import type { Data } from '../values/plain.js';
import { RangeCache, since } from '../values/version-range.js';

/** A model with its fields in some version, in a form that is quick to go through. */
interface Candidate {
  readonly model: Model;
  readonly fields: readonly (Pick<Field, 'values' | 'optional'> & { readonly name: string })[];
}

/** What tells the options of a union apart in some version. */
interface Choices {
  /** The options by the name of a discriminator, and then by its value as text. */
  readonly byTag: ReadonlyMap<string, ReadonlyMap<string, TypeNode>>;
  readonly candidates: readonly Candidate[];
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
  private readonly choices = new RangeCache<Union, Choices>();

  constructor(
    private readonly history: History,
    private readonly wireNames: WireNames,
  ) {}

  /** The option of a union that a value is, in the shape of a version. */
  optionOf(union: Union, value: object, version: number): TypeNode | undefined {
    const { options } = union;
    if (Array.isArray(value)) return options.find(({ kind }) => kind === 'list');
    const data = this.wireNames.withKeys(value as Data);
    const { byTag, candidates } = this.choices.of(union, since(version), '', () =>
      this.choicesOf(union, version),
    );
    for (const [name, tagged] of byTag) {
      const sent = data[name] as string | object;
      const option = typeof sent === 'object' ? undefined : tagged.get(String(sent));
      if (option) return option.kind === 'union' ? this.optionOf(option, value, version) : option;
    }
    return closestOf(candidates, data) ?? options.find(({ kind }) => kind === 'map');
  }

  /** The model that shares the most with an object. An enum that rules a value out counts most. */
  closest(models: readonly Model[], data: Data, version: number): Model | undefined {
    if (models.length < 2) return models[0];
    return closestOf(
      models.map((model) => this.candidateOf(model, version)),
      this.wireNames.withKeys(data),
    );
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
    return { byTag, candidates: models.map((model) => this.candidateOf(model, version)) };
  }

  private candidateOf(model: Model, version: number): Candidate {
    const fields = [...this.history.fieldsAt(model, version)];
    return {
      model,
      fields: fields.map(([name, { values, optional }]) => ({ name, values, optional })),
    };
  }
}

// Of those that are equally close the first is taken, as a schema takes the first that passes.
function closestOf(candidates: readonly Candidate[], data: Data): Model | undefined {
  let best: Model | undefined;
  let bestScore = -Infinity;
  for (const { model, fields } of candidates) {
    let score = 0;
    for (const { name, values, optional } of fields) {
      const value = data[name];
      if (value === undefined) score -= optional ? 0 : 0.5;
      else if (values && typeof value !== 'object' && !values.includes(value)) score -= 1000;
      else score += 1;
    }
    if (score <= bestScore) continue;
    best = model;
    bestScore = score;
  }
  return best;
}
