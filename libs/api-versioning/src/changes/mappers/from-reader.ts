import type { FieldError } from '../../support/field-error.js';
import { isRecord } from '../../support/is-record.js';
import type { ReshapeStep } from '../history/step.js';
import { schemaFactsOf } from '../model/stand-in.js';
import { type Fields, type Model, modelsAt, type TypeNode } from '../model/type-node.js';
import { keyIn } from '../model/wire-names.js';
import { initialValues } from '../readers/class-fields.js';
import { isPartialClass } from '../readers/mapped-bases.js';
import type { Exemptions } from '../readers/zod-lenient.js';
import { copyError, InputError, nest, renameError, withoutRules } from '../values/input-error.js';
import { fromText, scalarSchemaOf } from '../values/old-value.js';
import { type Data, mapValues, toPlain } from '../values/plain.js';
import { runUp, type UpgradeContext } from '../values/upgrade-context.js';
import { since } from '../values/version-range.js';
import type { ClientField } from './client-names.js';
import { fromSchemaReader } from './from-schema.js';
import type { ModelParts } from './model-parts.js';
import type { Respeller } from './respeller.js';

/** What the upgrade of a reshaped model reads. */
export interface ReshapeParts extends ModelParts {
  readonly respeller: Respeller;
}

/** Whose objects are reshaped. */
export interface ReshapeOptions {
  readonly model: Model;
  readonly clientFieldOf: (name: string) => ClientField;
  readonly isPartialUpdate: boolean;
}

/** A copy of an old object, as it was sent and as `from` types it. */
export interface OldObject {
  readonly sent: Data;
  readonly instance: Data;
  /** Set where a schema has checked it on the way. */
  readonly errors?: FieldError[];
}

/** Reads and checks old objects by the `from` of one `Change.modelReshaped`, as the old app's pipe did. */
export class FromReader {
  private readonly from: Model;
  /** The fields that the `from` class still describes, by their names on the wire. */
  private readonly described: Fields;
  /** Those that the app's pipe alone checks: their class has moved on since, or holds this very model. */
  private readonly early: ReadonlySet<string>;
  /** It is set where `from` is a schema. */
  private readonly readBySchema?: ReturnType<typeof fromSchemaReader>;

  constructor(
    private readonly parts: ReshapeParts,
    private readonly step: ReshapeStep,
    private readonly options: ReshapeOptions,
  ) {
    const { clientFieldOf, isPartialUpdate } = options;
    const { registry, history, graph } = parts;
    const { change, version, omitted } = step;
    this.from = registry.modelOf(change.from);
    // A `from` class that derives from the model has moved on with it.
    const then = history.fieldsAt(this.from, version);
    this.described = new Map(
      [...this.from.fields].filter(
        ([name, field]) => then.get(name) === field && !omitted.includes(name),
      ),
    );
    const holdsItself = (type: TypeNode): boolean =>
      graph
        .modelsOf(type)
        .some((nested) =>
          history
            .stepsOf(nested)
            .some((other) => other.kind === 'reshape' && other.change === change),
        );
    this.early = new Set(
      [...this.described]
        .filter(([, { type }]) => graph.isChanged(type, since(version)) || holdsItself(type))
        .map(([name]) => name),
    );
    const { schema } = schemaFactsOf(change.from) ?? {};
    const exemptionsOf = (property: string): Exemptions => {
      const name = this.keyOf(property);
      return {
        mayBeAbsent: isPartialUpdate,
        isUnchecked: !this.described.has(name) || this.early.has(name),
        skippedRules: clientFieldOf(name).skippedRules,
      };
    };
    this.readBySchema = schema && fromSchemaReader(schema, exemptionsOf, options);
  }

  /** Like `read`, but it throws what is wrong with the object. */
  checked(sent: Data, context: UpgradeContext): OldObject {
    const old = this.read(sent, context);
    const errors = old.errors ?? this.validate(old.instance, context);
    if (errors.length > 0) throw new InputError(nest(errors, context.path));
    return old;
  }

