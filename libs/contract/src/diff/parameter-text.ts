import { type Json, objectOf, textOf } from '../document/json.js';
import type { SchemaNode } from '../schema/schema-node.js';
import { haveNoCommonType } from '../schema/value-rules.js';

// A parameter is text on the wire, so two schemas or styles that differ may take the very same requests.

const SCALARS = ['string', 'integer', 'number', 'boolean'];

/** How a parameter writes the values of a schema. What makes no difference to those is left out. */
export function styleOf(parameter: Json, values: SchemaNode): string {
  const [mediaType] = Object.keys(objectOf(parameter.content));
  if (mediaType) return mediaType;
  const given =
    textOf(parameter.style) ??
    (parameter.in === 'query' || parameter.in === 'cookie' ? 'form' : 'simple');
  const isExploded = !!(parameter.explode ?? (given === 'form' || given === 'cookie'));
  const isList = isOnly(values, ['array']);
  const hasNoDelimiter = isOnly(values, SCALARS) || (isList && isExploded);
  const style = hasNoDelimiter && given.endsWith('Delimited') ? 'form' : given;
  const isIndifferent = isOnly(values, SCALARS) || (isList && style === 'simple');
  return `${style}${isExploded && !isIndifferent ? ' (exploded)' : ''}`;
}

/** Whether a schema of another type takes the text of every value of a schema. */
export function takesAsText(taker: SchemaNode, sent: SchemaNode, parameter: Json): boolean {
  const own = taker.shape;
  const theirs = sent.shape;
  if (isOnly(taker, ['array'])) {
    const isPlain = own.bounds.size + own.others.size === 0 && !own.uniqueItems;
    if (isOnly(sent, ['array'])) return isPlain && takesAsText(own.items, theirs.items, parameter);
    // `?tag=a` is a list of one.
    const isListOfOne = isOnly(sent, SCALARS) && parameter.in === 'query';
    return isPlain && isListOfOne && (isAnyText(own.items) || own.items.isAnything);
  }
  if (!isOnly(taker, SCALARS) || !isOnly(sent, SCALARS) || !haveNoCommonType(own, theirs))
    return false;
  if (isAnyText(taker)) return true;
  const textsOf = (values: Iterable<string>): string[] =>
    [...values].map((value) => String(JSON.parse(value)));
  const values = theirs.values ?? (isOnly(sent, ['boolean']) ? ['true', 'false'] : undefined);
  if (!values || !own.values) return false;
  const taken = textsOf(own.values);
  return textsOf(values).every((text) => taken.includes(text));
}

function isAnyText(node: SchemaNode): boolean {
  const { values, format, bounds, patterns, validators, others } = node.shape;
  if (!isOnly(node, ['string']) || values || format) return false;
  return bounds.size + patterns.length + validators.length + others.size === 0;
}

function isOnly({ isUnion, shape: { types } }: SchemaNode, allowed: readonly string[]): boolean {
  return !isUnion && !!types?.size && [...types].every((type) => allowed.includes(type));
}
