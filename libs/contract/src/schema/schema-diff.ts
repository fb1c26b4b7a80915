import { type Flow, isHarmful, type Levels } from '../rules.js';
import { constraintFindings, type Direction } from './constraint-rules.js';
import type { Comparison, Finding } from './finding.js';
import { Fingerprints } from './fingerprints.js';
import { compareObjects, discriminatorFindings, mappedLinks } from './object-rules.js';
import type { SchemaNode } from './schema-node.js';
import { agreeOnType } from './shape.js';
import { compareUnions, type Harm, takesEachVariant } from './union-rules.js';
import {
  haveNoCommonType,
  newDefaultFindings,
  nullFindings,
  typeFindings,
  valueFindings,
} from './value-rules.js';

/** Where something is, from a root schema. */
interface Place {
  /** Like `items[].title`; empty for the root. */
  readonly path: string;
  /** The named schema and its property that it is in, for advice. */
  readonly owner?: string;
  readonly field?: string;
  /** The nearest named schema, and how much of the path leads to that. */
  readonly schema?: string;
  readonly schemaAt?: number;
  /** The object that has it as a property, if one does, and where that is. */
  readonly holder?: Pair;
  readonly outer?: Place;
}

/** A finding, with the path to it. */
export interface PlacedFinding extends Finding {
  /** `fieldsOnPath` tells the properties that lead to it. */
  readonly place: Place;
  /** The name of the enum whose values it is about, if that has one. */
  readonly enumName?: string;
}

/** Two schemas and how they differ. Each pair is compared once, however many operations use it. */
interface Pair {
  readonly before: SchemaNode;
  readonly after: SchemaNode;
  readonly findings: readonly Finding[];
  readonly links: Comparison['links'];
  children?: readonly { step: string; pair: Pair }[];
  /** Whether it and all that it holds are known to have no finding. */
  isClean?: boolean;
  placed?: readonly PlacedFinding[];
}

/** A variant leaves `null` and the discriminator to its union. */
interface Role {
  readonly isVariant: boolean;
}

const HARM_DEPTH = 3;

/** Compares the schemas of two documents by structure, for data that flows one way. */
export class SchemaDiff {
  private readonly pairs = new Map<string, Pair>();

  constructor(
    readonly flow: Flow,
    readonly levels: Levels,
    private readonly options = { findsNewDefaults: false },
    readonly fingerprints = new Fingerprints(),
    /** The pairs whose direction is being worked out. */
    private readonly judged = new Set<string>(),
  ) {}

  /** Every difference in two schemas and in what they hold, each once, by its shortest path. */
  between(before: SchemaNode, after: SchemaNode): readonly PlacedFinding[] {
    const root = this.pairOf(before, after, { isVariant: false });
    if (root.placed) return root.placed;
    const placed: PlacedFinding[] = [];
    // A map's iterator visits what is added on the way, which makes this breadth first.
    const places = new Map<Pair, Place>([[root, { path: '' }]]);
    for (const [pair, place] of places) {
      for (const finding of pair.findings) placed.push(placeFinding(finding, pair, place));
      for (const { step, pair: child } of this.childrenOf(pair))
        if (!child.isClean && !places.has(child)) places.set(child, stepInto(pair, place, step));
    }
    if (placed.length === 0) for (const pair of places.keys()) pair.isClean = true;
    // Variants that extend one parent each find its changes.
    const distinct = new Map(
      placed.map((finding) => [`${finding.rule} ${finding.place.path} ${finding.text}`, finding]),
    );
    root.placed = [...distinct.values()];
    return root.placed;
  }

  private childrenOf(pair: Pair): NonNullable<Pair['children']> {
    pair.children ??= pair.links.map(({ step, before, after }) => ({
      step,
      pair: this.pairOf(before, after, { isVariant: step === '' }),
    }));
    return pair.children;
  }

  private pairOf(before: SchemaNode, after: SchemaNode, role: Role): Pair {
    const key = `${before.id} ${after.id} ${role.isVariant}`;
    let pair = this.pairs.get(key);
    if (!pair) {
      pair = { before, after, ...this.compare(before, after, role) };
      this.pairs.set(key, pair);
    }
    return pair;
  }

  private compare(before: SchemaNode, after: SchemaNode, { isVariant }: Role): Comparison {
    const { flow, fingerprints } = this;
    const tags = isVariant ? [] : discriminatorFindings(before.shape, after.shape, flow);

    const { findings, links } =
      before.isUnion || after.isUnion
        ? compareUnions(before, after, flow, fingerprints, this.harmOfVariants(HARM_DEPTH))
        : this.compareSingle(before, after, { isVariant });
    return {
      findings: [...tags, ...findings],
      links: [...links, ...(isVariant ? [] : mappedLinks(before, after))],
    };
  }

