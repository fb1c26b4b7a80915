import { isRecord } from '../../support/is-record.js';
import type { Plain } from '../declaration/change-data.js';
import { type Field, objectModelOf, type TypeNode } from '../model/type-node.js';
import {
  copyOfInput,
  type Data,
  filterKeys,
  isSameJson,
  settled,
  toPlain,
  withSettledFields,
} from '../values/plain.js';
import { isHttpException } from '../values/upgrade-context.js';
import type { FieldJudge, Misfit } from './field-judge.js';
import { AMOUNT, emptied, LONG_NAME, type Sample, samplesOf, TRUST, UNTYPED } from './samples.js';

/** One function of a change, with what it takes and gives. */
export interface Mapping {
  readonly name: string;
  readonly map: (value: Plain) => unknown;
  readonly from: Field;
  readonly to: Field;
  /** The function as the app wrote it, where `map` wraps that. */
  readonly source?: { toString(): string };
  /** Calls a function in the place of `map`, where a request prepares its argument. */
  readonly call?: (map: (value: unknown) => unknown, value: unknown) => unknown;
  /** Whether a key that the model lacks is no fault to read. */
  readonly mayRead?: (key: string) => boolean;
  /** Whether its model is a partial one, for which no emptied object is tried. */
  readonly isPartial?: boolean;
}

/** What is wrong with a change. */
export interface Fault {
  readonly rule: string;
  readonly text: string;
}

/** What one sample has shown. A `suspect` fault counts only if no other sample passes. Only a pass has a `result`. */
export interface Outcome {
  readonly weight: 'passed' | 'unclear' | 'suspect' | 'sure';
  readonly fault?: Fault;
  readonly result?: Sample;
  /** The keys of the sample that the function has read. */
  readonly reads?: ReadonlySet<string>;
}

/** Gives the outcome of one function for a sample. */
export type Run = (sample: Sample) => Outcome;

