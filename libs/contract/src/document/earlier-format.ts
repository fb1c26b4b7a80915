import { ApiDocument } from './api-document.js';
import { type Json, listOf, objectOf } from './json.js';

/** Whether a snapshot was written before documents had `RouterModule`'s paths in preview mode, and contracts had keyed bodies. */
export function isEarlierFormat(saved: ApiDocument, current: ApiDocument): boolean {
  return saved.isOurs && !saved.versioning.format && !!current.versioning.format;
}

/** Such a snapshot with its operations at the paths that are served, where it lacks only a module's path. */
export function withModulePaths(saved: ApiDocument, current: ApiDocument): ApiDocument {
  const modulePaths = listOf(current.versioning.modulePaths).map(String);
  if (modulePaths.length === 0) return saved;
  const root = structuredClone(saved.root);
  const paths = objectOf(root.paths);
  // A contract also has the patch that gives its plain document.
  const patches = objectOf(objectOf(objectOf(root['x-api-versioning']).documented).paths);
  const served = objectOf(current.root.paths);
  for (const [path, item] of Object.entries(served)) {
    for (const bare of modulePaths.flatMap((modulePath) => pathsWithout(modulePath, path))) {
      for (const method of Object.keys(objectOf(item))) {
        const isPlaced = objectOf(paths[path])[method] ?? objectOf(served[bare])[method];
        if (!isPlaced) for (const items of [paths, patches]) move(items, method, bare, path);
      }
    }
  }
  return new ApiDocument(root, saved.name);
}

/** A contract without what that format lacks: keys like `@Body('user')`, and what only some pipes were seen to do. */
export function inEarlierFormat(current: ApiDocument): ApiDocument {
  if (!current.isContract) return current;
  const root = JSON.parse(JSON.stringify(current.root), undoMarks) as Json;
  const patches = objectOf(objectOf(current.versioning.documented).paths);
  for (const [path, item] of Object.entries(objectOf(root.paths)))
    for (const [method, operation] of Object.entries(objectOf(item))) {
      undoPipes(objectOf(operation), objectOf(objectOf(patches[path])[method]));
      undoKeys(objectOf(operation));
    }
  return new ApiDocument(root, current.name);
}

function undoMarks(key: string, value: unknown): unknown {
  if (key === 'x-enhancers')
    return listOf(value).map((name) => String(name).replace(/ValidationPipe \((.*)\)/, '$1'));
  const schema = objectOf(value);
  if (schema['x-dropped']) Object.assign(schema, { readOnly: false, 'x-dropped': false });
  if (schema['x-frozen']) schema.readOnly = true;
  if (schema['x-closed'] === 'open') delete schema.additionalProperties;
  else if ('x-closed' in schema) schema.additionalProperties = schema['x-closed'];
  return value;
}

// The patch that gives the plain document has the parameters as they are documented.
function undoPipes(operation: Json, patch: Json): void {
  if (!Array.isArray(operation.parameters)) return;
  const documented = listOf(patch.parameters).map(objectOf);
  operation.parameters = operation.parameters.map(objectOf).flatMap((own) => {
    if (!own['x-piped']) return [own];
    return documented.filter((other) => other.in === own.in && other.name === own.name);
  });
}

function undoKeys(operation: Json): void {
  const body = objectOf(operation.requestBody);
  if (body['x-keys'] === 'only') delete operation.requestBody;
  if (body['x-keys'] !== 'added') return;
  for (const media of Object.values(objectOf(body.content)) as Json[])
    media.schema = listOf(objectOf(media.schema).allOf)[0] ?? media.schema;
}

function move(items: Json, method: string, from: string, to: string): void {
  const old = objectOf(items[from]);
  if (!old[method]) return;
  items[to] = { ...objectOf(items[to]), [method]: old[method] };
  delete old[method];
}

// The module's path follows a prefix and a version of any length, so `/shop` in `/api/shop/books` gives `/api/books`.
function pathsWithout(modulePath: string, path: string): string[] {
  if (!path.includes(modulePath)) return [];
  return [...path.matchAll(/\//g)]
    .filter(({ index }) => `${path}/`.startsWith(`${modulePath}/`, index))
    .map(({ index }) => path.slice(0, index) + path.slice(index + modulePath.length) || '/');
}
