import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { HttpAdapter } from './http-adapter.js';

/** The version of a package as the app has installed it; `undefined` in a bundle that has none. */
export function installedVersionOf(name: string): string | undefined {
  // Read as a file, since a package need not export its package.json.
  const file = [process.argv[1] ?? '.', '.']
    .flatMap((from) => foldersUpFrom(resolve(from)))
    .map((folder) => join(folder, 'node_modules', name, 'package.json'))
    .find(existsSync);
  return file && (JSON.parse(readFileSync(file, 'utf8')) as { version?: string }).version;
}

/** What `forRoutes` takes for every path. Nest 10 has another grammar, and no `normalizePath`. */
export function everyPathOn(adapter: HttpAdapter): string {
  return typeof adapter.normalizePath === 'function' ? '{*path}' : '*';
}

/**
 * Mounts middleware on a path as it is given. The Fastify adapter of early releases of Nest 11 makes
 * `/api/v1/:id*path` of a `/v1/:id` outside the global prefix, and then cannot parse that.
 */
export function mountAsGiven(adapter: HttpAdapter, path: string, mount: () => void): void {
  const prefix: unknown = Reflect.get(adapter, '_pathPrefix');
  if (!prefix || !path.includes(':')) return mount();
  Reflect.set(adapter, '_pathPrefix', undefined);
  try {
    mount();
  } finally {
    Reflect.set(adapter, '_pathPrefix', prefix);
  }
}

/**
 * The Fastify adapter of Nest 12 wraps each function that `app.use` is given. The result holds the
 * app's own function for each wrapper that is made from now on.
 */
export function watchWrappedMiddleware(adapter: HttpAdapter): WeakMap<object, unknown> {
  const originals = new WeakMap<object, unknown>();
  const wrapping = adapter as unknown as { wrapMiddleware?: (given: unknown) => unknown };
  const wrap = wrapping.wrapMiddleware?.bind(adapter);
  if (!wrap) return originals;
  wrapping.wrapMiddleware = (given) => {
    const wrapper = wrap(given);
    if (typeof wrapper === 'function') originals.set(wrapper, given);
    return wrapper;
  };
  return originals;
}

function foldersUpFrom(path: string): string[] {
  return dirname(path) === path ? [path] : [path, ...foldersUpFrom(dirname(path))];
}
