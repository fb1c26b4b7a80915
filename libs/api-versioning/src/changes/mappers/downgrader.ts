import { isBoxedPrimitive } from 'node:util/types';
import { isRecord } from '../../support/is-record.js';
import { serializable } from '../../support/serializable.js';
import type { History } from '../history/history.js';
import type { Reach } from '../history/reach.js';
import { needsWhole } from '../history/step.js';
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
import { SpanCache } from '../values/span-cache.js';
import { FieldNames } from './field-names.js';
import type { Matcher } from './matcher.js';
import { nestingDown } from './nesting.js';
import { reshapeDown } from './reshape-downgrade.js';
import { type Compile, Segment } from './segment.js';
import type { Mapper, Trace } from './trace.js';

type Stage = (data: Data, trace: Trace) => unknown;

/** A stretch of history, and whether the mapper over it must copy all that it meets. */
export type Span = [newer: number, older: number, copies: boolean];

/** Compiles the mappers that take responses down to older shapes. */
export class Downgrader {
  private readonly byType = new SpanCache<TypeNode, Mapper | undefined>();
  private readonly byModel = new SpanCache<Model, Mapper>();

  constructor(
    private readonly registry: ModelRegistry,
    private readonly history: History,
    private readonly reach: Reach,
    private readonly matcher: Matcher,
  ) {}

  /** With `copies`, the result shares nothing with the value, so the app's functions may be given it. */
  readonly compile: Compile = (type, ...span) =>
    this.byType.of(type, span, () => this.build(type, span));

  /** The mapper of exactly this model, whether or not a change is known to touch it. */
  modelMapper(model: Model, ...span: Span): Mapper {
    return this.byModel.of(model, span, () => this.buildModel(model, span));
  }

  /**
   * For what a `Change.endpoint` function returned. The objects that it kept are known. One that it
   * built is taken for a model only if it is plainly that, and wraps none of those.
   */
  search(type: TypeNode, ...span: Span): Mapper {
    const { matcher } = this;
    const [version] = span;
    const { models } = this.reach.of(type);
    return this.byInstance(span, (data, trace, isRoot) => {
      const model = matcher.closest(models, data, version);
      if (!model || !matcher.resembles(model, data, version, isRoot)) return undefined;
      const fields = this.history.fieldsAt(model, version);
      const wrapsModel = Object.entries(data).some(
        ([key, it]) =>
          !fields.has(key) && trace.models.get((Array.isArray(it) ? it[0] : it) as object),
      );
      return wrapsModel ? undefined : model;
    });
  }

  private build(type: TypeNode, span: Span): Mapper | undefined {
    const [newer, older, copies] = span;
    // A copy must keep track of models, for the changes of older versions, and must notice an object
    // that lacks a field which a function might read.
    const { models, isOpen } = this.reach.of(type);
    const isPassedThrough = copies && (isOpen || models.length > 0);
    if (!isPassedThrough && !this.reach.mayBeChanged(type, newer, older))
      return copies ? toPlain : undefined;
    if (type.kind === 'model')
      return this.reach.isPolymorphic(type)
        ? this.bySubclass(type, span)
        : this.modelMapper(type, ...span);
    if (type.kind === 'union') return this.byOption(type, span);
    if (type.kind === 'fieldNames') {
      const names = new FieldNames(this.history, type.of, older, newer);
      return (value) => names.down(toPlain(value));
    }
    if (!('item' in type)) return this.byInstance(span);

    const item = this.compile(type.item, ...span) ?? ((value: unknown) => value);
    if (type.kind === 'jsonText') {
      return (value, trace) => {
        const parsed = typeof value === 'string' && parsedJson(value);
        return parsed ? JSON.stringify(item(parsed, trace)) : item(value, trace);
      };
    }
    return (value, trace) => {
      const data = serializable(value);
      if (Array.isArray(data)) return data.map((it) => item(it, trace));
      return type.kind === 'map' && isRecord(data)
        ? mapValues(data, (it) => item(it, trace))
        : item(value, trace);
    };
  }

  private buildModel(model: Model, span: Span): Mapper {
    // Compiled on first use, since a model may hold itself.
    let stages: Stage[] | undefined;
    const map: Mapper = (value, trace) => {
      if (typeof value !== 'object' || value === null) return value;
      let data = serializable(value);
      if (Array.isArray(data)) return data.map((it) => map(it, trace));
      for (const stage of (stages ??= this.stagesOf(model, span))) {
        if (!isRecord(data)) return data;
        data = stage(data, trace);
      }
      if (trace.notesAll && isRecord(data)) trace.models.set(data, model);
      if (trace.met && isRecord(data)) trace.met.push([model, data]);
      return data;
    };
    return map;
  }

