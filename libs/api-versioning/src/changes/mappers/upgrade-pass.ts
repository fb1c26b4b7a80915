import type { Alteration } from '../history/alterations/alteration.js';
import type { FieldStep } from '../history/step.js';
import { type Field, type Fields, type Model, type TypeNode, UNKNOWN } from '../model/type-node.js';
import { isFilledIn } from '../readers/class-fields.js';
import { chain, KeyRules } from '../values/key-rules.js';
import { type Data, isContainer, toPlain } from '../values/plain.js';
import type { Upgrade, UpgradeStage } from '../values/upgrade-context.js';
import type { VersionRange } from '../values/version-range.js';
import { keptAs } from './removed-input.js';

/** Gives the upgrade of a field's type between two versions; `undefined` if there is nothing to do. */
export type CompileUpgrade = (type: TypeNode, range: VersionRange) => Upgrade | undefined;

/** What is to happen to one field, as far as the steps have been added. */
interface UpgradeFieldPlan {
  /** The key that it comes in under. A later field has none. */
  readonly source?: string;
  /** Whether its upgrades make a value for a request that has none. */
  hasDefault?: boolean;
  /** Whether a PUT gets none of its defaults, so that the stored value can stay. */
  readonly isOmittedOnPut?: boolean;
  /** What the client calls it. */
  readonly clientName: string;
  readonly upgrades: Upgrade[];
  /** The rules that the client's version did not have yet. */
  skippedRules?: readonly string[];
  type: TypeNode;
  /** The version whose shape the value has after its upgrades. */
  version: number;
}

/** The objects that a pass is given. */
interface PassStart {
  readonly model: Model;
  readonly fields: Fields;
  /** The version whose shape they have. */
  readonly version: number;
  readonly clientNameOf: (name: string) => string;
  /** Whether they are merged into stored ones. */
  readonly isPartialUpdate: boolean;
}

/** What a pass does with one key of an object. Without a name, the value is dropped. */
interface UpgradeKeyRule {
  readonly name?: string;
  readonly clientName?: string;
  readonly upgrade?: Upgrade;
  /** Whether only a later version has the key. */
  readonly isLater?: boolean;
}

/**
 * Fuses the field changes of many versions into one pass over an object of a request. Each field is
 * followed through the steps once, which leaves a rule for its old key: a new name, and what to call.
 */
export class UpgradePassBuilder {
  /** By the field's name after the steps so far. */
  private plans = new Map<string, UpgradeFieldPlan>();
  private readonly laterKeys = new Set<string>();

  constructor(
    private readonly compile: CompileUpgrade,
    private readonly start: PassStart,
  ) {
    const { fields, version, clientNameOf } = start;
    for (const [name, { type }] of fields)
      this.plans.set(name, {
        source: name,
        clientName: clientNameOf(name),
        upgrades: [],
        type,
        version,
      });
  }

  /** Takes the plans one version further up. */
  add(step: FieldStep): void {
    const { version, newer, added, altered } = step;
    for (const name of [...step.renamed.keys(), ...added.map(({ field }) => field)]) {
      this.laterKeys.add(name);
      this.laterKeys.add(newer.get(name)?.property ?? name);
    }
    for (const { field, up } of step.removed) {
      const plan = this.plans.get(field);
      this.plans.delete(field);
      this.laterKeys.add(keptAs(field));
      if (plan && up) this.plans.set(keptAs(field), plan);
    }
    const newNames = new Map([...step.renamed].map(([to, from]) => [from, to]));
    this.plans = new Map([...this.plans].map(([name, plan]) => [newNames.get(name) ?? name, plan]));

    for (const { field, up, upWithout, skippedRules, default: given } of altered) {
      const plan = this.plans.get(field);
      if (!plan) continue;
      this.advance(plan, version);
      if (upWithout && plan.skippedRules) plan.upgrades.push(upWithout(plan.skippedRules));
      else if (up) plan.upgrades.push(up);
      if (skippedRules) plan.skippedRules = [...(plan.skippedRules ?? []), ...skippedRules];
      if (given) this.addDefault(plan, given, newer.get(field));
    }
    for (const change of added) {
      const field = newer.get(change.field);
      // A field without a default gets a plan too, since a later version may give it one.
      const plan = {
        clientName: change.field,
        upgrades: [],
        type: UNKNOWN,
        version,
        isOmittedOnPut: change.onPut === 'omit',
      };
      this.plans.set(change.field, plan);
      if (change.default === undefined) continue;
      this.addDefault(plan, { value: change.default }, field, (method) =>
        getsDefault(field, method),
      );
    }
    for (const [name, plan] of this.plans) plan.type = newer.get(name)?.type ?? plan.type;
  }

