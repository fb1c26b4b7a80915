import { isRecord } from '../../support/is-record.js';
import type { Holder } from '../history/step.js';
import type { Fields, Model, TypeNode, Union } from '../model/type-node.js';
import { isPartialClass } from '../readers/mapped-bases.js';
import type { InputError } from '../values/input-error.js';
import { type Data, mapValues, parsedJson } from '../values/plain.js';
import { expectShallow, type Upgrade, type UpgradeContext } from '../values/upgrade-context.js';
import { RangeCache } from '../values/version-range.js';
import {
  type ClientField,
  clientFieldOf,
  movedErrorPaths,
  withErrorsMoved,
} from './client-names.js';
import { FieldNameTranslator } from './field-name-translator.js';
import type { Matcher } from './matcher.js';
import { nestingUp } from './nesting.js';
import { upgradeRemovedFields } from './removed-input.js';
import { type ReshapeParts, ReshapeUpgrade } from './reshape-upgrade.js';
import { type CompileUpgrade, UpgradePassBuilder } from './upgrade-pass.js';

/** A stretch of history, whose client's names errors are to have, and whether objects are merged. */
type Span = [older: number, newer: number, client: number, isMerged: boolean];

type UpgradeStage = (data: Data, context: UpgradeContext) => Data;

// Writing a text inside another doubles its escapes, however briefly the client has spelled them.
const MAX_TEXT_DEPTH = 4;

/** Compiles the functions that take requests up to newer shapes, in one pass however many versions. */
export class Upgrader {
  private readonly compiled = new RangeCache<TypeNode, Upgrade | undefined>();

  constructor(private readonly parts: ReshapeParts & { readonly matcher: Matcher }) {}

  /** `undefined` if no change in the span touches the type. */
  compile(type: TypeNode, ...span: Span): Upgrade | undefined {
    return this.compiled.of(type, span, () => {
      if (!this.parts.graph.isChanged(type, span[1], span[0])) return undefined;
      if (type.kind === 'fieldNames') {
        const names = new FieldNameTranslator(this.parts.history, type.of, span[0], span[1]);
        return (value, context) => names.up(value, context);
      }
      const upgrade = this.build(type, span);
      const isJsonText = type.kind === 'jsonText';
      return (value, context) => {
        if (typeof value === 'object') return value === null ? value : upgrade(value, context);
        const parsed =
          typeof value === 'string' && (isJsonText || context.isText) && parsedJson(value);
        if (parsed) return upgradeText(parsed, upgrade, context);
        if (value === undefined || isJsonText || type.kind === 'union') return value;
        throw shapeError(type, context);
      };
    });
  }

  /** For a body that a later `Change.endpoint` has yet to give the declared structure. */
  search(type: TypeNode, ...span: Span): Upgrade | undefined {
    const { matcher, graph, history } = this.parts;
    const [older, newer] = span;
    if (!graph.isChanged(type, newer, older)) return undefined;
    const search: Upgrade = (value, context) => {
      const inner = (item: unknown, name: string | number): unknown =>
        context.under(name, item, search);
      if (Array.isArray(value)) return value.map(inner);
      if (!isRecord(value)) return value;
      // One field of either side is enough, so that padding cannot smuggle a later field past.
      const sharing = graph
        .of(type)
        .models.filter((it) => [older, newer].some((at) => matcher.fit(it, value, at).shared > 0));
      const model = matcher.closest(sharing, value, older);
      if (!model) return mapValues(value, inner);
      const fields = history.fieldsAt(model, older);
      const data = mapValues(value, (item, name) => (fields.has(name) ? item : inner(item, name)));
      const upgrade = this.compile(model, ...span);
      return upgrade ? upgrade(data, context) : data;
    };
    return search;
  }

