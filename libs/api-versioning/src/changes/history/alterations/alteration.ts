import type { ChangeOf } from '../../declaration/change-data.js';
import type { JsonSchema } from '../../model/json-schema.js';
import type { Field } from '../../model/type-node.js';
import type { ModelRegistry } from '../../readers/model-registry.js';
import type { Upgrade } from '../../values/upgrade-context.js';

/** What a schema is being taken down for. */
export interface SchemaContext {
  /** A named schema of the newest version. */
  readonly find: (name: string) => JsonSchema | undefined;
  readonly isRequest: boolean;
  /** Whether it says what the app enforces, and not only what it documents. */
  readonly isContract: boolean;
  /** Whether it is that of a partial class. */
  readonly isPartial?: boolean;
}

/**
 * What a change does to the value of one field, in terms that every interpreter knows. A kind of
 * change fills in the members that it needs, and no interpreter learns of the kind.
 */
export interface Alteration {
  /** The field before the change. */
  readonly older: Field;
  /** Its schema before the change. */
  olderSchema(schema: JsonSchema, context: SchemaContext): JsonSchema;
  /** Whether it comes only from changes that name an enum, so that every place of that enum has it. */
  readonly isOfEnum?: boolean;
  /** Whether old requests could leave it out. */
  readonly wasOptional?: boolean;
  /** The conversions that it is made of, if any. */
  readonly conversions?: readonly ChangeOf<'fieldConverted'>[];
  /** A response's value to the old one. */
  readonly down?: (value: unknown) => unknown;
  /** What an old response holds in place of `null`, from the whole object. */
  readonly fallback?: (model: unknown) => unknown;
  /** An old request's value to the new one. It is given `undefined` too. */
  readonly up?: Upgrade;
  /** What an old request without the field gets, unless its object is merged into a stored one. */
  readonly default?: {
    readonly value: unknown;
    readonly replacesNull?: boolean;
    /** Whether a query gets it even with a partial class, which may be a mere filter. */
    readonly holdsInQuery?: boolean;
    /** Whether it stands for an earlier initial value, which a partial class would have inherited. */
    readonly wasInitialValue?: boolean;
  };
  /** The rules of class-validator that old requests are not held to. */
  readonly skippedRules?: readonly string[];
  /** What stands in for `up` where a still older version has spared the client some rules. */
  readonly upWithout?: (rules: readonly string[]) => Upgrade;
  /** A value that a schema or a message names, as it was; `undefined` if there was none such. */
  readonly olderValue?: (value: unknown) => unknown;
}

/** What an alteration is made with. */
export interface AlterationContext<Change> {
  readonly registry: ModelRegistry;
  /** Whether a change names this very class, and not only a base. */
  readonly isDirect: boolean;
  /** The field as a message names it. */
  readonly label: string;
  /** Stops the start-up, unless the change is a base's, which need not fit a derived class. */
  readonly refuse: (change: Change, problem: string) => void;
}

/** A kind of change to the value of a field. */
export interface ValueKind<Change> {
  /** One version's changes of this kind to one field, which hold at once. */
  alter(
    changes: readonly [Change, ...Change[]],
    field: Field,
    context: AlterationContext<Change>,
  ): Alteration;
  /** Whether the field of a reshaping's `from` class is still as after the change, if that shows. */
  showsIn?(change: Change, field: Field): boolean | undefined;
}