  /** The pass, which leaves all that the object holds in the shape of a version. */
  finish(version: number): UpgradeStage {
    // Copied onto an instance, `__proto__` would become the prototype and bring later fields with it.
    const byKey = new Map<string, UpgradeKeyRule>([['__proto__', {}]]);
    for (const key of this.laterKeys) byKey.set(key, { isLater: true });
    for (const key of this.start.fields.keys()) byKey.set(key, {});
    const defaults: (UpgradeFieldPlan & { name: string; upgrade: Upgrade })[] = [];
    for (const [name, plan] of this.plans) {
      this.advance(plan, version);
      const { source, clientName } = plan;
      const upgrade = chain(plan.upgrades);
      if (source !== undefined) byKey.set(source, { name, clientName, upgrade });
      if (plan.hasDefault && upgrade) defaults.push({ ...plan, name, upgrade });
    }
    const rules = new KeyRules(byKey);
    const { lastKeys, lastRules } = rules;

    return (data, context) => {
      const result: Data = {};
      let index = 0;
      for (const key in data) {
        if (!Object.prototype.hasOwnProperty.call(data, key)) continue;
        // The last object most likely had the same key in this place, which saves a look-up.
        const rule = lastKeys[index] === key ? lastRules[index] : rules.lookUp(key, index);
        index++;
        const value = data[key];
        if (!rule) result[key] = value;
        else if (rule.isLater) context.noteUnknown(key, this.start.model);
        else if (rule.name === undefined) continue;
        else if (!rule.upgrade) result[rule.name] = value;
        else result[rule.name] = context.under(rule.clientName ?? key, value, rule.upgrade);
      }
      for (const { source, name, clientName, upgrade } of defaults) {
        if (source !== undefined && Object.hasOwn(data, source)) continue;
        const value = context.under(clientName, undefined, upgrade);
        if (value !== undefined) result[name] = value;
      }
      return result;
    };
  }

  private addDefault(
    plan: UpgradeFieldPlan,
    { value, replacesNull, holdsInQuery, wasInitialValue }: NonNullable<Alteration['default']>,
    field: Field | undefined,
    appliesTo: (method?: string) => boolean = () => true,
  ): void {
    const { isPartialUpdate, model } = this.start;
    if ((isPartialUpdate && !holdsInQuery) || field?.isUncertain) return;
    // The class fills the field in any case, so the old default in its place loses nothing more.
    const holdsInSearch = wasInitialValue && field && isFilledIn(model, field);
    // A `@Transform` expects the value as a client sends it.
    const asText = field?.isTransformed && !isContainer(value) && value !== null;
    plan.hasDefault = true;
    plan.upgrades.push((sent, context) => {
      if (plan.isOmittedOnPut && context.method === 'PUT') return sent;
      const isAbsent = sent === undefined || (sent === null && replacesNull);
      const isSearch = context.isQuery || (holdsInSearch && isNoUpdate(context.method));
      const staysAsStored = isPartialUpdate && !isSearch;
      if (!isAbsent || staysAsStored || !appliesTo(context.method)) return sent;
      return asText && context.isText ? `${value as string}` : toPlain(value);
    });
  }

  private advance(plan: UpgradeFieldPlan, version: number): void {
    const upgrade = this.compile(plan.type, { older: plan.version, newer: version });
    if (upgrade) plan.upgrades.push(upgrade);
    plan.version = version;
  }
}

// Outside a request there is no method, and a partial object may be anything.
function isNoUpdate(method: string | undefined): boolean {
  return method !== undefined && method !== 'PATCH' && method !== 'PUT';
}

// The object replaces a stored one. In a PATCH, only the items of a nested list do.
function getsDefault(field: Field | undefined, method?: string): boolean {
  return method !== 'PATCH' || !field?.optional || !!field.isPromised;
}
