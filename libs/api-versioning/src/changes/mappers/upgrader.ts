import { isRecord } from '../../support/is-record.js';
import type { Holder } from '../history/step.js';
import type { Fields, Model, TypeNode, Union } from '../model/type-node.js';
import { isPartialClass } from '../readers/mapped-bases.js';
import type { InputError } from '../values/input-error.js';
import { type Data, mapValues, parsedJson } from '../values/plain.js';
import { SpanCache } from '../values/span-cache.js';
import { expectShallow, type Upgrade, type UpgradeRun } from '../values/upgrade-run.js';
import { movedErrorPaths, type Past, pastOf, withErrorsMoved } from './client-names.js';
import { FieldNames } from './field-names.js';
import type { Matcher } from './matcher.js';
import { nestingUp } from './nesting.js';
import { feeding } from './removed-input.js';
import { type ReshapeParts, ReshapeUpgrade } from './reshape-upgrade.js';
import { type CompileUpgrade, UpgradeSegment } from './upgrade-segment.js';

/** A stretch of history, whose client's names errors are to have, and whether objects are merged. */
type Span = [older: number, newer: number, client: number, isMerged: boolean];

type Stage = (data: Data, run: UpgradeRun) => Data;

// Writing a text inside another doubles its escapes, however briefly the client has spelled them.
const MAX_TEXT_DEPTH = 4;

/** Compiles the functions that take requests up to newer shapes, in one pass however many versions. */
export class Upgrader {
  private readonly compiled = new SpanCache<TypeNode, Upgrade | undefined>();

  constructor(private readonly parts: ReshapeParts & { readonly matcher: Matcher }) {}

  /** `undefined` if no change in the span touches the type. */
  compile(type: TypeNode, ...span: Span): Upgrade | undefined {
    return this.compiled.of(type, span, () => {
      if (!this.parts.reach.isChanged(type, span[1], span[0])) return undefined;
      if (type.kind === 'fieldNames') {
        const names = new FieldNames(this.parts.history, type.of, span[0], span[1]);
        return (value, run) => names.up(value, run);
      }
      const upgrade = this.build(type, span);
      const isJsonText = type.kind === 'jsonText';
      return (value, run) => {
        if (typeof value === 'object') return value === null ? value : upgrade(value, run);
        const parsed = typeof value === 'string' && (isJsonText || run.isText) && parsedJson(value);
        if (parsed) return upgradeText(parsed, upgrade, run);
        if (value === undefined || isJsonText || type.kind === 'union') return value;
        throw shapeError(type, run);
      };
    });
  }

  /** For a body that a later `Change.endpoint` has yet to give the declared structure. */
  search(type: TypeNode, ...span: Span): Upgrade | undefined {
    const { matcher, reach, history } = this.parts;
    const [older, newer] = span;
    if (!reach.isChanged(type, newer, older)) return undefined;
    const search: Upgrade = (value, run) => {
      const inner = (item: unknown, name: string | number): unknown =>
        run.under(name, item, search);
      if (Array.isArray(value)) return value.map(inner);
      if (!isRecord(value)) return value;
      // One field of either side is enough, so that padding cannot smuggle a later field past.
      const sharing = reach
        .of(type)
        .models.filter((it) => [older, newer].some((at) => matcher.fit(it, value, at).shared > 0));
      const model = matcher.closest(sharing, value, older);
      if (!model) return mapValues(value, inner);
      const fields = history.fieldsAt(model, older);
      const data = mapValues(value, (item, name) => (fields.has(name) ? item : inner(item, name)));
      const upgrade = this.compile(model, ...span);
      return upgrade ? upgrade(data, run) : data;
    };
    return search;
  }

