import { HttpException } from '@nestjs/common';
import type { FieldError } from '../../nest/validation-pipe.js';
import { isRecord } from '../../support/is-record.js';
import type { ChangeOf } from '../change-data.js';
import type { History } from '../history/history.js';
import type { Reach } from '../history/reach.js';
import type { FieldStep, ReshapeStep } from '../history/step.js';
import type { ClassTools } from '../types/class-tools.js';
import { copyError, errorAt, InputError, nest, type Path, renameError } from './input-error.js';
import type { Matcher } from './matcher.js';
import { fromText, violation } from './old-value.js';
import { AsyncChangeError, type Data, filterKeys, settled, toPlain } from './plain.js';

/** What an upgrade reads of the changes. */
export interface UpgradeParts {
  readonly history: History;
  readonly reach: Reach;
  readonly matcher: Matcher;
  readonly tools: ClassTools;
}

/** What kind of input is upgraded. */
export interface InputKind {
  /** A PATCH: an absent field means "leave it". */
  readonly isPatch?: boolean;
  /** A query or a form, in which every value is text. */
  readonly isText?: boolean;
}

/** A place in the input. */
export interface Place {
  readonly path?: Path;
  /** Whether the object is merged into a stored one. The items of a nested list replace theirs. */
  readonly isMerged: boolean;
}

const MAX_UNKNOWN_FIELDS = 100;

/** Applies one step of a model's history to one object of an input. */
export class StepUpgrade {
  constructor(
    private readonly parts: UpgradeParts,
    private readonly kind: InputKind,
    private readonly unknownFields: FieldError[],
  ) {}

  changeFields(step: FieldStep, source: Data, place: Place, pathTo: (name: string) => Path): Data {
    const newNames = new Map([...step.renamed].map(([to, from]) => [from, to]));
    const later = [...step.renamed.keys(), ...step.added.map(({ field }) => field)];
    const laterKeys = later.flatMap((name) => [name, step.newer.get(name)?.property ?? name]);
    const known = this.withoutUnknown(
      source,
      place,
      (key) => laterKeys.includes(key) && !step.older.has(key),
    );
    const data = Object.fromEntries(
      Object.entries(known)
        .filter(([key]) => !step.removed.some(({ field }) => field === key))
        .map(([key, value]) => [newNames.get(key) ?? key, value]),
    );
    for (const change of step.altered) {
      const value = Object.hasOwn(data, change.field) ? data[change.field] : undefined;
      if (value === undefined || value === null) continue;
      data[change.field] = this.alter(
        change,
        value,
        pathTo(step.renamed.get(change.field) ?? change.field),
      );
    }
    for (const { field, default: fallback } of step.added) {
      const staysAbsent = place.isMerged || (this.kind.isPatch && step.newer.get(field)?.optional);
      if (fallback !== undefined && !staysAbsent) data[field] = toPlain(fallback);
    }
    return data;
  }

  private alter(
    change: ChangeOf<'fieldConverted' | 'enumValueAdded'>,
    sent: unknown,
    path: Path,
  ): unknown {
    if (change.kind === 'enumValueAdded') {
      // As text too, since a pipe may convert the one into the other.
      const isLater = (it: unknown): boolean =>
        (typeof it === 'string' || typeof it === 'number') && String(it) === String(change.value);
      if (![sent].flat().some(isLater)) return sent;
      throw new InputError(
        errorAt(path, 'isEnum', (name) => `${name} must not be ${change.value}`),
      );
    }
    const value = this.kind.isText ? fromText(sent, change.schema) : sent;
    const expected = violation(value, change.schema);
    if (expected)
      throw new InputError(errorAt(path, 'isType', (name) => `${name} must be ${expected}`));
    return runUp(path, () => change.up(value));
  }

  reshape(step: ReshapeStep, source: Data, place: Place, pathTo: (name: string) => Path): Data {
    const { change, extras, omitted, older, newer } = step;
    const isUnknown = (key: string): boolean =>
      !older.has(key) && (older.size > extras.length || newer.has(key));
    const known = this.withoutUnknown(source, place, isUnknown);
    const old = filterKeys(known, (key) => !extras.includes(key));
    const errors = this.validate(step, old, place).map((it) =>
      renameError(it, pathTo(it.property).name),
    );
    if (errors.length > 0) throw new InputError(nest(errors, place.path));
    const result = runUp(place.path, () => change.up(old));
    if (!isRecord(result))
      throw new Error(
        `The "up" of Change.modelReshaped(${change.models[0]?.name}) must return an object.`,
      );
    return {
      ...filterKeys(result, (key) => result[key] !== undefined && !omitted.includes(key)),
      ...filterKeys(known, (key) => extras.includes(key)),
    };
  }

  private validate(
    { change, older, omitted, version }: ReshapeStep,
    old: Data,
    { isMerged }: Place,
  ): FieldError[] {
    const { validator, transformer } = this.parts.tools;
    if (!validator) return [];
    const instance =
      transformer?.plainToInstance(change.from, old) ??
      Object.assign(Object.create(change.from.prototype as object) as object, old);
    const options = {
      skipUndefinedProperties: isMerged,
      forbidUnknownValues: false,
      validationError: { target: false },
    };
    return validator.validateSync(instance, options).flatMap((error) => {
      const type = older.get(error.property)?.type;
      // A nested class has the newest version's rules, which hold only once the upgrade is through.
      const isEarly = type && this.parts.reach.isChanged(type, Infinity, version);
      if (omitted.includes(error.property) || (isEarly && !error.constraints)) return [];
      return [isEarly ? copyError(error, { children: [] }) : error];
    });
  }

  private withoutUnknown(source: Data, { path }: Place, isUnknown: (key: string) => boolean): Data {
    for (const name of Object.keys(source).filter(isUnknown)) {
      if (this.unknownFields.length >= MAX_UNKNOWN_FIELDS) break;
      this.unknownFields.push(...unknownField({ name, parent: path }));
    }
    return filterKeys(source, (key) => !isUnknown(key));
  }
}

/** The error that a strict `ValidationPipe` gives for a field that it does not know. */
export function unknownField(path: Path): FieldError[] {
  return errorAt(path, 'whitelistValidation', (name) => `property ${name} should not exist`);
}

/** Runs the app's function on a client's value. What it cannot take is the client's fault. */
export function runUp<Result>(path: Path | undefined, up: () => Result, subject = 'body'): Result {
  try {
    const result = settled(up());
    if (typeof result !== 'number' || Number.isFinite(result)) return result;
  } catch (error) {
    if (error instanceof HttpException || error instanceof AsyncChangeError) throw error;
  }
  throw new InputError(
    errorAt(path ?? { name: subject }, 'isValid', (name) => `${name} is not valid`),
  );
}