  private compareSingle(
    beforeNode: SchemaNode,
    afterNode: SchemaNode,
    { isVariant }: Role,
  ): Comparison {
    const before = beforeNode.shape;
    const after = afterNode.shape;
    const findings = typeFindings(before, after);
    if (haveNoCommonType(before, after)) return { findings, links: [] };
    // A union speaks for its variants, and a schema with no type has always allowed null.
    if (!isVariant && before.types && after.types) findings.push(...nullFindings(before, after));
    findings.push(...valueFindings(before, after, this.flow));
    if (this.options.findsNewDefaults) findings.push(...newDefaultFindings(before, after));

    const objects = agreeOnType(before, after, 'object')
      ? compareObjects(before, after, this)
      : { findings: [], links: [] };
    findings.push(...objects.findings);
    const items = agreeOnType(before, after, 'array')
      ? [{ step: '[]', before: before.items, after: after.items }]
      : [];

    findings.push(...constraintFindings(before, after, (one, other) => this.judge(one, other)));
    const hasMoreParts = beforeNode.partCount > 1 && afterNode.partCount > beforeNode.partCount;
    if (findings.length === 0 && hasMoreParts) {
      findings.push({
        rule: 'all-of-extended',
        text: 'has to satisfy one more schema in its allOf',
      });
    }
    return { findings, links: [...objects.links, ...items] };
  }

  private judge(before: SchemaNode, after: SchemaNode): Direction {
    const key = `${before.id} ${after.id}`;
    // A schema may come back to itself through such a keyword.
    if (this.judged.has(key) || this.fingerprints.of(before) === this.fingerprints.of(after))
      return { narrows: false, widens: false };
    this.judged.add(key);
    const has = (flow: Flow): boolean =>
      new SchemaDiff(flow, this.levels, undefined, this.fingerprints, this.judged)
        .between(before, after)
        .some(({ rule }) => isHarmful(rule, flow));
    const direction = { narrows: has('request'), widens: has('response') };
    this.judged.delete(key);
    return direction;
  }

  private harmOfVariants(depth: number): Harm {
    return (sent, taken) =>
      this.flow === 'request'
        ? this.harm(sent, taken, depth, { isVariant: true })
        : this.harm(taken, sent, depth, { isVariant: true });
  }

  // This only serves to choose among variants, so it looks a few levels deep. The chosen pair is compared in full.
  private harm(before: SchemaNode, after: SchemaNode, depth: number, role: Role): number {
    if (depth === 0 || this.fingerprints.of(before) === this.fingerprints.of(after)) return 0;
    if (before.isUnion || after.isUnion) {
      const [sent, taken] = this.flow === 'request' ? [before, after] : [after, before];
      return takesEachVariant(sent, taken, this.harmOfVariants(depth)) ? 0 : 1;
    }
    const { findings, links } = this.pairOf(before, after, role);
    let harm = findings.filter(({ rule }) => this.levels[`${this.flow}-${rule}`] !== 'safe').length;
    for (const link of links)
      harm += this.harm(link.before, link.after, depth - 1, { isVariant: false });
    return harm;
  }
}

function placeFinding(finding: Finding, pair: Pair, place: Place): PlacedFinding {
  if (finding.property !== undefined)
    return { ...finding, place: stepInto(pair, place, `.${finding.property}`) };
  const enumName = finding.values && pair.after.name;
  return { ...finding, place: stepInto(pair, place, ''), enumName };
}

// Gives the place that is one step, like `.title` or `[]`, inside a pair at `outer`.
function stepInto(pair: Pair, outer: Place, step: string): Place {
  const { name } = pair.after;
  const isProperty = step.startsWith('.') && step !== '.*';
  return {
    path: outer.path === '' ? step.replace(/^\./, '') : outer.path + step,
    schema: name || outer.schema,
    schemaAt: name ? outer.path.length : outer.schemaAt,
    owner: isProperty ? name : outer.owner,
    field: isProperty ? step.slice(1) : outer.field,
    holder: isProperty ? pair : undefined,
    outer,
  };
}

/** The properties on the way to a place, the outermost first, each with the two objects that have it. */
export function fieldsOnPath(
  place: Place,
): { name: string; formerName: string; before: SchemaNode; after: SchemaNode }[] {
  const fields = [];
  for (let step: Place | undefined = place; step; step = step.outer) {
    const { holder, field: name = '' } = step;
    if (!holder) continue;
    const formerName =
      holder.findings.find(({ renamedTo }) => renamedTo === name)?.property ?? name;
    fields.push({ name, formerName, before: holder.before, after: holder.after });
  }
  return fields.reverse();
}
