import { isRecord } from '../../support/is-record.js';
import { type Field, innermost, type Model, modelsAt, objectModelOf } from '../model/type-node.js';
import { fromText } from '../values/old-value.js';
import { type Data, isContainer, mapValues, parsedJson } from '../values/plain.js';

/** One `name=value` of a query, decoded. */
export type QueryParameter = readonly [key: string, text: string];

const NESTED_KEY = /^[^[\]]+(\[[^[\]]*\]){1,20}$/;

/** Reads the parameters of a query as data of its model, and writes data back in the same style. */
export class QueryText {
  /** `page=2&tag=a&tag=b&where[city]=Bern` gives `{ page: 2, tag: ['a', 'b'], where: { city: 'Bern' } }`. */
  readonly data: Data;
  /** The fields whose object was given as JSON text. */
  readonly jsonNames: string[] = [];
  /** How each number was written, so that `1.50` and an id of 20 digits stay as they are. */
  private readonly spellings = new Map<unknown, string>();
  /** What follows the key of a list's item. */
  private listSuffix = '';

  constructor(model: Model, parameters: readonly QueryParameter[]) {
    const texts = Object.create(null) as Data;
    for (const [key, text] of parameters) {
      const path = pathOf(key, model);
      if (path.length > 1 && /^\d*$/.test(path.at(-1) ?? '')) {
        this.listSuffix = '[]';
        path.pop();
      }
      addAt(texts, path, text);
    }
    this.data = mapValues(texts, (value, name) => {
      const field = model.fields.get(name);
      const holdsModel = field && field.type.kind !== 'jsonText' && modelsAt(field.type).length > 0;
      const json = holdsModel && typeof value === 'string' && parsedJson(value);
      if (!json) return this.typed(value, field);
      this.jsonNames.push(name);
      return json;
    });
  }

  /** The parameters that say some data. A query has no way to say `null`, so that is left out. */
  write(data: Data, jsonNames: readonly string[]): QueryParameter[] {
    return Object.entries(data).flatMap(([name, value]) =>
      this.parametersOf(name, jsonNames.includes(name) ? JSON.stringify(value) : value),
    );
  }

  private typed(value: unknown, field: Field | undefined): unknown {
    if (!field) return value;
    const { type, scalar, values } = field;
    const item = { ...field, type: 'item' in type ? type.item : type };
    if (type.kind === 'list') {
      const items = isContainer(value) ? Object.values(value) : [value];
      return items.map((element) => this.typed(element, item));
    }
    if (Array.isArray(value)) return value.map((element) => this.typed(element, field));
    if (isRecord(value)) {
      const fields = objectModelOf(innermost(type))?.fields;
      return mapValues(value, (inner, name) =>
        this.typed(inner, type.kind === 'map' ? item : fields?.get(name)),
      );
    }
    const read =
      values?.find((listed) => String(listed) === value) ?? fromText(value, { type: scalar });
    if (typeof read !== 'number') return read;
    const isExact = Math.abs(read) <= Number.MAX_SAFE_INTEGER;
    if (isExact) this.spellings.set(read, String(value));
    return isExact ? read : value;
  }

  private parametersOf(key: string, value: unknown): QueryParameter[] {
    if (value === null || value === undefined) return [];
    if (!isContainer(value)) return [[key, this.spellings.get(value) ?? `${value as string}`]];
    return Object.entries(value).flatMap(([name, item]) => {
      const isRepeated = Array.isArray(value) && !isContainer(item);
      return this.parametersOf(isRepeated ? key + this.listSuffix : `${key}[${name}]`, item);
    });
  }
}

// Brackets lead into a field of the model. In any other key they are a part of the name.
function pathOf(key: string, { fields }: Model): string[] {
  if (fields.has(key) || !NESTED_KEY.test(key)) return [key];
  const path = key.replaceAll(']', '').split('[');
  return fields.has(path[0] ?? '') ? path : [key];
}

// A key that is repeated makes a list.
function addAt(target: Data, [name = '', ...rest]: readonly string[], text: string): void {
  const present = target[name];
  if (rest.length === 0) {
    if (Array.isArray(present)) present.push(text);
    else target[name] = present === undefined ? text : [present, text];
    return;
  }
  if (!isRecord(present)) target[name] = Object.create(null);
  addAt(target[name] as Data, rest, text);
}
