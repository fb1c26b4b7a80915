import { memoized } from '../../support/memoized.js';
import { SetupError, show } from '../../support/setup-error.js';
import type { Class } from '../declaration/change-data.js';
import type { Field, Fields } from './type-node.js';

/** How an app spells its properties on the wire: `'snake_case'`, or a function from a property to its key. */
export type WireNamesOption = 'snake_case' | ((property: string) => string);

// The keys of payloads pass through the cache too, and clients choose those.
const MAX_KEPT_KEYS = 5000;
const MAX_KEPT_LENGTH = 100;

/** The keys that an app's interceptor or pipe makes of properties. Without the option, each is its own key. */
export class WireNames {
  /** Whether the app respells at all. */
  readonly areSet: boolean;
  private readonly spell?: (property: string) => unknown;
  private readonly keys = new Map<string, string>();

  constructor(option?: WireNamesOption) {
    this.areSet = option !== undefined;
    this.spell = option === 'snake_case' ? snakeCase : option;
    if (this.areSet && typeof this.spell !== 'function')
      throw new SetupError(
        'wireNames',
        `expected "snake_case", or a function from a property to its key; got ${show(option)}.`,
      );
    // An app without changes reads its fields late, so a wrong function would not show at start-up.
    this.keyOfField('id');
  }

  /** The key of a declared property. The app's function has to give one that the fields so far leave free. */
  keyOfField(property: string, { owner, fields }: { owner?: Class; fields?: Fields } = {}): string {
    if (!this.spell) return property;
    const key = this.spell(property);
    if (typeof key !== 'string' || key === '')
      throw new SetupError(
        'wireNames',
        `it gave ${show(key)} for "${property}". Return the key of every property, as a string.`,
      );
    const rival = fields?.get(key)?.property;
    if (rival === undefined) return key;
    throw new SetupError(
      'wireNames',
      `"${rival}" and "${property}" of ${owner?.name} would both be "${key}" on the wire. Rename one of them.`,
    );
  }

  /** The key that any key of a payload goes out under. */
  keyOf(property: string): string {
    if (!this.spell) return property;
    const known = this.keys.get(property);
    if (known !== undefined) return known;
    const spelled = this.spell(property);
    const key = typeof spelled === 'string' && spelled !== '' ? spelled : property;
    if (this.keys.size < MAX_KEPT_KEYS && property.length < MAX_KEPT_LENGTH)
      this.keys.set(property, key);
    return key;
  }

  /**
   * The property that a key was made of: that of its field, or else `totalPrice` for `total_price`.
   * It is the key itself where the spelling cannot be turned back.
   */
  propertyOf(key: string, field?: Field): string {
    if (!this.spell) return key;
    if (field?.property !== undefined && this.keyOf(field.property) === key) return field.property;
    return camelCasesOf(key).find((property) => this.keyOf(property) === key) ?? key;
  }

  /** An object of the app's, in which each value can be read under its key as well as its property. */
  withKeys(data: Record<string, unknown>): Record<string, unknown> {
    if (!this.spell || Array.isArray(data)) return data;
    const respelled = Object.keys(data).filter((property) => this.keyOf(property) !== property);
    if (respelled.length === 0) return data;
    const entries = respelled.map((property) => [this.keyOf(property), data[property]] as const);
    return { ...Object.fromEntries(entries), ...data };
  }
}

const keysByProperty = memoized(
  (fields: Fields) => new Map([...fields].map(([key, { property }]) => [property, key])),
);

/** The key of the field that has a name as its key or as its property; `undefined` if none has. */
export function keyIn(fields: Fields, name: string): string | undefined {
  return fields.has(name) ? name : keysByProperty(fields).get(name);
}

/** `totalPrice` becomes `total_price`, `userID` becomes `user_id`, and `line1` stays. */
export function snakeCase(name: string): string {
  return name.replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, '_').toLowerCase();
}

/** What a key may be in camel case. `line_1` may come from `line1` or from `line_1`. */
export function camelCasesOf(key: string): string[] {
  const words = snakeCase(key);
  const join = (gap: RegExp): string =>
    words.replace(gap, (_gap, letter: string) => letter.toUpperCase());
  return [join(/(?<=[a-z\d])[_-]([a-z\d])/g), join(/(?<=[a-z\d])[_-]([a-z])/g)];
}
