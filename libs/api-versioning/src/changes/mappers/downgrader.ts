import { isBoxedPrimitive } from 'node:util/types';
import { isRecord } from '../../support/is-record.js';
import { serializable } from '../../support/serializable.js';
import type { History } from '../history/history.js';
import { needsWhole } from '../history/step.js';
import type { TypeGraph } from '../history/type-graph.js';
import type { Model, TypeNode, Union } from '../model/type-node.js';
import type { ModelRegistry } from '../readers/model-registry.js';
import {
  classOf,
  type Data,
  isContainer,
  mapValues,
  parsedJson,
  toPlain,
} from '../values/plain.js';
import type { FieldsOf } from '../values/sample-values.js';
import { RangeCache } from '../values/version-range.js';
import type { Downgrade, DowngradeContext } from './downgrade-context.js';
import { type CompileDowngrade, DowngradePassBuilder } from './downgrade-pass.js';
import { FieldNameTranslator } from './field-name-translator.js';
import type { Matcher } from './matcher.js';
import { nestingDown } from './nesting.js';
import { reshapeDown } from './reshape-downgrade.js';

type DowngradeStage = (data: Data, context: DowngradeContext) => unknown;

/** A stretch of history, and whether the mapper over it must copy all that it meets. */
export type Span = [newer: number, older: number, copies: boolean];

/** Compiles the mappers that take responses down to older shapes. */
export class Downgrader {
  private readonly byType = new RangeCache<TypeNode, Downgrade | undefined>();
  private readonly byModel = new RangeCache<Model, Downgrade>();

  constructor(
    private readonly registry: ModelRegistry,
    private readonly history: History,
    private readonly graph: TypeGraph,
    private readonly matcher: Matcher,
  ) {}

  /** With `copies`, the result shares nothing with the value, so the app's functions may be given it. */
  readonly compile: CompileDowngrade = (type, ...span) =>
    this.byType.of(type, span, () => this.build(type, span));

  /** The mapper of exactly this model, whether or not a change is known to touch it. */
  modelMapper(model: Model, ...span: Span): Downgrade {
    return this.byModel.of(model, span, () => this.buildModel(model, span));
  }

  /**
   * For what a `Change.endpoint` function returned. The objects that it kept are known. One that it
   * built is taken for a model only if it is plainly that, and wraps none of those.
   */
  search(type: TypeNode, ...span: Span): Downgrade {
    const { matcher } = this;
    const [version] = span;
    const { models } = this.graph.of(type);
    return this.byInstance(span, (data, context, isRoot) => {
      const model = matcher.closest(models, data, version);
      if (!model || !matcher.resembles(model, data, version, isRoot)) return undefined;
      const fields = this.history.fieldsAt(model, version);
      const wrapsModel = Object.entries(data).some(
        ([key, it]) =>
          !fields.has(key) && context.models.get((Array.isArray(it) ? it[0] : it) as object),
      );
      return wrapsModel ? undefined : model;
    });
  }

  private build(type: TypeNode, span: Span): Downgrade | undefined {
    const [newer, older, copies] = span;
    // A copy must keep track of models, for the changes of older versions, and must notice an object
    // that lacks a field which a function might read.
    const { models, isOpen } = this.graph.of(type);
    const isPassedThrough = copies && (isOpen || models.length > 0);
    if (!isPassedThrough && !this.graph.mayBeChanged(type, newer, older))
      return copies ? toPlain : undefined;
    if (type.kind === 'model')
      return this.graph.isPolymorphic(type)
        ? this.bySubclass(type, span)
        : this.modelMapper(type, ...span);
    if (type.kind === 'union') return this.byOption(type, span);
    if (type.kind === 'fieldNames') {
      const names = new FieldNameTranslator(this.history, type.of, older, newer);
      return (value) => names.down(toPlain(value));
    }
    if (!('item' in type)) return this.byInstance(span);

    const item = this.compile(type.item, ...span) ?? ((value: unknown) => value);
    if (type.kind === 'jsonText') {
      return (value, context) => {
        const parsed = typeof value === 'string' && parsedJson(value);
        return parsed ? JSON.stringify(item(parsed, context)) : item(value, context);
      };
    }
    return (value, context) => {
      const data = serializable(value);
      if (Array.isArray(data)) return data.map((it) => item(it, context));
      return type.kind === 'map' && isRecord(data)
        ? mapValues(data, (it) => item(it, context))
        : item(value, context);
    };
  }

