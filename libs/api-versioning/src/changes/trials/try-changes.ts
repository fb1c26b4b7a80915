import { groupBy } from '../../support/group-by.js';
import type { ApiChange, ChangeOf, ModelChange } from '../declaration/change-data.js';
import type { FieldStep, ReshapeStep } from '../history/step.js';
import type { EndpointPlan } from '../http/endpoint-plan.js';
import { ReshapeUpgrade } from '../mappers/reshape-upgrade.js';
import type { ModelChanges } from '../model-changes.js';
import { type Field, type Model, modelsAt, type TypeNode, UNKNOWN } from '../model/type-node.js';
import { isPartialClass } from '../readers/mapped-bases.js';
import type { Data } from '../values/plain.js';
import { UpgradeContext } from '../values/upgrade-context.js';
import { madeIn } from '../values/version-range.js';
import { FieldJudge } from './field-judge.js';
import { type Sample, samplesOf, TRUST } from './samples.js';
import { type Fault, type Mapping, roundTrip, type Run, Trial, verdictOf } from './trial.js';

/** A fault that only the app itself can tell. Its `rule` is an id from `libs/contract/src/rules.ts`. */
export interface AppFinding {
  readonly rule: string;
  readonly message: string;
  readonly version?: string;
}

const ANYTHING: Field = { type: UNKNOWN, optional: true };
// A model that goes only one way may have `(query) => query` or `() => ({})` for the other.
const PLACEHOLDER = /^\(?(\w*)\)?\s*=>\s*(\1|\(\{\}\))$/;
const NEST_ERRORS = [
  { statusCode: 404, message: 'No such book', error: 'Not Found' },
  { statusCode: 400, message: ['title must be a string'], error: 'Bad Request' },
];

/** Tries the functions and constants of all changes on plain values, and gives the first fault of each. */
export function tryChanges(
  models: ModelChanges,
  plans: Iterable<EndpointPlan>,
  versions: readonly { name: string }[],
): AppFinding[] {
  // Only the newest change to a handler's response is given the declared type.
  const bodies = new Map(
    [...plans].map((plan) => [plan.responseChanges[0]?.change, plan.types.success]),
  );
  const findings: AppFinding[] = [];
  for (const [version, declared] of groupBy(models.changes.all, (own) => own.version)) {
    const trial = new ChangeTrial(models, version);
    for (const { change } of declared) {
      const fault = trial.faultOf(change, bodies.get(change as ChangeOf<'endpoint'>));
      if (!fault) continue;
      const message = `${labelOf(change)}: ${fault.text}.`;
      findings.push({ rule: fault.rule, message, version: versions[version]?.name });
    }
  }
  return findings;
}

/** Knows what each kind of change takes and gives in one version. */
class ChangeTrial {
  private readonly judge: FieldJudge;
  private readonly trial: Trial;

  constructor(
    private readonly models: ModelChanges,
    private readonly version: number,
  ) {
    this.judge = new FieldJudge(models, version);
    this.trial = new Trial(this.judge);
  }

  faultOf(change: ApiChange, body?: TypeNode): Fault | undefined {
    try {
      return this.ofKind(change, body);
    } catch {
      // What cannot be judged, such as a pattern in another language's dialect, must not stop `check`.
      return undefined;
    }
  }

  private ofKind(change: ApiChange, body?: TypeNode): Fault | undefined {
    if (change.kind === 'endpoint' && body && !change.inject) return this.ofResponse(change, body);
    if (change.kind === 'errors') return this.ofErrors(change);
    if (!('models' in change)) return undefined;
    for (const model of change.models.map((type) => this.models.registry.modelOf(type))) {
      for (const step of this.models.history.stepsIn(model, madeIn(this.version))) {
        let fault: Fault | undefined;
        if (step.kind === 'fields') fault = this.ofField(change, step, model);
        else if (step.kind === 'reshape' && step.change === change)
          fault = this.ofReshaping(step, model);
        if (fault) return fault;
      }
    }
    return undefined;
  }

