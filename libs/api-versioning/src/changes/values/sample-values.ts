import { type Field, type Fields, type Model, modelsAt } from '../model/type-node.js';
import type { Data } from './plain.js';

/** The fields of a model in some version. */
export type FieldsOf = (model: Model) => Fields;

const MAX_SAMPLES = 12;
const MAX_DEPTH_OF_SAMPLE = 3;

// The first two texts can be read as a number or a date, in case a function parses them.
const TEXTS = ['1', '2000', 'a b c'];
const NUMBERS = [1, 2000, -1e9, 1e9];

/** Makes up plain values of declared types, to try a function of the app's with. */
export class SampleValues {
  private readonly texts: readonly string[];

  constructor(
    tried: (...values: never[]) => unknown,
    private readonly fieldsOf: FieldsOf,
  ) {
    // A function that compares a field with a text has that text in its source.
    const literals = tried.toString().matchAll(/(["'])([^"'\n]+)\1/g);
    this.texts = [...new Set([...TEXTS, ...[...literals].map(([, , text = '']) => text)])];
  }

  /** A few different values of a field. */
  of(field: Field, type = field.type, depth = 0): unknown[] {
    if (type.kind === 'list') return this.of(field, type.item, depth).map((item) => [item]);
    if (type.kind === 'map') return this.of(field, type.item, depth).map((key) => ({ key }));
    const [model] = modelsAt(type);
    if (model)
      return depth < MAX_DEPTH_OF_SAMPLE ? this.objectsOf(this.fieldsOf(model), depth + 1) : [{}];
    if (field.values) return [...field.values];
    if (field.scalar === 'string') return [...this.texts];
    if (field.scalar === 'number') return NUMBERS;
    return field.scalar === 'boolean' ? [true, false] : [new Date(0), '2000'];
  }

  /** A few objects with all of some fields, in which each field takes each of its values. */
  objectsOf(fields: Fields, depth = 0): Data[] {
    const columns = [...fields].map(([name, field]) => ({
      name,
      values: this.of(field, field.type, depth),
    }));
    const objectAt = (index: number, shift: number): Data =>
      Object.fromEntries(
        columns.map(({ name, values }, column) => [
          name,
          values[(index + column * shift) % values.length],
        ]),
      );
    const count = Math.min(MAX_SAMPLES, Math.max(1, ...columns.map(({ values }) => values.length)));
    const objects = Array.from({ length: count }, (_, index) => objectAt(index, 0));
    // Two fields of one type are not always equal.
    return columns.length > 1 ? [...objects, objectAt(0, 1), objectAt(1, 1)] : objects;
  }
}
