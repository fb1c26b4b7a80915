import type { Fingerprints } from './fingerprints.js';
import type { SchemaNode } from './schema-node.js';

const DEPTH = 3;

/**
 * Splits an object by the choices in those of its properties in which its peers differ. For the peers
 * `{ a: string }` and `{ a: number }`, `{ a: string | number }` gives those two. Together the cases
 * take exactly the values of the object, so that no change is lost. There are never more than `most`.
 */
export function casesOf(
  object: SchemaNode,
  peers: readonly SchemaNode[],
  limits: { fingerprints: Fingerprints; most: number },
  depth = DEPTH,
): SchemaNode[] {
  const { fingerprints, most } = limits;
  let cases = [object];
  if (depth === 0 || most < 2) return cases;
  for (const [name, property] of object.shape.properties) {
    const theirs = peers.flatMap(({ shape }) => shape.properties.get(name) ?? []);
    const structures = new Set(theirs.map((node) => fingerprints.of(node)));
    if (structures.size < 2 || structures.has(fingerprints.of(property))) continue;
    const own = choicesOf(property);
    const share = most / (cases.length * own.length);
    if (share < 1) continue;
    const choices = own.flatMap((choice) =>
      casesOf(choice, theirs, { fingerprints, most: share }, depth - 1),
    );
    if (choices.length < 2) continue;
    cases = cases.flatMap((node) => choices.map((choice) => withProperty(node, name, choice)));
  }
  return cases;
}

// Gives a node for each variant, each listed value, and `null`.
function choicesOf(node: SchemaNode): SchemaNode[] {
  const { variants } = node;
  if (!variants?.[0]) return [node];
  const choices = variants.flatMap((variant) => {
    const { types, values = types?.has('boolean') ? ['true', 'false'] : undefined } = variant.shape;
    if (!values) return [variant.narrowed('not null', { nullable: false })];
    return [...values].map((value) =>
      variant.narrowed(`= ${value}`, { values: new Set([value]), nullable: false }),
    );
  });
  if (node.shape.nullable || variants.some(({ shape }) => shape.nullable))
    choices.push(
      variants[0].narrowed('null', { types: new Set(), values: new Set(), nullable: true }),
    );
  return choices;
}

function withProperty(object: SchemaNode, name: string, property: SchemaNode): SchemaNode {
  const properties = new Map(object.shape.properties).set(name, property);
  return object.narrowed(`.${name} ${property.id}`, { properties });
}