const UNCLEAR: Outcome = { weight: 'unclear' };
// A misfit of each kind is suspect only for a sample with this much trust.
const TRUST_NEEDED = { type: TRUST.madeUpText, rule: TRUST.madeUpNumber, empty: TRUST.declared };
const MAX_SHOWN = 120;
// This is the start of a function whose body is in braces, as in `(price) => {`.
const BLOCK_BODY = /^[\w\s]*(\([^)]*\))?\s*(=>)?\s*\{/;

/** Tries functions and constants on the values of one version. */
export class Trial {
  constructor(private readonly judge: FieldJudge) {}

  ofConstant(name: string, given: unknown, field: Field): Fault | undefined {
    const value = toPlain(given);
    const [misfit] = value === undefined ? [] : this.judge.misfitsOf(value, field);
    return misfit && invalid(`"${name}" is ${shown(value)}`, misfit);
  }

  /** Tries a function on whole values, and then on objects that are as empty as they may be. */
  ofFunction(mapping: Mapping): Fault | undefined {
    const samples = samplesOf(mapping.from, this.judge);
    const outcomes = samples.map((sample) => this.run(mapping, sample));
    const fault = verdictOf(outcomes);
    const model = objectModelOf(mapping.from.type);
    if (fault || !model || mapping.isPartial) return fault;

    // Another field may tell whether one is there, so an empty field has to fail in every object.
    const ofEmptied = samples
      .filter((_, index) => outcomes[index]?.weight === 'passed')
      .map((sample) => emptied(sample, this.judge.fieldsOf(model), this.judge))
      .map((sample) => this.run(mapping, sample));
    return verdictOf(ofEmptied);
  }

  /** Calls a function on one sample, and judges what it reads and gives. */
  run(mapping: Mapping, sample: Sample): Outcome {
    const { name, map, to, source = map } = mapping;
    const { reads, fault: ofRead } = this.readsOf(mapping, sample);
    if (ofRead) return { weight: 'sure', fault: ofRead };
    const { value, error, isCalled } = attempt(mapping, map, sample);
    if (!isCalled || isHttpException(error)) return UNCLEAR;

    const code = source.toString();
    const used = usedPartOf(sample, reads, to, code);
    const given = shown(used.value) + lackOf(sample, reads);
    const weigh = (trustNeeded: number, fault: Fault): Outcome => {
      if (sample.isEmptied) return { weight: 'suspect', fault };
      if (used.trust === TRUST.declared) return { weight: 'sure', fault };
      return used.trust >= trustNeeded ? { weight: 'suspect', fault } : UNCLEAR;
    };
    if (error !== undefined) {
      const cause = (error instanceof Error ? error.message : shown(error)).replace(/\.$/, '');
      const fault = { rule: 'change-throws', text: `"${name}" throws for ${given}: ${cause}` };
      // These errors come of the code, and not of the value.
      const isSlip = / is not (a function|defined)|must be synchronous/.test(cause);
      return weigh(isSlip ? TRUST.madeUpText : TRUST.declared, fault);
    }

    const misfits = this.judge.misfitsOf(value, to);
    const misfit = misfits.find((own) => this.isToBlame(mapping, own, sample, value));
    if (!misfit) return { weight: 'passed', result: { value, trust: used.trust }, reads };
    const fault = invalid(`"${name}" gives ${shown(value)} for ${given}`, misfit);
    if (isCertain(misfit, sample, code)) return { weight: 'sure', fault };
    if (sample.isEmptied && misfit.kind === 'rule') return UNCLEAR;
    const isDropped = misfit.value === undefined && sample.byKey?.has(misfit.path.join('.'));
    return weigh(TRUST_NEEDED[isDropped ? 'type' : misfit.kind], fault);
  }

  private isToBlame(mapping: Mapping, misfit: Misfit, sample: Sample, result: unknown): boolean {
    if (misfit.value === UNTYPED.value) return false;
    if (sample.isEmptied && misfit.value === undefined) return false;
    const [key = ''] = misfit.path;
    if (!isRecord(result) || !sample.byKey?.has(key)) return true;
    if (!isSameJson(result[key], (sample.value as Data)[key])) return true;
    // A field that is only handed on is a fault where it leaks into an old response.
    const isOldField = objectModelOf(mapping.to.type)?.fields.has(key);
    const isHidden = objectModelOf(mapping.from.type)?.fields.get(key)?.isHidden;
    return mapping.name === 'down' && !isOldField && !isHidden;
  }

  // This takes a call of its own, since a proxy is not plain enough for `structuredClone`.
  private readsOf(mapping: Mapping, sample: Sample): { reads: Set<string>; fault?: Fault } {
    const reads = new Set<string>();
    let fault: Fault | undefined;
    const onRead = (key: string, known?: readonly string[]): void => {
      if (!known) reads.add(key);
      else if (!mapping.mayRead?.(key)) {
        const text = `"${mapping.name}" reads "${key}", which its version lacks. That has: ${known.join(', ')}`;
        fault ??= { rule: 'change-reads-unknown-field', text };
      }
    };
    attempt(mapping, (own) => mapping.map(this.watched(own, mapping.from.type, onRead)), sample);
    return { reads, fault };
  }

  // `onRead` is told of each key of the outermost object, and with the known ones of any key that a model lacks.
  private watched(
    value: unknown,
    type: TypeNode,
    onRead: (key: string, known?: readonly string[]) => void,
  ): unknown {
    if (Array.isArray(value) && 'item' in type)
      return value.map((item) => this.watched(item, type.item, onRead));
    const model = objectModelOf(type);
    if (!model || !isRecord(value)) return value;
    const fields = this.judge.fieldsOf(model);
    const onInnerRead: typeof onRead = (key, known) => known && onRead(key, known);
    return new Proxy(value, {
      get: (target, key) => {
        const own: unknown = Reflect.get(target, key);
        if (typeof key !== 'string' || key === 'toJSON' || key === 'then') return own;
        const field = fields.get(key);
        if (field) onRead(key);
        else if (!(key in target) && !this.judge.isOpen(model)) onRead(key, [...fields.keys()]);
        return field ? this.watched(own, field.type, onInnerRead) : own;
      },
    });
  }
}

/** The fault that some outcomes prove, if any. */
export function verdictOf(outcomes: readonly Outcome[]): Fault | undefined {
  const first = (weight: Outcome['weight']): Outcome | undefined =>
    outcomes.find((outcome) => outcome.weight === weight);
  return (first('sure') ?? first('passed') ?? first('suspect'))?.fault;
}

/** Tries whether an old value comes back as it was sent. `name` is what the change calls `down`. */
export function roundTrip(sent: Sample, up: Run, down: Run, name: string): Outcome {
  const there = up(sent);
  if (!there.result) return there;
  const back = down(there.result);
  if (!back.result) return back;
  const { value: newer, trust } = there.result;
  const returned = back.result.value;
  const [lost, instead] = differenceOf(sent.value, returned) ?? [];
  if (lost === undefined) return back;
  const [first, second, third] = withoutSharedFields([sent.value, newer, returned]).map(shown);
  const text = `"${name}" does not undo "up". ${first} becomes ${second}, and comes back as ${third}`;
  const fault = { rule: 'change-not-undone', text };
  // No made-up value explains the loss of a field that `up` ignores or keeps.
  const lostKeys = [...(sent.byKey?.keys() ?? [])].filter((key) => !(key in Object(returned)));
  const isDropped = lostKeys.some((key) => !there.reads?.has(key) || key in Object(newer));
  if (trust === TRUST.declared || isDropped || isPlainLoss(lost, instead, newer))
    return { weight: 'sure', fault };

  // A made-up value may be finer than any real one, so it may be rounded, but only once.
  const thereAgain = up({ ...sent, value: returned }).result;
  const backAgain = thereAgain && down(thereAgain).result;
  if (!backAgain || trust === TRUST.untyped) return UNCLEAR;
  if (!differenceOf(returned, backAgain.value)) return back;
  return { weight: trust === TRUST.madeUpNumber ? 'sure' : 'suspect', fault };
}

// Only an error of the function itself counts. One of `call` means that a request would not get so far.
function attempt(
  { call = (own, given) => own(given) }: Mapping,
  map: (value: unknown) => unknown,
  { value }: Sample,
): { value?: unknown; error?: unknown; isCalled: boolean } {
  let error: unknown;
  const guarded = (own: unknown): unknown => {
    try {
      return withSettledFields(settled(map(own)));
    } catch (thrown) {
      error = thrown;
      throw thrown;
    }
  };
  try {
    return { value: toPlain(call(guarded, copyOfInput(value))), isCalled: true };
  } catch {
    return { error, isCalled: error !== undefined };
  }
}

// A spread reads every key, so one that the result has too counts only if the source names it.
function usedPartOf(sample: Sample, reads: ReadonlySet<string>, to: Field, source: string): Sample {
  const { value, byKey } = sample;
  if (!byKey || !isRecord(value) || reads.size === 0) return sample;
  const words = new Set(source.split(/[^\w$]+/));
  const kept = objectModelOf(to.type)?.fields;
  const used = [...reads].filter((key) => !kept?.has(key) || words.has(key));
  return {
    value: filterKeys(value, (key) => used.length === 0 || used.includes(key)),
    trust: Math.min(TRUST.declared, ...used.map((key) => byKey.get(key) ?? TRUST.declared)),
  };
}

// This gives the first part of a value that has not come back, and what has in its place.
function differenceOf(sent: unknown, back: unknown): [unknown, unknown] | undefined {
  if (sent === back || (sent === null && back === undefined)) return undefined;
  if (typeof sent === 'number' && typeof back === 'number')
    return Math.abs(sent - back) <= Math.abs(sent) * 1e-12 ? undefined : [sent, back];
  if (Array.isArray(sent) && Array.isArray(back) && sent.length !== back.length)
    return [sent, back];
  if (typeof sent === 'object' && typeof back === 'object' && sent && back) {
    const parts = Object.entries(sent).map(([key, own]) => differenceOf(own, (back as Data)[key]));
    return parts.find((part) => part && part[1] === undefined) ?? parts.find(Boolean);
  }
  const areMoments = [sent, back].every((own) => /^\d{4}-\d\d-\d\dT/.test(String(own)));
  return areMoments && Date.parse(String(sent)) === Date.parse(String(back))
    ? undefined
    : [sent, back];
}

// These are losses whatever the function is meant for: the cents, or a word of a name.
function isPlainLoss(lost: unknown, instead: unknown, newer: unknown): boolean {
  if (lost === AMOUNT) return /\b199[89]\b/.test(JSON.stringify(newer));
  if (lost !== LONG_NAME || typeof instead !== 'string') return false;
  return instead
    .trim()
    .split(' ')
    .every((word) => LONG_NAME.split(' ').includes(word));
}

// These faults owe nothing to a made-up value: a rounding error, a fraction from a whole number, a
// forgotten `return`, and a text that the function spells out.
function isCertain({ value, demand }: Misfit, given: Sample, source: string): boolean {
  if (demand.endsWith('integer'))
    return Number.isInteger(given.value) || /\.(9{8}|0{8})/.test(shown(value));
  if (value === undefined) return BLOCK_BODY.test(source) && !/\breturn\b/.test(source);
  return typeof value === 'string' && value !== '' && source.split(/["'`]/).includes(value);
}

function withoutSharedFields(values: readonly unknown[]): readonly unknown[] {
  if (!values.every(isRecord)) return values;
  const differs = (key: string, own: unknown): boolean =>
    values.some((other) => !isSameJson(other[key], own));
  return values.map((value) => filterKeys(value, differs));
}

function lackOf({ value }: Sample, reads: ReadonlySet<string>): string {
  const lacking = [...reads].filter((key) => !(key in Object(value)));
  return lacking.length > 0 ? ` with no ${lacking.join(' or ')}` : '';
}

function invalid(start: string, { path, demand }: Misfit): Fault {
  const subject = path.length > 0 ? `"${path.join('.')}"` : 'the value';
  return { rule: 'change-result-invalid', text: `${start}, but ${subject} ${demand}` };
}

function shown(value: unknown): string {
  const text = JSON.stringify(value) ?? 'nothing';
  return text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN)}…` : text;
}
