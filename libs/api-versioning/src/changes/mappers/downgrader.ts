import { isBoxedPrimitive, isDate } from 'node:util/types';
import { isRecord } from '../../support/is-record.js';
import { serializable } from '../../support/serializable.js';
import type { Class } from '../declaration/change-data.js';
import type { History } from '../history/history.js';
import { needsWhole } from '../history/step.js';
import type { TypeGraph } from '../history/type-graph.js';
import { type Model, type TypeNode, type Union, UNKNOWN } from '../model/type-node.js';
import type { ModelRegistry } from '../readers/model-registry.js';
import {
  classOf,
  type Data,
  isContainer,
  mapValues,
  parsedJson,
  toPlain,
} from '../values/plain.js';
import { type FieldsOf, SampleValues } from '../values/sample-values.js';
import { NEWEST, RangeCache } from '../values/version-range.js';
import type { Downgrade, DowngradeContext, DowngradeOptions } from './downgrade-context.js';
import { type CompileDowngrade, DowngradePassBuilder } from './downgrade-pass.js';
import { FieldNameTranslator } from './field-name-translator.js';
import type { Matcher } from './matcher.js';
import { nestingDown } from './nesting.js';
import type { OtherSpellings } from './other-spellings.js';
import { reshapeDown } from './reshape-downgrade.js';

type DowngradeStage = (data: Data, context: DowngradeContext) => unknown;

/** Compiles the mappers that take responses down to older shapes. */
export class Downgrader {
  private readonly byType = new RangeCache<TypeNode, Downgrade | undefined>();
  private readonly byModel = new RangeCache<Model, Downgrade>();

  constructor(
    private readonly registry: ModelRegistry,
    private readonly history: History,
    private readonly graph: TypeGraph,
    private readonly matcher: Matcher,
    private readonly spellings: OtherSpellings,
  ) {}

  /** The mapper of a type; `undefined` if there is nothing to do. */
  readonly compile: CompileDowngrade = (type, options) =>
    this.byType.of(type, options, String(options.copies), () => this.build(type, options));

  /**
   * For what a `Change.endpoint` function returned. The objects that it kept are known. One that it
   * built is taken for a model only if it is plainly that, and wraps none of those.
   */
  search(type: TypeNode, options: DowngradeOptions): Downgrade {
    const { matcher } = this;
    const version = options.newer;
    const models = this.graph.modelsOf(type);
    return this.byInstance(options, (data, context, isRoot) => {
      const model = matcher.closest(models, data, version);
      if (!model || !matcher.resembles(model, data, version, { isWhole: isRoot })) return undefined;
      const fields = this.history.fieldsAt(model, version);
      const wrapsModel = Object.entries(data).some(
        ([key, value]) =>
          !fields.has(key) &&
          context.models.get((Array.isArray(value) ? value[0] : value) as object),
      );
      return wrapsModel ? undefined : model;
    });
  }

  /** Whether a value has an object, at any depth, under a key that its type does not declare. */
  holdsUndeclared(type: TypeNode, value: unknown, version: number): boolean {
    // What has a `toJSON` may hold itself, and writes something else anyway.
    if (!isContainer(value) || type.kind === 'scalar') return false;
    if ('toJSON' in value) return type.kind === 'model';
    const holds = (inner: TypeNode, item: unknown): boolean =>
      this.holdsUndeclared(inner, item, version);
    if (Array.isArray(value) || type.kind === 'map')
      return Object.values(value).some((item) => holds('item' in type ? type.item : type, item));
    if ('item' in type) return holds(type.item, value);
    const model = type.kind === 'union' ? this.matcher.optionOf(type, value, version) : type;
    if (model?.kind !== 'model') return false;
    const fields = this.history.fieldsAt(model, version);
    for (const key in value) {
      const item = value[key];
      if (!isContainer(item) || isDate(item)) continue;
      const field = fields.get(key);
      if (!field || holds(field.type, item)) return true;
    }
    return false;
  }

