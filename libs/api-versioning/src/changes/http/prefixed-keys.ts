import { followDown, olderValueIn } from '../history/field-history.js';
import type { History } from '../history/history.js';
import { FieldNameTranslator } from '../mappers/field-name-translator.js';
import {
  type Field,
  innermost,
  type Model,
  objectModelOf,
  type TypeNode,
} from '../model/type-node.js';
import { type Data, put } from '../values/plain.js';
import type { UpgradeContext } from '../values/upgrade-context.js';
import type { VersionRange } from '../values/version-range.js';

/** What the keys of a query start with that go on with the name of a field, as `filter.title` does. */
export interface KeyPrefix {
  readonly prefix: string;
  /** The model that has the fields. */
  readonly of: TypeNode;
}

// A filter's value may have operators and be a list, as in `$not:$in:new,open`.
const OPERAND = /[^:,]+/g;

/** Translates the keys of a query that name fields, and the enum values under them, between two versions. */
export class PrefixedKeys {
  private readonly prefixes: readonly (KeyPrefix & { names: FieldNameTranslator })[];

  constructor(
    private readonly history: History,
    prefixes: readonly KeyPrefix[],
    private readonly range: VersionRange,
  ) {
    this.prefixes = prefixes
      .toSorted((a, b) => b.prefix.length - a.prefix.length)
      .map((own) => ({ ...own, names: new FieldNameTranslator(history, own.of, range) }));
  }

  /** A query as the newer version says it. Of a key that is sent under both names, the newer one wins. */
  up(query: Data, context: UpgradeContext): Data {
    if (this.prefixes.length === 0) return query;
    const result: Data = {};
    for (const [key, value] of Object.entries(query)) {
      const own = this.prefixOf(key);
      if (!own) {
        put(result, key, value);
        continue;
      }
      const sent = { [key.slice(own.prefix.length)]: value };
      const named = context.under(key, sent, (item) => own.names.up(item, context)) as Data;
      for (const name of Object.keys(named)) {
        const newerKey = own.prefix + name;
        if (newerKey === key || !Object.hasOwn(result, newerKey))
          put(result, newerKey, withOperands(value, this.newerValuesOf(own.of, name)));
      }
    }
    return result;
  }

  /** A key as the older version says it; `undefined` if that lacks its field. */
  olderKey(key: string): string | undefined {
    const own = this.prefixOf(key);
    if (!own) return key;
    const name = own.names.down(key.slice(own.prefix.length)) as string | undefined;
    return name === undefined ? undefined : own.prefix + name;
  }

  /** The value of a key as the older version says it. */
  olderValue(key: string, value: string): string {
    const own = this.prefixOf(key);
    if (!own) return value;
    const newer = this.newerValuesOf(own.of, key.slice(own.prefix.length));
    return withOperands(value, new Map([...newer].map(([old, now]) => [now, old]))) as string;
  }

  private prefixOf(key: string): (typeof this.prefixes)[number] | undefined {
    return this.prefixes.find(({ prefix }) => key.startsWith(prefix));
  }

  // The result has the newer values of a field's enum by the older ones.
  private newerValuesOf(model: TypeNode, name: string): Map<string, string> {
    const path = name.split('.');
    let field: Pick<Field, 'type' | 'values'> | undefined = { type: model };
    for (const key of path) {
      const holder: Model | undefined = field && objectModelOf(innermost(field.type));
      field = holder && this.history.fieldsAt(holder, this.range.newer).get(key);
    }
    const newerValues = new Map<string, string>();
    if (!field?.values) return newerValues;
    const fieldHistory = followDown(this.history, model, path, this.range);
    for (const value of field.values) {
      const older = olderValueIn(fieldHistory, value) as string | number | undefined;
      if (older !== undefined) newerValues.set(String(older), String(value));
    }
    return newerValues;
  }
}

function withOperands(value: unknown, newer: ReadonlyMap<string, string>): unknown {
  if (Array.isArray(value)) return value.map((item) => withOperands(item, newer));
  if (typeof value !== 'string' || newer.size === 0) return value;
  return newer.get(value) ?? value.replace(OPERAND, (operand) => newer.get(operand) ?? operand);
}
