import { inspect } from 'node:util';
import type { JsonSchema, ValidationRule } from '../../changes/index.js';

type Constraints = readonly unknown[];

const valuesOf = ([entity, listed]: Constraints): unknown[] =>
  Array.isArray(listed) ? listed : Object.values(Object(entity) as object);

// The rules of class-validator that a schema can say. The direction of a change to these can be told.
const KEYWORDS: Record<string, (constraints: Constraints) => JsonSchema | undefined> = {
  isString: () => ({ type: 'string' }),
  isInt: () => ({ type: 'integer' }),
  isBoolean: () => ({ type: 'boolean' }),
  isArray: () => ({ type: 'array' }),
  isNumber: ([options]) =>
    Object.keys(Object(options) as object).length === 0 ? { type: 'number' } : undefined,
  min: ([minimum]) => ({ minimum }),
  max: ([maximum]) => ({ maximum }),
  minLength: ([minLength]) => ({ minLength }),
  maxLength: ([maxLength]) => ({ maxLength }),
  isLength: ([minLength, maxLength]) => ({ minLength, maxLength }),
  isNotEmpty: () => ({ minLength: 1 }),
  arrayMinSize: ([minItems]) => ({ minItems }),
  arrayMaxSize: ([maxItems]) => ({ maxItems }),
  arrayNotEmpty: () => ({ minItems: 1 }),
  isIn: ([values]) => ({ enum: [values].flat() }),
  isEnum: (constraints) => ({ enum: valuesOf(constraints) }),
  isDefined: () => ({}),
};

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
  return rules
    .filter(({ type }) => !NO_DEMAND.includes(type))
    .reduce(
      (it, rule) =>
        rule.each ? { ...it, items: withRule(it.items ?? {}, rule) } : withRule(it, rule),
      schema,
    );
}

function withRule(schema: JsonSchema, rule: ValidationRule): JsonSchema {
  const constraints = [rule.constraints ?? []].flat() as unknown[];
  const name =
    rule.name ?? (rule.constraintCls as { name?: string } | undefined)?.name ?? rule.type;
  const keywords =
    isAlwaysRun(rule) && Object.hasOwn(KEYWORDS, name) ? KEYWORDS[name]?.(constraints) : undefined;
  if (keywords) return narrowed(schema, keywords);
  const given = constraints
    .filter((it) => it !== undefined && inspect(it) !== '{}')
    .map((it) => inspect(it, { sorted: true, breakLength: Infinity, depth: 4 }));
  const text = `${name}(${given.join(', ')})${isAlwaysRun(rule) ? '' : ` in ${rule.groups?.join(', ')}`}`;
  return withValidator(schema, text);
}

function withValidator(schema: JsonSchema, text: string): JsonSchema {
  return {
    ...schema,
    'x-validators': [
      ...new Set([...((schema['x-validators'] as string[] | undefined) ?? []), text]),
    ].sort(),
  };
}

function narrowed(schema: JsonSchema, keywords: JsonSchema): JsonSchema {
  const result = { ...schema };
  for (const [keyword, value] of Object.entries(keywords).filter(([, it]) => it !== undefined)) {
    const own = schema[keyword];
    if (keyword === 'enum' && schema.enum)
      result.enum = schema.enum.filter((it) => it === null || keywords.enum?.includes(it));
    else if (keyword === 'type')
      result.type =
        schema.type === 'integer' && value === 'number'
          ? 'integer'
          : [schema.type].flat().includes('null')
            ? [value as string, 'null']
            : (value as string);
    else
      result[keyword] =
        typeof own === 'number'
          ? Math[keyword.startsWith('min') ? 'max' : 'min'](own, value as number)
          : value;
  }
  return result;
}

function isAlwaysRun({ groups, always }: ValidationRule): boolean {
  return !!always || !groups?.length;
}
