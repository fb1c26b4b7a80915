import type { ChangeList } from '../declaration/change-list.js';
import type { Fields, Model } from '../model/type-node.js';
import type { BaseFinder } from '../readers/base-finder.js';
import type { ClassFields } from '../readers/class-fields.js';
import type { ModelRegistry } from '../readers/model-registry.js';
import { RangeCache } from '../values/version-range.js';
import { type FieldHistory, followDown, olderValueIn } from './field-history.js';
import type { Step } from './step.js';
import { StepBuilder } from './step-builder.js';

const MAX_KEPT_PATH = 3;

/** What each model looked like in each version. Every interpreter reads the changes from here. */
export class History {
  /** The indexes of the versions that change any model, newest first. */
  readonly versions: readonly number[];
  private readonly stepBuilder: StepBuilder;
  private readonly fieldHistories = new RangeCache<Model, FieldHistory>();

  constructor(
    changes: ChangeList,
    registry: ModelRegistry,
    baseFinder: BaseFinder,
    classFields: ClassFields,
  ) {
    const declared = changes.ofModels;
    this.versions = [...new Set(declared.map(({ version }) => version))].reverse();
    this.stepBuilder = new StepBuilder(declared, registry, baseFinder, classFields);
  }

  /** Newest first. The first call for a model checks the changes that name it. */
  stepsOf(model: Model): readonly Step[] {
    return this.stepBuilder.stepsAfter(model, -1);
  }

  /** The steps that lead down from one version to another. */
  between(model: Model, newer: number, older: number): Step[] {
    return this.stepsOf(model).filter(({ version }) => older < version && version <= newer);
  }

  /** A model's fields in a version. */
  fieldsAt(model: Model, version: number): Fields {
    return (
      this.stepsOf(model).findLast((step) => step.version > version)?.older ??
      this.stepBuilder.newestOf(model)
    );
  }

  /** What becomes of a field, or of one nested in it, on the way down to an older version. */
  ofField(model: Model, path: readonly string[], older: number, newer = Infinity): FieldHistory {
    const follow = (): FieldHistory => followDown(this, model, path, newer, older);
    // A model that holds itself has no end of paths, and a client chooses among them.
    if (path.length > MAX_KEPT_PATH) return follow();
    return this.fieldHistories.of(model, [older, newer, JSON.stringify(path)], follow);
  }

  /** What an older version calls a field; the last name that it had, if it is not there. */
  olderName(model: Model, name: string, newer: number, older: number): string {
    return this.ofField(model, [name], older, newer).path.join('.');
  }

  /** What a field's value is in an older version; `undefined` for an enum value that it lacks. */
  olderValue(model: Model, name: string, value: unknown, older: number): unknown {
    return olderValueIn(this.ofField(model, [name], older), value);
  }
}
