import { SetMetadata } from '@nestjs/common';
import { metadataOf } from '../nest/metadata.js';

const BETA = 'api-versioning:beta';

/** Serves a handler, or every handler of a class, only to clients that send `X-Beta: true`. */
export function Beta(): ClassDecorator & MethodDecorator {
  return SetMetadata(BETA, true);
}

/** Whether a method or class has `@Beta`. */
export function isMarkedBeta(target: object): boolean {
  return metadataOf(BETA, target) === true;
}
