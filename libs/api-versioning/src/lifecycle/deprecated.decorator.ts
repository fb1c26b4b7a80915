import type { ScheduleOptions } from '../catalog/schedule.js';
import { metadataOf } from '../nest/metadata.js';
import type { VersionSelector } from '../routes/version.decorator.js';

/** Options of `@Deprecated`. */
export interface DeprecatedOptions extends ScheduleOptions {
  /** Limits the deprecation to some versions, as `@Version` would name them. Default: all. */
  versions?: VersionSelector;
}

/** A `@Deprecated` on a property. */
export interface DeprecatedProperty {
  readonly property: string;
  readonly options: DeprecatedOptions;
}

const DEPRECATIONS = 'api-versioning:deprecations';
const PROPERTIES = 'api-versioning:deprecated properties';

/**
 * Deprecates a handler, or every handler of a class. Without `deprecatedAt` it is deprecated
 * already. Where its version has dates too, the earlier of each kind holds. It may be repeated,
 * with different `versions`.
 *
 * On a DTO property it marks the field in OpenAPI, and `usage` counts the clients that send it.
 */
export function Deprecated(
  options: DeprecatedOptions = {},
): ClassDecorator & MethodDecorator & PropertyDecorator {
  return (target: object, member?: string | symbol, descriptor?: PropertyDescriptor): void => {
    if (member !== undefined && typeof descriptor?.value !== 'function') {
      const properties = [
        ...deprecatedPropertiesOf(target.constructor),
        { property: String(member), options },
      ];
      return Reflect.defineMetadata(PROPERTIES, properties, target.constructor);
    }
    const holder = (descriptor?.value as object | undefined) ?? target;
    const others = (Reflect.getOwnMetadata(DEPRECATIONS, holder) ?? []) as DeprecatedOptions[];
    Reflect.defineMetadata(DEPRECATIONS, [options, ...others], holder);
  };
}

/** The properties that a class itself deprecates. */
export function deprecatedPropertiesOf(type: object): readonly DeprecatedProperty[] {
  return (Reflect.getOwnMetadata(PROPERTIES, type) ?? []) as DeprecatedProperty[];
}

/** Each `@Deprecated` on a method or class, top first. */
export function deprecationsOf(target: object): readonly DeprecatedOptions[] {
  return metadataOf(DEPRECATIONS, target) ?? [];
}
