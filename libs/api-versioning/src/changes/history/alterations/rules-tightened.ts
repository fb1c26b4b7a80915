import type { ChangeOf } from '../../declaration/change-data.js';
import { replacedBy } from '../../model/field-schema.js';
import type { JsonSchema } from '../../model/json-schema.js';
import { oldValueReader, scalarSchemaOf } from '../../values/old-value.js';
import { filterKeys } from '../../values/plain.js';
import type { ValueKind } from './alteration.js';

// The keywords of a schema that each rule stands for, by the names of class-validator and of zod.
const KEYWORDS: readonly [rules: RegExp, keywords: string[]][] = [
  [/^(min|gte?|(isP|p)ositive)$/, ['minimum', 'exclusiveMinimum']],
  [/^(max|lte?|(isN|n)egative)$/, ['maximum', 'exclusiveMaximum']],
  [/^(min|minLength|(isL|l)ength|isNotEmpty|nonempty)$/, ['minLength']],
  [/^(max|maxLength|(isL|l)ength)$/, ['maxLength']],
  [/^(min|length|nonempty|arrayMinSize|arrayNotEmpty)$/, ['minItems']],
  [/^(max|length|arrayMaxSize)$/, ['maxItems']],
  [/^arrayUnique$/, ['uniqueItems']],
  [/^(multipleOf|isDivisibleBy)$/, ['multipleOf']],
  [/^(matches|regex)$/, ['pattern']],
  [/^(isIn|isEnum|enum)$/, ['enum']],
  [/^(is)?(email|url|uuid|date|dateString|datetime|iso8601|ip(v\d)?)$/i, ['format', 'pattern']],
];

/** A field has rules that old requests are not held to. They are held to its old schema instead. */
export const rulesTightened: ValueKind<ChangeOf<'rulesTightened'>> = {
  alter(changes, field, { label, refuse }) {
    const { rules: known = [] } = field;
    for (const change of known.length > 0 ? changes : []) {
      const unknown = change.rules.find((it) => !known.includes(it));
      if (unknown)
        refuse(change, `${label} has no rule "${unknown}". It has: ${known.join(', ')}.`);
    }
    const rules = changes.flatMap((it) => it.rules);
    const schema = changes.find((it) => it.schema)?.schema;
    // A skipped `@IsEmail()` may be all that kept an object out.
    const read = oldValueReader(schema ?? scalarSchemaOf(field), { checksBounds: true });
    return {
      older: { ...field, values: (schema?.enum as unknown[] | undefined) ?? field.values },
      olderSchema: (newer) =>
        schema ? withOldSchema(newer, schema, rules) : without(newer, rules),
      up(sent, context) {
        if (sent !== undefined && sent !== null && (schema ?? !field.isTransformed))
          read(sent, context);
        return sent;
      },
      skippedRules: rules,
    };
  },
};

// The rules that are not skipped still hold, and a contract still lists them.
function withOldSchema(newer: JsonSchema, old: JsonSchema, rules: readonly string[]): JsonSchema {
  const { default: initial, 'x-validators': validators } = without(newer, rules);
  return { default: initial, 'x-validators': validators, ...replacedBy(old, newer) };
}

function without(schema: JsonSchema, rules: readonly string[]): JsonSchema {
  const keywordsOf = (rule: string): string[] =>
    KEYWORDS.flatMap(([names, keywords]) => (names.test(rule) ? keywords : [])).filter(
      (it) => it in schema,
    );
  const gone = rules.flatMap(keywordsOf);
  const result: JsonSchema = filterKeys(schema, (key) => !gone.includes(key));
  const validators = (schema['x-validators'] as string[] | undefined)?.filter(
    (it) => !rules.includes(it.replace(/\(.*/s, '')),
  );
  result['x-validators'] = validators?.length ? validators : undefined;
  if (rules.some((it) => /^(isInt|int)$/.test(it)) && result.type === 'integer')
    result.type = 'number';
  result.items &&= without(
    result.items,
    rules.filter((it) => keywordsOf(it).length === 0),
  );
  return result;
}
