import { parse } from 'node:url';
import type { Exchange, Matches, RouteMatcher } from '../../http/exchange.js';
import type { Registration } from '../../routes/registration.js';
import { servesMethod } from '../../routes/route-filter.js';
import { pathOf, withPath } from '../../support/url-path.js';
import type { Layer } from './express-types.js';
import { takesPath } from './layers.js';

/** One of our layers. */
interface Entry {
  readonly registration: Registration;
  readonly layer: Layer;
}

/** The layers whose paths start with the same plain segments. */
export interface Branch {
  readonly children: Map<string, Branch>;
  /** Its own and its ancestors', in the order of the stack. */
  entries: Entry[];
}

const PLAIN_SEGMENT = /^[\w.~-]+$/;
// For these Express leaves its fast way of reading a URL for Node's parser.
const UNUSUAL_URL = /^[^/]|[\t\n\f\r #\u00a0\ufeff]/;

/** Matches with the layers that Express has made of our routes. An index spares it most of them. */
export class ExpressMatcher implements RouteMatcher {
  private readonly root: Branch = { children: new Map(), entries: [] };

  /** Call for each layer, in the order of the stack. */
  add(registration: Registration, layer: Layer): void {
    let branch = this.root;
    for (const segment of registration.path.text.split('/').slice(1)) {
      if (!PLAIN_SEGMENT.test(segment)) break;
      const key = segment.toLowerCase();
      const child = branch.children.get(key) ?? {
        children: new Map(),
        entries: [...branch.entries],
      };
      branch.children.set(key, child);
      branch = child;
    }
    addBelow(branch, { registration, layer });
  }

  /** A branch and all below it. */
  branches(from = this.root): Branch[] {
    return [from, ...[...from.children.values()].flatMap((child) => this.branches(child))];
  }

  /** The branch that has all layers which could match a path. */
  branchOf(path: string): Branch {
    let branch = this.root;
    for (let start = 1; start < path.length && branch.children.size > 0;) {
      const slash = path.indexOf('/', start);
      const end = slash < 0 ? path.length : slash;
      const child = branch.children.get(path.slice(start, end).toLowerCase());
      if (!child) break;
      branch = child;
      start = end + 1;
    }
    return branch;
  }

  match(method: string, url: string): Matches {
    const path = this.pathOf(url);
    const registrations: Registration[] = [];
    for (const { registration, layer } of this.branchOf(path).entries) {
      if (servesMethod(registration.route.method, method) && takesPath(layer, path))
        registrations.push(registration);
    }
    return { registrations };
  }

  pathOf(url: string): string {
    if (!UNUSUAL_URL.test(url)) return pathOf(url);
    try {
      return parse(url).pathname ?? '';
    } catch {
      return '';
    }
  }

  collapse(path: string): string {
    return path;
  }

  // Inside a mount, Express has moved the start of `url` to `baseUrl`.
  urlOf({ raw, mountPath, entryUrl }: Exchange): string {
    const { url = '/', baseUrl = mountPath } = raw;
    if (baseUrl.length <= mountPath.length) return url;
    const cut = baseUrl.slice(mountPath.length);
    const rest = pathOf(url);
    const whole = withPath(url, cut + rest);
    // Express puts a slash in place of an empty rest.
    return rest === '/' && whole !== entryUrl ? withPath(url, cut) : whole;
  }
}

function addBelow(branch: Branch, entry: Entry): void {
  branch.entries.push(entry);
  for (const child of branch.children.values()) addBelow(child, entry);
}