  /** Each call makes a new copy. */
  read(given: Data, context: UpgradeContext): OldObject {
    const { readBySchema } = this;
    const sent = toPlain(given) as Data;
    const byKey = mapValues(sent, (value, name) => {
      if (this.early.has(name)) return outline(value);
      const field = this.described.get(name);
      if (!context.isText || !field?.scalar || field.isTransformed) return value;
      return fromText(value, scalarSchemaOf(field));
    });
    const typed = this.parts.respeller.toProperties(byKey, this.from) as Data;
    if (!readBySchema)
      return {
        sent,
        instance: runUp(context.path, (data) => this.instanceOf(data, context), typed),
      };
    const { instance, errors } = runUp(context.path, readBySchema, typed);
    const named = errors.map((error) =>
      renameError(error, this.options.clientFieldOf(this.keyOf(error.property)).name),
    );
    return { sent, instance, errors: named };
  }

  private keyOf(property: string): string {
    return keyIn(this.from.fields, property) ?? property;
  }

  private instanceOf(typed: Data, { validation }: UpgradeContext): Data {
    const { from } = this.step.change;
    const { transformer } = this.parts.tools;
    const options = { enableImplicitConversion: validation.convertsImplicitly };
    if (transformer) return transformer.plainToInstance(from, typed, options) as Data;
    return Object.assign(
      Object.create(from.prototype as object) as Data,
      initialValues(from),
      typed,
    );
  }

  private validate(instance: Data, { validation }: UpgradeContext): FieldError[] {
    const { isPartialUpdate, model } = this.options;
    const isPartial = model.classes.some(isPartialClass);
    const options = {
      stopAtFirstError: validation.stopAtFirstError,
      skipNullProperties: validation.skipNullProperties,
      skipUndefinedProperties: isPartialUpdate || validation.skipUndefinedProperties,
      // `PartialType` lets each field be `null` too.
      skipMissingProperties: isPartial || validation.skipMissingProperties,
      forbidUnknownValues: false,
      validationError: { target: false },
    };
    const errors = this.parts.tools.validator?.validateSync(instance, options) ?? [];
    return errors.flatMap((error) => {
      const [name] =
        [...this.described].find(([key, { property = key }]) => property === error.property) ?? [];
      // A nested class has the newest version's rules, which hold only once the upgrade is through.
      const isEarly = name !== undefined && this.early.has(name);
      if (name === undefined || (isEarly && !error.constraints)) return [];
      // `@IsDefined()` holds even where missing properties are skipped.
      if (isPartialUpdate && error.value === undefined) return [];
      // `PartialType` takes `null` too, and the app's pipe is going to judge a field that stays.
      if (isPartial && this.step.newer.has(name) && instance[error.property] === null) return [];
      const clientField = this.options.clientFieldOf(name);
      const held = withoutRules(
        isEarly ? copyError(error, { children: [] }) : error,
        clientField.skippedRules,
      );
      return held ? [renameError(held, clientField.name)] : [];
    });
  }

  /** What `up` is given: what was sent, with the class's types and defaults. A partial update gets no default. */
  argumentOf({ sent, instance }: OldObject, overrides: Data): Data {
    const old = Object.assign(
      Object.create(this.step.change.from.prototype as object) as Data,
      sent,
      overrides,
    );
    const writable = { writable: true, configurable: true };
    for (const [name, { property = name, type }] of this.described) {
      const holdsModels = modelsAt(type).length > 0;
      const value = holdsModels
        ? this.parts.respeller.toKeys(instance[property], type)
        : instance[property];
      const isPartOfUpdate = this.options.isPartialUpdate && (!(name in sent) || holdsModels);
      const staysAsSent = this.early.has(name) || isPartOfUpdate || name in overrides;
      if (value !== undefined && !staysAsSent)
        Object.defineProperty(old, name, { ...writable, value, enumerable: true });
      if (property !== name)
        Object.defineProperty(old, property, { ...writable, value: old[name] });
    }
    return old;
  }
}

// Enough of a value for the rules of its own field, so that what lies deeper is not read at each level.
function outline(value: unknown, depth = 2): unknown {
  if (Array.isArray(value)) return depth === 0 ? [] : value.map((item) => outline(item, depth - 1));
  if (!isRecord(value)) return value;
  return depth === 0 ? {} : mapValues(value, (item) => outline(item, depth - 1));
}
