import type { Flow } from '../rules.js';
import { type Comparison, type Finding, type Link, listed } from './finding.js';
import type { Fingerprints } from './fingerprints.js';
import { casesOf } from './object-cases.js';
import type { SchemaNode } from './schema-node.js';
import { haveNoCommonType, nullFindings } from './value-rules.js';

/** How badly a variant fails to take what is sent; 0 when nothing breaks. */
export type Harm = (sent: SchemaNode, taken: SchemaNode) => number;

// These bound the work on large unions, which past them may be reported as breaking when they are not.
const MAX_TIES = 10;
const MAX_CASES = 100;
const MAX_INNER_PAIRS = 100;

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
  const isRequest = flow === 'request';
  const [sent, taken] = isRequest ? [old, now] : [now, old];
  // With a discriminator, one variant cannot stand in for another, however alike they are.
  const isTagged = !!before.shape.discriminator && !!after.shape.discriminator;
  const pairing = new VariantPairing(sent, taken, { fingerprints, harm, isTagged });
  pairing.pairTwins();
  pairing.pairSuccessors();
  pairing.pairRest();

  const links = pairing.pairs.map(([one, other]) =>
    isRequest ? { step: '', before: one, after: other } : { step: '', before: other, after: one },
  );
  const unpaired = (nodes: Set<SchemaNode>, how: 'added' | 'removed'): Finding[] =>
    [...nodes].map((node) => ({
      rule: `variant-${how}`,
      text: `can ${how === 'added' ? 'now' : 'no longer'} be ${describe(node)}`,
    }));
  const findings = [
    ...nullFindings({ nullable: isNullable(before) }, { nullable: isNullable(after) }),
    ...links.flatMap((link) => tagFindings(before, after, link)),
    ...unpaired(pairing.unpaired, isRequest ? 'removed' : 'added'),
    ...unpaired(pairing.free, isRequest ? 'added' : 'removed'),
  ];
  return { findings, links };
}

/** Finds for each variant that is sent the one that takes it. */
class VariantPairing {
  readonly pairs: [sent: SchemaNode, taken: SchemaNode][] = [];
  /** The variants that are sent, and have no pair yet. */
  readonly unpaired: Set<SchemaNode>;
  /** The same, of those that are taken. */
  readonly free: Set<SchemaNode>;

  constructor(
    sent: readonly SchemaNode[],
    private readonly taken: readonly SchemaNode[],
    private readonly options: { fingerprints: Fingerprints; harm: Harm; isTagged: boolean },
  ) {
    // One object may have become several, of which each takes a part of its values.
    const split = (variant: SchemaNode): SchemaNode[] => {
      if (taken.some((other) => this.areTwins(variant, other))) return [variant];
      const peers = taken.filter((other) => mayPair(variant, other));
      return casesOf(variant, peers, { ...options, most: MAX_CASES / sent.length });
    };
    this.unpaired = new Set(sent.length < taken.length ? sent.flatMap(split) : sent);
    this.free = new Set(taken);
  }

  pairTwins(): void {
    for (const variant of this.unpaired) {
      const twins = [...this.free].filter((other) => this.areTwins(variant, other));
      const twin = twins.find(({ name }) => name === variant.name) ?? twins[0];
      if (twin) this.pair(variant, twin);
    }
  }

  /** A variant goes to its own successor, though a smaller one would take it too and hide its change. */
  pairSuccessors(): void {
    const candidates = [];
    for (const one of this.unpaired) {
      const alike = this.taken
        .filter((other) => mayPair(one, other))
        .map((other) => ({ one, other, score: likeness(one, other) }))
        .filter(({ score }) => score >= 0.5)
        .sort((a, b) => b.score - a.score);
      const ties = alike.filter(({ score }) => score === alike[0]?.score).slice(0, MAX_TIES);
      const harmless = ties.length > 1 && ties.find(({ other }) => this.mayStandIn(one, other));
      if (harmless) this.pair(one, harmless.other);
      else candidates.push(...alike);
    }
    for (const { one, other } of candidates.sort((a, b) => b.score - a.score))
      if (this.unpaired.has(one) && this.free.has(other)) this.pair(one, other);
  }

  /** What is left goes to the variant that does the least harm. */
  pairRest(): void {
    const { free } = this;
    const { harm, isTagged } = this.options;
    for (const variant of this.unpaired) {
      const [best] = this.taken
        .filter((node) => mayPair(node, variant))
        .map((node) => ({ node, harm: harm(variant, node) }))
        .filter(({ node, harm }) =>
          free.has(node) ? harm === 0 || shareProperties(node, variant) : harm === 0 && !isTagged,
        )
        .sort((a, b) => a.harm - b.harm || Number(free.has(b.node)) - Number(free.has(a.node)));
      if (best) this.pair(variant, best.node);
    }
  }

  private mayStandIn(sent: SchemaNode, taken: SchemaNode): boolean {
    const { harm, isTagged } = this.options;
    return (this.free.has(taken) || !isTagged) && harm(sent, taken) === 0;
  }

  private pair(sent: SchemaNode, taken: SchemaNode): void {
    this.pairs.push([sent, taken]);
    this.unpaired.delete(sent);
    this.free.delete(taken);
  }

  private areTwins(one: SchemaNode, other: SchemaNode): boolean {
    const { fingerprints } = this.options;
    return fingerprints.of(one) === fingerprints.of(other);
  }
}

/** Whether each variant that is sent, and `null`, has one that takes it. */
export function takesEachVariant(sent: SchemaNode, taken: SchemaNode, harm: Harm): boolean {
  if (isNullable(sent) && !isNullable(taken)) return false;
  const { variants: ones } = sent;
  const { variants: others } = taken;
  if (!ones || !others || ones.length * others.length > MAX_INNER_PAIRS) return false;
  return ones.every((one) => others.some((other) => mayPair(one, other) && harm(one, other) === 0));
}

function isNullable({ shape, variants }: SchemaNode): boolean {
  return shape.nullable || !!variants?.some(({ shape }) => shape.nullable || !shape.types);
}

function tagFindings(before: SchemaNode, after: SchemaNode, link: Link): Finding[] {
  const old = impliedTag(before, link.before);
  const now = impliedTag(after, link.after);
  if (!old || !now || old === now) return [];
  const property = after.shape.discriminator?.property;
  return [{ rule: 'type-changed', property, text: `has "${now}" in place of "${old}"` }];
}

function mayPair(one: SchemaNode, other: SchemaNode): boolean {
  return !haveNoCommonType(one.shape, other.shape) && !haveOtherTags(one, other);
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
