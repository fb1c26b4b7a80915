import { isRecord } from '../../support/is-record.js';
import type { Model } from '../model/type-node.js';
import { errorAt, InputError, type InputPath, type UnknownField } from './input-error.js';
import { AsyncChangeError, isDeeperThan, MAX_DEPTH, settled } from './plain.js';

/** What kind of input is upgraded. */
export interface InputKind {
  /** In a PATCH an absent field means "leave it", and in a PUT it may. */
  readonly method?: string;
  /** A query or a form, in which every value is text. */
  readonly isText?: boolean;
  readonly isQuery?: boolean;
}

/** Takes a value from one version's shape to a newer one's. It never changes the value. */
export type Upgrade = (value: unknown, context: UpgradeContext) => unknown;

const MAX_UNKNOWN_FIELDS = 100;

/** The upgrade of one input, while it is under way. */
export class UpgradeContext {
  /** Where it is, in the client's names. */
  readonly path: (string | number)[] = [];
  /** The fields of later versions that the client sent. They are dropped; a strict pipe refuses them. */
  readonly unknownFields: UnknownField[] = [];
  readonly method?: string;
  readonly isQuery: boolean;
  isText: boolean;
  /** How many JSON texts the value here lies in. */
  textDepth = 0;

  constructor({ method, isQuery = false, isText = isQuery }: InputKind) {
    this.isQuery = isQuery;
    this.method = method;
    this.isText = isText;
  }

  /** Upgrades what lies under a name. */
  under(name: string | number, value: unknown, upgrade: Upgrade): unknown {
    this.path.push(name);
    const result = upgrade(value, this);
    this.path.pop();
    return result;
  }

  noteUnknown(name: string, model: Model | undefined): void {
    if (this.unknownFields.length < MAX_UNKNOWN_FIELDS)
      this.unknownFields.push({ path: [...this.path, name].map(String), model });
  }

  /** The error that the value here is not as it must be. */
  error(rule: string, demand: string): InputError {
    return new InputError(errorAt(this.path, rule, (name) => `${name} ${demand}`));
  }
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

// The app has chosen its own answer.
function isHttpException(error: unknown): boolean {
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
