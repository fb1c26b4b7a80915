import type { SchemaNode } from './schema-node.js';

const DEPTH = 8;

/** Numbers schemas by their structure, across documents. Recursion is cut off at a fixed depth. */
export class Fingerprints {
  private readonly numbers = new Map<string, number>();
  private readonly byNode = new Map<SchemaNode, number[]>();

  /** Equal for schemas that are alike down to that depth. */
  of(node: SchemaNode, depth = DEPTH): number {
    if (depth === 0) return -1;
    const known = this.byNode.get(node) ?? [];
    this.byNode.set(node, known);
    known[depth] ??= this.number(node, depth);
    return known[depth];
  }

  private number(node: SchemaNode, depth: number): number {
    const inner = (child: SchemaNode | string | false): unknown =>
      typeof child === 'object' ? this.of(child, depth - 1) : child;
    const entries = (map: ReadonlyMap<string, SchemaNode | string>): unknown[] =>
      [...map].map(([name, value]) => `${name}:${String(inner(value))}`).sort();
    const { types, values, bounds, required, properties, others, additional, items, ...rest } =
      node.shape;
    const text = JSON.stringify([
      [types, values, required].map((set) => set && [...set].sort()),
      [...bounds].sort(),
      [entries(properties), entries(others), inner(additional), inner(items)],
      {
        ...rest,
        deprecated: undefined,
        sources: undefined,
        discriminator: rest.discriminator && [rest.discriminator.property, rest.discriminator.tags],
      },
      node.isUnion && node.variants?.map(inner).sort(),
    ]);
    const number = this.numbers.get(text) ?? this.numbers.size;
    this.numbers.set(text, number);
    return number;
  }
}
