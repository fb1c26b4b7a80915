import type { ApiDocument } from '../document/api-document.js';
import { isJson, type Json, listOf, membersOf, objectOf } from '../document/json.js';
import { METHODS } from '../document/structure.js';

/** An operation, with what it inherits. */
export interface Operation {
  /** Like `GET /books/{id}`. */
  readonly label: string;
  readonly method: string;
  readonly path: string;
  readonly definition: Json;
  /** The path item's, then its own. */
  readonly parameters: readonly Json[];
}

/** The operations of `paths`, `webhooks` or a callback. */
export function operationsIn(
  document: ApiDocument,
  items: unknown,
  labelOf: (method: string, path: string) => string,
): Operation[] {
  return membersOf(items).flatMap(([path, given]) => {
    const item = document.resolve(given);
    const all = [
      ...METHODS.map((name) => [name, item[name]] as const),
      ...Object.entries(objectOf(item.additionalOperations)),
    ];
    return all.flatMap(([name, definition]) => {
      if (!isJson(definition)) return [];
      const method = name.toUpperCase();
      const parameters = [...listOf(item.parameters), ...listOf(definition.parameters)].map(
        (parameter) => document.resolve(parameter),
      );
      return [{ label: labelOf(method, path), method, path, definition, parameters }];
    });
  });
}

/** The operations of a document's `paths`. */
export function pathOperations(document: ApiDocument): Operation[] {
  return operationsIn(document, document.root.paths, (method, path) => `${method} ${path}`);
}

/** A path without the names of its parameters, which clients never see. */
export function unnamed(path: string): string {
  return path.replace(/\{[^{}]*\}/g, '{}');
}

/**
 * Whether a change's route is an operation of a document. A change spells it as Nest does, without
 * prefix or version, so `GET /books/:id` is `GET /api/v2/books/{id}`.
 */
export function isRouteOf(route: unknown, label: string, document: ApiDocument): boolean {
  const [method, path] = String(route).split(' ');
  if (path === undefined || !label.startsWith(`${method} `)) return false;
  if (path !== '/') return unnamed(label).endsWith(shapeOfRoute(path));
  // The root has no ending to know it by. It is the path that lies under no other.
  const own = label.slice(`${method} `.length);
  const paths = Object.keys(objectOf(document.root.paths));
  const isAbove = (other: string): boolean =>
    other !== own && own.startsWith(other.replace(/\/?$/, '/'));
  return paths.includes(own) && !paths.some(isAbove);
}

// Swagger drops patterns and the marks of what is optional, so `/files{/*path}` gives `/files/{}`.
function shapeOfRoute(path: string): string {
  const bare = path.replace(/\(\^[^)]*\)|[{}?]|\/$/g, '');
  const parts = bare.split(/\\:|::/);
  return parts.map((part) => part.replace(/[:*]\w*|\(\.\*\)/g, '{}')).join(':');
}

/** Which of the two documents something is in. */
export type SideName = 'before' | 'after';

/** Pairs the items of two lists by each key in turn, the most exact first. */
export function pairUp<Item>(
  before: readonly Item[],
  after: readonly Item[],
  keys: readonly ((item: Item, side: SideName) => string)[],
): { pairs: [Item, Item][]; removed: Item[]; added: Item[] } {
  const partners = new Map<Item, Item>();
  const free = new Set(after);
  for (const keyOf of keys) {
    const byKey = new Map([...free].reverse().map((item) => [keyOf(item, 'after'), item]));
    for (const item of before) {
      const partner = partners.has(item) ? undefined : byKey.get(keyOf(item, 'before'));
      if (partner !== undefined && free.delete(partner)) partners.set(item, partner);
    }
  }
  return {
    pairs: before.flatMap((item): [Item, Item][] =>
      partners.has(item) ? [[item, partners.get(item) as Item]] : [],
    ),
    removed: before.filter((item) => !partners.has(item)),
    added: [...free],
  };
}
