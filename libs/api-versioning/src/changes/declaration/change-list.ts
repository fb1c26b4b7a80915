import { addTo, groupBy } from '../../support/group-by.js';
import { SetupError, show } from '../../support/setup-error.js';
import { checkChange } from './change-check.js';
import {
  type ApiChange,
  type ChangeOf,
  type Class,
  type EnumChange,
  type HandlerChange,
  type ModelChange,
  namesEnum,
} from './change-data.js';

/** A change, with the index of the version that made it. */
export interface Declared<Change = ApiChange> {
  readonly change: Change;
  readonly version: number;
  /** Where it stands in the options, for messages. */
  readonly place: string;
}

/** The changes of all versions, oldest first. */
export class ChangeList {
  readonly all: readonly Declared[];
  /** The changes that name a model. */
  readonly ofModels: readonly Declared<ModelChange>[];
  /** Those of them that name an enum, and so hold for any model that has it. */
  readonly ofEnums: readonly Declared<EnumChange>[];
  readonly ofEnumsByVersion: ReadonlyMap<number, readonly Declared<EnumChange>[]>;
  /** The changes that name a handler. */
  readonly ofHandlers: readonly Declared<HandlerChange>[];
  private readonly behaviors = new Map<string, number>();
  /** The positions in `ofModels` of the changes that name each class. */
  private readonly positions = new Map<Class, number[]>();

  /** `classOf` gives the class that stands for a model. */
  constructor(
    byVersion: readonly (readonly ApiChange[] | undefined)[],
    classOf: (model: Class, place: string) => Class,
  ) {
    this.all = byVersion.flatMap((changes = [], version) => {
      if (!Array.isArray(changes))
        throw new SetupError(`versions[${version}].changes`, 'expected a list.');
      return changes.map((change: ApiChange, index) => {
        const place = `versions[${version}].changes[${index}]`;
        checkChange(change, place);
        if (!('models' in change)) return { change, version, place };
        const models = [...new Set(change.models.map((model) => classOf(model, place)))];
        const withClasses = { ...change, models };
        if (withClasses.kind === 'modelReshaped')
          withClasses.from = classOf(withClasses.from, `${place}.from`);
        return { change: withClasses, version, place };
      });
    });
    this.ofModels = this.where((change) => 'models' in change);
    for (const [position, { change }] of this.ofModels.entries())
      for (const type of change.models) addTo(this.positions, type, position);
    this.ofEnums = this.where(namesEnum);
    this.ofEnumsByVersion = groupBy(this.ofEnums, ({ version }) => version);
    this.ofHandlers = this.where((change) => 'handler' in change);
    for (const { change, version, place } of this.ofKind('behavior')) {
      if (this.behaviors.has(change.name))
        throw new SetupError(place, `"${change.name}" is declared twice. Remove one.`);
      this.behaviors.set(change.name, version);
    }
  }

  /** The changes of some kinds. */
  ofKind<Kind extends ApiChange['kind']>(...kinds: Kind[]): Declared<ChangeOf<Kind>>[] {
    return this.where((change): change is ChangeOf<Kind> => kinds.includes(change.kind as Kind));
  }

  /** The changes that name any of some classes, oldest first. */
  naming(classes: Iterable<Class>): Declared<ModelChange>[] {
    const positions = new Set([...classes].flatMap((type) => this.positions.get(type) ?? []));
    return [...positions]
      .sort((a, b) => a - b)
      .flatMap((position) => this.ofModels[position] ?? []);
  }

  /** The index of the first version with a behaviour. */
  firstVersionWith(behavior: string): number {
    const version = this.behaviors.get(behavior);
    if (version !== undefined) return version;
    throw new SetupError(
      `has(${show(behavior)})`,
      'no version declares it. Add Change.behavior() to one.',
    );
  }

  private where<Change extends ApiChange>(
    test: (change: ApiChange) => change is Change,
  ): Declared<Change>[] {
    return this.all.filter((declared): declared is Declared<Change> => test(declared.change));
  }
}
