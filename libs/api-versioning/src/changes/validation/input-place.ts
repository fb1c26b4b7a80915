import type { FieldHistory } from '../history/field-history.js';
import type { History } from '../history/history.js';
import type { Matcher } from '../mappers/matcher.js';
import { type Field, type Model, SCALAR, type TypeNode, type Union } from '../model/type-node.js';
import type { WireNames } from '../model/wire-names.js';
import { isPartialClass } from '../readers/mapped-bases.js';
import { isContainer } from '../values/plain.js';
import { NEWEST, since } from '../values/version-range.js';

/** What the places of one input share. */
export interface InputContext {
  readonly history: History;
  readonly matcher: Matcher;
  readonly wireNames: WireNames;
  /** The index of the client's version. */
  readonly version: number;
  /** The client's name for a key of the input itself, where its handler has renamed that. */
  readonly olderKey?: (name: string) => string;
}

/** A model, and a path in it that a move goes through. */
interface MovedPath {
  readonly owner: Model;
  /** Where the client has the model. */
  readonly start: readonly string[];
  /** The names on the wire. */
  readonly names: readonly string[];
  /** The same names as the pipe spells them. */
  readonly keys: readonly string[];
}

/** What is known of a place. */
interface PlaceFacts {
  readonly type?: TypeNode;
  readonly value: unknown;
  readonly path: readonly string[];
  readonly isPartialUpdate: boolean;
  readonly model?: Model;
  readonly field?: Field;
  readonly fieldHistory?: FieldHistory;
  readonly moved?: MovedPath;
}

/**
 * A place in an upgraded input, with what the client's version calls it. Each place is worked out
 * once, from its parent, so translating errors takes as long as there are errors.
 */
export class InputPlace {
  /** Where the client has it. */
  readonly path: readonly string[];
  /** Whether its object is merged into a stored one. */
  readonly isPartialUpdate: boolean;
  /** Missing where the type has no such field. */
  readonly field?: Field;
  readonly fieldHistory?: FieldHistory;
  /** The model that has the field. */
  readonly model?: Model;
  private children?: Map<string, InputPlace>;

  constructor(
    private readonly context: InputContext,
    private readonly facts: PlaceFacts,
    /** The object that has it. */
    readonly holder?: unknown,
  ) {
    this.path = facts.path;
    this.isPartialUpdate = facts.isPartialUpdate;
    this.field = facts.field;
    this.model = facts.model;
    this.fieldHistory = facts.fieldHistory;
  }

  /** What stands here. */
  get value(): unknown {
    return this.facts.value;
  }

  /** The place under a key. */
  child(key: string): InputPlace {
    let child = this.children?.get(key);
    if (!child) {
      const facts = this.factsUnder(key, this.facts.type, this.value);
      const { olderKey } = this.context;
      const path =
        olderKey && this.path.length === 0
          ? facts.path.with(0, olderKey(facts.path[0] ?? ''))
          : facts.path;
      child = new InputPlace(this.context, { ...facts, path }, this.value);
      this.children ??= new Map();
      this.children.set(key, child);
    }
    return child;
  }

  private factsUnder(key: string, type: TypeNode | undefined, value: unknown): PlaceFacts {
    // class-validator goes into a list that stands in the place of an object.
    if (type?.kind === 'model' && Array.isArray(value) && isIndex(key))
      return this.factsUnder(key, { kind: 'list', item: type }, value);
    if (type?.kind === 'union')
      return this.factsUnder(key, this.optionWith(key, type, value), value);
    const found = type?.kind === 'model' && this.fieldOf(type, key);
    if (found) return this.factsOfField(type, key, found, value);

    const { isPartialUpdate } = this;
    const untyped = { value: valueUnder(value, key), path: [...this.path, key], isPartialUpdate };
    if (!type || !('item' in type)) return untyped;
    if (type.kind === 'map') return { ...untyped, type: type.item };
    if (type.kind === 'jsonText' || !isIndex(key)) return this.factsUnder(key, type.item, value);
    // The items of a nested list replace the stored ones.
    const isItemPartial = isPartialUpdate && this.path.length === 0;
    // A scalar in a list has the values of the list's field.
    const ofField = type.item === SCALAR && { field: this.field, fieldHistory: this.fieldHistory };
    return { ...untyped, ...ofField, type: type.item, isPartialUpdate: isItemPartial };
  }

  private factsOfField(
    model: Model,
    key: string,
    [name, field]: [string, Field],
    value: unknown,
  ): PlaceFacts {
    const { history, version, wireNames } = this.context;
    const outer = this.facts.moved ?? { owner: model, start: this.path, names: [], keys: [] };
    const moved = { ...outer, names: [...outer.names, name], keys: [...outer.keys, key] };
    const fieldHistory = history.ofField(moved.owner, moved.names, since(version));
    const path = [...moved.start];
    // A field that has kept its name is spelled as the pipe spells it, and any other as the old pipe did.
    for (const [index, older] of fieldHistory.path.entries())
      path.push(
        older === moved.names[index] ? (moved.keys[index] ?? older) : wireNames.propertyOf(older),
      );
    return {
      type: field.type,
      value: valueUnder(value, name) ?? valueUnder(value, key),
      path,
      isPartialUpdate: this.isPartialUpdate || model.classes.some(isPartialClass),
      model,
      field,
      fieldHistory,
      moved: fieldHistory.holdsMoved ? moved : undefined,
    };
  }

  // A schema also tells why the value is none of the other options, and names their fields for that.
  private optionWith(key: string, union: Union, value: unknown): TypeNode | undefined {
    const { options } = union;
    const hasKey = (option: TypeNode | undefined): boolean =>
      option?.kind === 'model' ? !!this.fieldOf(option, key) : !!option && 'item' in option;
    if (!isContainer(value)) return options.find(hasKey);
    const isOwn = (option: TypeNode): boolean =>
      option.kind === 'model' && option.classes.some((type) => value instanceof type);
    const chosen = options.find(isOwn) ?? this.context.matcher.optionOf(union, value, NEWEST);
    return hasKey(chosen) ? chosen : options.find(hasKey);
  }

  private fieldOf(model: Model, property: string): [name: string, field: Field] | undefined {
    const fields = this.context.history.fieldsAt(model, NEWEST);
    const namesake = fields.get(property);
    if (namesake && (namesake.property ?? property) === property) return [property, namesake];
    for (const entry of fields) if (entry[1].property === property) return entry;
    return undefined;
  }
}

function valueUnder(value: unknown, key: string): unknown {
  if (value instanceof Map) return value.get(key);
  return isContainer(value) ? value[key] : undefined;
}

function isIndex(key: string): boolean {
  return /^\d+$/.test(key);
}
