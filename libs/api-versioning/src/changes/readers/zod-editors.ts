import { andThen, type Eventually } from '../../support/eventually.js';
import { internalsOf } from './zod-internals.js';
import type { ZodDefinition, ZodNode } from './zod-node.js';
import { isZod3, LIST_CHECKS, type Zod3Node } from './zod3-internals.js';

type Test = (value: unknown) => boolean;

/** Makes changed copies of the schemas of one release of zod. */
export interface ZodEditor {
  /** A copy with other parts, which are named as zod 4 names them. */
  withParts(node: ZodNode, parts: Partial<ZodDefinition>): ZodNode;
  /** A copy without some of what `rulesOf` gives for it. */
  withoutChecks(node: ZodNode, skipped: readonly ZodNode[]): ZodNode;
  /** A copy that may be absent, and hands on some values without a look. */
  passing(node: ZodNode, isPassed: Test): ZodNode;
  /** A copy that checks some values as ever, but takes them as they are if they fail. */
  forgiving(node: ZodNode, isForgiven: Test): ZodNode;
}

/** The editor for a schema's release. */
export function editorOf(node: ZodNode): ZodEditor {
  return isZod3(node) ? ZOD_3 : ZOD_4;
}

/** A value while zod 4 parses it. */
interface Payload {
  value: unknown;
  issues: { code?: string; expected?: string; inst?: unknown }[];
}

type Run = (payload: Payload, context: unknown) => Eventually<Payload>;

interface Zod4Node extends ZodNode {
  readonly _zod: {
    readonly def: ZodDefinition;
    readonly constr: new (definition: object) => Zod4Node;
    readonly run: Run;
  };
}

const ZOD_4: ZodEditor = {
  withParts: withMembers,

  withoutChecks(node: Zod4Node, skipped) {
    const { checks = [] } = node._zod.def;
    const checked = withMembers(node, {
      checks: checks.filter((check) => !skipped.includes(check)),
    });
    if (!skipped.includes(node)) return checked;
    // The schema is its own rule, as `z.email()` and an enum are. Its type still holds.
    const forgive = (payload: Payload): Payload => {
      if (!isTextOrNumber(payload.value)) return payload;
      payload.issues = payload.issues.filter(
        ({ inst, code, expected }) =>
          inst !== checked || (code === 'invalid_type' && expected !== 'int'),
      );
      return payload;
    };
    const run: Run = (payload, context) => andThen(checked._zod.run(payload, context), forgive);
    return withInternals(checked, { run });
  },

  passing(node: Zod4Node, isPassed) {
    const run: Run = (payload, context) =>
      isPassed(payload.value) ? payload : node._zod.run(payload, context);
    return withInternals(node, { run, optin: 'optional', optout: 'optional' });
  },

  forgiving(node: Zod4Node, isForgiven) {
    const run: Run = (payload, context) => {
      const { value } = payload;
      const result = node._zod.run(payload, context);
      if (!isForgiven(value)) return result;
      return andThen(result, (checked) =>
        checked.issues.length > 0 ? { value, issues: [] } : checked,
      );
    };
    return withInternals(node, { run });
  },
};

// The members are copied by their descriptors, since a default is a getter that makes a new value each time.
function withMembers({ _zod: { def, constr } }: Zod4Node, members: object): Zod4Node {
  // A lazy schema keeps what its function gave in its definition, so it is made anew.
  if (def.type === 'lazy')
    return new constr({ type: def.type, checks: def.checks, getter: def.getter, ...members });
  const descriptors = {
    ...Object.getOwnPropertyDescriptors(def),
    ...Object.getOwnPropertyDescriptors(members),
  };
  return new constr(Object.defineProperties({}, descriptors));
}

function withInternals(node: Zod4Node, members: object): ZodNode {
  const internals: unknown = Object.create(node._zod, Object.getOwnPropertyDescriptors(members));
  return Object.create(node, { _zod: { value: internals } }) as ZodNode;
}

/** A value while zod 3 parses it. Issues are added to the list that `parent.common` has. */
interface Input {
  readonly data: unknown;
  readonly path: readonly unknown[];
  readonly parent: { readonly common: object };
}

type Parse = (input: Input) => Eventually<{ status: string; value?: unknown }>;
type Zod3Parser = Zod3Node & { readonly _parse: Parse };

const ZOD_3: ZodEditor = {
  withParts(node: Zod3Node, parts) {
    const { effect, typeName, options = [], optionsMap } = node._def;
    const { shape, element, innerType } = parts;
    if (effect) {
      const schema = effect.type === 'preprocess' ? parts.out : (parts.in ?? innerType);
      return withDefinition(node, { schema });
    }
    if (shape) {
      // An object that lets other keys through is only read as if it had a catchall.
      const catchall = parts.catchall && isZod3(parts.catchall) ? parts.catchall : undefined;
      return withDefinition(node, { shape: () => shape, ...(catchall && { catchall }) });
    }
    if (element || typeName === 'ZodBranded')
      return withDefinition(node, { type: element ?? innerType });
    if (!optionsMap) return withDefinition(node, parts);
    const byTag = new Map<unknown, ZodNode | undefined>();
    for (const [tag, option] of optionsMap)
      byTag.set(tag, parts.options?.[options.indexOf(option)]);
    return withDefinition(node, { ...parts, optionsMap: byTag });
  },

  withoutChecks(node: Zod3Node, skipped) {
    // A refinement wraps its schema, and an enum is its own rule.
    if (node._def.schema) return node._def.schema;
    if (skipped.includes(node)) return ZOD_3.forgiving(node, isTextOrNumber);
    const { checks = [], type } = internalsOf(node).def;
    if (type !== 'array') {
      const isKept = (_: unknown, index: number): boolean =>
        !skipped.includes(checks[index] as ZodNode);
      return withDefinition(node, { checks: node._def.checks?.filter(isKept) });
    }
    const names = skipped.map((check) => internalsOf(check).def.check);
    const gone = Object.entries(LIST_CHECKS).filter(([, name]) => names.includes(name));
    return withDefinition(node, Object.fromEntries(gone.map(([key]) => [key, null])));
  },

  passing: (node: Zod3Parser, isPassed) =>
    withParse(node, (input) =>
      isPassed(input.data) ? { status: 'valid', value: input.data } : node._parse(input),
    ),

  forgiving: (node: Zod3Parser, isForgiven) =>
    withParse(node, (input) => {
      const { data, path, parent } = input;
      if (!isForgiven(data)) return node._parse(input);
      const apart = { ...parent, common: { ...parent.common, issues: [] } };
      return andThen(node._parse({ data, path, parent: apart }), (result) =>
        result.status === 'valid' ? result : { status: 'valid', value: data },
      );
    }),
};

function withDefinition(node: Zod3Node, members: object): ZodNode {
  const Schema = node.constructor as new (definition: object) => ZodNode;
  return new Schema({ ...node._def, ...members });
}

function withParse(node: Zod3Node, parse: Parse): ZodNode {
  return Object.create(node, { _parse: { value: parse } }) as ZodNode;
}

function isTextOrNumber(value: unknown): boolean {
  return typeof value === 'string' || typeof value === 'number';
}
