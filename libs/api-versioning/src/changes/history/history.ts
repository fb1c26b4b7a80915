import { memoized } from '../../support/memoized.js';
import type { ChangeList } from '../declaration/change-list.js';
import type { Fields, Model } from '../model/type-node.js';
import type { BaseFinder } from '../readers/base-finder.js';
import type { ClassFields } from '../readers/class-fields.js';
import type { ModelRegistry } from '../readers/model-registry.js';
import {
  ALL_VERSIONS,
  includes,
  NEWEST,
  RangeCache,
  since,
  type VersionRange,
} from '../values/version-range.js';
import { type FieldHistory, followDown, olderValueIn } from './field-history.js';
import { ModelSteps, type StepSources } from './model-steps.js';
import { givesValue, type Step } from './step.js';
import { Variants } from './variants.js';

// A model that holds itself has no end of paths, and a client chooses among them.
const MAX_KEPT_PATH = 3;

/** What each model looked like in each version. Mappers, documents and warnings all read the changes from here. */
export class History {
  /** The indexes of the versions that change any model, newest first. */
  readonly versions: readonly number[];
  private readonly sources: StepSources;
  private readonly stepsByVersion = memoized<Model, Map<number, readonly Step[]>>(() => new Map());
  private readonly fieldHistories = new RangeCache<Model, FieldHistory>();

  constructor(
    changes: ChangeList,
    registry: ModelRegistry,
    baseFinder: BaseFinder,
    classFields: ClassFields,
  ) {
    this.versions = [...new Set(changes.ofModels.map(({ version }) => version))].reverse();
    const stepsAfter = this.stepsAfter.bind(this);
    this.sources = {
      changes,
      registry,
      baseFinder,
      classFields,
      variants: new Variants(),
      stepsAfter,
    };
  }

  /** All steps of a model, newest first. The first call for a model checks the changes that name it. */
  stepsOf(model: Model): readonly Step[] {
    return this.stepsAfter(model, ALL_VERSIONS.older);
  }

  /** The steps that lead down through a range, newest first. */
  stepsIn(model: Model, range: VersionRange): Step[] {
    return this.stepsOf(model).filter(({ version }) => includes(range, version));
  }

  /** A model's fields in a version. */
  fieldsAt(model: Model, version: number): Fields {
    if (version === NEWEST) return this.sources.baseFinder.fieldsOf(model);
    const oldestLater = this.stepsOf(model).findLast((step) => step.version > version);
    return oldestLater?.older ?? this.sources.baseFinder.fieldsOf(model);
  }

  /** What becomes of a field, or of one nested in it, on the way down through a range. */
  ofField(model: Model, path: readonly string[], range: VersionRange): FieldHistory {
    const follow = (): FieldHistory => followDown(this, model, path, range);
    if (path.length > MAX_KEPT_PATH) return follow();
    return this.fieldHistories.of(model, range, JSON.stringify(path), follow);
  }

  /** What a field is called at the older end of a range; the last name that it had, if it is not there. */
  olderName(model: Model, name: string, range: VersionRange): string {
    return this.ofField(model, [name], range).path.join('.');
  }

  /** What a field's value is in an older version; `undefined` for an enum value that it lacks. */
  olderValue(model: Model, name: string, value: unknown, older: number): unknown {
    return olderValueIn(this.ofField(model, [name], since(older)), value);
  }

  /** Whether an old response has a field under another name or with another value, or lacks it. */
  differsInResponses(model: Model, name: string, range: VersionRange): boolean {
    const { path, addition, isGone, alterations } = this.ofField(model, [name], range);
    if (addition || isGone || path.join('.') !== name) return true;
    return alterations.some(({ down, fallback }) => down ?? fallback);
  }

  /** Whether an old response has a field that the model no longer has. */
  hasLostField(model: Model, range: VersionRange): boolean {
    const steps = this.stepsIn(model, range);
    return steps.some((step) => step.kind === 'fields' && step.removed.some(givesValue));
  }

  // A `from` class may derive from its model, so each asks only for the part of the other's history
  // that lies after the step in hand.
  private stepsAfter(model: Model, version: number): readonly Step[] {
    const built = this.stepsByVersion(model);
    let steps = built.get(version);
    if (!steps) {
      steps = new ModelSteps(model, this.sources).buildAfter(version);
      built.set(version, steps);
    }
    return steps;
  }
}
