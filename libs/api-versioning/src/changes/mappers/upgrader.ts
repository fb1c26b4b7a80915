import { isRecord } from '../../support/is-record.js';
import { memoized } from '../../support/memoized.js';
import type { Holder } from '../history/step.js';
import type { Fields, Model, TypeNode, Union } from '../model/type-node.js';
import { isPartialClass } from '../readers/mapped-bases.js';
import { type Data, isContainer, mapValues, parsedJson } from '../values/plain.js';
import {
  expectShallow,
  type Upgrade,
  type UpgradeContext,
  type UpgradeStage,
} from '../values/upgrade-context.js';
import { NEWEST, RangeCache, type VersionRange } from '../values/version-range.js';
import {
  type ClientField,
  clientFieldOf,
  movedErrorPaths,
  withErrorsMoved,
} from './client-names.js';
import { FieldNameTranslator } from './field-name-translator.js';
import type { ReshapeParts } from './from-reader.js';
import { nestingUp } from './nesting.js';
import { upgradeRemovedFields } from './removed-input.js';
import { ReshapeUpgrade } from './reshape-upgrade.js';
import { type CompileUpgrade, UpgradePassBuilder } from './upgrade-pass.js';

/** The versions that an upgrade goes through, and for whom. */
interface UpgradeOptions extends VersionRange {
  /** The client's version, whose names errors are to have. It is `older`, or lies before that. */
  readonly client: number;
  /** Whether the value is merged into a stored one. */
  readonly isPartialUpdate: boolean;
}

// Writing a text inside another doubles its escapes, however briefly the client has spelled them.
const MAX_TEXT_DEPTH = 4;

/** Compiles the functions that take requests up to newer shapes, in one pass however many versions. */
export class Upgrader {
  private readonly compiled = new RangeCache<TypeNode, Upgrade | undefined>();

  constructor(private readonly parts: ReshapeParts) {}

  /** The upgrade of a type; `undefined` if no change in the range touches it. */
  compile(type: TypeNode, options: UpgradeOptions): Upgrade | undefined {
    const variant = `${options.client} ${options.isPartialUpdate}`;
    return this.compiled.of(type, options, variant, () => this.build(type, options));
  }

  /** For a body that a later `Change.endpoint` has yet to give the declared structure. */
  search(type: TypeNode, options: UpgradeOptions): Upgrade | undefined {
    const { matcher, graph, history } = this.parts;
    const { older, newer } = options;
    if (!graph.isChanged(type, options)) return undefined;
    // One field of either side is enough, so that padding cannot smuggle a later field past.
    const sharesField = (model: Model, data: Data): boolean =>
      matcher.fit(model, data, older).shared > 0 || matcher.fit(model, data, newer).shared > 0;

    const search: Upgrade = (value, context) => {
      const searchUnder = (item: unknown, name: string | number): unknown =>
        context.under(name, item, search);
      if (Array.isArray(value)) return value.map(searchUnder);
      if (!isRecord(value)) return value;
      const candidates = graph.modelsOf(type).filter((model) => sharesField(model, value));
      const model = matcher.closest(candidates, value, older);
      if (!model) return mapValues(value, searchUnder);
      const fields = history.fieldsAt(model, older);
      const data = mapValues(value, (item, name) =>
        fields.has(name) ? item : searchUnder(item, name),
      );
      const upgrade = this.compile(model, options);
      return upgrade ? upgrade(data, context) : data;
    };
    return search;
  }

  private build(type: TypeNode, options: UpgradeOptions): Upgrade | undefined {
    const { graph, history } = this.parts;
    if (!graph.isChanged(type, options)) return undefined;
    if (type.kind === 'fieldNames') {
      const names = new FieldNameTranslator(history, type.of, options);
      return (value, context) => names.up(value, context);
    }

    const upgrade = this.ofContainer(type, options);
    const isJsonText = type.kind === 'jsonText';
    return (value, context) => {
      if (value === null || value === undefined) return value;
      if (typeof value === 'object') return upgrade(value, context);
      // A text among the options of a union is just a text, unless all values are.
      if (type.kind === 'union' && !context.isText) return value;
      // The app may parse any other, and must not find a later field in it.
      const parsed = typeof value === 'string' ? parsedJson(value) : undefined;
      const isExpected = isJsonText || type.kind === 'union' || (parsed && context.isText);
      if (!isExpected) context.noteMisshapen(type);
      return parsed ? upgradeText(parsed, upgrade, context) : value;
    };
  }

  // The result is given only objects and lists.
  private ofContainer(type: TypeNode, options: UpgradeOptions): Upgrade {
    if (type.kind === 'model') {
      const { history, respeller } = this.parts;
      const newest = options.newer === NEWEST ? history.fieldsAt(type, NEWEST) : undefined;
      return respeller.takingProperties(
        this.ofModel(type, options),
        history.fieldsAt(type, options.older),
        newest,
      );
    }
    if (type.kind === 'union') return this.ofUnion(type, options);
    if (!('item' in type)) return unchanged;

    const item = this.compile(type.item, options) ?? unchanged;
    if (type.kind === 'jsonText') return item;
    // The items of a nested list replace the stored ones.
    const wholeItem = this.compile(type.item, { ...options, isPartialUpdate: false }) ?? unchanged;
    return (value, context) => {
      const isList = Array.isArray(value);
      if (type.kind === (isList ? 'map' : 'list')) context.noteMisshapen(type);
      if (isList) return upgradeEach(value, context.path.length === 0 ? item : wholeItem, context);
      if (type.kind !== 'map') return item(value, context);
      return mapValues(value as Data, (element, key) => context.under(key, element, item));
    };
  }