  // One pass, and one more wherever a function needs the whole object in its own version's shape.
  private stagesOf(model: Model, [newer, older, copies]: Span): Stage[] {
    const stages: Stage[] = [];
    let segment = new Segment(this.compile, this.history.fieldsAt(model, newer), newer, copies);
    for (const step of this.history.between(model, newer, older)) {
      if (needsWhole(step) && !segment.isIdle(step.version)) {
        stages.push(segment.finish(step.version));
        segment = new Segment(this.compile, step.newer, step.version, false);
      }
      const fieldsOf: FieldsOf = (nested) => this.history.fieldsAt(nested, step.version);
      if (step.kind === 'fields') segment.add(step, fieldsOf);
      else {
        stages.push((data) =>
          step.kind === 'reshape' ? reshapeDown(step, data, fieldsOf) : nestingDown(step, data),
        );
        segment = new Segment(this.compile, step.older, step.version, false);
      }
    }
    return stages.length > 0 && segment.isIdle(older) ? stages : [...stages, segment.finish(older)];
  }

  private modelOfInstance(value: object, trace: Trace): Model | undefined {
    const type = classOf(value);
    return trace.models.get(value) ?? (type && this.registry.modelOf(type));
  }

  private mapAs(model: Model, value: object, trace: Trace, span: Span): unknown {
    const result = this.modelMapper(model, ...span)(value, trace);
    if (isRecord(result)) trace.models.set(result, model);
    return result;
  }

  private asDeclared(type: TypeNode, value: object, trace: Trace, span: Span): unknown {
    // Meanwhile it is not marked, as a union may hand it back to be told by its class.
    trace.declared.delete(value);
    const map = this.compile(type, ...span) ?? this.byInstance(span);
    try {
      const result = map(value, trace);
      if (isContainer(result) && !trace.notesAll) trace.declared.set(result, type);
      return result;
    } finally {
      trace.declared.set(value, type);
    }
  }

  private byInstance(
    span: Span,
    guess?: (data: Data, trace: Trace, isRoot: boolean) => Model | undefined,
  ): Mapper {
    const visit = (value: unknown, trace: Trace, isRoot = false): unknown => {
      if (typeof value !== 'object' || value === null) return span[2] ? toPlain(value) : value;
      const declared = trace.declared.get(value);
      if (declared) return this.asDeclared(declared, value, trace, span);
      const data = serializable(value);
      if (Array.isArray(data)) return data.map((it) => visit(it, trace));
      if (!isRecord(data) || isBoxedPrimitive(data)) return data;
      let model = this.modelOfInstance(value, trace);
      if (guess && !trace.models.has(value)) model ??= guess(data, trace, isRoot);
      if (model) return this.mapAs(model, value, trace, span);
      const result = mapValues(data, (it) => visit(it, trace));
      if (trace.notesAll) trace.models.set(result, undefined);
      return result;
    };
    return (value, trace) => visit(value, trace, true);
  }

  private bySubclass(declared: Model, span: Span): Mapper {
    const map: Mapper = (value, trace) => {
      if (typeof value !== 'object' || value === null) return value;
      if (Array.isArray(value)) return value.map((it) => map(it, trace));
      const actual = this.modelOfInstance(value, trace);
      const isSubclass = actual?.classes.some((it) =>
        declared.classes.some((base) => it.prototype instanceof base),
      );
      return actual && isSubclass
        ? this.mapAs(actual, value, trace, span)
        : this.modelMapper(declared, ...span)(value, trace);
    };
    return map;
  }

  private byOption(union: Union, span: Span): Mapper {
    return (value, trace) => {
      const data = serializable(value);
      if (typeof data !== 'object' || data === null) return data;
      const actual = this.modelOfInstance(value as object, trace);
      const option =
        actual && union.options.includes(actual)
          ? actual
          : this.matcher.optionOf(union, data, span[0]);
      if (option?.kind === 'model') return this.mapAs(option, value as object, trace, span);
      const map = option ? this.compile(option, ...span) : this.byInstance(span);
      return map ? map(value, trace) : value;
    };
  }
}