  // What it builds is given an object or a list. Parts are compiled on first use, as a model may hold itself.
  private build(type: TypeNode, span: Span): Upgrade {
    const [older, newer, client, isMerged] = span;
    if (type.kind === 'model') {
      let stages: Stage[] | undefined;
      return (value, run) => {
        if (Array.isArray(value)) throw shapeError(type, run);
        let data = value as Data;
        for (const stage of (stages ??= this.stagesOf(type, span))) data = stage(data, run);
        return data;
      };
    }
    if (type.kind === 'union') return this.byOption(type, span);
    if (!('item' in type)) return (value) => value;

    const same: Upgrade = (value) => value;
    const item = this.compile(type.item, ...span) ?? same;
    // The items of a nested list replace the stored ones.
    const nestedItem = this.compile(type.item, older, newer, client, false) ?? same;
    return (value, run) => {
      if (type.kind === 'jsonText') return item(value, run);
      if (Array.isArray(value) && type.kind !== 'map') {
        const upgrade = isMerged && run.path.length === 0 ? item : nestedItem;
        return value.map((it, at) => run.under(at, it, upgrade));
      }
      if (Array.isArray(value) || type.kind === 'list') throw shapeError(type, run);
      return type.kind === 'map'
        ? mapValues(value as Data, (it, key) => run.under(key, it, item))
        : item(value, run);
    };
  }

  private byOption(union: Union, span: Span): Upgrade {
    const upgrades = new Map<TypeNode, Upgrade | undefined>();
    return (value, run) => {
      const option = this.parts.matcher.optionOf(union, value as object, span[0]);
      if (!option && Array.isArray(value)) throw shapeError(union, run);
      if (option && !upgrades.has(option)) upgrades.set(option, this.compile(option, ...span));
      const upgrade = option && upgrades.get(option);
      return upgrade ? upgrade(value, run) : value;
    };
  }

  // One pass, and one more on each side of what needs the whole object.
  private stagesOf(model: Model, [older, newer, client, isInMerged]: Span): Stage[] {
    const { history } = this.parts;
    const isMerged = isInMerged || model.classes.some(isPartialClass);
    const compile: CompileUpgrade = (type, from, to) =>
      this.compile(type, from, to, client, isMerged);
    const steps = history.between(model, newer, client).reverse();
    const segmentFrom = (fields: Fields, version: number, at: number): UpgradeSegment =>
      new UpgradeSegment(
        compile,
        model,
        fields,
        version,
        (name) => pastOf(name, steps, at).name,
        isMerged,
      );

    const first = steps.filter(({ version }) => version <= older).length;
    const stages: Stage[] = [];
    let segment = segmentFrom(history.fieldsAt(model, older), older, first);
    let feed: Stage | undefined;
    for (const [at, step] of steps.entries()) {
      if (at < first) continue;
      const past = (name: string): Past => pastOf(name, steps, at);
      const own: Stage[] = [];
      if (step.kind === 'fields') {
        segment.add(step);
        if (step.removed.some(({ up }) => up))
          feed = feeding(step.removed, (name) => past(name).name);
      } else if (step.kind === 'nesting') {
        const upgradeOf = ({ rest }: Holder): Upgrade | undefined =>
          compile(rest, client, step.version);
        own.push((data, run) => nestingUp(step, data, { run, model, isMerged, upgradeOf }));
      } else {
        const reshape = new ReshapeUpgrade(this.parts, model, step, past, isMerged);
        own.push((data, run) => reshape.apply(data, run));
      }
      // An `up` speaks its version's shape, so it waits for the second half of a move.
      if (feed && steps[at + 1]?.version !== step.version) {
        own.push(feed);
        feed = undefined;
      }
      if (own.length === 0) continue;
      stages.push(segment.finish(step.version), ...own);
      segment = segmentFrom(step.newer, step.version, at + 1);
    }
    stages.push(segment.finish(newer));
    const moves = movedErrorPaths(history, steps, client);
    return moves.length === 0 ? stages : stages.map((stage) => withErrorsMoved(stage, moves));
  }
}

// The app parses the text itself, so it gets text again.
function upgradeText(parsed: object, upgrade: Upgrade, run: UpgradeRun): string {
  const { isText } = run;
  expectShallow(parsed, run.path);
  if (run.textDepth === MAX_TEXT_DEPTH)
    throw run.error('maxDepth', `must not nest JSON text deeper than ${MAX_TEXT_DEPTH} levels`);
  run.isText = false;
  run.textDepth++;
  const result = upgrade(parsed, run);
  run.textDepth--;
  run.isText = isText;
  return JSON.stringify(result);
}

/** The error for a value that is not the object or the list that its type asks for. */
export function shapeError({ kind }: TypeNode, run: UpgradeRun): InputError {
  return kind === 'list'
    ? run.error('isArray', 'must be an array')
    : run.error('isObject', 'must be an object');
}