  private buildModel(model: Model, span: Span): Downgrade {
    // Compiled on first use, since a model may hold itself.
    let stages: DowngradeStage[] | undefined;
    const map: Downgrade = (value, context) => {
      if (typeof value !== 'object' || value === null) return value;
      let data = serializable(value);
      if (Array.isArray(data)) return data.map((it) => map(it, context));
      for (const stage of (stages ??= this.stagesOf(model, span))) {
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
  private stagesOf(model: Model, [newer, older, copies]: Span): DowngradeStage[] {
    const stages: DowngradeStage[] = [];
    let pass = new DowngradePassBuilder(
      this.compile,
      this.history.fieldsAt(model, newer),
      newer,
      copies,
    );
    for (const step of this.history.between(model, newer, older)) {
      if (needsWhole(step) && !pass.isIdle(step.version)) {
        stages.push(pass.finish(step.version));
        pass = new DowngradePassBuilder(this.compile, step.newer, step.version, false);
      }
      const fieldsOf: FieldsOf = (nested) => this.history.fieldsAt(nested, step.version);
      if (step.kind === 'fields') pass.add(step, fieldsOf);
      else {
        stages.push((data) =>
          step.kind === 'reshape' ? reshapeDown(step, data, fieldsOf) : nestingDown(step, data),
        );
        pass = new DowngradePassBuilder(this.compile, step.older, step.version, false);
      }
    }
    return stages.length > 0 && pass.isIdle(older) ? stages : [...stages, pass.finish(older)];
  }

  private modelOfInstance(value: object, context: DowngradeContext): Model | undefined {
    const type = classOf(value);
    return context.models.get(value) ?? (type && this.registry.modelOf(type));
  }

  private mapAs(model: Model, value: object, context: DowngradeContext, span: Span): unknown {
    const result = this.modelMapper(model, ...span)(value, context);
    if (isRecord(result)) context.models.set(result, model);
    return result;
  }

  private asDeclared(
    type: TypeNode,
    value: object,
    context: DowngradeContext,
    span: Span,
  ): unknown {
    // Meanwhile it is not marked, as a union may hand it back to be told by its class.
    context.declared.delete(value);
    const map = this.compile(type, ...span) ?? this.byInstance(span);
    try {
      const result = map(value, context);
      if (isContainer(result) && !context.notesAll) context.declared.set(result, type);
      return result;
    } finally {
      context.declared.set(value, type);
    }
  }

  private byInstance(
    span: Span,
    guess?: (data: Data, context: DowngradeContext, isRoot: boolean) => Model | undefined,
  ): Downgrade {
    const visit = (value: unknown, context: DowngradeContext, isRoot = false): unknown => {
      if (typeof value !== 'object' || value === null) return span[2] ? toPlain(value) : value;
      const declared = context.declared.get(value);
      if (declared) return this.asDeclared(declared, value, context, span);
      const data = serializable(value);
      if (Array.isArray(data)) return data.map((it) => visit(it, context));
      if (!isRecord(data) || isBoxedPrimitive(data)) return data;
      let model = this.modelOfInstance(value, context);
      if (guess && !context.models.has(value)) model ??= guess(data, context, isRoot);
      if (model) return this.mapAs(model, value, context, span);
      const result = mapValues(data, (it) => visit(it, context));
      if (context.notesAll) context.models.set(result, undefined);
      return result;
    };
    return (value, context) => visit(value, context, true);
  }

  private bySubclass(declared: Model, span: Span): Downgrade {
    const map: Downgrade = (value, context) => {
      if (typeof value !== 'object' || value === null) return value;
      if (Array.isArray(value)) return value.map((it) => map(it, context));
      const actual = this.modelOfInstance(value, context);
      const isSubclass = actual?.classes.some((it) =>
        declared.classes.some((base) => it.prototype instanceof base),
      );
      return actual && isSubclass
        ? this.mapAs(actual, value, context, span)
        : this.modelMapper(declared, ...span)(value, context);
    };
    return map;
  }

  private byOption(union: Union, span: Span): Downgrade {
    return (value, context) => {
      const data = serializable(value);
      if (typeof data !== 'object' || data === null) return data;
      const actual = this.modelOfInstance(value as object, context);
      const option =
        actual && union.options.includes(actual)
          ? actual
          : this.matcher.optionOf(union, data, span[0]);
      if (option?.kind === 'model') return this.mapAs(option, value as object, context, span);
      const map = option ? this.compile(option, ...span) : this.byInstance(span);
      return map ? map(value, context) : value;
    };
  }
}
