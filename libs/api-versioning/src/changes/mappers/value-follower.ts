import { isRecord } from '../../support/is-record.js';
import { type Field, modelsAt, SCALAR, type TypeNode } from '../model/type-node.js';
import type { ModelRegistry } from '../readers/model-registry.js';
import { classOf, type Data, isContainer } from '../values/plain.js';
import { type BodyPart, findValue, partsOf } from './body-parts.js';
import type { DowngradeContext } from './downgrade-context.js';
import type { TypeSearch } from './type-search.js';

/** What a handler returned, before any interceptor. */
export interface Returned {
  readonly value: unknown;
}

/** A handler's value, or a piece of it, with its declared type. */
interface Typed {
  readonly type: TypeNode;
  readonly own: Data;
}

/**
 * Follows a handler's value into the body that goes out, and marks where its declared type stands.
 *
 * Interceptors may wrap the value, copy it or take it apart. It is found again by identity or, after
 * a serializer, by equal values, so an envelope is never taken for a model by its keys. `TypeSearch`
 * has the last word only on whether the handler's own value is what it declares.
 */
export class ValueFollower {
  constructor(
    private readonly registry: ModelRegistry,
    private readonly search: TypeSearch,
  ) {}

  /** `returned` is missing if the handler did not run. The result is false if the place is in doubt. */
  mark(
    type: TypeNode,
    body: Data,
    returned: Returned | undefined,
    context: DowngradeContext,
  ): boolean {
    const { search } = this;
    const own = returned ? returned.value : body;
    if (own === body) return search.mark(type, body, context);
    if (this.markInEnvelope(type, body, own, context)) return true;
    const parts = partsOf(body, ({ value }) => value !== own);
    if (!isContainer(own)) {
      const holdsOwn = ({ value }: BodyPart): boolean =>
        Object.values(value).some((item) => (item ?? null) === (own ?? null));
      // An envelope around nothing is the declared type only if that is exactly the envelope.
      const isEnvelope = parts.some(holdsOwn) && search.distance(type, body) > 0;
      return isEnvelope || search.mark(type, body, context);
    }

    const found = findValue(own, parts, this.registry.wireNames);
    if (!found) return this.markTakenApart({ type, own }, body, parts, context);
    this.noteClasses(found.value, own, context);
    if (this.declaresEnvelope(type, body, found)) {
      context.declared.set(body, type);
      return true;
    }
    if (this.markWrappedItemsOfFields({ type, own }, found.value, context)) return true;
    const isClear =
      this.markWrappedItems(type, found.value, own, context) ||
      search.mark(type, found.value, context);
    this.markFields({ type, own }, parts, context, found.value);
    return isClear;
  }

  /** A serializer turns instances into plain objects, but the handler's own value still has their classes. */
  noteClasses(sent: unknown, returned: unknown, context: DowngradeContext): void {
    if (sent === returned || !isContainer(sent) || !isContainer(returned)) return;
    const type = classOf(returned);
    const model = type && !Array.isArray(sent) ? this.registry.modelOf(type) : undefined;
    if (model) context.models.set(sent, model);
    const own = this.registry.wireNames.withKeys(returned);
    for (const key of Object.keys(sent)) {
      const property = model?.fields.get(key)?.property;
      this.noteClasses(sent[key], property === undefined ? own[key] : returned[property], context);
    }
  }

  // It is false if the body has no envelope, or if an interceptor has put only a piece of the value there.
  private markInEnvelope(
    type: TypeNode,
    body: Data,
    returned: unknown,
    context: DowngradeContext,
  ): boolean {
    const content = this.search.inEnvelope(type, body);
    if (!content) return false;
    const sent = content.value;
    const own = (this.search.inEnvelope(type, returned) ?? { value: returned }).value;
    if (!isContainer(sent)) return true;
    const isPiece =
      isContainer(own) &&
      (Array.isArray(own) !== Array.isArray(sent) || Object.values(own).includes(sent));
    if (isPiece || !this.search.mayBe(type, sent)) return false;
    this.noteClasses(sent, own, context);
    if (!this.markWrappedItems(type, sent, own, context)) context.declared.set(sent, type);
    return true;
  }

  // A team may declare the envelope that its interceptor adds, rather than what the handler returns.
  private declaresEnvelope(type: TypeNode, body: Data, { value, topKey }: BodyPart): boolean {
    if (topKey === undefined || type.kind !== 'model') return false;
    const field = type.fields.get(topKey);
    if (!field || field.type === SCALAR) return false;
    return this.search.distance(type, body) < this.search.distance(type, value);
  }

