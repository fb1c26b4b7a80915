import type { FieldError } from '../../support/field-error.js';
import { isRecord } from '../../support/is-record.js';
import { keysOf, type StandardResult, type StandardSchema } from '../../support/standard-schema.js';
import { isZod } from '../readers/zod-internals.js';
import { type Exemptions, lenient } from '../readers/zod-lenient.js';
import { zodPart } from '../readers/zod-parts.js';
import { errorAt } from '../values/input-error.js';
import { type Data, settled } from '../values/plain.js';

/** Checks an old object against the schema that a reshaping has for `from`, and types it as that does. */
export function fromSchemaReader(
  schema: StandardSchema,
  exemptionsOf: (key: string) => Exemptions,
  { isPartialUpdate }: { isPartialUpdate: boolean },
): (sent: Data) => { instance: Data; errors: FieldError[] } {
  // A refinement of zod 3, or a transform, wraps the object.
  const own = isZod(schema) ? zodPart(schema, 'input') : undefined;
  const root = own?.kind === 'object' ? own.node : schema;
  const checked = isZod(schema)
    ? (lenient(
        schema,
        (object, key) => ({ isPartialUpdate, ...(object === root && exemptionsOf(key)) }),
        { isPartialUpdate },
      ) as unknown as StandardSchema)
    : schema;
  return (sent) => {
    const { value, issues = [] } = settled(checked['~standard'].validate(sent)) as StandardResult;
    const errors = [...issues].flatMap((issue) => {
      const path = keysOf(issue).map(String);
      const [key = 'body'] = path;
      const { mayBeAbsent, isUnchecked } = path.length > 0 ? exemptionsOf(key) : ({} as Exemptions);
      if (isUnchecked || (mayBeAbsent && sent[key] === undefined)) return [];
      return errorAt(path, 'matchesSchema', () => issue.message);
    });
    return { instance: isRecord(value) ? value : sent, errors };
  };
}
