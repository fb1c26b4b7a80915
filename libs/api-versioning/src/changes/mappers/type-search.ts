import { isRecord } from '../../support/is-record.js';
import { serializable } from '../../support/serializable.js';
import {
  type Field,
  innermost,
  type Model,
  modelsAt,
  type TypeNode,
  type Union,
} from '../model/type-node.js';
import { keyIn } from '../model/wire-names.js';
import { classOf, type Data, isContainer } from '../values/plain.js';
import { NEWEST } from '../values/version-range.js';
import { type BodyPart, partsOf } from './body-parts.js';
import type { DowngradeContext } from './downgrade-context.js';
import type { Envelope } from './envelope.js';
import type { Fit, Matcher } from './matcher.js';

const ENVELOPE_KEYS = ['status', 'statusCode', 'code', 'success', 'message', 'error'];

/**
 * The last resort for a value that is not its declared type, as `{ message, data: book }` is for
 * `Book`: it looks for the one place in the value that has the type's fields. All guessing by keys
 * about the place of a response's type is in this file.
 */
export class TypeSearch {
  constructor(
    private readonly matcher: Matcher,
    private readonly envelope: Envelope,
  ) {}

  /** What a value holds in the app's envelope, if it has that and its type has no such field. */
  inEnvelope(type: TypeNode, value: unknown): { value: unknown } | undefined {
    if (type.kind === 'map' || innermost(type).kind === 'unknown' || isInstanceOf(type, value))
      return undefined;
    return this.envelope.contentOf(value, (key) => hasField(type, key));
  }

  /** Marks the place of a type in a value. It is false if the value is in doubt. */
  mark(type: TypeNode, value: Data, context: DowngradeContext): boolean {
    const places = this.placesOf(type, value);
    if (places.length > 1) return false;
    const [place] = places;
    if (!place) return true;
    if (type.kind !== 'unknown') context.declared.set(place, type);
    return !this.hasStrayPart(type, place);
  }

  /** The value itself, unless it plainly is not of the type: then the places in it that are. */
  placesOf(type: TypeNode, value: Data): Data[] {
    const content = this.inEnvelope(type, value);
    if (!content) return this.search(type, value);
    if (!isContainer(content.value)) return [];
    return this.mayBe(type, content.value) ? [content.value] : this.search(type, content.value);
  }

  /** Whether what an envelope holds may be the type. A page is no list, and `{ book }` is no book. */
  mayBe(type: TypeNode, value: Data): boolean {
    if (this.isTakenAsDeclared(type, value)) return true;
    if (type.kind === 'list') return false;
    const fit = this.fit(type, value);
    return !fit || fit.shared > 0 || isExact(fit);
  }

  private search(type: TypeNode, value: Data): Data[] {
    const root = this.isTakenAsDeclared(type, value) ? undefined : this.fit(type, value);
    const namesakes = root ? this.placesUnderOwnNames(type, value, root) : [];
    if (namesakes.length > 0) return namesakes;
    if (!root || isRowWithRelations(type, value, root)) return [value];
    const itself = isChance(type, value, root) && !this.hasStrayPart(type, value) ? [] : [value];
    if (root.foreign === 0) return itself;

    const places = 'toJSON' in value ? [] : this.betterPlacesIn(type, value, root);
    const isWhole = (place: Data): boolean =>
      type.kind === 'list' ? Array.isArray(place) : this.fit(type, place)?.missing === 0;
    // Where an empty list or `null` may be the value, only what lacks nothing is taken for it instead.
    if (mayHoldNothing(type, value, root)) return places.filter(isWhole);
    if (places.length > 0) return places;
    return root.shared === 0 ? [] : itself;
  }

  /** Whether a body is what a `default` response declares. That is as often meant for errors as for a success. */
  fitsDefaultResponse(type: TypeNode, body: unknown, status: number): boolean {
    const fit = this.fit(type, body);
    if (!fit) return false;
    if (status < 400) return fit.missing === 0 && fit.shared > fit.foreign;
    return fit.shared > 0 && (fit.missing === 0 || fit.shared >= fit.foreign);
  }

  /** How many keys of a value are not the type's, or are missing. */
  distance(type: TypeNode, value: Data): number {
    if ((type.kind === 'list') !== Array.isArray(value)) return Infinity;
    const fit = this.fit(type, value);
    return fit ? fit.foreign + fit.missing : Infinity;
  }

  private isTakenAsDeclared(type: TypeNode, value: Data): boolean {
    if (Array.isArray(value) || type.kind === 'map' || isInstanceOf(type, value)) return true;
    if (type.kind === 'union' && this.isMapOption(type, value)) return true;
    // Nothing can be said against a class whose fields are unknown.
    const models = modelsAt(type);
    return models.length === 0 || models.some(({ fields }) => fields.size === 0);
  }

  private isMapOption(union: Union, value: Data): boolean {
    const hasMap = union.options.some(({ kind }) => kind === 'map');
    return hasMap && this.matcher.optionOf(union, value, NEWEST)?.kind === 'map';
  }