  // No declared model has changed, but an undeclared property may hold an instance of one that has.
  private ofUndeclared(type: TypeNode, options: DowngradeOptions): Downgrade | undefined {
    if (!this.graph.mayBeChanged(UNKNOWN, options)) return undefined;
    return (value, context) => {
      if (!this.holdsUndeclared(type, value, options.newer)) return value;
      return (this.compile(type, { ...options, copies: true }) ?? toPlain)(value, context);
    };
  }

  private build(type: TypeNode, options: DowngradeOptions): Downgrade | undefined {
    const { copies } = options;
    // A copy must keep track of models, for the changes of older versions, and must notice an object
    // that lacks a field which a function might read.
    const { holdsModels, isOpen } = this.graph.of(type);
    const isPassedThrough = copies && (isOpen || holdsModels);
    if (!isPassedThrough && !this.graph.mayBeChanged(type, options)) {
      if (copies) return toPlain;
      return holdsModels ? this.ofUndeclared(type, options) : undefined;
    }
    if (type.kind === 'model')
      return this.graph.isPolymorphic(type)
        ? this.bySubclass(type, options)
        : this.modelMapper(type, options);
    if (type.kind === 'union') return this.byOption(type, options);
    if (type.kind === 'fieldNames') {
      const names = new FieldNameTranslator(this.history, type.of, options);
      return (value) => names.down(toPlain(value));
    }
    if (type.kind === 'enumValues') {
      const map = this.modelMapper(type.of, options);
      return (value, context) => (map({ value }, context) as Data).value;
    }
    if (!('item' in type)) return this.byInstance(options);

    const item = this.compile(type.item, options) ?? ((value: unknown) => value);
    if (type.kind === 'jsonText') {
      return (value, context) => {
        const parsed = typeof value === 'string' && parsedJson(value);
        return parsed ? JSON.stringify(item(parsed, context)) : item(value, context);
      };
    }
    return (value, context) => {
      const data = serializable(value);
      if (Array.isArray(data)) return data.map((element) => item(element, context));
      return type.kind === 'map' && isRecord(data)
        ? mapValues(data, (element) => item(element, context))
        : item(value, context);
    };
  }

  // That of exactly this model, whether or not a change is known to touch it.
  private modelMapper(model: Model, options: DowngradeOptions): Downgrade {
    return this.byModel.of(model, options, String(options.copies), () =>
      this.buildModel(model, options),
    );
  }

  private buildModel(model: Model, options: DowngradeOptions): Downgrade {
    // Compiled on first use, since a model may hold itself.
    let stages: DowngradeStage[] | undefined;
    const map: Downgrade = (value, context) => {
      if (typeof value !== 'object' || value === null) return value;
      let data = serializable(value);
      if (Array.isArray(data)) return data.map((element) => map(element, context));
      for (const stage of (stages ??= this.stagesOf(model, options))) {
        if (!isRecord(data)) return data;
        data = stage(data, context);
      }
      if (context.notesAll && isRecord(data)) context.models.set(data, model);
      if (context.met && isRecord(data)) context.met.push([model, data]);
      return data;
    };
    return map;
  }

  // One pass, and one more wherever a function needs the whole object in its own version's shape.
  private stagesOf(model: Model, options: DowngradeOptions): DowngradeStage[] {
    const { history, compile } = this;
    const { newer, older, copies } = options;
    const stages: DowngradeStage[] = [];
    // Only the first pass is given the object as the app has sent it.
    const finish = (version: number): DowngradeStage =>
      pass.finish(
        version,
        stages.length === 0 && newer === NEWEST ? this.spellings.of(model) : undefined,
      );
    let pass = new DowngradePassBuilder(compile, history.fieldsAt(model, newer), { newer, copies });
    for (const step of history.stepsIn(model, options)) {
      const { version } = step;
      if (needsWhole(step) && !pass.isIdle(version)) {
        stages.push(finish(version));
        pass = new DowngradePassBuilder(compile, step.newer, { newer: version, copies: false });
      }
      const fieldsOf: FieldsOf = (nested) => history.fieldsAt(nested, version);
      if (step.kind === 'fields') {
        pass.add(step, fieldsOf);
        continue;
      }
      if (step.kind === 'reshape') {
        const samples = new SampleValues(step.change.down, fieldsOf);
        stages.push((data) => reshapeDown(step, data, samples));
      } else stages.push((data) => nestingDown(step, data));
      pass = new DowngradePassBuilder(compile, step.older, { newer: version, copies: false });
    }
    if (stages.length === 0 || !pass.isIdle(older)) stages.push(finish(older));
    return stages;
  }

