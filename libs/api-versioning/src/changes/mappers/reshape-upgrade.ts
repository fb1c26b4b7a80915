import { isDate } from 'node:util/types';
import { isRecord } from '../../support/is-record.js';
import type { ReshapeStep } from '../history/step.js';
import { innermost } from '../model/type-node.js';
import {
  type Data,
  filterKeys,
  isContainer,
  mapValues,
  toPlain,
  withSettledFields,
} from '../values/plain.js';
import { SampleValues } from '../values/sample-values.js';
import { runUp, type UpgradeContext } from '../values/upgrade-context.js';
import { madeIn } from '../values/version-range.js';
import {
  FromReader,
  type OldObject,
  type ReshapeOptions,
  type ReshapeParts,
} from './from-reader.js';
import { type PartialUpdate, upgradePartialUpdate } from './partial-update.js';

/** Takes the objects of requests up through one `Change.modelReshaped`. */
export class ReshapeUpgrade {
  private readonly from: FromReader;
  private readonly samples: SampleValues;

  constructor(
    private readonly parts: ReshapeParts,
    private readonly step: ReshapeStep,
    private readonly options: ReshapeOptions,
  ) {
    const { change, version } = step;
    this.from = new FromReader(parts, step, options);
    this.samples = new SampleValues(change.up, (nested) => parts.history.fieldsAt(nested, version));
  }

  apply(source: Data, context: UpgradeContext): Data {
    const { extras, omitted, older, newer } = this.step;
    context.expectNothingRefused();
    const isUnknown = (key: string): boolean =>
      !older.has(key) && (older.size > extras.length || newer.has(key));
    for (const key of Object.keys(source).filter(isUnknown))
      context.noteUnknown(key, this.options.model);
    const sent = filterKeys(source, (key) => !isUnknown(key) && !extras.includes(key));

    const made = this.options.isPartialUpdate
      ? this.upFromPart(sent, context)
      : this.up(this.from.checked(sent, context), context);
    const kept = filterKeys(made, (key, value) => value !== undefined && !omitted.includes(key));
    return {
      ...mapValues(kept, (value, key) => this.withDefaults(value, key, context)),
      ...filterKeys(source, (key) => extras.includes(key)),
    };
  }

  private upFromPart(sent: Data, context: UpgradeContext): Data {
    const old = this.from.checked(sent, context);
    // An object of scalars needs no new copy, since `up` is given one of its own.
    const isFlat =
      !Object.values(old.instance).some(isContainer) && !Object.values(sent).some(isContainer);
    const update: PartialUpdate = {
      step: this.step,
      sent,
      call: (overrides) =>
        this.up(isFlat ? old : this.from.read(sent, context), context, overrides),
      samples: this.samples,
      clientNameOf: (name) => this.options.clientFieldOf(name).name,
    };
    return upgradePartialUpdate(update, context);
  }

  private up(object: OldObject, context: UpgradeContext, overrides: Data = {}): Data {
    const { change } = this.step;
    const { sent } = object;
    const old = this.from.argumentOf(object, overrides);
    const names = new Map(Object.keys(sent).map((name) => [old[name], name]));
    const made = withSettledFields(runUp(context.path, change.up, old));
    if (!isRecord(made))
      throw new Error(
        `The "up" of Change.modelReshaped(${change.models[0]?.name}) must return an object.`,
      );
    // The newest class is going to transform the value too, and expects it as a client sends it.
    return mapValues(made, (value, key) => {
      if (value === old[key] && key in sent && this.step.newer.get(key)?.isTransformed)
        return sent[key];
      const name = isContainer(value) ? names.get(value) : undefined;
      if (name === undefined) return value;
      return isDate(value) ? sent[name] : toPlain(value);
    });
  }

  // An object that `up` makes never went through its own model's changes of this version.
  private withDefaults(value: unknown, key: string, { method }: UpgradeContext): unknown {
    const { newer, older, version } = this.step;
    const type = newer.get(key)?.type;
    const model = type && innermost(type);
    if (this.options.isPartialUpdate || older.has(key) || model?.kind !== 'model') return value;
    const defaults = this.parts.history
      .stepsIn(model, madeIn(version))
      .flatMap((step) => (step.kind === 'fields' ? step.added : []))
      .filter(
        (change) => change.default !== undefined && !(method === 'PUT' && change.onPut === 'omit'),
      );
    if (defaults.length === 0 || type?.kind === 'map') return value;
    const fill = (item: unknown): unknown => {
      if (!isRecord(item)) return item;
      const filled = { ...item };
      for (const change of defaults)
        if (filled[change.field] === undefined) filled[change.field] = toPlain(change.default);
      return filled;
    };
    return Array.isArray(value) ? value.map(fill) : fill(value);
  }
}
