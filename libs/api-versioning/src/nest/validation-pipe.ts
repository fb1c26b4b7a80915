import { isPromise } from 'node:util/types';
import { ParseArrayPipe, type Type, ValidationPipe } from '@nestjs/common';
import type { Eventually } from '../support/eventually.js';
import type { FieldError } from '../support/field-error.js';
import { isRecord } from '../support/is-record.js';
import { isStandardSchema } from '../support/standard-schema.js';
import type { InputCheck, Pipe, PipeMetadata } from './input-check.js';

/** What matters here of class-validator's options. */
interface ValidatorOptions {
  whitelist?: boolean;
  forbidNonWhitelisted?: boolean;
  stopAtFirstError?: boolean;
  validationError?: { value?: boolean };
}

/** What a `ValidationPipe` has, though not in public. */
interface ValidatingPipe extends Pipe {
  validate(object: object, options?: ValidatorOptions): Eventually<FieldError[]>;
  readonly validatorOptions: ValidatorOptions;
  readonly transformOptions?: { enableImplicitConversion?: boolean };
  readonly isTransformEnabled?: boolean;
  readonly isDetailedOutputDisabled?: boolean;
  readonly errorHttpStatusCode?: number;
  readonly errorFormat?: string;
}

/** The options of a `ValidationPipe` that decide what it takes. */
export interface GlobalValidation {
  readonly whitelist?: boolean;
  readonly forbidNonWhitelisted?: boolean;
  readonly convertsImplicitly?: boolean;
}

/** Reads them from the first such pipe, with its other options for class-validator. */
export function globalValidationOf(pipes: readonly unknown[]): GlobalValidation {
  const pipe = pipes.map(validationPipeIn).find(Boolean);
  return {
    ...pipe?.validatorOptions,
    convertsImplicitly: pipe?.transformOptions?.enableImplicitConversion,
  };
}

/** A pipe itself if it is a `ValidationPipe`, or the one that a `ParseArrayPipe` hands its items to. */
export function validationPipeIn(given: unknown): ValidatingPipe | undefined {
  const pipe = (isRecord(given) && given.validationPipe) || given;
  return isRecord(pipe) && pipe.validatorOptions ? (pipe as unknown as ValidatingPipe) : undefined;
}

/** Builds a pipe, which preview mode does not. It gives `undefined` if that fails, or would have to wait. */
export function made(make: () => unknown): unknown {
  try {
    const pipe = make();
    if (!isPromise(pipe)) return pipe;
    pipe.catch(() => undefined);
  } catch {
    // The pipe counts as unread.
  }
  return undefined;
}

/** The pipe of a provider whose factory injects nothing. */
export function madeByFactory(factory: unknown, inject: readonly unknown[]): unknown {
  return inject.length === 0 ? made(factory as () => unknown) : undefined;
}

const CHECK = Symbol.for('api-versioning:input check');

/** Calls a pipe so that Nest's own `transform` finds the check, whatever a subclass does around that. */
export function transformWithCheck(
  pipe: Pipe,
  value: unknown,
  metadata: PipeMetadata,
  check: InputCheck,
): unknown {
  const { schema } = metadata;
  const own = {
    ...metadata,
    [CHECK]: check,
    schema: isStandardSchema(schema) ? check.olderSchema(schema) : schema,
  };
  if (!validationPipeIn(pipe)) return pipe.transform(value, own);
  // A subclass may pass on other metadata. No other request can run until the call returns.
  Reflect.set(pipe, CHECK, check);
  try {
    return pipe.transform(value, own);
  } finally {
    Reflect.set(pipe, CHECK, undefined);
  }
}

/** Lets Nest's pipes heed a check. A call that has none goes on as before. */
export function teachValidationPipes(): void {
  teach<ValidatingPipe>(ValidationPipe, (pipe, check) => ({
    validate: (object, options = {}) => validateFor(check, pipe, object, options),
  }));
  teach<Pipe & { validationPipe: Pipe }>(ParseArrayPipe, ({ validationPipe }, check) => {
    let index = 0;
    const transform: Pipe['transform'] = (item, metadata) =>
      transformWithCheck(validationPipe, item, metadata, check.ofItem(index++));
    return { validationPipe: { transform } };
  });
}

// The pipe serves other requests meanwhile, so Nest's code is given a view of it with other members.
function teach<Taught extends Pipe>(
  { prototype }: Type,
  membersOf: (pipe: Taught, check: InputCheck) => Partial<Taught>,
): void {
  const transform = Reflect.get(prototype as object, 'transform') as Pipe['transform'];
  (prototype as Pipe).transform = function (this: Taught, value, metadata) {
    const check = (Reflect.get(Object(metadata), CHECK) ?? Reflect.get(this, CHECK)) as
      InputCheck | undefined;
    if (!check) return transform.call(this, value, metadata);
    const members = membersOf(this, check);
    const view = new Proxy(this, {
      get(pipe, key): unknown {
        if (Object.hasOwn(members, key)) return Reflect.get(members, key);
        const member: unknown = Reflect.get(pipe, key);
        // A method of a subclass may use `#private` members, which only the pipe itself has.
        const isMethod = typeof member === 'function' && key !== 'expectedType';
        return isMethod ? member.bind(pipe) : member;
      },
    });
    return transform.call(view, value, metadata);
  };
}

async function validateFor(
  check: InputCheck,
  pipe: ValidatingPipe,
  object: object,
  options: ValidatorOptions,
): Promise<FieldError[]> {
  // What is exempted depends on the values, whether or not the app wants to see them.
  const telling = { ...options, validationError: { ...options.validationError, value: true } };
  const found = await pipe.validate(object, telling);
  let held = check.withoutExempted(found, object);
  // An exempted rule must not hide the next one.
  if (options.stopAtFirstError && held !== found && found.length > 0) {
    const all = await pipe.validate(object, { ...telling, stopAtFirstError: false });
    held = check.withoutExempted(all, object).map(withFirstRuleOnly);
  }
  const refusesUnknown = !!options.whitelist && !!options.forbidNonWhitelisted;
  const errors = check.olderErrors(held, object, { refusesUnknown });
  if (options.validationError?.value === false) errors.forEach(deleteValues);
  return errors;
}

function withFirstRuleOnly(error: FieldError): FieldError {
  const [first] = Object.entries(error.constraints ?? {});
  // The error of an unknown field has no list of children.
  const children = error.children && [];
  if (first) return Object.assign(error, { constraints: Object.fromEntries([first]), children });
  error.children?.forEach(withFirstRuleOnly);
  return error;
}

function deleteValues(error: FieldError): void {
  delete error.value;
  error.children?.forEach(deleteValues);
}
