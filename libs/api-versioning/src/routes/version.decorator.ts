import { SetMetadata, type VERSION_NEUTRAL } from '@nestjs/common';
import { metadataOf, NEST_METADATA } from '../nest/metadata.js';

/** A run of versions. */
export interface VersionRange {
  /** The first version served. Default: the oldest. */
  since?: string;
  /** The first version no longer served. Default: none. */
  removedIn?: string;
}

/** One version, several, a range, or `VERSION_NEUTRAL`. */
export type VersionSelector =
  string | typeof VERSION_NEUTRAL | readonly (string | typeof VERSION_NEUTRAL)[] | VersionRange;

// The key is our own, since `@Controller()` erases what a decorator below it put under Nest's.
const VERSION = 'api-versioning:version';

/**
 * Says which versions a handler, or every handler of a class, serves. The method's wins. A range
 * holds until a handler with a later `since` replaces it. Without it, a handler serves all versions.
 */
export function Version(selector: VersionSelector): ClassDecorator & MethodDecorator {
  // `undefined`, as from a circular import, must not read as "no decorator".
  return SetMetadata(VERSION, selector ?? null);
}

/** What our `@Version`, Nest's `@Version` or `@Controller({ version })` says of a handler. */
export function selectorOf(controller: object, method: object): VersionSelector | undefined {
  let selector = metadataOf<VersionSelector>(VERSION, method);
  if (selector === undefined) selector = metadataOf(NEST_METADATA.version, method);
  let level: object | null = controller;
  while (level && selector === undefined) {
    const key = Reflect.hasOwnMetadata(VERSION, level) ? VERSION : NEST_METADATA.version;
    selector = Reflect.getOwnMetadata(key, level) as VersionSelector | undefined;
    level = Reflect.getPrototypeOf(level);
  }
  return selector;
}
