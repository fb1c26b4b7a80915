import { type FieldStep, givesValue } from '../history/step.js';
import { type Fields, type TypeNode, UNKNOWN } from '../model/type-node.js';
import { chain, KeyRules } from '../values/key-rules.js';
import { type Data, put, toPlain } from '../values/plain.js';
import type { FieldsOf } from '../values/sample-values.js';
import { type Compute, loadedValueOf, valueOf } from './computed-field.js';
import type { Downgrade, DowngradeContext, DowngradeOptions } from './downgrade-context.js';

/** Gives the mapper of a type between two versions; `undefined` if there is nothing to do. */
export type CompileDowngrade = (type: TypeNode, options: DowngradeOptions) => Downgrade | undefined;

/** What is to happen to one field, as far as the steps have been added. */
interface DowngradeFieldPlan {
  /** The key that it is read from, or how it is computed. */
  readonly source: string | Compute;
  readonly mappers: Downgrade[];
  type: TypeNode;
  /** The version whose shape the value has after its mappers. */
  version: number;
  /** Whether the value may still be the handler's own. */
  needsCopy: boolean;
}

/** What a pass does with one key of an object. */
interface DowngradeKeyRule {
  /** Missing for a field that the older version lacks. */
  readonly name?: string;
  readonly map?: Downgrade;
  readonly isRequired: boolean;
}

/** A field of the older object that has no key of its own in the newer one. */
interface ComputedField {
  readonly name: string;
  readonly compute: Compute;
  readonly map?: Downgrade;
}

/**
 * Fuses the field changes of many versions into one pass over an object of a response.
 *
 * No object is at hand while it is built. Each field starts a plan, which `add` takes through one
 * step after another: a rename files the plan under its older name, an addition ends it, a removal
 * starts one whose value is computed, and a change of value appends a function. `finish` turns the
 * plans around, into a rule for each key of the newest object. After `a` became `b` and `b` became
 * `c`, all that is left is the rule "write `c` as `a`".
 *
 * A nested model is mapped as late as can be, by `advance`: once at the end, unless a function of
 * some version has to see it in that version's shape first.
 */
export class DowngradePassBuilder {
  /** By the field's name after the steps so far. */
  private plans = new Map<string, DowngradeFieldPlan>();
  private hasSteps = false;

  constructor(
    private readonly compile: CompileDowngrade,
    private readonly fields: Fields,
    /** The version whose shape the source has, and whether the result must share nothing with that. */
    private readonly start: Omit<DowngradeOptions, 'older'>,
  ) {
    const { newer: version, copies } = start;
    for (const [name, { type }] of fields) {
      this.plans.set(name, { source: name, mappers: [], type, version, needsCopy: copies });
    }
  }

  /** Whether the source is, as it stands, plain data in the shape of a version. */
  isIdle(version: number): boolean {
    const { newer, copies } = this.start;
    if (copies || this.hasSteps) return false;
    return [...this.fields.values()].every(
      ({ type }) => !this.compile(type, { newer, older: version, copies }),
    );
  }

  /** Takes the plans one version further down. */
  add(step: FieldStep, fieldsOf: FieldsOf): void {
    const { version, whole, older, renamed } = step;
    this.hasSteps = true;
    for (const alteration of step.altered.toReversed()) this.alter(alteration, step, fieldsOf);
    for (const { field } of step.added) this.plans.delete(field);
    this.plans = new Map([...this.plans].map(([name, plan]) => [renamed.get(name) ?? name, plan]));
    for (const removed of step.removed) {
      if (!givesValue(removed)) continue;
      const source = removed.load ? loadedValueOf(removed) : valueOf(removed, whole, fieldsOf);
      this.plans.set(removed.field, {
        source,
        mappers: [],
        type: UNKNOWN,
        version,
        needsCopy: false,
      });
    }
    for (const [name, plan] of this.plans) plan.type = older.get(name)?.type ?? plan.type;
  }

