import { isRecord } from '../../support/is-record.js';
import { serializable } from '../../support/serializable.js';
import { type Field, modelsAt, SCALAR, type TypeNode } from '../model/type-node.js';
import type { ModelRegistry } from '../readers/model-registry.js';
import { classOf, type Data, isContainer } from '../values/plain.js';
import { NEWEST } from '../values/version-range.js';
import { type BodyPart, findCopy, partsOf } from './body-parts.js';
import type { DowngradeContext } from './downgrade-context.js';
import type { Fit, Matcher } from './matcher.js';

/** What a handler returned, before any interceptor. */
export interface Returned {
  readonly value: unknown;
}

/**
 * Finds where a handler's declared type stands in the body that goes out, and marks it in the trace.
 * An envelope is never taken for a model by its keys.
 *
 * It takes two searches. The first follows the handler's value through the interceptors, by identity
 * or, after a serializer, by equal values. The second runs only if that value plainly is not of the
 * declared type, and looks inside it for the one place that has the type's fields.
 */
export class Locator {
  constructor(
    private readonly registry: ModelRegistry,
    private readonly matcher: Matcher,
  ) {}

  /**
   * `returned` is missing if the handler did not run, as when a cache answers. The result is false
   * if the value is not of its type, and no one place in it is.
   */
  mark(
    type: TypeNode,
    body: Data,
    returned: Returned | undefined,
    context: DowngradeContext,
  ): boolean {
    const own = returned ? returned.value : body;
    if (own === body) return this.markWithin(type, body, context);
    const parts = partsOf(body, ({ value }) => value !== own);

    if (!isContainer(own)) {
      const holder = parts.find(({ value }) =>
        Object.values(value).some((it) => (it ?? null) === (own ?? null)),
      );
      // An envelope around nothing is the declared type only if that is exactly the envelope.
      return holder && this.misfit(type, body) > 0 ? true : this.markWithin(type, body, context);
    }

    const found = findCopy(own, parts);
    if (found) this.noteClasses(found.value, own, context);
    if (found && this.describesEnvelope(type, body, found))
      return (context.declared.set(body, type), true);
    const wrapsItems = ([name, field]: [string, Field]): boolean =>
      this.markItems(field.type, found?.value[name], own[field.property ?? name], context);
    if (
      type.kind === 'model' &&
      found?.value !== own &&
      [...type.fields].filter(wrapsItems).length > 0
    )
      return true;
    if (found) {
      const isClear =
        this.markItems(type, found.value, own, context) ||
        this.markWithin(type, found.value, context);
      this.markPieces(type, own, parts, context, found.value);
      return isClear;
    }
    const place = this.placesOf(type, own)[0];
    if (place && this.markPieces(type, place, parts, context)) return true;
    this.noteClasses(body, own, context);
    return this.markWithin(type, body, context);
  }

  /** A serializer turns instances into plain objects; the handler's own value still has their classes. */
  noteClasses(sent: unknown, returned: unknown, context: DowngradeContext): void {
    if (sent === returned || !isContainer(sent) || !isContainer(returned)) return;
    const type = classOf(returned);
    const model = type && !Array.isArray(sent) ? this.registry.modelOf(type) : undefined;
    if (model) context.models.set(sent, model);
    for (const key of Object.keys(sent))
      this.noteClasses(sent[key], returned[model?.fields.get(key)?.property ?? key], context);
  }

  /** How a value, or the first item of a list, compares with the closest model of a type. */
  fit(type: TypeNode, value: unknown): Fit | undefined {
    let data = serializable(value);
    while (Array.isArray(data)) data = serializable(data[0]);
    if (!isRecord(data)) return undefined;
    const model = this.matcher.closest(modelsAt(type), data, NEWEST);
    return model && this.matcher.fit(model, data, NEWEST);
  }

  private markWithin(type: TypeNode, value: Data, context: DowngradeContext): boolean {
    const places = this.placesOf(type, value);
    const [place] = places;
    if (place && places.length === 1 && type.kind !== 'unknown') context.declared.set(place, type);
    return places.length < 2 && !(place && this.hasStrayPart(type, place));
  }

  // As `{ data, total }` for a declared `{ items, total }`: its models are under another name.
  private hasStrayPart(type: TypeNode, value: Data): boolean {
    if (type.kind !== 'model' || classOf(value) || Array.isArray(value)) return false;
    return [...type.fields].some(
      ([name, field]) =>
        !field.optional &&
        value[name] === undefined &&
        Object.keys(value).some(
          (key) => !type.fields.has(key) && !!this.fit(field.type, value[key])?.shared,
        ),
    );
  }

  // False unless each item of a list has been given an envelope of its own.
  private markItems(
    type: TypeNode,
    sent: unknown,
    own: unknown,
    context: DowngradeContext,
  ): boolean {
    if (sent === own || !Array.isArray(sent) || !Array.isArray(own)) return false;
    const [first, ownFirst] = [sent[0], own[0]] as unknown[];
    if (!isRecord(first) || !isRecord(ownFirst) || own.includes(first)) return false;
    const key = findCopy(ownFirst, partsOf(first))?.topKey;
    if (key === undefined) return false;
    const itemType = 'item' in type ? type.item : type;
    for (const [at, item] of sent.entries()) {
      const inner: unknown = isRecord(item) && item[key];
      if (!isContainer(inner)) continue;
      this.noteClasses(inner, own[at], context);
      this.markWithin(itemType, inner, context);
    }
    return true;
  }

