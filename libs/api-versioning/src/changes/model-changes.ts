import { BadRequestException } from '@nestjs/common';
import type { Class } from './change-data.js';
import type { ChangeList } from './change-list.js';
import { History, modelChanges } from './history/history.js';
import { Reach } from './history/reach.js';
import { Downgrader } from './payload/downgrader.js';
import { errorAt, InputError, messagesOf } from './payload/input-error.js';
import { Matcher } from './payload/matcher.js';
import { isDeeperThan, MAX_DEPTH, toPlain } from './payload/plain.js';
import { Upgrade } from './payload/upgrader.js';
import { ClassFields } from './types/class-fields.js';
import type { ClassTools } from './types/class-tools.js';
import { Lineage } from './types/lineage.js';
import { ModelRegistry } from './types/model-registry.js';
import type { TypeNode } from './types/type-node.js';

/** The changes to an app's models, ready to be applied. It knows nothing of HTTP. */
export class ModelChanges {
  /** The classes that changes name. */
  readonly changed: ReadonlySet<Class>;
  readonly registry: ModelRegistry;
  readonly lineage: Lineage;
  readonly history: History;
  readonly reach: Reach;
  readonly matcher: Matcher;
  readonly downgrader: Downgrader;

  constructor(
    readonly changes: ChangeList,
    readonly tools: ClassTools,
  ) {
    this.changed = new Set(
      modelChanges(changes).flatMap(({ change }) => [
        ...change.models,
        ...(change.kind === 'modelReshaped' ? [change.from] : []),
      ]),
    );
    const classFields = new ClassFields(tools);
    this.registry = new ModelRegistry(classFields, this.changed);
    this.lineage = new Lineage(this.registry, classFields);
    this.history = new History(changes, this.registry, this.lineage);
    this.reach = new Reach(this.history, this.changed);
    this.matcher = new Matcher(this.history);
    this.downgrader = new Downgrader(this.registry, this.history, this.reach, this.matcher);
  }

  /** Stops the start-up if a change names a field that its model lacks. */
  check(): void {
    for (const type of this.changed) this.reach.of(this.registry.modelOf(type));
  }

  /** A plain copy of a value, or of a list of them, in the shape of an older version. */
  downgrade(type: TypeNode, value: unknown, version: number): unknown {
    const map = this.downgrader.compile(type, Infinity, version, true) ?? toPlain;
    return map(value, { models: new Map(), notesAll: false });
  }

  /** A plain copy of an old value, or of a list of them, in the newest shape. */
  upgrade(type: TypeNode, value: unknown, version: number): unknown {
    try {
      expectShallow(value);
      const upgrade = new Upgrade(this, version, {});
      const whole: TypeNode = Array.isArray(value) ? { kind: 'list', item: type } : type;
      const versions = this.history.versions.filter((it) => it > version);
      return versions.reduceRight((data, next) => upgrade.to(next, whole, data), toPlain(value));
    } catch (error) {
      throw error instanceof InputError ? new BadRequestException(messagesOf(error.errors)) : error;
    }
  }
}

/** Refuses an input that nests past the limit. */
export function expectShallow(value: unknown): void {
  if (!isDeeperThan(value, MAX_DEPTH)) return;
  throw new InputError(
    errorAt(
      undefined,
      'maxDepth',
      (name) => `${name} must not nest deeper than ${MAX_DEPTH} levels`,
    ),
  );
}
