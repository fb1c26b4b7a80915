import type { FieldError } from '../support/field-error.js';
import { isRecord } from '../support/is-record.js';

/** What matters here of class-validator's options. */
interface ValidatorOptions {
  stopAtFirstError?: boolean;
  validationError?: { target?: boolean; value?: boolean };
}

/** `ValidationPipe`, or a subclass of it. */
export interface ValidationPipe {
  transform: (value: unknown, metadata: unknown) => unknown;
  exceptionFactory: (errors: FieldError[]) => unknown;
  validate: (object: object, options?: ValidatorOptions) => FieldError[] | Promise<FieldError[]>;
  validatorOptions?: { whitelist?: boolean; forbidNonWhitelisted?: boolean };
}

/** The options of an app's global `ValidationPipe` that decide what it takes. */
export interface GlobalValidation {
  readonly whitelist?: boolean;
  readonly forbidNonWhitelisted?: boolean;
  readonly convertsImplicitly?: boolean;
}

/** Reads them from the first such pipe. */
export function globalValidationOf(pipes: readonly unknown[]): GlobalValidation {
  const pipe = pipes.find((given) => isRecord(given) && given.validatorOptions) as
    (ValidationPipe & { transformOptions?: { enableImplicitConversion?: boolean } }) | undefined;
  return {
    ...pipe?.validatorOptions,
    convertsImplicitly: pipe?.transformOptions?.enableImplicitConversion,
  };
}

/** What a pipe must know of an upgraded value. */
export interface UpgradedInput {
  /** Puts errors into the client's names. */
  readonly translate: (errors: FieldError[]) => FieldError[];
  /** Takes out the errors that do not hold for the client. */
  readonly waive?: (errors: FieldError[]) => FieldError[];
  readonly unknownFields: readonly FieldError[];
}

const PIPE_STATE = Symbol.for('api-versioning:pipe');

/** What a pipe is told of requests. It holds nothing of any app, so apps may share the pipe. */
export interface PipeState {
  readonly inputs: WeakMap<object, UpgradedInput>;
  readonly createException: ValidationPipe['exceptionFactory'];
}

/** The state of a pipe, if it is a `ValidationPipe`. The first call patches the pipe. */
export function validationStateOf(given: unknown): PipeState | undefined {
  // A `ParseArrayPipe` hands each item to one of its own.
  const pipe = (isRecord(given) && given.validationPipe) || given;
  if (
    !isRecord(pipe) ||
    !('validatorOptions' in pipe) ||
    typeof pipe.exceptionFactory !== 'function'
  )
    return undefined;
  return (
    (Reflect.get(pipe, PIPE_STATE) as PipeState | undefined) ??
    teach(pipe as unknown as ValidationPipe)
  );
}

function teach(pipe: ValidationPipe): PipeState {
  const { transform } = pipe;
  const createException = pipe.exceptionFactory.bind(pipe);
  const state: PipeState = { inputs: new WeakMap(), createException };
  const errorsBehind = new WeakMap<object, FieldError[]>();

  pipe.exceptionFactory = (errors) => {
    const remember = (exception: unknown): unknown => {
      errorsBehind.set(Object(exception) as object, errors);
      return exception;
    };
    try {
      const exception = createException(errors);
      return exception instanceof Promise ? exception.then(remember) : remember(exception);
    } catch (thrown) {
      throw remember(thrown);
    }
  };

  const transformUpgraded = async (
    value: unknown,
    metadata: unknown,
    input: UpgradedInput,
  ): Promise<unknown> => {
    const { whitelist, forbidNonWhitelisted } = pipe.validatorOptions ?? {};
    const errors = whitelist && forbidNonWhitelisted ? [...input.unknownFields] : [];
    try {
      // A stand-in for this call, since the pipe itself serves other requests meanwhile.
      const { waive } = input;
      const lenient: unknown =
        waive &&
        Object.create(pipe, {
          validate: { value: lenientValidate(pipe, waive) },
        });
      const result = await transform.call(lenient ?? pipe, value, metadata);
      if (errors.length === 0) return result;
    } catch (exception) {
      const own = errorsBehind.get(Object(exception) as object);
      if (!own) throw exception;
      errors.push(...input.translate(own));
    }
    throw await createException(errors);
  };

  pipe.transform = (value, metadata) => {
    const input = state.inputs.get(value as object);
    return input
      ? transformUpgraded(value, metadata, input)
      : transform.call(pipe, value, metadata);
  };
  Reflect.defineProperty(pipe, PIPE_STATE, { value: state });
  return state;
}

// What is waived depends on the values, and must not hide the next rule, whatever the pipe's options.
function lenientValidate(
  pipe: ValidationPipe,
  waive: NonNullable<UpgradedInput['waive']>,
): ValidationPipe['validate'] {
  return async (object, options = {}) => {
    const { target = true, value = true } = options.validationError ?? {};
    const telling = { ...options, validationError: { target: true, value: true } };
    const found = await pipe.validate(object, telling);
    let errors = waive(found);
    if (options.stopAtFirstError && found.length > 0 && errors.length === 0)
      errors = waive(await pipe.validate(object, { ...telling, stopAtFirstError: false }));
    const strip = (error: FieldError): void => {
      if (!target) delete error.target;
      if (!value) delete error.value;
      error.children?.forEach(strip);
    };
    errors.forEach(strip);
    return errors;
  };
}
