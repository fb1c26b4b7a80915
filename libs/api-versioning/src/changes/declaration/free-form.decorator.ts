import { metadataOf } from '../../nest/metadata.js';
import type { Class } from './change-data.js';

const FREE_FORM_KEY = 'api-versioning:free-form';

/**
 * Says that no changed model hides in a DTO's property, so that the start-up does not ask for its
 * type. On a handler or a controller it says so of what is not declared there: an unknown body or
 * response, and what is read through `@Req()` or written through `@Res()`.
 */
export function FreeForm(): ClassDecorator & MethodDecorator & PropertyDecorator {
  return (target: object, member?: string | symbol): void => {
    if (member === undefined) Reflect.defineMetadata(FREE_FORM_KEY, true, target);
    else Reflect.defineMetadata(FREE_FORM_KEY, true, target, member);
  };
}

/** Whether a class, or one of its members, has `@FreeForm`. */
export function hasFreeForm(type: Class, member = ''): boolean {
  return !!(
    metadataOf(FREE_FORM_KEY, type) ?? metadataOf(FREE_FORM_KEY, type.prototype as object, member)
  );
}