  /**
   * The pass, which leaves all that the object holds in the shape of a version. It notes a key that is
   * among the other `spellings` of the changed fields.
   */
  finish(
    version: number,
    spellings?: ReadonlyMap<string, string>,
  ): (data: Data, context: DowngradeContext) => Data {
    const { byKey, computed } = this.rulesFor(version);
    const rules = new KeyRules(byKey);
    const { lastKeys, lastRules } = rules;
    const required = [...this.fields.values()].filter(({ optional }) => !optional).length;
    const { newer, copies } = this.start;
    const undeclared = this.compile(UNKNOWN, { newer, older: version, copies });

    return (data, context) => {
      const result: Data = {};
      let index = 0;
      let present = 0;
      for (const key in data) {
        if (!Object.prototype.hasOwnProperty.call(data, key)) continue;
        // The last object most likely had the same key in this place, which saves a look-up.
        const rule = lastKeys[index] === key ? lastRules[index] : rules.lookUp(key, index);
        index++;
        const value = data[key];
        if (value === undefined) continue;
        if (!rule) {
          const field = spellings?.get(key);
          if (field !== undefined && !(field in data)) context.otherSpelling = { key, field };
          const mapped = undeclared ? undeclared(value, context) : value;
          if (mapped !== undefined) put(result, key, mapped);
          continue;
        }
        if (rule.isRequired) present++;
        const { name, map } = rule;
        if (name === undefined) continue;
        const staysAsItIs = !map || (map === toPlain && needsNoCopy(value));
        result[name] = staysAsItIs ? value : map(value, context);
      }
      if (present < required) context.hasPartial = true;
      for (const { name, compute, map } of computed) {
        const value = compute(data, context);
        if (value !== undefined) result[name] = map ? map(value, context) : value;
      }
      return result;
    };
  }

  private alter(
    { field, down, fallback }: FieldStep['altered'][number],
    { version, newer, whole }: FieldStep,
    fieldsOf: FieldsOf,
  ): void {
    const plan = this.plans.get(field);
    if (!plan || !(down ?? fallback)) return;
    this.advance(plan, version);
    if (down) plan.mappers.push(down);
    if (!fallback) return;

    // A fallback is computed from the whole object, as the value of a removed field is.
    const compute = valueOf({ value: fallback, source: whole, unavailable: [] }, whole, fieldsOf);
    // Such a step starts its pass, so the field is still under its own name.
    const property = newer.get(field)?.property ?? field;
    const map = chain(plan.mappers);
    const source: Compute = (data, context) => {
      const own = data[field in data ? field : property];
      const value = map && own !== undefined ? map(own, context) : own;
      return value === null ? compute(data, context) : value;
    };
    this.plans.set(field, { ...plan, source, mappers: [] });
  }

  private rulesFor(version: number): {
    byKey: Map<string, DowngradeKeyRule>;
    computed: ComputedField[];
  } {
    const { fields, plans } = this;
    const isRequired = (name: string): boolean => fields.get(name)?.optional === false;
    const byKey = new Map<string, DowngradeKeyRule>();
    const computed: ComputedField[] = [];
    // A key that no plan reads is left out.
    for (const name of [...fields.keys(), ...plans.keys()])
      byKey.set(name, { name: undefined, map: undefined, isRequired: isRequired(name) });
    for (const [name, plan] of plans) {
      this.advance(plan, version);
      const { source } = plan;
      const map = chain(plan.mappers);
      if (typeof source === 'string')
        byKey.set(source, { name, map, isRequired: isRequired(source) });
      else computed.push({ name, compute: source, map });
    }
    // With no serializer to apply `@Expose({ name })`, a field goes out under its property's name.
    for (const [name, { property = name }] of fields) {
      const rule = byKey.get(name);
      if (rule && !byKey.has(property))
        byKey.set(property, { ...rule, name: rule.name === name ? property : rule.name });
    }
    return { byKey, computed };
  }

  // The field's nested models are taken down to a version.
  private advance(plan: DowngradeFieldPlan, version: number): void {
    const map = this.compile(plan.type, {
      newer: plan.version,
      older: version,
      copies: plan.needsCopy,
    });
    if (map) plan.mappers.push(map);
    plan.version = version;
    plan.needsCopy = false;
  }
}

// A string, a boolean or a finite number needs no copy, which saves a call for most values.
function needsNoCopy(value: unknown): boolean {
  return typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
}
