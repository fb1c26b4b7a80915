import { isDate } from 'node:util/types';
import type { FieldError } from '../../nest/validation-pipe.js';
import { isRecord } from '../../support/is-record.js';
import type { History } from '../history/history.js';
import type { Reach } from '../history/reach.js';
import type { ReshapeStep } from '../history/step.js';
import { fromSchemaReader } from '../standard/from-schema.js';
import type { Leniency } from '../standard/zod-lenient.js';
import { initialValues } from '../types/class-fields.js';
import type { ClassTools } from '../types/class-tools.js';
import type { ModelRegistry } from '../types/model-registry.js';
import { schemaFactsOf } from '../types/stand-in.js';
import { type Fields, innermost, type Model, modelsAt } from '../types/type-node.js';
import type { Past } from './client-names.js';
import { copyError, InputError, nest, renameError, withoutRules } from './input-error.js';
import { fromText, scalarSchemaOf } from './old-value.js';
import { withoutInvented } from './partial-result.js';
import { type Data, filterKeys, isContainer, mapValues, toPlain } from './plain.js';
import { runUp, type UpgradeRun } from './upgrade-run.js';

/** What the upgrade of a reshaped model reads. */
export interface ReshapeParts {
  readonly registry: ModelRegistry;
  readonly history: History;
  readonly reach: Reach;
  readonly tools: ClassTools;
}

/** Takes the objects of requests up through one `Change.modelReshaped`. */
export class ReshapeUpgrade {
  /** The fields that the `from` class still describes, by their names on the wire. */
  private readonly described: Fields;
  /** Those that hold a model whose class has moved on since, and so knows other names. */
  private readonly early: ReadonlySet<string>;
  /** Set where `from` is a schema. */
  private readonly readBySchema?: ReturnType<typeof fromSchemaReader>;

  constructor(
    private readonly parts: ReshapeParts,
    private readonly model: Model,
    private readonly step: ReshapeStep,
    private readonly pastOf: (name: string) => Past,
    private readonly isMerged: boolean,
  ) {
    const { registry, history, reach } = parts;
    const { change, version, omitted } = step;
    const from = registry.modelOf(change.from);
    // A `from` class that derives from the model has moved on with it.
    const then = history.fieldsAt(from, version);
    this.described = new Map(
      [...from.fields].filter(
        ([name, field]) => then.get(name) === field && !omitted.includes(name),
      ),
    );
    this.early = new Set(
      [...this.described]
        .filter(([, { type }]) => reach.isChanged(type, Infinity, version))
        .map(([name]) => name),
    );
    const { schema } = schemaFactsOf(change.from) ?? {};
    const leniencyOf = (name: string): Leniency => ({
      mayBeAbsent: isMerged,
      isUnchecked: !this.described.has(name) || this.early.has(name),
      skippedRules: pastOf(name).skippedRules,
    });
    this.readBySchema = schema && fromSchemaReader(schema, leniencyOf, isMerged);
  }

  apply(source: Data, run: UpgradeRun): Data {
    const { change, extras, omitted, older, newer } = this.step;
    const isUnknown = (key: string): boolean =>
      !older.has(key) && (older.size > extras.length || newer.has(key));
    for (const key of Object.keys(source).filter(isUnknown)) run.noteUnknown(key, this.model);
    const sent = toPlain(
      filterKeys(source, (key) => !isUnknown(key) && !extras.includes(key)),
    ) as Data;

    const { instance, errors } = this.read(sent, run);
    if (errors.length > 0) throw new InputError(nest(errors, run.path));
    const old = this.argumentOf(sent, instance);
    const made = runUp(run.path, change.up, old);
    if (!isRecord(made))
      throw new Error(
        `The "up" of Change.modelReshaped(${change.models[0]?.name}) must return an object.`,
      );

    const onMixed = (): never => {
      throw run.error('isComplete', 'lacks a field that must be sent together with another');
    };
    const result = this.isMerged ? withoutInvented(made, sent, onMixed) : made;
    const kept = filterKeys(result, (key, value) => value !== undefined && !omitted.includes(key));
    return {
      ...mapValues(kept, (value, key) =>
        this.withDefaults(this.asSent(value, key, old, sent), key, run),
      ),
      ...filterKeys(source, (key) => extras.includes(key)),
    };
  }

