import { andThen } from '../../support/eventually.js';
import { isSameJson } from '../values/plain.js';
import { rulesOf, type ZodDefinition, type ZodNode, type ZodPayload } from './zod-internals.js';

/** What an old client is spared of one field. */
export interface Exemptions {
  /** It may be absent, and then gets no default. */
  readonly mayBeAbsent?: boolean;
  readonly isUnchecked?: boolean;
  readonly skippedRules?: readonly string[];
  /** The values that a change gives it, which are taken whatever its rules say. */
  readonly defaults?: readonly unknown[];
}

/** `isPartialUpdate` says whether the object lies in one that is merged into what is stored. */
export type ExemptionsOf = (
  object: ZodNode,
  key: string,
  isPartialUpdate: boolean,
) => Exemptions & { readonly isPartialUpdate: boolean };

/** Where a node stands in the schema. */
interface Position {
  readonly isPartialUpdate: boolean;
  /** No object and no list lies around it. */
  readonly isRoot?: boolean;
}

type Run = ZodNode['_zod']['run'];

/**
 * A copy of a zod schema that spares an old client some rules. Dropping their issues afterwards would
 * not do: after an issue zod gives no value, and skips the transforms and refinements that follow.
 */
export function lenient(root: ZodNode, exemptionsOf: ExemptionsOf, position: Position): ZodNode {
  const wholeCopies = new Map<ZodNode, ZodNode>();
  const partialCopies = new Map<ZodNode, ZodNode>();
  const copy = (node: ZodNode, { isPartialUpdate, isRoot = false }: Position): ZodNode => {
    const copies = isPartialUpdate ? partialCopies : wholeCopies;
    const known = copies.get(node);
    if (known) return known;
    const { shape, type } = node._zod.def;
    // The items of a nested list replace the stored ones.
    const within =
      type === 'array'
        ? { isPartialUpdate: isPartialUpdate && isRoot }
        : { isPartialUpdate, isRoot };
    const made = shape
      ? withMembers(node, { shape: shapeOf(node, { isPartialUpdate }) })
      : withInner(node, (inner) => copy(inner, within));
    copies.set(node, made);
    return made;
  };
  // Each field is copied on first use, since an object may hold itself.
  const shapeOf = (object: ZodNode, position: Position): object => {
    const shape = {};
    const given = object._zod.def.shape ?? {};
    for (const key of Object.keys(given)) {
      let field: ZodNode | undefined;
      const get = (): ZodNode => {
        const exemptions = exemptionsOf(object, key, position.isPartialUpdate);
        const { isPartialUpdate } = exemptions;
        field ??= spared(copy(given[key] as ZodNode, { isPartialUpdate }), exemptions);
        return field;
      };
      Object.defineProperty(shape, key, { get, enumerable: true, configurable: true });
    }
    return shape;
  };
  return copy(root, { ...position, isRoot: true });
}

function spared(
  field: ZodNode,
  { mayBeAbsent, isUnchecked, skippedRules = [], defaults = [] }: Exemptions,
): ZodNode {
  let held = skippedRules.length > 0 ? withoutRules(field, skippedRules) : field;
  if (defaults.length > 0) held = taking(defaults, held);
  if (!mayBeAbsent && !isUnchecked) return held;
  const run: Run = (payload, context) =>
    isUnchecked || payload.value === undefined ? payload : held._zod.run(payload, context);
  return withInternals(held, { run, optin: 'optional', optout: 'optional' });
}

function taking(values: readonly unknown[], field: ZodNode): ZodNode {
  const run: Run = (payload, context) => {
    const { value } = payload;
    const result = field._zod.run(payload, context);
    if (!values.some((taken) => isSameJson(taken, value))) return result;
    return andThen(result, (checked) =>
      checked.issues.length > 0 ? { value, issues: [] } : checked,
    );
  };
  return withInternals(field, { run });
}

function withoutRules(field: ZodNode, rules: readonly string[]): ZodNode {
  const { shape, type } = field._zod.def;
  // A rule that a list has is not that of its items.
  const own = type === 'array' ? [...rulesOf(field).values()].flat() : [];
  const inner = rules.filter((rule) => !own.includes(rule));
  const node =
    shape || type === 'lazy' ? field : withInner(field, (part) => withoutRules(part, inner));
  const skipped = [...rulesOf(node)]
    .filter(([, names]) => names.some((name) => rules.includes(name)))
    .map(([check]) => check);
  if (skipped.length === 0) return node;
  const { checks = [] } = node._zod.def;
  const checked = withMembers(node, { checks: checks.filter((check) => !skipped.includes(check)) });
  if (!skipped.includes(node)) return checked;
  // The schema is its own rule, as `z.email()` and an enum are. Its type still holds.
  const forgive = (payload: ZodPayload): ZodPayload => {
    if (typeof payload.value !== 'string' && typeof payload.value !== 'number') return payload;
    payload.issues = payload.issues.filter(
      ({ inst, code, expected }) =>
        inst !== checked || (code === 'invalid_type' && expected !== 'int'),
    );
    return payload;
  };
  const run: Run = (payload, context) => {
    const result = checked._zod.run(payload, context);
    return result instanceof Promise ? result.then(forgive) : forgive(result);
  };
  return withInternals(checked, { run });
}

function withInner(node: ZodNode, map: (inner: ZodNode) => ZodNode): ZodNode {
  const { def } = node._zod;
  if (def.type === 'lazy')
    return new node._zod.constr({
      type: 'lazy',
      checks: def.checks,
      getter: () => map(node._zod.innerType as ZodNode),
    });
  const keys = [
    'innerType',
    'element',
    'valueType',
    'items',
    'options',
    'left',
    'right',
    'in',
    'out',
  ] satisfies (keyof ZodDefinition)[];
  const members: Record<string, unknown> = {};
  for (const key of keys) {
    const inner = def[key];
    if (inner) members[key] = '_zod' in inner ? map(inner) : inner.map((part) => map(part));
  }
  return Object.keys(members).length > 0 ? withMembers(node, members) : node;
}

// The members are copied by their descriptors, since a default is a getter that makes a new value each time.
function withMembers({ _zod: { def, constr } }: ZodNode, members: object): ZodNode {
  const descriptors = {
    ...Object.getOwnPropertyDescriptors(def),
    ...Object.getOwnPropertyDescriptors(members),
  };
  return new constr(Object.defineProperties({}, descriptors));
}

function withInternals(node: ZodNode, members: object): ZodNode {
  const internals: unknown = Object.create(node._zod, Object.getOwnPropertyDescriptors(members));
  return Object.create(node, { _zod: { value: internals } }) as ZodNode;
}
