import { andThen, type Eventually } from '../../support/eventually.js';
import type {
  StandardIssue,
  StandardResult,
  StandardSchema,
} from '../../support/standard-schema.js';
import { isZod } from '../readers/zod-internals.js';

interface ZodError extends Error {
  readonly issues: readonly StandardIssue[];
  readonly _zod?: { readonly constr: ZodErrorClass };
}

type ZodErrorClass = new (issues: readonly StandardIssue[]) => ZodError;

interface ZodResult {
  readonly success: boolean;
  readonly data?: unknown;
  readonly error?: ZodError;
}

type ZodMethods = Record<
  'safeParse' | 'safeParseAsync',
  (...args: unknown[]) => Eventually<ZodResult>
>;

/** A schema whose issues go through a function, which may also add some to a value that has none. */
export function withIssues(
  schema: StandardSchema,
  rewrite: (issues: readonly StandardIssue[], value: unknown) => readonly StandardIssue[],
): StandardSchema {
  const standard = schema['~standard'];
  const validate = (value: unknown, ...rest: []): unknown =>
    andThen(settle<StandardResult>(standard.validate(value, ...rest)), (result) => {
      const issues = rewrite([...(result.issues ?? [])], value);
      return issues.length > 0 ? { issues } : result;
    });
  const members: Record<string, unknown> = { '~standard': { ...standard, validate } };

  // Pipes that are written for zod call its own methods.
  if (isZod(schema)) {
    const zod = schema as unknown as ZodMethods;
    for (const [name, safe] of [
      ['parse', 'safeParse'],
      ['parseAsync', 'safeParseAsync'],
    ] as const) {
      const trySafely = (value: unknown, ...rest: unknown[]): Eventually<ZodResult> =>
        andThen(settle<ZodResult>(zod[safe](value, ...rest)), (result) => {
          const issues = rewrite(result.error?.issues ?? [], value);
          if (issues.length === 0) return result;
          // No schema of an object takes a symbol, so that gives zod's own class of errors.
          const sample = result.error ?? (zod.safeParse(Symbol()) as ZodResult).error;
          const Failure = sample?._zod?.constr ?? (sample?.constructor as ZodErrorClass);
          return { success: false, error: new Failure(issues) };
        });
      members[safe] = trySafely;
      members[name] = (value: unknown, ...rest: unknown[]) =>
        andThen(trySafely(value, ...rest), ({ error, data }) => {
          if (error) throw error;
          return data;
        });
    }
  }
  return Object.create(schema, Object.getOwnPropertyDescriptors(members)) as StandardSchema;
}

function settle<Result>(result: unknown): Eventually<Result> {
  return 'then' in Object(result) ? Promise.resolve(result as Result) : (result as Result);
}
