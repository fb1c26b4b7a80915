import { BadRequestException } from '@nestjs/common';
import type { ApiChange, Class, ModelChange } from './declaration/change-data.js';
import { ChangeList } from './declaration/change-list.js';
import { History } from './history/history.js';
import { TypeGraph } from './history/type-graph.js';
import { NotLoadedError } from './mappers/computed-field.js';
import { DowngradeContext } from './mappers/downgrade-context.js';
import { Downgrader } from './mappers/downgrader.js';
import type { Envelope } from './mappers/envelope.js';
import { Loader } from './mappers/loader.js';
import { Matcher } from './mappers/matcher.js';
import { MissedModels } from './mappers/missed-models.js';
import type { ModelParts } from './mappers/model-parts.js';
import { OtherSpellings } from './mappers/other-spellings.js';
import { Respeller } from './mappers/respeller.js';
import type { Services } from './mappers/services.js';
import { TypeSearch } from './mappers/type-search.js';
import { Upgrader } from './mappers/upgrader.js';
import { ValueFollower } from './mappers/value-follower.js';
import { schemaFactsOf } from './model/stand-in.js';
import type { TypeNode } from './model/type-node.js';
import type { WireNames } from './model/wire-names.js';
import { BaseFinder } from './readers/base-finder.js';
import { ClassFields } from './readers/class-fields.js';
import { type ClassTools, expectClassNames } from './readers/class-tools.js';
import { ModelRegistry } from './readers/model-registry.js';
import { InputError, messagesOf } from './values/input-error.js';
import { isContainer, toPlain } from './values/plain.js';
import { errorsOf, expectShallow, UpgradeContext } from './values/upgrade-context.js';
import { since } from './values/version-range.js';

// These can work on the handler's own objects, which saves a copy. Any other kind is safe without being listed.
const KINDS_WITHOUT_FUNCTION: readonly ModelChange['kind'][] = [
  'fieldRenamed',
  'fieldAdded',
  'enumValueAdded',
  'enumValueRenamed',
  'fieldRequired',
  'defaultChanged',
  'rulesTightened',
];

/** The changes to an app's models, ready to be applied. It knows nothing of HTTP. */
export class ModelChanges implements ModelParts {
  readonly changes: ChangeList;
  readonly changed: ReadonlySet<Class>;
  /** Clients of a version before this one have a change whose function has to be given plain data. */
  readonly needsPlainDataBefore: number;
  readonly classFields: ClassFields;
  readonly registry: ModelRegistry;
  readonly baseFinder: BaseFinder;
  readonly history: History;
  readonly graph: TypeGraph;
  readonly matcher: Matcher;
  readonly respeller: Respeller;
  readonly search: TypeSearch;
  readonly follower: ValueFollower;
  readonly spellings: OtherSpellings;
  readonly downgrader: Downgrader;
  readonly upgrader: Upgrader;
  readonly loader: Loader;
  readonly missedModels: MissedModels;

  constructor(
    byVersion: readonly (readonly ApiChange[] | undefined)[],
    readonly tools: ClassTools,
    wireNames: WireNames,
    readonly envelope: Envelope,
  ) {
    this.classFields = new ClassFields(tools);
    this.registry = new ModelRegistry(this.classFields, wireNames);
    this.changes = new ChangeList(byVersion, (model, place) =>
      this.registry.noteChanged(model, place),
    );
    for (const { change } of this.changes.ofModels) {
      const name: unknown = Reflect.get(change, 'field') ?? Reflect.get(change, 'to');
      if (typeof name !== 'string') continue;
      for (const type of change.models)
        this.registry.classes.noteFieldName(type, name.replace(/\..*/, ''));
    }
    this.changed = this.registry.changed;
    this.needsPlainDataBefore =
      this.changes.ofModels.findLast(({ change }) => !KINDS_WITHOUT_FUNCTION.includes(change.kind))
        ?.version ?? 0;
    this.registry.changedEnums.push(...this.changes.ofEnums.map(({ change }) => change.enum));
    this.baseFinder = new BaseFinder(this.registry, this.classFields);
    this.history = new History(this.changes, this.registry, this.baseFinder, this.classFields);
    this.graph = new TypeGraph(this.history, this.changed);
    this.matcher = new Matcher(this.history, wireNames);
    this.respeller = new Respeller(this.registry, this.matcher);
    this.search = new TypeSearch(this.matcher, envelope);
    this.follower = new ValueFollower(this.registry, this.search);
    this.spellings = new OtherSpellings(this.history, this.graph);
    this.downgrader = new Downgrader(
      this.registry,
      this.history,
      this.graph,
      this.matcher,
      this.spellings,
    );
    this.upgrader = new Upgrader(this);
    this.loader = new Loader(this);
    this.missedModels = new MissedModels(this);
  }

  /** Stops the start-up if a change names a field that its model lacks. */
  check(): void {
    expectClassNames(new Set([...this.changed].filter((type) => !schemaFactsOf(type))));
    for (const type of this.changed) this.graph.of(this.registry.modelOf(type));
  }

  /**
   * A plain copy of a value, or of a list of them, in the shape of an older version. `original` is
   * what a serializer made the value of.
   */
  downgrade(type: TypeNode, value: unknown, version: number, original = value): unknown {
    // By the type and not by the value, so that it does not first show on some rare payload.
    const load = this.loader.loadIn(type, since(version));
    if (load) throw new NotLoadedError(load.change);
    const context = new DowngradeContext();
    this.follower.noteClasses(value, original, context);
    const downgrade = this.downgrader.compile(type, { ...since(version), copies: true }) ?? toPlain;
    return downgrade(value, context);
  }

  /** Like `downgrade`, with the fields that have to be loaded. It serializes the value itself. */
  async downgradeAsync(
    type: TypeNode,
    value: unknown,
    version: number,
    services: Services,
  ): Promise<unknown> {
    const data = services.serialize(value, type);
    if (!isContainer(data)) return toPlain(data);
    const context = new DowngradeContext();
    this.follower.noteClasses(data, value, context);
    context.declared.set(data, type);
    return await this.loader.downgrade(
      type,
      data,
      context,
      { ...since(version), copies: true },
      services,
    );
  }

  /** A plain copy of an old value, or of a list of them, in the newest shape. */
  upgrade(type: TypeNode, value: unknown, version: number): unknown {
    const context = new UpgradeContext({});
    const upgrade = this.upgrader.compile(type, {
      ...since(version),
      client: version,
      isPartialUpdate: false,
    });
    let result: unknown;
    try {
      expectShallow(value);
      const data = toPlain(value);
      if (!upgrade) return data;
      if (data === null) context.noteMisshapen(type);
      const isBatch = Array.isArray(data) && type.kind !== 'list';
      result = isBatch
        ? data.map((item, index) => context.under(index, item, upgrade))
        : upgrade(data, context);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      context.noteRefused(error);
    }
    const errors = errorsOf(context.findings);
    if (errors.length > 0) throw new BadRequestException(messagesOf(errors));
    return result;
  }
}
