// These types spell out the little of zod that is read here, so that zod is no dependency.

/** A schema or a check of zod's. Only zod 4 has `_zod`, so read it through `internalsOf`. */
export interface ZodNode {
  readonly _zod?: ZodInternals;
  meta?(): { id?: string; uniqueItems?: unknown } | undefined;
}

/** What zod 4 keeps of a node. */
export interface ZodInternals {
  readonly def: ZodDefinition;
  /** What `.meta()` or `.refine()` made it of. */
  readonly parent?: ZodNode;
  readonly optin?: string;
  readonly values?: ReadonlySet<unknown>;
  /** What a lazy schema stands for. */
  readonly innerType?: ZodNode;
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
  readonly keyType?: ZodNode;
  readonly valueType?: ZodNode;
  readonly items?: readonly ZodNode[];
  readonly rest?: ZodNode | null;
  readonly options?: readonly ZodNode[];
  readonly discriminator?: string;
  readonly left?: ZodNode;
  readonly right?: ZodNode;
  readonly in?: ZodNode;
  readonly out?: ZodNode;
  readonly getter?: () => ZodNode;
}
