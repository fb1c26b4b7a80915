import type { FieldError } from '../../support/field-error.js';
import { groupBy } from '../../support/group-by.js';
import { isRecord } from '../../support/is-record.js';
import type { Model, TypeNode } from '../model/type-node.js';
import {
  errorAt,
  InputError,
  type InputPath,
  leavesOf,
  type PlacedError,
  treeOf,
} from './input-error.js';
import { AsyncChangeError, type Data, isDeeperThan, MAX_DEPTH, settled } from './plain.js';

/** What kind of input is upgraded. */
interface InputKind {
  /** In a PATCH an absent field means "leave it", and in a PUT it may. */
  readonly method?: string;
  /** A query or a form, in which every value is text. */
  readonly isText?: boolean;
  readonly isQuery?: boolean;
  /** The options of the `ValidationPipe` that is going to judge it. */
  readonly validation?: ValidationOptions;
}

/** Options of a `ValidationPipe` that decide which values it takes. */
export interface ValidationOptions {
  readonly convertsImplicitly?: boolean;
  readonly skipMissingProperties?: boolean;
  readonly skipNullProperties?: boolean;
  readonly skipUndefinedProperties?: boolean;
  readonly stopAtFirstError?: boolean;
}

/**
 * Something that the upgrade has against an input. The app's pipe has its say too, so it is only noted.
 *
 * - `unknown`: a field of a later version. It is dropped, and only a strict pipe refuses it.
 * - `misshapen`: not the object or the list that its type says. It is refused unless a pipe judges it.
 * - `refused`: a later value, or one that a change's function must not be given. It is always refused.
 */
export interface Finding {
  readonly kind: 'unknown' | 'misshapen' | 'refused';
  /** Where it is, in the client's names. */
  path: readonly string[];
  errors: readonly PlacedError[];
  /** For an unknown field, the model of its object. */
  readonly model?: Model;
  /** It is set where the pipe can say the same in its own words, and holds what the client sent. */
  readonly forPipe?: { readonly sent: unknown };
}

/** Takes a value from one version's shape to a newer one's. It never changes the value. */
export type Upgrade = (value: unknown, context: UpgradeContext) => unknown;

/** Takes one object through a part of its model's upgrade. */
export type UpgradeStage = (data: Data, context: UpgradeContext) => Data;

// An error names at most so many findings of each kind.
const MAX_FINDINGS = 100;

/** The upgrade of one input, while it is under way. */
export class UpgradeContext {
  /** Where it is, in the client's names. */
  readonly path: (string | number)[] = [];
  readonly findings: Finding[] = [];
  readonly validation: ValidationOptions;
  readonly method?: string;
  readonly isQuery: boolean;
  isText: boolean;
  /** How many JSON texts the value here lies in. */
  textDepth = 0;
  private readonly counts = { unknown: 0, misshapen: 0, refused: 0 };

  constructor({ method, isQuery = false, isText = isQuery, validation = {} }: InputKind) {
    this.validation = validation;
    this.isQuery = isQuery;
    this.method = method;
    this.isText = isText;
  }

  /** Upgrades what lies under a name. A value that is refused is noted, and the upgrade goes on without it. */
  under(name: string | number, value: unknown, upgrade: Upgrade): unknown {
    this.path.push(name);
    try {
      return upgrade(value, this);
    } catch (error) {
      // Past the limit the whole upgrade ends, since an error costs far more than a value.
      if (!(error instanceof InputError) || this.counts.refused === MAX_FINDINGS) throw error;
      this.noteRefused(error, value);
      return error.forPipe ? error.forPipe.value : value;
    } finally {
      this.path.pop();
    }
  }

  /** Notes that the object here has a field of a later version. */
  noteUnknown(name: string, model: Model | undefined): void {
    if (this.counts.unknown === MAX_FINDINGS) return;
    this.note(unknownFinding([...this.path, name].map(String), model));
  }

  /** Notes that the value here is not the object or the list that its type asks for. */
  noteMisshapen({ kind }: TypeNode): void {
    if (this.counts.misshapen === MAX_FINDINGS) return;
    const { errors } =
      kind === 'list'
        ? this.error('isArray', 'must be an array')
        : this.error('isObject', 'must be an object');
    this.note({ kind: 'misshapen', path: this.path.map(String), errors: leavesOf(errors) });
  }

  /** Notes that the value here cannot be upgraded. */
  noteRefused({ errors, forPipe }: InputError, sent?: unknown): void {
    // A later version's change may refuse what has been given to the pipe in the value's place.
    const isRepeat = this.lastRefusedHere()?.path.length === this.path.length;
    if (isRepeat) return;
    const path = this.path.map(String);
    this.note({ kind: 'refused', path, errors: leavesOf(errors), forPipe: forPipe && { sent } });
  }

  /** Keeps the object here from a function of the app's, if a value in it has been refused. */
  expectNothingRefused(): void {
    if (this.lastRefusedHere()) throw new InputError([]);
  }

  /** The error that the value here is not as it must be. */
  error(rule: string, demand: string, forPipe?: InputError['forPipe']): InputError {
    return new InputError(
      errorAt(this.path, rule, (name) => `${name} ${demand}`),
      forPipe,
    );
  }

  private note(finding: Finding): void {
    this.counts[finding.kind]++;
    this.findings.push(finding);
  }

  private lastRefusedHere(): Finding | undefined {
    if (this.counts.refused === 0) return undefined;
    const last = this.findings.findLast(({ kind }) => kind === 'refused');
    return this.path.every((name, index) => last?.path[index] === String(name)) ? last : undefined;
  }
}

/** The finding that a path ends in a field of a later version, as a strict `ValidationPipe` says it. */
export function unknownFinding(path: readonly string[], model: Model | undefined): Finding {
  const property = path.at(-1) ?? '';
  const constraints = { whitelistValidation: `property ${property} should not exist` };
  const error = { property, constraints };
  return { kind: 'unknown', model, path, errors: [{ path, parents: [], error }] };
}

/** The errors of the findings that hold where no pipe has judged an input. */
export function errorsOf(findings: readonly Finding[]): FieldError[] {
  const byPath = groupBy(
    findings.filter(({ kind }) => kind !== 'unknown'),
    ({ path }) => JSON.stringify(path),
  );
  // The changes of several versions may find fault with one value.
  return treeOf([...byPath.values()].flatMap(([{ errors }]) => errors));
}

/** Runs the app's function on a client's value. What it cannot take is the client's fault. */
export function runUp<Value, Result>(
  path: InputPath,
  up: (value: Value) => Result,
  value: Value,
): Result {
  try {
    const result = settled(up(value));
    if (typeof result !== 'number' || Number.isFinite(result)) return result;
  } catch (error) {
    if (isHttpException(error) || error instanceof AsyncChangeError) throw error;
  }
  throw new InputError(errorAt(path, 'isValid', (name) => `${name} is not valid`));
}

/** Whether the app has chosen its own answer. */
export function isHttpException(error: unknown): boolean {
  return (
    isRecord(error) &&
    typeof error.getStatus === 'function' &&
    typeof error.getResponse === 'function'
  );
}

/** Refuses an input that nests past the limit. */
export function expectShallow(value: unknown, path: InputPath = []): void {
  if (!isDeeperThan(value, MAX_DEPTH)) return;
  throw new InputError(
    errorAt(path, 'maxDepth', (name) => `${name} must not nest deeper than ${MAX_DEPTH} levels`),
  );
}
