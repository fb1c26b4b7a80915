import { lettersOf } from './renames.js';
import type { SchemaNode } from './schema-node.js';

/** A property that has left one place of an object, and is at another. */
export interface Move {
  readonly from: string;
  readonly to: string;
}

const DEPTH = 3;
const MAX_PATHS = 1000;

/** The properties that have moved into, out of or between nested objects, as far as their names tell. */
export function movesBetween(before: SchemaNode, after: SchemaNode): Move[] {
  const removed = pathsOnlyIn(before, after);
  const added = pathsOnlyIn(after, before);
  const nameOf = (path: readonly string[]): string => lettersOf(path.at(-1) ?? '');
  return removed.flatMap((from) => {
    // `city` may become `address.city`, and `address_city` too.
    const [to, rival] = added.filter(
      (path) =>
        String(path.slice(0, -1)) !== String(from.slice(0, -1)) &&
        (nameOf(path) === nameOf(from) || lettersOf(path.join('.')) === lettersOf(from.join('.'))),
    );
    const isInMoved = from.length > 1 && to?.at(-2) === from.at(-2);
    return to && !rival && !isInMoved ? [{ from: from.join('.'), to: to.join('.') }] : [];
  });
}

function pathsOnlyIn(node: SchemaNode, other: SchemaNode): string[][] {
  const paths: string[][] = [];
  const visit = (own: SchemaNode, theirs: SchemaNode | undefined, path: string[]): void => {
    for (const [name, child] of own.shape.properties) {
      if (paths.length >= MAX_PATHS) return;
      const twin = theirs?.shape.properties.get(name);
      if (!twin) paths.push([...path, name]);
      // The changes of a schema that holds itself are found where it is the owner.
      if (path.length + 1 < DEPTH && child !== node) visit(child, twin, [...path, name]);
    }
  };
  visit(node, other, []);
  return paths;
}
