import { isRecord } from '../../support/is-record.js';
import type { History } from '../history/history.js';
import type { Model, TypeNode, Union } from '../types/type-node.js';
import type { Data } from './plain.js';

/** Tells which model an object is, where its place in the payload does not. */
export class Matcher {
  constructor(private readonly history: History) {}

  /** The option of a union that a value is, in the shape of a version. */
  optionOf(
    { options, discriminator }: Union,
    value: object,
    version: number,
  ): TypeNode | undefined {
    if (Array.isArray(value)) {
      const lists = options.filter((it) => it.kind === 'list');
      return lists.length > 1
        ? {
            kind: 'list',
            item: { kind: 'union', options: lists.map((it) => ('item' in it ? it.item : it)) },
          }
        : lists[0];
    }
    const data = value as Data;
    for (const [tag, option] of discriminator?.mapping ?? []) {
      const property = discriminator?.property ?? '';
      const name =
        option.kind === 'model'
          ? this.history.olderName(option, property, Infinity, version)
          : property;
      if (data[name] === tag || (typeof data[name] === 'number' && String(data[name]) === tag))
        return option;
    }
    const models = options.filter((it) => it.kind === 'model');
    return (
      this.closest(models, data, version) ??
      options.find(({ kind }) => kind === 'map' || kind === 'union')
    );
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

  /** Whether an object is plainly a model: most of its keys are the model's, or it has all those required. */
  resembles(model: Model, data: Data, version: number): boolean {
    const required = [...this.history.fieldsAt(model, version)].filter(
      ([, { optional }]) => !optional,
    );
    return (
      this.sharedKeys(model, data, version) * 2 > Object.keys(data).length ||
      (required.length > 1 && required.every(([name]) => name in data))
    );
  }

  /** Whether a value is of a type, and not an envelope that has the type somewhere inside. */
  fits(type: TypeNode, value: unknown, version: number): boolean {
    if (type.kind === 'list') return Array.isArray(value);
    if (type.kind !== 'model' || !isRecord(value)) return true;
    const fields = this.history.fieldsAt(type, version);
    const shared = this.sharedKeys(type, value, version);
    const holdsBetter = (inner: unknown, depth: number): boolean => {
      const item: unknown = Array.isArray(inner) ? inner[0] : inner;
      if (!isRecord(item)) return false;
      return (
        this.sharedKeys(type, item, version) > shared ||
        (depth > 0 && Object.values(item).some((it) => holdsBetter(it, depth - 1)))
      );
    };
    return !Object.keys(value).some((key) => !fields.has(key) && holdsBetter(value[key], 1));
  }

  /** How many keys of an object are fields of a model in a version. */
  sharedKeys(model: Model, data: Data, version: number): number {
    const fields = this.history.fieldsAt(model, version);
    return Object.keys(data).filter((key) => fields.has(key)).length;
  }
}
