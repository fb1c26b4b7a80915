import { namesOfZodCheck } from '../model/validation-rules.js';

// These types spell out the little of zod 4 that is read here, so that zod is no dependency.

/** A schema or a check of zod's. */
export interface ZodNode {
  readonly _zod: {
    readonly def: ZodDefinition;
    readonly constr: new (definition: object) => ZodNode;
    /** What `.meta()` or `.refine()` made it of. */
    readonly parent?: ZodNode;
    readonly optin?: string;
    readonly values?: ReadonlySet<unknown>;
    readonly innerType?: ZodNode;
    run(payload: ZodPayload, context: unknown): ZodPayload | Promise<ZodPayload>;
  };
  meta?(): { id?: string; uniqueItems?: unknown } | undefined;
}

/** A value while it is parsed. */
export interface ZodPayload {
  value: unknown;
  issues: { code?: string; expected?: string; inst?: unknown }[];
}

/** What a node is made of. */
export interface ZodDefinition {
  readonly type: string;
  readonly check?: string;
  readonly format?: string;
  readonly coerce?: boolean;
  readonly checks?: readonly ZodNode[];
  readonly shape?: Readonly<Record<string, ZodNode>>;
  readonly catchall?: ZodNode;
  readonly innerType?: ZodNode;
  readonly element?: ZodNode;
  readonly valueType?: ZodNode;
  readonly items?: readonly ZodNode[];
  readonly rest?: ZodNode | null;
  readonly options?: readonly ZodNode[];
  readonly discriminator?: string;
  readonly left?: ZodNode;
  readonly right?: ZodNode;
  readonly in?: ZodNode;
  readonly out?: ZodNode;
}

/** Whether a schema is zod 4's, in its classic or its mini form. */
export function isZod(schema: object): schema is ZodNode {
  return '_zod' in schema;
}

/** A node's checks, each with the names that `Change.rulesTightened` may give it. `z.email()` is its own check. */
export function rulesOf(node: ZodNode): Map<ZodNode, readonly string[]> {
  const { type, checks = [] } = node._zod.def;
  // zod has one check for the length of text and of a list, where class-validator has two rules.
  const fitsType = (name: string): boolean =>
    type === 'array' ? name !== 'minLength' && name !== 'maxLength' : !name.startsWith('array');
  return new Map([node, ...checks].map((check) => [check, namesOf(check).filter(fitsType)]));
}

function namesOf(node: ZodNode): readonly string[] {
  const { type, check, format = '' } = node._zod.def;
  if (check !== 'string_format') return namesOfZodCheck(check ?? type) ?? [];
  return (
    namesOfZodCheck(format) ?? [format, `is${format.charAt(0).toUpperCase()}${format.slice(1)}`]
  );
}

/** Whether an object comes from `pick`, `omit` or `partial`. They leave an empty list of checks, where one that is written out has none. */
export function isMappedZod(node: ZodNode): boolean {
  const { def, parent } = node._zod;
  return def.checks?.length === 0 || (!!parent && isMappedZod(parent));
}

/** Whether each field of an object is wrapped as `partial` wraps it. */
export function isAllOptional({ _zod: { def } }: ZodNode): boolean {
  return Object.values(def.shape ?? {}).every((field) => field._zod.def.type === 'optional');
}

/** What a schema was made of by `describe`, `meta` and checks, at the start of them all. */
export function rootOf(node: ZodNode): ZodNode {
  return node._zod.parent ? rootOf(node._zod.parent) : node;
}
