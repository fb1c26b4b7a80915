import type { FieldHistory } from '../history/field-history.js';
import type { History } from '../history/history.js';
import type { Matcher } from '../mappers/matcher.js';
import type { ModelParts } from '../mappers/model-parts.js';
import {
  type Field,
  type Fields,
  type Model,
  SCALAR,
  type TypeNode,
  type Union,
} from '../model/type-node.js';
import type { WireNames } from '../model/wire-names.js';
import { isPartialClass } from '../readers/mapped-bases.js';
import { isIndex } from '../values/path.js';
import { classOf, isContainer } from '../values/plain.js';
import { NEWEST, since } from '../values/version-range.js';

/** A field that a pipe names by a key, as the client's version has it. */
export interface KeyedField {
  readonly model: Model;
  /** Its name on the wire. */
  readonly name: string;
  readonly field: Field;
  /** The model that `names` start from. It lies further out if a move goes through the field's own. */
  readonly owner: Model;
  readonly names: readonly string[];
  /** The same names as the pipe spells them. */
  readonly keys: readonly string[];
  readonly fieldHistory: FieldHistory;
  /** Where the client has it, from the owner on. */
  readonly olderPath: readonly string[];
  readonly isInPartialClass: boolean;
}

/** What the places of one old version's inputs share. It keeps what is worked out for each field. */
export class InputContext {
  readonly history: History;
  readonly matcher: Matcher;
  readonly wireNames: WireNames;
  private readonly known = new WeakMap<Model, Map<string, KeyedField>>();

  constructor(
    { history, matcher, registry }: ModelParts,
    /** The index of the client's version. */
    readonly version: number,
    /** The client's name for a key of the input itself, where its handler has renamed that. */
    readonly olderKey?: (name: string) => string,
  ) {
    this.history = history;
    this.matcher = matcher;
    this.wireNames = registry.wireNames;
  }

  /** A model's field by the pipe's key for it. `holder` is the field that holds the model, if a move goes through that. */
  fieldOf(model: Model, key: string, holder?: KeyedField): KeyedField | undefined {
    if (holder) return this.follow(model, key, holder);
    const byKey = this.known.get(model) ?? new Map<string, KeyedField>();
    const known = byKey.get(key);
    if (known) return known;
    const found = this.follow(model, key);
    if (found) this.known.set(model, byKey.set(key, found));
    return found;
  }

  private follow(model: Model, key: string, holder?: KeyedField): KeyedField | undefined {
    const [name, field] = entryOfProperty(this.history.fieldsAt(model, NEWEST), key) ?? [];
    if (name === undefined || !field) return undefined;
    const owner = holder?.owner ?? model;
    const names = [...(holder?.names ?? []), name];
    const keys = [...(holder?.keys ?? []), key];
    const fieldHistory = this.history.ofField(owner, names, since(this.version));
    // A field that has kept its name is spelled as the pipe spells it, and any other as the old pipe did.
    const olderPath = fieldHistory.path.map((older, index) =>
      older === names[index] ? (keys[index] ?? older) : this.wireNames.propertyOf(older),
    );
    const isInPartialClass = model.classes.some(isPartialClass);
    return { model, name, field, owner, names, keys, fieldHistory, olderPath, isInPartialClass };
  }
}

/**
 * A place in an upgraded input, with what the client's version calls it. Each place is worked out
 * once, from its parent, so translating errors takes as long as there are errors.
 */
export class InputPlace {
  /** Where the client has it. */
  path: readonly string[] = [];
  /** It is missing where the type has no such field. A scalar in a list has that of its list. */
  keyed?: KeyedField;
  /** The object that has it. */
  holder?: unknown;
  /** Where the client has the owner of `keyed`. */
  private start: readonly string[] = [];
  private children?: Map<string, InputPlace>;

  constructor(
    private readonly context: InputContext,
    private readonly type: TypeNode | undefined,
    private readonly value: unknown,
    /** Whether its object is merged into a stored one. */
    readonly isPartialUpdate: boolean,
  ) {}

  /** The place under a key. */
  child(key: string): InputPlace {
    let child = this.children?.get(key);
    if (child) return child;
    child = this.placeUnder(key, this.type);
    child.holder = this.value;
    const { olderKey } = this.context;
    if (olderKey && this.path.length === 0)
      child.path = child.path.with(0, olderKey(child.path[0] ?? ''));
    this.children ??= new Map();
    this.children.set(key, child);
    return child;
  }

  private placeUnder(key: string, type: TypeNode | undefined): InputPlace {
    if (type?.kind === 'union') return this.placeUnder(key, this.optionWith(key, type));
    if (type?.kind === 'model') {
      // class-validator goes into a list that stands in the place of an object.
      if (Array.isArray(this.value) && isIndex(key)) return this.placeOfItem(key, type);
      return this.placeOfField(key, type) ?? this.placeWith(key, undefined, this);
    }
    if (!type || !('item' in type)) return this.placeWith(key, undefined, this);
    if (type.kind === 'map') return this.placeWith(key, type.item, this);
    if (type.kind === 'jsonText' || !isIndex(key)) return this.placeUnder(key, type.item);
    return this.placeOfItem(key, type.item);
  }

  // The items of a nested list replace the stored ones.
  private placeOfItem(key: string, type: TypeNode): InputPlace {
    return this.placeWith(key, type, {
      isPartialUpdate: this.isPartialUpdate && this.path.length === 0,
    });
  }

  private placeWith(
    key: string,
    type: TypeNode | undefined,
    { isPartialUpdate }: { isPartialUpdate: boolean },
  ): InputPlace {
    const place = new InputPlace(this.context, type, valueUnder(this.value, key), isPartialUpdate);
    place.path = [...this.path, key];
    if (type === SCALAR) place.keyed = this.keyed;
    return place;
  }

  private placeOfField(key: string, model: Model): InputPlace | undefined {
    const holder = this.keyed?.fieldHistory.holdsMoved ? this.keyed : undefined;
    const keyed = this.context.fieldOf(model, key, holder);
    if (!keyed) return undefined;
    const value = valueUnder(this.value, keyed.name) ?? valueUnder(this.value, key);
    const place = new InputPlace(
      this.context,
      keyed.field.type,
      value,
      this.isPartialUpdate || keyed.isInPartialClass,
    );
    place.keyed = keyed;
    place.start = holder ? this.start : this.path;
    place.path = place.start.concat(keyed.olderPath);
    return place;
  }

  // A schema also tells why the value is none of the other options, and names their fields for that.
  private optionWith(key: string, union: Union): TypeNode | undefined {
    const { value, context } = this;
    const { options } = union;
    const hasKey = (option: TypeNode | undefined): boolean =>
      option?.kind === 'model' ? !!context.fieldOf(option, key) : !!option && 'item' in option;
    if (!isContainer(value)) return options.find(hasKey);
    const isOwn = (option: TypeNode): boolean =>
      option.kind === 'model' && option.classes.some((type) => value instanceof type);
    const own = classOf(value) && options.find(isOwn);
    const chosen = own ?? context.matcher.optionOf(union, value, NEWEST);
    return hasKey(chosen) ? chosen : options.find(hasKey);
  }
}

function entryOfProperty(fields: Fields, property: string): [string, Field] | undefined {
  for (const entry of fields) if ((entry[1].property ?? entry[0]) === property) return entry;
  return undefined;
}

function valueUnder(value: unknown, key: string): unknown {
  if (value instanceof Map) return value.get(key);
  return isContainer(value) ? value[key] : undefined;
}