  private ofField(change: ModelChange, step: FieldStep, model: Model): Fault | undefined {
    if (!('field' in change)) return undefined;
    if (change.kind === 'fieldRemoved')
      return step.removed.some(({ field }) => field === change.field)
        ? this.ofRemoval(change, step, model)
        : undefined;
    // A change may use either name of a field that its own version renames.
    const renamed = [...step.renamed].find(([, old]) => old === change.field)?.[0];
    const name = step.newer.has(change.field) ? change.field : (renamed ?? '');
    const newer = step.newer.get(name);
    if (change.kind === 'fieldAdded') {
      const isHere = newer && step.added.some(({ field }) => field === name);
      return isHere ? this.trial.ofConstant('default', change.default, newer) : undefined;
    }
    const alterations = step.altered.filter(({ field }) => field === name);
    const older = alterations[0]?.older;
    if (!newer || !older) return undefined;
    // An old request is spared the rules that this version has tightened.
    const spared = (field: Field): Field =>
      alterations.some(({ skippedRules }) => skippedRules)
        ? { ...field, declaredBy: undefined }
        : field;

    switch (change.kind) {
      case 'fieldRequired':
        return this.trial.ofConstant('default', change.default, spared(newer));
      case 'defaultChanged':
        return this.trial.ofConstant('from', change.from, older);
      case 'fieldNullable': {
        const to = { ...older, optional: false };
        if (typeof change.fallback !== 'function')
          return this.trial.ofConstant('fallback', change.fallback, to);
        const map = change.fallback as Mapping['map'];
        const input = this.wholeObjectFor(change, step, model);
        return this.trial.ofFunction({ name: 'fallback', map, to, ...input });
      }
      case 'fieldConverted': {
        const index = alterations.findIndex(({ conversions }) => conversions?.[0] === change);
        const { conversions, older: old } = alterations[index] ?? {};
        if (!conversions || !old) return undefined;
        return this.ofConversions(conversions, old, spared(alterations[index + 1]?.older ?? newer));
      }
      default:
        return undefined;
    }
  }

  private ofConversions(
    changes: readonly ChangeOf<'fieldConverted'>[],
    older: Field,
    newer: Field,
  ): Fault | undefined {
    const inTurn = (name: 'up' | 'down', from: Field, to: Field): Mapping => {
      const maps = changes.map((change) => change[name]);
      if (name === 'down') maps.reverse();
      const map = (given: unknown): unknown => maps.reduce((value, own) => own(value), given);
      return { name, map, source: maps, from, to };
    };
    // The functions see the old value as it is sent, whatever the pipe makes of the new one.
    const old = { ...older, isTransformed: false, isCoerced: false };
    const up = inTurn('up', old, newer);
    const down = inTurn('down', newer, { ...old, optional: false });
    // What `down` makes of the new field's examples is an old value too, and needs no guess.
    const given = samplesOf(newer, this.judge)
      .filter(({ trust }) => trust === TRUST.declared)
      .flatMap((sample) => this.trial.run(down, sample).result ?? []);
    const samples = [...samplesOf(old, this.judge), ...given].sort((a, b) => b.trust - a.trust);
    return this.ofBothWays(samples, up, down);
  }

  private ofReshaping(step: ReshapeStep, model: Model): Fault | undefined {
    const { change } = step;
    const older = this.judge.objectOf(step.from, [change.from]);
    const newer = this.judge.objectOf(step.whole, model.classes);
    // The samples fit their rules already, and an app's own validators may need providers.
    const parts = { ...this.models, tools: { transformer: this.models.tools.transformer } };
    let inPlaceOfUp = change.up;
    const swapped: typeof change = { ...change, up: (old) => inPlaceOfUp(old) };
    const upgrade = new ReshapeUpgrade(
      parts,
      { ...step, older: step.from, extras: [], change: swapped },
      { model, clientFieldOf: (name) => ({ name, skippedRules: [] }), isPartialUpdate: false },
    );
    const call: Mapping['call'] = (map, value) => {
      inPlaceOfUp = map;
      return upgrade.apply(value as Data, new UpgradeContext({}));
    };
    const isPartial = model.classes.some(isPartialClass);
    const up = { name: 'up', map: change.up, from: older, to: newer, call, isPartial };
    const down = { name: 'down', map: change.down, from: newer, to: older, isPartial };
    if (PLACEHOLDER.test(String(change.down))) return this.trial.ofFunction(up);
    if (PLACEHOLDER.test(String(change.up))) return this.trial.ofFunction(down);
    return this.ofBothWays(samplesOf(older, this.judge), up, down) ?? this.trial.ofFunction(up);
  }

  private ofBothWays(samples: readonly Sample[], up: Mapping, down: Mapping): Fault | undefined {
    const runUp: Run = (old) => this.trial.run(up, old);
    const runDown: Run = (value) => this.trial.run(down, value);
    const outcomes = samples.map((sent) => roundTrip(sent, runUp, runDown, down.name));
    return verdictOf(outcomes) ?? this.trial.ofFunction(down);
  }