  private modelOfInstance(value: object, context: DowngradeContext): Model | undefined {
    const type = classOf(value);
    return context.models.get(value) ?? (type && this.registry.modelOf(type));
  }

  private hasChanges(model: Model | undefined): boolean {
    return !!model && this.history.stepsOf(model).length > 0;
  }

  private mapAs(
    model: Model,
    value: object,
    context: DowngradeContext,
    options: DowngradeOptions,
  ): unknown {
    const result = this.modelMapper(model, options)(value, context);
    if (isRecord(result)) context.models.set(result, model);
    return result;
  }

  private asDeclared(
    type: TypeNode,
    value: object,
    context: DowngradeContext,
    options: DowngradeOptions,
  ): unknown {
    // Meanwhile it is not marked, as a union may hand it back to be told by its class.
    context.declared.delete(value);
    const map = this.compile(type, options) ?? this.byInstance(options);
    try {
      const result = map(value, context);
      if (isContainer(result) && !context.notesAll) context.declared.set(result, type);
      return result;
    } finally {
      context.declared.set(value, type);
    }
  }

  private byInstance(
    options: DowngradeOptions,
    guess?: (data: Data, context: DowngradeContext, isRoot: boolean) => Model | undefined,
  ): Downgrade {
    const visit = (value: unknown, context: DowngradeContext, isRoot = false): unknown => {
      if (typeof value !== 'object' || value === null)
        return options.copies ? toPlain(value) : value;
      const declared = context.declared.get(value);
      if (declared) return this.asDeclared(declared, value, context, options);
      const data = serializable(value);
      if (Array.isArray(data)) return data.map((element) => visit(element, context));
      if (!isRecord(data) || isBoxedPrimitive(data)) return toPlain(data);
      let model = this.modelOfInstance(value, context);
      if (guess && !context.models.has(value)) model ??= guess(data, context, isRoot);
      if (context.notesUntyped && options.newer === NEWEST && !this.hasChanges(model))
        context.noteUntyped(data);
      if (model) return this.mapAs(model, value, context, options);
      const result = mapValues(data, (element) => visit(element, context));
      if (context.notesAll) context.models.set(result, undefined);
      return result;
    };
    return (value, context) => visit(value, context, true);
  }

  private bySubclass(declared: Model, options: DowngradeOptions): Downgrade {
    const map: Downgrade = (value, context) => {
      if (typeof value !== 'object' || value === null) return value;
      if (Array.isArray(value)) return value.map((element) => map(element, context));
      const actual = this.modelOfInstance(value, context);
      const isSubclass = actual?.classes.some((own) =>
        declared.classes.some((base) => own.prototype instanceof base),
      );
      return actual && isSubclass
        ? this.mapAs(actual, value, context, options)
        : this.modelMapper(declared, options)(value, context);
    };
    return map;
  }

  private byOption(union: Union, options: DowngradeOptions): Downgrade {
    return (value, context) => {
      const data = serializable(value);
      if (typeof data !== 'object' || data === null) return data;
      const actual = this.modelOfInstance(value as object, context);
      const option =
        (actual && optionOfInstance(union, actual)) ??
        this.matcher.optionOf(union, data, options.newer);
      if (option?.kind === 'model') return this.mapAs(option, value as object, context, options);
      const map = option ? this.compile(option, options) : this.byInstance(options);
      return map ? map(value, context) : value;
    };
  }
}

// An option may be an intersection, of which the instance's class is one side.
function optionOfInstance({ options }: Union, actual: Model): TypeNode | undefined {
  if (options.includes(actual)) return actual;
  const holders = options.filter(
    (option) => option.kind === 'model' && option.classes.includes(actual.classes[0] as Class),
  );
  return holders.length === 1 ? holders[0] : undefined;
}