  private ofModel(model: Model, options: UpgradeOptions): Upgrade {
    // They are compiled on first use, since a model may hold itself.
    let stages: UpgradeStage[] | undefined;
    return (value, context) => {
      if (Array.isArray(value))
        return upgradeStrayList(model, value, this.compile(model, options), context);
      stages ??= this.stagesOf(model, options);
      let data = value as Data;
      for (const stage of stages) data = stage(data, context);
      return data;
    };
  }

  private ofUnion(union: Union, options: UpgradeOptions): Upgrade {
    const upgradeOf = memoized((option: TypeNode) => this.compile(option, options) ?? unchanged);
    return (value, context) => {
      const option = this.parts.matcher.optionOf(union, value as object, options.older);
      if (!option && Array.isArray(value))
        return upgradeStrayList(union, value, this.compile(union, options), context);
      return option ? upgradeOf(option)(value, context) : value;
    };
  }

  // An object takes one pass, and one more on each side of a stage that needs the whole of it.
  private stagesOf(model: Model, options: UpgradeOptions): UpgradeStage[] {
    const { history } = this.parts;
    const { older, newer, client } = options;
    const isPartialUpdate = options.isPartialUpdate || model.classes.some(isPartialClass);
    const compile: CompileUpgrade = (type, range) =>
      this.compile(type, { older: range.older, newer: range.newer, client, isPartialUpdate });
    // Those before `older` have been taken already, and only tell what the client calls a field.
    const steps = history.stepsIn(model, { older: client, newer }).reverse();
    const first = steps.filter(({ version }) => version <= older).length;
    const startPass = (fields: Fields, version: number, index: number): UpgradePassBuilder => {
      const clientNameOf = (name: string): string => clientFieldOf(name, steps, index).name;
      return new UpgradePassBuilder(compile, {
        model,
        fields,
        version,
        clientNameOf,
        isPartialUpdate,
      });
    };

    const stages: UpgradeStage[] = [];
    let pass = startPass(history.fieldsAt(model, older), older, first);
    let ofRemovedFields: UpgradeStage | undefined;
    for (const [index, step] of steps.entries()) {
      if (index < first) continue;
      const clientField = (name: string): ClientField => clientFieldOf(name, steps, index);
      const wholeStages: UpgradeStage[] = [];
      if (step.kind === 'fields') {
        pass.add(step);
        if (step.removed.some(({ up }) => up))
          ofRemovedFields = upgradeRemovedFields(step.removed, (name) => clientField(name).name);
      } else if (step.kind === 'nesting') {
        const upgradeOf = ({ rest }: Holder): Upgrade | undefined =>
          compile(rest, { older: client, newer: step.version });
        wholeStages.push((data, context) =>
          nestingUp(step, data, { context, model, isPartialUpdate, upgradeOf }),
        );
      } else {
        const reshape = new ReshapeUpgrade(this.parts, step, {
          model,
          clientFieldOf: clientField,
          isPartialUpdate,
        });
        wholeStages.push((data, context) => reshape.apply(data, context));
      }
      // An `up` speaks its version's shape, so it waits for the second half of a move.
      if (ofRemovedFields && steps[index + 1]?.version !== step.version) {
        wholeStages.push(ofRemovedFields);
        ofRemovedFields = undefined;
      }
      if (wholeStages.length === 0) continue;
      stages.push(pass.finish(step.version), ...wholeStages);
      pass = startPass(step.newer, step.version, index + 1);
    }
    stages.push(pass.finish(newer));

    const moves = movedErrorPaths(history, steps, client);
    return moves.length === 0 ? stages : stages.map((stage) => withErrorsMoved(stage, moves));
  }
}

function upgradeEach(list: unknown[], upgrade: Upgrade, context: UpgradeContext): unknown[] {
  return list.map((item, index) => context.under(index, item, upgrade));
}

// class-transformer takes a list in the place of an object, so its items must not keep a later field.
function upgradeStrayList(
  type: TypeNode,
  list: unknown[],
  upgrade: Upgrade | undefined,
  context: UpgradeContext,
): unknown[] {
  context.noteMisshapen(type);
  return list.map((item, index) =>
    upgrade && isContainer(item) ? context.under(index, item, upgrade) : item,
  );
}

function unchanged(value: unknown): unknown {
  return value;
}

// The app parses the text itself, so it gets text again.
function upgradeText(parsed: object, upgrade: Upgrade, context: UpgradeContext): string {
  const { isText } = context;
  expectShallow(parsed, context.path);
  if (context.textDepth === MAX_TEXT_DEPTH)
    throw context.error('maxDepth', `must not nest JSON text deeper than ${MAX_TEXT_DEPTH} levels`);
  context.isText = false;
  context.textDepth++;
  try {
    return JSON.stringify(upgrade(parsed, context));
  } finally {
    context.textDepth--;
    context.isText = isText;
  }
}
