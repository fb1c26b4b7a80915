import type { ChangeOf } from '../change-data.js';
import { oldValueReader } from '../payload/old-value.js';
import { filterKeys } from '../payload/plain.js';
import { replacedBy } from '../schema/field-schema.js';
import type { JsonSchema } from '../schema/json-schema.js';
import type { ValueKind } from './alteration.js';

// The keywords of a schema that each rule stands for.
const KEYWORDS: readonly [rules: RegExp, keywords: string[]][] = [
  [/^(min|isPositive)$/, ['minimum', 'exclusiveMinimum']],
  [/^(max|isNegative)$/, ['maximum', 'exclusiveMaximum']],
  [/^(minLength|isLength|isNotEmpty)$/, ['minLength']],
  [/^(maxLength|isLength)$/, ['maxLength']],
  [/^(arrayMinSize|arrayNotEmpty)$/, ['minItems']],
  [/^arrayMaxSize$/, ['maxItems']],
  [/^arrayUnique$/, ['uniqueItems']],
  [/^matches$/, ['pattern']],
  [/^is(In|Enum)$/, ['enum']],
  [/^is(Email|Url|Uuid|Date|DateString|Iso8601|Ip)$/, ['format']],
];

/** A field has rules that old requests are not held to. They are held to its old schema instead. */
export const rulesTightened: ValueKind<ChangeOf<'rulesTightened'>> = {
  alter(changes, field, { label, refuse }) {
    const { rules: known = [], scalar, type } = field;
    for (const change of known.length > 0 ? changes : []) {
      const unknown = change.rules.find((it) => !known.includes(it));
      if (unknown)
        refuse(change, `${label} has no rule "${unknown}". It has: ${known.join(', ')}.`);
    }
    const rules = changes.flatMap((it) => it.rules);
    const schema = changes.find((it) => it.schema)?.schema;
    // A skipped `@IsEmail()` may be all that kept an object out.
    const typed =
      type.kind === 'list' ? { type: 'array', items: { type: scalar } } : { type: scalar };
    const read = oldValueReader(schema ?? typed, true);
    return {
      older: { ...field, values: (schema?.enum as unknown[] | undefined) ?? field.values },
      olderSchema: (newer) =>
        schema ? withOldSchema(newer, schema, rules) : without(newer, rules),
      up(sent, run) {
        if (sent !== undefined && sent !== null && (schema ?? !field.isTransformed))
          read(sent, run);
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
  const gone = KEYWORDS.flatMap(([names, it]) =>
    rules.some((rule) => names.test(rule)) ? it : [],
  );
  const result: JsonSchema = filterKeys(schema, (key) => !gone.includes(key));
  const validators = (schema['x-validators'] as string[] | undefined)?.filter(
    (it) => !rules.includes(it.replace(/\(.*/s, '')),
  );
  result['x-validators'] = validators?.length ? validators : undefined;
  if (rules.includes('isInt') && result.type === 'integer') result.type = 'number';
  result.items &&= without(result.items, rules);
  return result;
}
