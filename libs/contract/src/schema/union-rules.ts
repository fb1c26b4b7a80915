import type { Flow } from '../rules.js';
import { type Comparison, listed } from './finding.js';
import type { Fingerprints } from './fingerprints.js';
import type { SchemaNode } from './schema-node.js';
import { haveNoCommonType, nullFindings } from './value-rules.js';

/** How badly one schema would replace another; 0 when nothing breaks. */
export type Harm = (before: SchemaNode, after: SchemaNode) => number;

/** Compares two unions: every variant that may be sent needs one at the other end that takes it. */
export function compareUnions(
  before: SchemaNode,
  after: SchemaNode,
  flow: Flow,
  fingerprints: Fingerprints,
  harm: Harm,
): Comparison {
  const old = before.variants;
  const now = after.variants;
  if (!old || !now) {
    const text = 'has too many variants to be compared';
    return { findings: [{ rule: 'schema-not-comparable', text }], links: [] };
  }
  const isNullable = (node: SchemaNode, variants: readonly SchemaNode[]): boolean =>
    node.shape.nullable || variants.some(({ shape }) => shape.nullable || !shape.types);
  const result: Comparison = {
    findings: nullFindings(isNullable(before, old), isNullable(after, now)),
    links: [],
  };

  const isRequest = flow === 'request';
  const sent = isRequest ? old : now;
  const taken = isRequest ? now : old;
  const inOrder = (one: SchemaNode, other: SchemaNode): [SchemaNode, SchemaNode] =>
    isRequest ? [one, other] : [other, one];
  const free = new Set(taken);
  const link = (one: SchemaNode, other: SchemaNode): void => {
    const [from, to] = inOrder(one, other);
    result.links.push({ step: '', before: from, after: to });
    free.delete(other);
    const oldTag = impliedTag(before, from);
    const newTag = impliedTag(after, to);
    if (oldTag && newTag && oldTag !== newTag)
      result.findings.push({
        rule: 'type-changed',
        property: after.shape.discriminator?.property,
        text: `has "${newTag}" in place of "${oldTag}"`,
      });
  };
  const unmatched = (rule: 'variant-added' | 'variant-removed', node: SchemaNode): void => {
    result.findings.push({
      rule,
      text: `can ${rule === 'variant-added' ? 'now' : 'no longer'} be ${describe(node)}`,
    });
  };

  const changed: SchemaNode[] = [];
  for (const variant of sent) {
    const twins = [...free].filter((other) => fingerprints.of(other) === fingerprints.of(variant));
    const twin = twins.find(({ name }) => name === variant.name) ?? twins[0];
    if (twin) link(variant, twin);
    else changed.push(variant);
  }
  // A variant goes to its own successor, though a smaller one would take it too and hide its change.
  const left = new Set(changed);
  for (const { one, other } of likelySuccessors(changed, [...free])) {
    if (!free.has(other) || !left.has(one)) continue;
    left.delete(one);
    link(one, other);
  }

  for (const variant of left) {
    const candidates = taken
      .filter((other) => mayPair(other, variant))
      .map((node) => ({ node, harm: harm(...inOrder(variant, node)) }))
      .filter(({ node, harm }) => {
        if (free.has(node)) return harm === 0 || shareProperties(node, variant);
        return harm === 0 && !isTagged(before, after);
      })
      .sort((a, b) => a.harm - b.harm || Number(free.has(b.node)) - Number(free.has(a.node)));
    if (candidates[0]) link(variant, candidates[0].node);
    else unmatched(isRequest ? 'variant-removed' : 'variant-added', variant);
  }
  for (const variant of free) unmatched(isRequest ? 'variant-added' : 'variant-removed', variant);
  return result;
}

function mayPair(one: SchemaNode, other: SchemaNode): boolean {
  return !haveNoCommonType(one.shape, other.shape) && !haveOtherTags(one, other);
}

// Gives the pairs of variants that are much alike, the most alike first.
function likelySuccessors(
  sent: readonly SchemaNode[],
  taken: readonly SchemaNode[],
): { one: SchemaNode; other: SchemaNode }[] {
  const pairs = [];
  for (const one of sent) {
    for (const other of taken) {
      const score = mayPair(one, other) ? likeness(one, other) : 0;
      if (score >= 0.5) pairs.push({ one, other, score });
    }
  }
  return pairs.sort((a, b) => b.score - a.score);
}

// Gives the share of their properties that two objects have in common, and 1 more for having one name.
function likeness(one: SchemaNode, other: SchemaNode): number {
  const mine = one.shape.properties;
  const theirs = other.shape.properties;
  const shared = [...mine.keys()].filter((name) => theirs.has(name)).length;
  if (shared === 0) return 0;
  const haveOneName = !!one.name && one.name === other.name;
  return shared / (mine.size + theirs.size - shared) + Number(haveOneName);
}

// With no mapping and no listed values, a discriminator's value is the name of the schema.
function impliedTag(
  { shape: { discriminator } }: SchemaNode,
  { name, shape }: SchemaNode,
): string | undefined {
  if (!discriminator || !name || shape.properties.get(discriminator.property)?.shape.values)
    return undefined;
  return discriminator.tags[discriminator.mapped.indexOf(name)] === undefined ? name : undefined;
}

// With a discriminator, one variant cannot stand in for another, however alike they are.
function isTagged(...unions: SchemaNode[]): boolean {
  return unions.every(({ shape }) => shape.discriminator);
}

function haveOtherTags({ shape: one }: SchemaNode, { shape: other }: SchemaNode): boolean {
  return [...one.properties].some(([name, { shape }]) => {
    const theirs = other.properties.get(name)?.shape.values;
    return shape.values && theirs && ![...shape.values].some((value) => theirs.has(value));
  });
}

function shareProperties({ shape: one }: SchemaNode, { shape: other }: SchemaNode): boolean {
  return (
    one.properties.size === 0 ||
    other.properties.size === 0 ||
    [...one.properties.keys()].some((name) => other.properties.has(name))
  );
}

function describe({ name, shape }: SchemaNode): string {
  if (name) return name;
  return shape.properties.size > 0
    ? `an object with ${listed([...shape.properties.keys()])}`
    : `of type ${[...(shape.types ?? ['any'])].join()}`;
}