  private ofRemoval(
    change: ChangeOf<'fieldRemoved'>,
    step: FieldStep,
    model: Model,
  ): Fault | undefined {
    const { value, up, required } = change;
    const field = { ...this.models.registry.fieldOf(change.schema), optional: required === false };
    const input = this.wholeObjectFor(change, step, model);
    const down = { name: 'value', map: value as Mapping['map'], to: field, ...input };
    const isComputed = typeof value === 'function';
    const fault = isComputed
      ? this.trial.ofFunction(down)
      : this.trial.ofConstant('value', value, field);
    if (fault || !up) return fault;

    // `up` is given the old value and the rest of the object, and may set any of the fields.
    const samples = samplesOf(field, this.judge, change.field);
    const [rest] = samplesOf(input.from, this.judge) as [Sample];
    const settable = new Map(
      [...step.whole].map(([key, own]) => [key, { ...own, isReadOnly: true }]),
    );
    const to = { ...this.judge.objectOf(settable, model.classes), optional: true };
    const ofRest = (own: unknown): unknown => up(samples[0]?.value, own);
    const misread = this.ofReads({ name: 'up', map: ofRest, from: input.from, to });
    if (misread) return misread;

    // Where the rest of the object is used, the result is only as sure as that is.
    const trustInRest = up.length > 1 ? Math.min(rest.trust, TRUST.madeUpText) : TRUST.declared;
    const runUp: Run = (old) => {
      const map = (own: unknown): unknown => up(own, structuredClone(rest.value));
      const sample = { ...old, trust: Math.min(old.trust, trustInRest) };
      return this.trial.run({ name: 'up', map, source: up, from: field, to }, sample);
    };
    // The value has to come back only if it is computed from nothing but what `up` has set.
    const runDown: Run = ({ value: set, trust }) => {
      if (!isComputed || !set) return { weight: 'passed' };
      const outcome = this.trial.run(down, { value: { ...(rest.value as Data), ...set }, trust });
      const reads = [...(outcome.reads ?? [])];
      const isTelling = reads.length > 0 && reads.every((key) => key in (set as Data));
      return isTelling ? outcome : { weight: 'passed' };
    };
    return verdictOf(samples.map((sent) => roundTrip(sent, runUp, runDown, down.name)));
  }

  // An interceptor may have added to the body, so only a name of another version is a fault to read.
  private ofResponse({ response }: ChangeOf<'endpoint'>, type: TypeNode): Fault | undefined {
    const steps = modelsAt(type).flatMap((model) => this.models.history.stepsOf(model));
    const mayRead = (key: string): boolean =>
      !steps.some(({ older, newer }) => older.has(key) || newer.has(key));
    const map = (body: unknown): unknown => response?.({ status: 200, body, headers: {} });
    const from = { type, optional: false };
    return this.ofReads({ name: 'response', map, from, to: ANYTHING, mayRead });
  }

  // A sample with no trust shows only what owes nothing to its values, such as a key that the model lacks.
  private ofReads(mapping: Mapping): Fault | undefined {
    const [{ value }] = samplesOf(mapping.from, this.judge) as [Sample];
    return this.trial.run(mapping, { value, trust: TRUST.untyped }).fault;
  }

  // Nest's own errors are the samples, so they prove nothing if the function reads another key.
  private ofErrors(change: ChangeOf<'errors'>): Fault | undefined {
    if (this.models.changes.ofKind('errors').at(-1)?.change !== change) return undefined;
    const fields = new Map(['statusCode', 'message', 'error'].map((key) => [key, ANYTHING]));
    const from = this.judge.objectOf(fields, []);
    const to = { ...this.models.registry.fieldOf(change.schema ?? {}), optional: true };
    const map = (body: { statusCode: number }): unknown =>
      change.down({ status: body.statusCode, body })?.body;
    const outcomes = NEST_ERRORS.map((value) =>
      this.trial.run({ name: 'down', map, from, to }, { value, trust: TRUST.madeUpText }),
    );
    return outcomes.some(({ weight }) => weight === 'sure') ? undefined : verdictOf(outcomes);
  }

  // A function that serves several models may read a field of any of them.
  private wholeObjectFor(
    { models }: ModelChange,
    step: FieldStep,
    model: Model,
  ): Pick<Mapping, 'from' | 'mayRead' | 'isPartial'> {
    const all = models.map((type) => this.models.registry.modelOf(type));
    return {
      from: this.judge.objectOf(step.whole, model.classes),
      mayRead: (key) => all.some((other) => other !== model && this.judge.fieldsOf(other).has(key)),
      isPartial: model.classes.some(isPartialClass),
    };
  }
}

function labelOf(change: ApiChange): string {
  if ('handler' in change)
    return `Change.${change.kind}(${change.controller.name}, '${change.handler}')`;
  if (!('models' in change)) return `Change.${change.kind}`;
  const field = 'field' in change ? `, '${change.field}'` : '';
  return `Change.${change.kind}(${change.models[0]?.name}${field})`;
}