  // The value itself, unless it plainly is not of the type: then the places in it that are.
  private placesOf(type: TypeNode, value: Data): Data[] {
    const models = modelsAt(type);
    const isOwnClass = (it: Data): boolean =>
      models.some(({ classes }) => classes.some((own) => it instanceof own));
    const isDeclared = Array.isArray(value) || type.kind === 'map' || isOwnClass(value);
    // Nothing can be said against a class whose fields are unknown.
    if (isDeclared || models.length === 0 || models.some(({ fields }) => fields.size === 0))
      return [value];
    const root = this.fit(type, value);
    if (!root || root.foreign === 0) return [value];

    const isField = (key = ''): boolean =>
      type.kind !== 'list' && models.some(({ fields }) => fields.has(key));
    const isComplete =
      root.missing === 0 &&
      type.kind !== 'list' &&
      models.some(({ fields }) => [...fields.values()].some((it) => !it.optional));
    // An inner object has to fit better than the value does, and all the more if that lacks nothing.
    const fits = ({ value: inner, topKey }: BodyPart): boolean => {
      if (topKey === undefined || isField(topKey)) return false;
      if (isOwnClass(Array.isArray(inner) ? (inner[0] as Data) : inner) && !isComplete) return true;
      const fit = this.fit(type, inner);
      if (!fit || fit.shared === 0) return false;
      if (isComplete) return fit.missing === 0 && fit.foreign === 0 && fit.shared > root.shared;
      const isWhole = fit.missing === 0 && (root.missing > 0 || fit.foreign === 0);
      return fit.shared > root.shared
        ? isWhole || fit.shared > fit.foreign
        : (isWhole || fit.foreign === 0) && fit.shared === root.shared;
    };
    const data = 'toJSON' in value ? undefined : value;
    let places = data
      ? partsOf(data, (it) => !fits(it))
          .filter(fits)
          .map((it) => it.value)
      : [];
    // `meta: { total }` shares a key with the model, but is no rival to a place that has them all.
    const missing = places.map((it) => this.fit(type, it)?.missing);
    if (missing.includes(0)) places = places.filter((_, at) => missing[at] === 0);
    if (type.kind === 'list' && places.some(Array.isArray)) places = places.filter(Array.isArray);
    if (places.length > 0) return places;
    const holdsEmptyList =
      type.kind === 'list' &&
      Object.values(value).some((it) => Array.isArray(it) && it.length === 0);
    return root.shared === 0 || (holdsEmptyList && root.missing > 0) ? [] : [value];
  }

  // A team may declare the envelope that its interceptor adds, rather than what the handler returns.
  private describesEnvelope(type: TypeNode, body: Data, { value, topKey }: BodyPart): boolean {
    const field =
      topKey === undefined || type.kind !== 'model' ? undefined : type.fields.get(topKey);
    if (!field || field.type === SCALAR) return false;
    return this.misfit(type, body) < this.misfit(type, value);
  }

  private misfit(type: TypeNode, value: Data): number {
    const fit = (type.kind === 'list') === Array.isArray(value) ? this.fit(type, value) : undefined;
    return fit ? fit.foreign + fit.missing : Infinity;
  }

  // Marks what an interceptor has taken out of the value. `kept` is the part that it left in place.
  private markPieces(
    type: TypeNode,
    own: Data,
    parts: readonly BodyPart[],
    context: DowngradeContext,
    kept?: Data,
  ): boolean {
    const whole = kept ? undefined : findCopy(own, parts);
    if (whole) return (context.declared.set(whole.value, type), true);
    if (Array.isArray(own)) {
      if (kept || !('item' in type)) return false;
      const items = own.filter(isContainer);
      for (const item of items) context.declared.set(item, type.item);
      // A serializer has copied them, and an interceptor has made a map of the list.
      const [first] = items;
      const copy = first && findCopy(first, parts)?.value;
      const holder = parts.find(({ value }) => Object.values(value).includes(copy))?.value;
      const copies = copy && copy !== first && holder ? Object.values(holder) : [];
      if (copies.length === items.length)
        for (const item of copies.filter(isContainer)) context.declared.set(item, type.item);
      return parts.some(({ value }) => context.declared.has(value));
    }
    const outside = parts.filter(({ value }) => value !== kept);
    const marked = [...(type.kind === 'model' ? type.fields : [])].filter(([name, field]) => {
      const piece = own[field.property ?? name];
      if (!isContainer(piece) || modelsAt(field.type).length === 0 || (kept && name in kept))
        return false;
      const found = findCopy(piece, outside);
      if (found && this.markItems(field.type, found.value, piece, context)) return true;
      // What `@Exclude()` has left out is not to be found in some other object that is like it.
      if (found && (found.value === piece || !kept || Array.isArray(piece)))
        return context.declared.set(found.value, field.type);
      return Array.isArray(piece) && this.markPieces(field.type, piece, parts, context);
    });
    return marked.length > 0;
  }
}
