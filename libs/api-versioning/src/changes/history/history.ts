import type { ChangeList } from '../declaration/change-list.js';
import type { Fields, Model } from '../model/type-node.js';
import type { ClassFields } from '../readers/class-fields.js';
import type { Lineage } from '../readers/lineage.js';
import type { ModelRegistry } from '../readers/model-registry.js';
import { SpanCache } from '../values/span-cache.js';
import { followDown, olderValueOn, type Way } from './field-way.js';
import type { Step } from './step.js';
import { Tracer } from './tracer.js';

const MAX_KEPT_PATH = 3;

/** What each model looked like in each version. Every interpreter reads the changes from here. */
export class History {
  /** The indexes of the versions that change any model, newest first. */
  readonly versions: readonly number[];
  private readonly tracer: Tracer;
  private readonly ways = new SpanCache<Model, Way>();

  constructor(
    changes: ChangeList,
    registry: ModelRegistry,
    lineage: Lineage,
    classFields: ClassFields,
  ) {
    const declared = changes.ofModels;
    this.versions = [...new Set(declared.map(({ version }) => version))].reverse();
    this.tracer = new Tracer(declared, registry, lineage, classFields);
  }

  /** Newest first. The first call for a model checks the changes that name it. */
  stepsOf(model: Model): readonly Step[] {
    return this.tracer.stepsAfter(model, -1);
  }

  /** The steps that lead down from one version to another. */
  between(model: Model, newer: number, older: number): Step[] {
    return this.stepsOf(model).filter(({ version }) => older < version && version <= newer);
  }

  /** A model's fields in a version. */
  fieldsAt(model: Model, version: number): Fields {
    return (
      this.stepsOf(model).findLast((step) => step.version > version)?.older ??
      this.tracer.newestOf(model)
    );
  }

  /** What becomes of a field, or of one nested in it, on the way down to an older version. */
  wayOf(model: Model, path: readonly string[], older: number, newer = Infinity): Way {
    const follow = (): Way => followDown(this, model, path, newer, older);
    // A model that holds itself has no end of paths, and a client chooses among them.
    if (path.length > MAX_KEPT_PATH) return follow();
    return this.ways.of(model, [older, newer, JSON.stringify(path)], follow);
  }

  /** What an older version calls a field; the last name that it had, if it is not there. */
  olderName(model: Model, name: string, newer: number, older: number): string {
    return this.wayOf(model, [name], older, newer).path.join('.');
  }

  /** What a field's value is in an older version; `undefined` for an enum value that it lacks. */
  olderValue(model: Model, name: string, value: unknown, older: number): unknown {
    return olderValueOn(this.wayOf(model, [name], older), value);
  }
}
