/** A `ValidationError` of class-validator. */
export interface FieldError {
  property: string;
  /** The instance that has it, unless the pipe is told to leave that out. */
  target?: object;
  value?: unknown;
  constraints?: Record<string, string>;
  children?: FieldError[];
}
