import type { AdaptSchema } from '../../nest/schema-pipe.js';
import type { FieldError } from '../../nest/validation-pipe.js';
import type { StandardSchema } from '../../support/standard-schema.js';
import { waiversOn } from '../history/field-way.js';
import type { History } from '../history/history.js';
import { leavesOf, treeOf } from '../payload/input-error.js';
import type { OldErrors } from '../payload/old-errors.js';
import { isPartialClass } from '../types/lineage.js';
import type { ModelRegistry } from '../types/model-registry.js';
import { schemaFactsOf } from '../types/stand-in.js';
import { modelsAt, type TypeNode } from '../types/type-node.js';
import { issuesOf, oldIssue } from './old-issues.js';
import { withIssues } from './schema-with-issues.js';
import { isZod } from './zod-internals.js';
import { lenient, type LeniencyOf } from './zod-lenient.js';

/** One upgraded input. */
export interface CheckedInput {
  readonly type: TypeNode;
  readonly errors: OldErrors;
  readonly unknownFields: readonly FieldError[];
  /** The client's name for a key of the input itself. */
  readonly firstName: (name: string) => string;
}

/** The schemas that one version's upgraded inputs are checked with, in place of the app's own. */
export class OldSchemas {
  private readonly lenient = new WeakMap<StandardSchema, StandardSchema>();

  constructor(
    private readonly parts: { readonly history: History; readonly registry: ModelRegistry },
    private readonly client: number,
    /** That of a body. */
    private readonly method: string | undefined,
    /** Whether any rule may have to be skipped. */
    private readonly mayWaive: boolean,
  ) {}

  adapterFor({ type, errors, unknownFields, firstName }: CheckedInput): AdaptSchema {
    return (schema) =>
      withIssues(this.lenientOf(schema), (issues, value) => [
        ...issues.map((it) => oldIssue(it, value, errors, firstName)),
        // The upgrade has dropped them, so the schema cannot refuse them itself.
        ...issuesOf(
          treeOf(
            leavesOf(unknownFields).filter(({ path }) => this.isStrictAt(type, path.slice(0, -1))),
          ),
        ),
      ]);
  }

  private lenientOf(schema: StandardSchema): StandardSchema {
    if (!this.mayWaive || !isZod(schema)) return schema;
    const { history, registry } = this.parts;
    const leniencyOf: LeniencyOf = (object, key, isInMerged) => {
      const [model] = modelsAt(registry.ofType(object));
      if (!model) return { isMerged: isInMerged };
      // A query is merged into nothing, and keeps its defaults.
      const isMerged = isInMerged || (!!this.method && model.classes.some(isPartialClass));
      return {
        isMerged,
        ...waiversOn(history.wayOf(model, [key], this.client), isMerged, this.method),
      };
    };
    const known =
      this.lenient.get(schema) ??
      (lenient(schema, leniencyOf, this.method === 'PATCH') as unknown as StandardSchema);
    this.lenient.set(schema, known);
    return known;
  }

  private isStrictAt(type: TypeNode, path: readonly string[]): boolean {
    const [key, ...rest] = path;
    if (type.kind === 'union') return type.options.some((it) => this.isStrictAt(it, path));
    if ('item' in type)
      return this.isStrictAt(type.item, type.kind === 'list' || type.kind === 'map' ? rest : path);
    if (type.kind !== 'model') return false;
    if (key === undefined) return type.classes.some((it) => schemaFactsOf(it)?.isStrict);
    const field = this.parts.history.fieldsAt(type, this.client).get(key);
    return !!field && this.isStrictAt(field.type, rest);
  }
}