  // An object that `up` makes never went through its own model's changes of this version.
  private withDefaults(value: unknown, key: string, { method }: UpgradeRun): unknown {
    const { newer, older, version } = this.step;
    const type = newer.get(key)?.type;
    const model = type && innermost(type);
    if (this.isMerged || older.has(key) || model?.kind !== 'model') return value;
    const defaults = this.parts.history
      .between(model, version, version - 1)
      .flatMap((step) => (step.kind === 'fields' ? step.added : []))
      .filter((it) => it.default !== undefined && !(method === 'PUT' && it.onPut === 'omit'));
    const fill = (item: unknown): unknown =>
      isRecord(item)
        ? {
            ...item,
            ...Object.fromEntries(
              defaults
                .filter(({ field }) => item[field] === undefined)
                .map((it) => [it.field, toPlain(it.default)]),
            ),
          }
        : item;
    if (defaults.length === 0 || type?.kind === 'map') return value;
    return Array.isArray(value) ? value.map(fill) : fill(value);
  }

  private read(sent: Data, run: UpgradeRun): { instance: Data; errors: FieldError[] } {
    const { readBySchema } = this;
    const typed = mapValues(sent, (value, name) => {
      const field = this.described.get(name);
      if (!run.isText || !field?.scalar || field.isTransformed) return value;
      return fromText(value, scalarSchemaOf(field));
    });
    if (readBySchema) {
      const { instance, errors } = runUp(run.path, readBySchema, typed);
      return {
        instance,
        errors: errors.map((it) => renameError(it, this.pastOf(it.property).name)),
      };
    }
    const instance = runUp(run.path, (it) => this.instanceOf(it), typed);
    return { instance, errors: this.validate(instance) };
  }

  private instanceOf(typed: Data): Data {
    const { from } = this.step.change;
    const { transformer } = this.parts.tools;
    if (transformer) return transformer.plainToInstance(from, typed) as Data;
    return Object.assign(
      Object.create(from.prototype as object) as Data,
      initialValues(from),
      typed,
    );
  }

  private validate(instance: Data): FieldError[] {
    const options = {
      skipUndefinedProperties: this.isMerged,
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
      const past = this.pastOf(name);
      const held = withoutRules(
        isEarly ? copyError(error, { children: [] }) : error,
        past.skippedRules,
      );
      return held ? [renameError(held, past.name)] : [];
    });
  }

  // What was sent, with the class's types and defaults. A partial update gets no default.
  private argumentOf(sent: Data, instance: Data): Data {
    const old = Object.assign(
      Object.create(this.step.change.from.prototype as object) as Data,
      sent,
    );
    for (const [name, { property = name, type }] of this.described) {
      const value = instance[property];
      const staysAsSent =
        this.early.has(name) || (this.isMerged && (!(name in sent) || modelsAt(type).length > 0));
      if (value !== undefined && !staysAsSent)
        Object.defineProperty(old, name, {
          value,
          enumerable: true,
          writable: true,
          configurable: true,
        });
      if (property !== name)
        Object.defineProperty(old, property, {
          value: old[name],
          writable: true,
          configurable: true,
        });
    }
    return old;
  }

  // The newest class is going to transform the value too, and expects it as a client sends it.
  private asSent(value: unknown, key: string, old: Data, sent: Data): unknown {
    if (value === old[key] && key in sent && this.step.newer.get(key)?.isTransformed)
      return sent[key];
    if (!isContainer(value)) return value;
    const name = Object.keys(sent).find((it) => old[it] === value);
    if (name === undefined) return value;
    return isDate(value) ? sent[name] : toPlain(value);
  }
}
