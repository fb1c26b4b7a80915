import {
  type Field,
  type Fields,
  type Model,
  modelsAt,
  type TypeNode,
} from '../model/type-node.js';
import { type Data, put } from './plain.js';

/** The fields of a model in some version. */
export type FieldsOf = (model: Model) => Fields;

const MAX_SAMPLES = 8;
const MAX_DEPTH_OF_SAMPLE = 3;

// Both texts can be read as a number or a date, in case a function parses them.
const SCALARS: Record<string, readonly unknown[]> = {
  string: ['1', '2000'],
  number: [1, 2000],
  boolean: [true, false],
};

/** How many samples it takes to try each value of the fields' enums. It is at least two. */
export function sampleCountOf(fields: Fields): number {
  const counts = [...fields.values()].map(({ values }) => values?.length ?? 0);
  return Math.min(MAX_SAMPLES, Math.max(2, ...counts));
}

/** An object with a plain value for each field. Those of consecutive indexes differ where they can. */
export function sampleOf(fields: Fields, index: number, fieldsOf: FieldsOf, depth = 0): Data {
  const valueOf = (field: Field, type: TypeNode): unknown => {
    if (type.kind === 'list') return [valueOf(field, type.item)];
    if (type.kind === 'map') return { key: valueOf(field, type.item) };
    const [model] = modelsAt(type);
    if (model)
      return depth < MAX_DEPTH_OF_SAMPLE
        ? sampleOf(fieldsOf(model), index, fieldsOf, depth + 1)
        : {};
    const values = field.values ?? SCALARS[field.scalar ?? ''] ?? [new Date(0), '2000'];
    return values[index % values.length];
  };
  const sample: Data = {};
  for (const [name, field] of fields) put(sample, name, valueOf(field, field.type));
  return sample;
}
