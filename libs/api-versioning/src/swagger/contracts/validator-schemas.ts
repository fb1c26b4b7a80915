import { inspect } from 'node:util';
import { type JsonSchema, schemaOfRule, type ValidationRule } from '../../changes/index.js';

// These types of rule demand nothing of a value themselves.
const NO_DEMAND = [
  'conditionalValidation',
  'whitelistValidation',
  'nestedValidation',
  'promiseValidation',
];

/** Whether a property's rules refuse its absence; `undefined` if it has none. */
export function isDemanded(rules: readonly ValidationRule[]): boolean | undefined {
  const held = rules.filter(isAlwaysRun);
  if (held.some(({ type }) => type === 'conditionalValidation')) return false;
  return held.length === 0
    ? undefined
    : held.some(({ type, name }) => !NO_DEMAND.includes(type) && name !== 'isEmpty');
}

/** Whether a property's rules let `null` pass. */
export function takesNull(rules: readonly ValidationRule[]): boolean {
  return rules.some(({ name }) => name === 'isOptional');
}

/** The mark of a query parameter that has to be a number or a boolean, and stays text. */
export function unconverted(schema: JsonSchema, rules: readonly ValidationRule[]): JsonSchema {
  const needsConversion = rules.some(({ name }) =>
    ['isInt', 'isNumber', 'isBoolean', 'min', 'max'].includes(name ?? ''),
  );
  return needsConversion ? withValidator(schema, 'its rules as text, with no @Type') : schema;
}

/** A property's schema with its rules in it. Those that no keyword can say are listed in `x-validators`. */
export function withRules(schema: JsonSchema, rules: readonly ValidationRule[]): JsonSchema {
  let result = schema;
  for (const rule of rules) {
    if (NO_DEMAND.includes(rule.type)) continue;
    result = rule.each
      ? { ...result, items: withRule(result.items ?? {}, rule) }
      : withRule(result, rule);
  }
  return result;
}

function withRule(schema: JsonSchema, rule: ValidationRule): JsonSchema {
  const constraints = [rule.constraints ?? []].flat() as unknown[];
  const name =
    rule.name ?? (rule.constraintCls as { name?: string } | undefined)?.name ?? rule.type;
  const keywords = isAlwaysRun(rule) ? schemaOfRule(name, constraints) : undefined;
  if (keywords) return narrowed(schema, keywords);
  const given = constraints
    .filter((constraint) => constraint !== undefined && inspect(constraint) !== '{}')
    .map((constraint) => inspect(constraint, { sorted: true, breakLength: Infinity, depth: 4 }));
  const groups = isAlwaysRun(rule) ? '' : ` in ${rule.groups?.join(', ')}`;
  return withValidator(schema, `${name}(${given.join(', ')})${groups}`);
}

function withValidator(schema: JsonSchema, text: string): JsonSchema {
  const earlier = (schema['x-validators'] as string[] | undefined) ?? [];
  return { ...schema, 'x-validators': [...new Set([...earlier, text])].sort() };
}

function narrowed(schema: JsonSchema, keywords: JsonSchema): JsonSchema {
  const result = { ...schema };
  for (const [keyword, value] of Object.entries(keywords)) {
    if (value !== undefined) result[keyword] = stricterValue(schema, keyword, value);
  }
  return result;
}

// Where both the schema and a rule give a keyword, a value has to pass both.
function stricterValue(schema: JsonSchema, keyword: string, value: unknown): unknown {
  if (keyword === 'enum' && schema.enum)
    return schema.enum.filter((member) => member === null || (value as unknown[]).includes(member));
  if (keyword === 'type') {
    if (schema.type === 'integer' && value === 'number') return 'integer';
    return [schema.type].flat().includes('null') ? [value, 'null'] : value;
  }
  const bound = schema[keyword];
  if (typeof bound !== 'number') return value;
  return keyword.startsWith('min')
    ? Math.max(bound, value as number)
    : Math.min(bound, value as number);
}

function isAlwaysRun({ groups, always }: ValidationRule): boolean {
  return !!always || !groups?.length;
}
