import { isRecord } from '../../support/is-record.js';
import type { RemovedField } from '../history/step.js';
import type { Fields, TypeNode } from '../model/type-node.js';
import { copyOf, type Data, LOADED, settled, toPlain } from '../values/plain.js';
import type { FieldsOf } from '../values/sample-values.js';
import type { DowngradeContext } from './downgrade-context.js';
import { unmoved } from './nesting.js';

/** Gives a field's value from the whole object. */
export type Compute = (data: Data, context: DowngradeContext) => unknown;

/**
 * The value of a removed field, or a fallback. A function that reads a required field which the object lacks, as
 * after `?fields=id`, would invent one, so the field is left out then.
 */
export function valueOf(
  { value, source, unavailable }: Pick<RemovedField, 'value' | 'source' | 'unavailable'>,
  own: Fields,
  fieldsOf: FieldsOf,
): Compute {
  if (typeof value !== 'function') return () => toPlain(value);
  const compute = value as (data: unknown) => unknown;
  // Where the class requires all that the base does, the passes over its objects notice what lacks.
  const mayLackUnseen =
    unavailable.length > 0 ||
    [...source].some(([name, { optional }]) => !optional && own.get(name)?.optional);

  return (given, context) => {
    const data = copyOf(unmoved(given)) as Data;
    const mayLack = mayLackUnseen || context.hasPartial || context.isLink;
    if (!mayLack) return toPlain(settled(compute(data)));
    const watcher = new LackWatcher(fieldsOf);
    try {
      const result = toPlain(
        settled(compute(watcher.watch(data, source, { hidden: unavailable, own }))),
      );
      return watcher.isLacking ? undefined : result;
    } catch (error) {
      if (watcher.isLacking || context.isLink) return undefined;
      throw error;
    }
  };
}

/** Whether an object lacks required fields. A store may leave a nullable one unset, so that does not count. */
export function isPartOfObject(data: Data, fields: Fields): boolean {
  return [...fields].some(
    ([name, { optional, isNullable }]) => !optional && !isNullable && data[name] === undefined,
  );
}

/** Notices when a function reads a required field that its object, or one within it, lacks. */
class LackWatcher {
  isLacking = false;

  constructor(private readonly fieldsOf: FieldsOf) {}

  /** `own` has the fields of the object's class, which may be derived from the one with `fields`. */
  watch(
    object: Data,
    fields: Fields,
    { hidden = [], own = fields }: { hidden?: readonly string[]; own?: Fields } = {},
  ): object {
    const expected = new Map([...fields].filter(([name]) => own.has(name)));
    return new Proxy(object, {
      get: (target, key) => {
        const value: unknown = Reflect.get(target, key);
        if (typeof key !== 'string') return value;
        const field = fields.get(key);
        const isHidden = hidden.includes(key);
        if (value === undefined && (field?.optional === false || isHidden)) {
          const mayBeUnset = !isHidden && expected.get(key)?.isNullable;
          if (mayBeUnset && !isPartOfObject(target, expected)) return null;
          this.isLacking = true;
        }
        return field ? this.watchWithin(value, field.type) : value;
      },
    });
  }

  private watchWithin(value: unknown, type: TypeNode): unknown {
    if (Array.isArray(value))
      return value.map((item) => this.watchWithin(item, 'item' in type ? type.item : type));
    const inner = type.kind === 'oneOrList' ? type.item : type;
    return isRecord(value) && inner.kind === 'model'
      ? this.watch(value, this.fieldsOf(inner))
      : value;
  }
}

/** The value of a removed field with a `load`, which the loader has put on its object. */
export function loadedValueOf({ change }: RemovedField): Compute {
  return (data, context) => {
    const loaded = Reflect.get(data, LOADED) as Map<object, unknown> | undefined;
    if (loaded?.has(change) || context.skipsLoads) return loaded?.get(change);
    throw new NotLoadedError(change);
  };
}

/** A field has to be loaded, in work that cannot wait for that. */
export class NotLoadedError extends Error {
  constructor({ models, field }: RemovedField['change']) {
    super(
      `${models[0]?.name}.${field} has a "load", which has not run for this object. Outside a request, use downgradeAsync().`,
    );
  }
}
