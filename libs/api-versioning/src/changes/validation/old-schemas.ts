import type { AdaptSchema } from '../../nest/schema-pipe.js';
import type { StandardSchema } from '../../support/standard-schema.js';
import { exemptionsIn } from '../history/field-history.js';
import type { History } from '../history/history.js';
import { schemaFactsOf } from '../model/stand-in.js';
import { modelsAt } from '../model/type-node.js';
import { isPartialClass } from '../readers/mapped-bases.js';
import type { ModelRegistry } from '../readers/model-registry.js';
import { isZod } from '../readers/zod-internals.js';
import { type ExemptionsOf, lenient } from '../readers/zod-lenient.js';
import { type UnknownField, unknownFieldErrors } from '../values/input-error.js';
import { since } from '../values/version-range.js';
import type { OldErrors } from './old-errors.js';
import { issuesOf, oldIssue } from './old-issues.js';
import { withIssues } from './schema-with-issues.js';

/** One upgraded input. */
export interface CheckedInput {
  readonly errorsOf: (value: unknown) => OldErrors;
  readonly unknownFields: readonly UnknownField[];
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
    private readonly mayExempt: boolean,
  ) {}

  adapterFor({ errorsOf, unknownFields, firstName }: CheckedInput): AdaptSchema {
    // The upgrade has dropped them, so the schema cannot refuse them itself.
    const refused = unknownFields.filter(({ model }) =>
      model?.classes.some((type) => schemaFactsOf(type)?.isStrict),
    );
    return (schema) =>
      withIssues(this.lenientOf(schema), (issues, value) => {
        const errors = errorsOf(value);
        return [
          ...issues.map((issue) => oldIssue(issue, errors, firstName)),
          ...issuesOf(unknownFieldErrors(refused)),
        ];
      });
  }

  private lenientOf(schema: StandardSchema): StandardSchema {
    if (!this.mayExempt || !isZod(schema)) return schema;
    const { history, registry } = this.parts;
    const exemptionsOf: ExemptionsOf = (object, key, isInPartialUpdate) => {
      const [model] = modelsAt(registry.ofType(object));
      if (!model) return { isPartialUpdate: isInPartialUpdate };
      // A query is merged into nothing, and keeps its defaults.
      const isPartialUpdate =
        isInPartialUpdate || (!!this.method && model.classes.some(isPartialClass));
      return {
        isPartialUpdate,
        ...exemptionsIn(history.ofField(model, [key], since(this.client)), {
          isPartialUpdate,
          method: this.method,
        }),
      };
    };
    const known =
      this.lenient.get(schema) ??
      (lenient(schema, exemptionsOf, {
        isPartialUpdate: this.method === 'PATCH',
      }) as unknown as StandardSchema);
    this.lenient.set(schema, known);
    return known;
  }
}
