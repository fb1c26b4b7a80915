import { isBoxedPrimitive } from 'node:util/types';
import { isRecord } from '../../support/is-record.js';
import { serializable } from '../../support/serializable.js';
import type { Class } from '../declaration/change-data.js';
import { hasFreeForm } from '../declaration/free-form.decorator.js';
import { schemaFactsOf, standInOf } from '../model/stand-in.js';
import {
  type Fields,
  FREE_FORM,
  innermost,
  SCALAR,
  type TypeNode,
  UNKNOWN,
} from '../model/type-node.js';
import { keyIn } from '../model/wire-names.js';
import type { ModelRegistry } from '../readers/model-registry.js';
import { classOf, type Data, isContainer, mapValues, put } from '../values/plain.js';
import type { Upgrade } from '../values/upgrade-context.js';
import { NEWEST } from '../values/version-range.js';
import type { Matcher } from './matcher.js';

/** The fields of an object, and what is known of its other keys. */
interface Shape {
  readonly fields: Fields;
  readonly classes: readonly Class[];
  /** Its other keys are data, and hold this type, unless it is `SCALAR`. */
  readonly rest: TypeNode;
}

const NO_FIELDS: Fields = new Map();

/**
 * Does what the app's interceptor does, where that does not run: outside a request, and for the `from`
 * of a reshaping. It goes by the type, so the keys of a map and of free-form data stay as they are.
 */
export class Respeller {
  constructor(
    private readonly registry: ModelRegistry,
    private readonly matcher: Matcher,
  ) {}

  /** A value with its properties under their keys. `original` is what a serializer made it of. */
  toKeys(value: unknown, type: TypeNode, original: unknown = value): unknown {
    const { wireNames } = this.registry;
    const data = wireNames.areSet && type !== SCALAR ? serializable(value) : undefined;
    if (!isContainer(data) || isBoxedPrimitive(data)) return value;
    const own: Data = isContainer(original) ? original : {};
    const place = this.placeOf(data, type, own);
    const item = 'item' in place ? place.item : place;
    if (Array.isArray(data))
      return data.map((element, index) => this.toKeys(element, item, own[index]));
    if (place.kind === 'map' || place === FREE_FORM)
      return mapValues(data, (element, key) => this.toKeys(element, item, own[key]));

    const { fields, classes, rest } = shapeOf(place);
    const result: Data = {};
    for (const [name, element] of Object.entries(data)) {
      const key = keyIn(fields, name) ?? (rest === SCALAR ? wireNames.keyOf(name) : name);
      const field = fields.get(key);
      const property = field?.property ?? name;
      let inner = field?.type ?? (rest === SCALAR ? UNKNOWN : rest);
      if (innermost(inner) === UNKNOWN && classes.some((owner) => hasFreeForm(owner, property)))
        inner = FREE_FORM;
      put(result, key, this.toKeys(element, inner, own[property]));
    }
    return result;
  }

  /** Plain data with the keys that `wireNames` has made turned back, as the app's pipe gets it. */
  toProperties(data: unknown, type: TypeNode): unknown {
    const { wireNames } = this.registry;
    if (!wireNames.areSet || !isContainer(data)) return data;
    const place = this.placeOf(data, type, data);
    const item = 'item' in place ? place.item : place;
    if (Array.isArray(data)) return data.map((element) => this.toProperties(element, item));
    if (place.kind === 'map') return mapValues(data, (element) => this.toProperties(element, item));
    if (place.kind !== 'model') return data;

    const result: Data = {};
    for (const [key, element] of Object.entries(data)) {
      const { property = key, type: inner = UNKNOWN } = place.fields.get(key) ?? {};
      const name = wireNames.keyOf(property) === key ? property : key;
      put(result, name, this.toProperties(element, inner));
    }
    return result;
  }

  /**
   * An upgrade that also takes a field under its property's name. An interceptor hands such a key on as
   * it is, so the old app took `totalPrice` too. Where a client writes so, the app gets properties again.
   */
  takingProperties(upgrade: Upgrade, older: Fields, newest: Fields = NO_FIELDS): Upgrade {
    const { wireNames } = this.registry;
    if (!wireNames.areSet) return upgrade;
    const keyOf = (name: string): string => {
      const key = older.has(name) ? name : wireNames.keyOf(name);
      return older.has(key) ? key : name;
    };
    const propertyOf = (key: string): string =>
      newest.has(key) ? wireNames.propertyOf(key, newest.get(key)) : key;
    return (value, context) => {
      if (!isRecord(value) || Object.keys(value).every((name) => keyOf(name) === name))
        return upgrade(value, context);
      return mapKeys(upgrade(mapKeys(value, keyOf), context) as Data, propertyOf);
    };
  }

  // The result is what an object or a list is: one option of a union, or the class of an instance.
  private placeOf(data: Data, type: TypeNode, original: Data): TypeNode {
    if (type.kind === 'union')
      return this.placeOf(data, this.matcher.optionOf(type, data, NEWEST) ?? UNKNOWN, original);
    if (Array.isArray(data) || type.kind === 'map') return type;
    if ('item' in type) return this.placeOf(data, type.item, original);
    const actual = classOf(original);
    const model = actual && this.registry.modelOf(actual);
    if (!model || model.fields.size === 0) return type;
    const isSubclass =
      type.kind === 'model' && type.classes.some((base) => actual.prototype instanceof base);
    return type.kind === 'unknown' || isSubclass ? model : type;
  }
}

function shapeOf(type: TypeNode): Shape {
  if (type.kind !== 'model') return { fields: NO_FIELDS, classes: [], rest: SCALAR };
  const { fields, classes } = type;
  if (classes.some((owner) => hasFreeForm(owner))) return { fields, classes, rest: FREE_FORM };
  const standIn = standInOf(type);
  return { fields, classes, rest: (standIn && schemaFactsOf(standIn)?.rest()) ?? SCALAR };
}

function mapKeys(data: Data, map: (key: string) => string): Data {
  return Object.fromEntries(Object.entries(data).map(([key, value]) => [map(key), value]));
}
