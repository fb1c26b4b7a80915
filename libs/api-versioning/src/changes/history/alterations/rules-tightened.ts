import { isRecord } from '../../../support/is-record.js';
import type { ChangeOf } from '../../declaration/change-data.js';
import { replacedBy } from '../../model/field-schema.js';
import type { JsonSchema } from '../../model/json-schema.js';
import { keywordsOfRule } from '../../model/validation-rules.js';
import { oldValueReader, scalarSchemaOf } from '../../values/old-value.js';
import { filterKeys } from '../../values/plain.js';
import type { Upgrade } from '../../values/upgrade-context.js';
import type { ValueKind } from './alteration.js';

/** A field has rules that old requests are not held to. They are held to its old schema instead. */
export const rulesTightened: ValueKind<ChangeOf<'rulesTightened'>> = {
  alter(changes, field, { label, refuse }) {
    const { rules: known = [] } = field;
    for (const change of known.length > 0 ? changes : []) {
      const unknown = change.rules.find((rule) => !known.includes(rule));
      if (unknown)
        refuse(
          change,
          `${label} has no rule "${unknown}". It has: ${known.join(', ')}. If the field has lost that rule, take it out of "rules", or delete the line if it names no other.`,
        );
    }
    const rules = changes.flatMap((change) => change.rules);
    const schema = changes.find((change) => change.schema)?.schema;
    // A `@Transform` may take any type, so only a given schema says what old clients sent.
    const isChecked = !!schema || !field.isTransformed;
    const upWithout = (spared: readonly string[]): Upgrade => {
      // A skipped `@IsEmail()` may be all that kept an object out.
      const old = schema ? withoutRules(schema, spared) : scalarSchemaOf(field);
      const read = oldValueReader(old, { checksBounds: true, field });
      return (sent, context) => {
        const isNothing =
          sent === undefined || sent === null || (sent === '' && field.isTransformed);
        if (isChecked && !isNothing) read(sent, context);
        return sent;
      };
    };
    return {
      older: {
        ...field,
        declaredBy: schema,
        values: (schema?.enum as unknown[] | undefined) ?? field.values,
      },
      olderSchema: (newer) =>
        schema ? withOldSchema(newer, schema, rules) : withoutRules(newer, rules),
      up: upWithout([]),
      upWithout,
      skippedRules: rules,
    };
  },
};

// The rules that are not skipped still hold, and a contract still lists them.
function withOldSchema(newer: JsonSchema, old: JsonSchema, rules: readonly string[]): JsonSchema {
  const { default: initial, 'x-validators': validators } = withoutRules(newer, rules);
  return { default: initial, 'x-validators': validators, ...replacedBy(old, newer) };
}

function withoutRules(schema: JsonSchema, rules: readonly string[]): JsonSchema {
  const gone = rules.flatMap(keywordsOfRule);
  const result: JsonSchema = filterKeys(schema, (key) => !gone.includes(key));
  // A validator is written as a call, like `isDivisibleBy(5)`.
  const validators = (schema['x-validators'] as string[] | undefined)?.filter(
    (call) => !rules.includes(call.split('(', 1)[0] ?? call),
  );
  result['x-validators'] = validators?.length ? validators : undefined;
  const skipsInteger = rules.includes('isInt') || rules.includes('int');
  if (skipsInteger && result.type === 'integer') result.type = 'number';
  if (result.items) {
    // A rule that the list has no keyword for is a rule of its items.
    const isOfItems = (rule: string): boolean =>
      !keywordsOfRule(rule).some((keyword) => keyword in schema);
    result.items = withoutRules(result.items, rules.filter(isOfItems));
  }
  if (isRecord(result.additionalProperties))
    result.additionalProperties = withoutRules(result.additionalProperties, rules);
  // zod lists the patterns of a text that has several, and nothing tells which is the skipped one.
  if (gone.includes('pattern') && result.allOf?.every((part) => 'pattern' in part))
    delete result.allOf;
  return result;
}