  private markTakenApart(
    { type, own }: Typed,
    body: Data,
    parts: readonly BodyPart[],
    context: DowngradeContext,
  ): boolean {
    const [place] = this.search.placesOf(type, own);
    if (place && this.markPieces({ type, own: place }, parts, context)) return true;
    this.noteClasses(body, own, context);
    return this.search.mark(type, body, context);
  }

  // The result says whether any piece was found.
  private markPieces(typed: Typed, parts: readonly BodyPart[], context: DowngradeContext): boolean {
    const whole = findValue(typed.own, parts, this.registry.wireNames);
    if (whole) {
      context.declared.set(whole.value, typed.type);
      return true;
    }
    if (Array.isArray(typed.own)) return this.markLooseItems(typed, parts, context);
    return this.markFields(typed, parts, context);
  }

  // The items of a list are in the body, though the list is not.
  private markLooseItems(
    { type, own }: Typed,
    parts: readonly BodyPart[],
    context: DowngradeContext,
  ): boolean {
    if (!('item' in type)) return false;
    const items = Object.values(own).filter(isContainer);
    for (const item of items) context.declared.set(item, type.item);

    // A serializer has copied them, and an interceptor has made a map of the list.
    const [first] = items;
    const copy = first && findValue(first, parts, this.registry.wireNames)?.value;
    if (copy && copy !== first) {
      const siblings = parts
        .map(({ value }) => Object.values(value))
        .find((all) => all.includes(copy));
      if (siblings?.length === items.length)
        for (const item of siblings.filter(isContainer)) context.declared.set(item, type.item);
    }
    return parts.some(({ value }) => context.declared.has(value));
  }

  // An interceptor has taken fields out of the value. `kept` is the part that it left in place.
  private markFields(
    { type, own }: Typed,
    parts: readonly BodyPart[],
    context: DowngradeContext,
    kept?: Data,
  ): boolean {
    if (type.kind !== 'model' || Array.isArray(own)) return false;
    const outside = parts.filter(({ value }) => value !== kept);
    const markField = ({ type: fieldType }: Field, piece: Data): boolean => {
      const found = findValue(piece, outside, this.registry.wireNames)?.value;
      if (found && this.markWrappedItems(fieldType, found, piece, context)) return true;
      // What `@Exclude()` has left out is not to be found in some other object that is like it.
      const isSure = found === piece || !kept || Array.isArray(piece);
      if (found && isSure) {
        context.declared.set(found, fieldType);
        return true;
      }
      return (
        Array.isArray(piece) && this.markPieces({ type: fieldType, own: piece }, parts, context)
      );
    };

    let hasMarked = false;
    for (const [name, field] of type.fields) {
      const piece = own[field.property ?? name];
      if (!isContainer(piece) || modelsAt(field.type).length === 0) continue;
      if (kept && name in kept) continue;
      if (markField(field, piece)) hasMarked = true;
    }
    return hasMarked;
  }

  private markWrappedItemsOfFields(
    { type, own }: Typed,
    sent: Data,
    context: DowngradeContext,
  ): boolean {
    if (type.kind !== 'model' || sent === own) return false;
    let hasMarked = false;
    for (const [name, field] of type.fields)
      if (this.markWrappedItems(field.type, sent[name], own[field.property ?? name], context))
        hasMarked = true;
    return hasMarked;
  }

  // It is false unless each item of a list has been given an envelope of its own, like `{ cursor, node }`.
  private markWrappedItems(
    type: TypeNode,
    sent: unknown,
    own: unknown,
    context: DowngradeContext,
  ): boolean {
    if (sent === own || !Array.isArray(sent) || !Array.isArray(own)) return false;
    const first: unknown = sent[0];
    const ownFirst: unknown = own[0];
    if (!isRecord(first) || !isRecord(ownFirst) || own.includes(first)) return false;
    const key = findValue(ownFirst, partsOf(first), this.registry.wireNames)?.topKey;
    if (key === undefined) return false;

    const itemType = 'item' in type ? type.item : type;
    for (const [index, item] of sent.entries()) {
      const inner: unknown = isRecord(item) && item[key];
      if (!isContainer(inner)) continue;
      this.noteClasses(inner, own[index], context);
      this.search.mark(itemType, inner, context);
    }
    return true;
  }
}
