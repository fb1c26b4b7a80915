import type { FieldError } from '../support/field-error.js';
import type { StandardSchema } from '../support/standard-schema.js';

/** What Nest tells a pipe of its parameter. */
export interface PipeMetadata {
  readonly type?: string;
  readonly schema?: unknown;
  readonly metatype?: unknown;
}

/** A pipe of the app's. */
export interface Pipe {
  transform(value: unknown, metadata: PipeMetadata): unknown;
}

/** What makes the app's pipes judge one upgraded parameter as the client's version would. */
export interface InputCheck {
  /** Takes out of class-validator's errors those that do not hold for the client. */
  withoutExempted(errors: FieldError[], validated: object): FieldError[];
  /** Puts the errors into the client's words, and adds what the upgrade has found. */
  olderErrors(
    errors: FieldError[],
    validated: object,
    options: { refusesUnknown: boolean },
  ): FieldError[];
  /** A schema that does both of those in place of the app's own. */
  olderSchema(schema: StandardSchema): StandardSchema;
  /** The check of one item, if the parameter is a list. */
  ofItem(index: number): InputCheck;
}