  // An envelope's key may be a field of the type too, as `data` is of a notification. What stands there
  // is the value if it lacks nothing while the body does, and the field is not meant to hold the type.
  private placesUnderOwnNames(type: TypeNode, value: Data, root: Fit): Data[] {
    if (type.kind !== 'model' || root.missing === 0) return [];
    const places: Data[] = [];
    for (const [name, field] of type.fields) {
      const inner = value[name];
      if (!isRecord(inner) || modelsAt(field.type).includes(type)) continue;
      const fit = this.fit(type, inner);
      if (fit?.missing === 0 && fit.shared > root.shared) places.push(inner);
    }
    return places;
  }

  private betterPlacesIn(type: TypeNode, value: Data, root: Fit): Data[] {
    const models = type.kind === 'list' ? [] : modelsAt(type);
    const hasRequired = ({ fields }: Model): boolean =>
      [...fields.values()].some(({ optional }) => !optional);
    const isRootComplete = root.missing === 0 && models.some(hasRequired);
    const isBetter = ({ value: inner, topKey }: BodyPart): boolean => {
      if (topKey === undefined || hasField(type, topKey)) return false;
      const fit = this.fit(type, inner);
      if (isRootComplete) return !!fit && isExact(fit) && fit.shared > root.shared;
      const sample: unknown = Array.isArray(inner) ? inner[0] : inner;
      return isInstanceOf(type, sample) || (!!fit && fitsBetter(fit, root));
    };

    let places = partsOf(value, (part) => !isBetter(part))
      .filter(isBetter)
      .map((part) => part.value);
    // `meta: { total }` shares a key with the model, but is no rival to a place that has them all.
    const whole = places.filter((place) => this.fit(type, place)?.missing === 0);
    if (whole.length > 0) places = whole;
    if (type.kind === 'list' && places.some(Array.isArray)) places = places.filter(Array.isArray);
    return places;
  }

  // The models are under another name, as in `{ data, total }` for a declared `{ items, total }`.
  private hasStrayPart(type: TypeNode, value: Data): boolean {
    if (type.kind !== 'model' || classOf(value) || Array.isArray(value)) return false;
    for (const [name, field] of type.fields) {
      if (field.optional || value[name] !== undefined) continue;
      const foreignKeys = Object.keys(value).filter((key) => !type.fields.has(key));
      if (foreignKeys.some((key) => this.fit(field.type, value[key])?.shared)) return true;
    }
    return false;
  }

  // A list is judged by its first item, and a union by its closest model.
  private fit(type: TypeNode, value: unknown): Fit | undefined {
    let data = serializable(value);
    while (Array.isArray(data)) data = serializable(data[0]);
    if (!isRecord(data)) return undefined;
    const model = this.matcher.closest(modelsAt(type), data, NEWEST);
    return model && this.matcher.fit(model, data, NEWEST);
  }
}

// One such key in common, as in `{ status, error }`, does not make a model of what lacks its other fields.
function isChance(type: TypeNode, value: Data, { shared, missing }: Fit): boolean {
  if (missing === 0 || shared > 1) return false;
  const sharesEnvelopeKey = ENVELOPE_KEYS.some(
    (key) => key in value && hasField(innermost(type), key),
  );
  return shared === 0 || (sharesEnvelopeKey && Object.keys(value).length > 1);
}

// It has most of the fields, and beside them only objects, as an entity has its relations.
function isRowWithRelations(type: TypeNode, value: Data, { shared, missing }: Fit): boolean {
  if (type.kind !== 'model' || missing === 0) return false;
  const isLacking = ([name, field]: [string, Field]): boolean =>
    !field.optional &&
    !field.isNullable &&
    (value[name] ?? value[field.property ?? name]) === undefined;
  const hasOtherScalar = Object.entries(value).some(
    ([key, item]) =>
      keyIn(type.fields, key) === undefined && item !== undefined && typeof item !== 'object',
  );
  return !hasOtherScalar && shared > [...type.fields].filter(isLacking).length;
}

function mayHoldNothing(type: TypeNode, value: Data, root: Fit): boolean {
  if (type.kind !== 'list' && root.missing === 0) return false;

  const isNothing = (item: unknown): boolean =>
    item === null || (type.kind === 'list' && isEmptyList(item));
  // An envelope may have two levels, as in `{ data: { items: [] } }`.
  const holdsNothing = (item: unknown): boolean =>
    isNothing(item) ||
    (type.kind === 'list' && isRecord(item) && Object.values(item).some(isEmptyList));
  return Object.entries(value).some(([key, item]) => !hasField(type, key) && holdsNothing(item));
}

function fitsBetter(inner: Fit, root: Fit): boolean {
  if (inner.shared === 0 || inner.shared < root.shared) return false;
  const isWhole = inner.missing === 0 && (root.missing > 0 || inner.foreign === 0);
  if (isWhole) return true;
  return inner.shared > root.shared ? inner.shared > inner.foreign : inner.foreign === 0;
}

function hasField(type: TypeNode, key: string): boolean {
  return type.kind !== 'list' && modelsAt(type).some(({ fields }) => fields.has(key));
}

function isExact({ missing, foreign }: Fit): boolean {
  return missing === 0 && foreign === 0;
}

function isInstanceOf(type: TypeNode, value: unknown): boolean {
  return modelsAt(type).some(({ classes }) => classes.some((own) => value instanceof own));
}

function isEmptyList(value: unknown): boolean {
  return Array.isArray(value) && value.length === 0;
}
