import type { ScheduleOptions } from '../catalog/schedule.js';
import { metadataOf } from '../routing/nest-internals.js';
import type { VersionSelector } from '../routing/version.decorator.js';

/** Options of `@Deprecated`. */
export interface DeprecatedOptions extends ScheduleOptions {
  /** Limits the deprecation to some versions, as `@Version` would name them. Default: all. */
  versions?: VersionSelector;
}

const DEPRECATIONS = 'api-versioning:deprecations';

/**
 * Deprecates a handler, or every handler of a class. Without `deprecatedAt` it is deprecated
 * already. Where its version has dates too, the earlier of each kind holds. It may be repeated,
 * with different `versions`.
 */
export function Deprecated(options: DeprecatedOptions = {}): ClassDecorator & MethodDecorator {
  return (target: object, _member?: string | symbol, descriptor?: PropertyDescriptor): void => {
    const holder = (descriptor?.value as object | undefined) ?? target;
    const others = (Reflect.getOwnMetadata(DEPRECATIONS, holder) ?? []) as DeprecatedOptions[];
    Reflect.defineMetadata(DEPRECATIONS, [options, ...others], holder);
  };
}

/** Each `@Deprecated` on a method or class, top first. */
export function deprecationsOf(target: object): readonly DeprecatedOptions[] {
  return metadataOf(DEPRECATIONS, target) ?? [];
}