  // What it builds is given an object or a list. Parts are compiled on first use, as a model may hold itself.
  private build(type: TypeNode, span: Span): Upgrade {
    const [older, newer, client, isPartialUpdate] = span;
    if (type.kind === 'model') {
      let stages: UpgradeStage[] | undefined;
      return (value, context) => {
        if (Array.isArray(value)) throw shapeError(type, context);
        let data = value as Data;
        for (const stage of (stages ??= this.stagesOf(type, span))) data = stage(data, context);
        return data;
      };
    }
    if (type.kind === 'union') return this.byOption(type, span);
    if (!('item' in type)) return (value) => value;

    const same: Upgrade = (value) => value;
    const item = this.compile(type.item, ...span) ?? same;
    // The items of a nested list replace the stored ones.
    const nestedItem = this.compile(type.item, older, newer, client, false) ?? same;
    return (value, context) => {
      if (type.kind === 'jsonText') return item(value, context);
      if (Array.isArray(value) && type.kind !== 'map') {
        const upgrade = isPartialUpdate && context.path.length === 0 ? item : nestedItem;
        return value.map((it, at) => context.under(at, it, upgrade));
      }
      if (Array.isArray(value) || type.kind === 'list') throw shapeError(type, context);
      return type.kind === 'map'
        ? mapValues(value as Data, (it, key) => context.under(key, it, item))
        : item(value, context);
    };
  }

  private byOption(union: Union, span: Span): Upgrade {
    const upgrades = new Map<TypeNode, Upgrade | undefined>();
    return (value, context) => {
      const option = this.parts.matcher.optionOf(union, value as object, span[0]);
      if (!option && Array.isArray(value)) throw shapeError(union, context);
      if (option && !upgrades.has(option)) upgrades.set(option, this.compile(option, ...span));
      const upgrade = option && upgrades.get(option);
      return upgrade ? upgrade(value, context) : value;
    };
  }

  // One pass, and one more on each side of what needs the whole object.
  private stagesOf(model: Model, [older, newer, client, isInPartialUpdate]: Span): UpgradeStage[] {
    const { history } = this.parts;
    const isPartialUpdate = isInPartialUpdate || model.classes.some(isPartialClass);
    const compile: CompileUpgrade = (type, from, to) =>
      this.compile(type, from, to, client, isPartialUpdate);
    const steps = history.between(model, newer, client).reverse();
    const passFrom = (fields: Fields, version: number, at: number): UpgradePassBuilder =>
      new UpgradePassBuilder(
        compile,
        model,
        fields,
        version,
        (name) => clientFieldOf(name, steps, at).name,
        isPartialUpdate,
      );

    const first = steps.filter(({ version }) => version <= older).length;
    const stages: UpgradeStage[] = [];
    let pass = passFrom(history.fieldsAt(model, older), older, first);
    let feed: UpgradeStage | undefined;
    for (const [at, step] of steps.entries()) {
      if (at < first) continue;
      const clientField = (name: string): ClientField => clientFieldOf(name, steps, at);
      const own: UpgradeStage[] = [];
      if (step.kind === 'fields') {
        pass.add(step);
        if (step.removed.some(({ up }) => up))
          feed = upgradeRemovedFields(step.removed, (name) => clientField(name).name);
      } else if (step.kind === 'nesting') {
        const upgradeOf = ({ rest }: Holder): Upgrade | undefined =>
          compile(rest, client, step.version);
        own.push((data, context) =>
          nestingUp(step, data, { context, model, isPartialUpdate, upgradeOf }),
        );
      } else {
        const reshape = new ReshapeUpgrade(this.parts, model, step, clientField, isPartialUpdate);
        own.push((data, context) => reshape.apply(data, context));
      }
      // An `up` speaks its version's shape, so it waits for the second half of a move.
      if (feed && steps[at + 1]?.version !== step.version) {
        own.push(feed);
        feed = undefined;
      }
      if (own.length === 0) continue;
      stages.push(pass.finish(step.version), ...own);
      pass = passFrom(step.newer, step.version, at + 1);
    }
    stages.push(pass.finish(newer));
    const moves = movedErrorPaths(history, steps, client);
    return moves.length === 0 ? stages : stages.map((stage) => withErrorsMoved(stage, moves));
  }
}

// The app parses the text itself, so it gets text again.
function upgradeText(parsed: object, upgrade: Upgrade, context: UpgradeContext): string {
  const { isText } = context;
  expectShallow(parsed, context.path);
  if (context.textDepth === MAX_TEXT_DEPTH)
    throw context.error('maxDepth', `must not nest JSON text deeper than ${MAX_TEXT_DEPTH} levels`);
  context.isText = false;
  context.textDepth++;
  const result = upgrade(parsed, context);
  context.textDepth--;
  context.isText = isText;
  return JSON.stringify(result);
}

/** The error for a value that is not the object or the list that its type asks for. */
export function shapeError({ kind }: TypeNode, context: UpgradeContext): InputError {
  return kind === 'list'
    ? context.error('isArray', 'must be an array')
    : context.error('isObject', 'must be an object');
}
