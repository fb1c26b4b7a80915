import { addTo } from '../../support/group-by.js';
import type { JsonSchema } from './json-schema.js';

/** What is known of one validation rule. */
interface Rule {
  /** The type that a property with this rule of class-validator has, or that its items have. */
  readonly scalar?: 'string' | 'number' | 'boolean' | 'enum';
  /** The checks of zod that `Change.rulesTightened` may call by this name. */
  readonly zod?: readonly string[];
  /** The keywords that a schema loses in the versions that skip the rule. */
  readonly keywords?: readonly string[];
  /** The rule as a schema, given its decorator's arguments: `@Min(1)` is `{ minimum: 1 }`. */
  readonly toSchema?: (constraints: readonly unknown[]) => JsonSchema | undefined;
}

const MINIMUM = ['minimum', 'exclusiveMinimum'];
const MAXIMUM = ['maximum', 'exclusiveMaximum'];
const FORMAT = ['format', 'pattern'];

// The rules have the names of class-validator and of zod's methods. Messages list them in this order.
const RULES: Record<string, Rule> = {
  // These rules bound a length or a number.
  length: { zod: ['length_equals'], keywords: ['minLength', 'maxLength', 'minItems', 'maxItems'] },
  isLength: {
    scalar: 'string',
    zod: ['length_equals'],
    keywords: ['minLength', 'maxLength'],
    toSchema: ([minLength, maxLength]) => ({ minLength, maxLength }),
  },
  min: {
    scalar: 'number',
    zod: ['min_length', 'greater_than'],
    keywords: [...MINIMUM, 'minLength', 'minItems'],
    toSchema: ([minimum]) => ({ minimum }),
  },
  max: {
    scalar: 'number',
    zod: ['max_length', 'less_than'],
    keywords: [...MAXIMUM, 'maxLength', 'maxItems'],
    toSchema: ([maximum]) => ({ maximum }),
  },
  minLength: {
    scalar: 'string',
    zod: ['min_length', 'length_equals'],
    keywords: ['minLength'],
    toSchema: ([minLength]) => ({ minLength }),
  },
  maxLength: {
    scalar: 'string',
    zod: ['max_length', 'length_equals'],
    keywords: ['maxLength'],
    toSchema: ([maxLength]) => ({ maxLength }),
  },
  arrayMinSize: {
    zod: ['min_length'],
    keywords: ['minItems'],
    toSchema: ([minItems]) => ({ minItems }),
  },
  arrayMaxSize: {
    zod: ['max_length'],
    keywords: ['maxItems'],
    toSchema: ([maxItems]) => ({ maxItems }),
  },
  isNotEmpty: { zod: ['min_length'], keywords: ['minLength'], toSchema: () => ({ minLength: 1 }) },
  nonempty: { zod: ['min_length'], keywords: ['minLength', 'minItems'] },
  arrayNotEmpty: { keywords: ['minItems'], toSchema: () => ({ minItems: 1 }) },
  gt: { zod: ['greater_than'], keywords: MINIMUM },
  gte: { zod: ['greater_than'], keywords: MINIMUM },
  positive: { zod: ['greater_than'], keywords: MINIMUM },
  isPositive: { scalar: 'number', zod: ['greater_than'], keywords: MINIMUM },
  lt: { zod: ['less_than'], keywords: MAXIMUM },
  lte: { zod: ['less_than'], keywords: MAXIMUM },
  negative: { zod: ['less_than'], keywords: MAXIMUM },
  isNegative: { scalar: 'number', zod: ['less_than'], keywords: MAXIMUM },

  // These rules demand a type.
  isDefined: { toSchema: () => ({}) },
  isString: { scalar: 'string', toSchema: () => ({ type: 'string' }) },
  isBoolean: { scalar: 'boolean', toSchema: () => ({ type: 'boolean' }) },
  isNumber: { scalar: 'number', toSchema: numberSchemaOf },
  int: { zod: ['number_format'] },
  isInt: { scalar: 'number', zod: ['number_format'], toSchema: () => ({ type: 'integer' }) },
  isArray: { toSchema: () => ({ type: 'array' }) },

  // These rules allow only some values.
  enum: { zod: ['enum'], keywords: ['enum'] },
  isEnum: { scalar: 'enum', zod: ['enum'], keywords: ['enum'], toSchema: enumSchemaOf },
  isIn: {
    scalar: 'enum',
    zod: ['enum'],
    keywords: ['enum'],
    toSchema: ([values]) => ({ enum: [values].flat() }),
  },
  multipleOf: { zod: ['multiple_of'], keywords: ['multipleOf'] },
  isDivisibleBy: { scalar: 'number', zod: ['multiple_of'], keywords: ['multipleOf'] },
  arrayUnique: { keywords: ['uniqueItems'] },
  refine: { zod: ['custom'] },

  // These rules demand a format of text. One of zod's that no row lists goes by its own name.
  regex: { zod: ['regex'], keywords: ['pattern'] },
  matches: { scalar: 'string', zod: ['regex'], keywords: ['pattern'] },
  datetime: { zod: ['datetime'], keywords: FORMAT },
  isDateString: { scalar: 'string', zod: ['datetime'], keywords: FORMAT },
  isIso8601: { scalar: 'string', zod: ['datetime'], keywords: FORMAT },
  isDate: { scalar: 'string', keywords: FORMAT },
  isEmail: { scalar: 'string', keywords: FORMAT },
  isUrl: { scalar: 'string', keywords: FORMAT },
  isUuid: { scalar: 'string', keywords: FORMAT },
  isDatetime: { keywords: FORMAT },
  isIp: { keywords: FORMAT },
  startsWith: { keywords: FORMAT },
  endsWith: { keywords: FORMAT },
  includes: { keywords: FORMAT },
  isLowercase: { keywords: FORMAT },
  isUppercase: { keywords: FORMAT },
  isIpv4: { keywords: FORMAT },
  isIpv6: { keywords: FORMAT },
  isMongoId: { scalar: 'string' },
  isPhoneNumber: { scalar: 'string' },
};

const BY_NAME = new Map(Object.entries(RULES));
// An app's own rule for text may be spelled in another case, as `isURL` is.
const BY_LOWER_CASE = new Map([...BY_NAME].map(([name, rule]) => [name.toLowerCase(), rule]));

const NAMES_BY_ZOD_CHECK = new Map<string, string[]>();
for (const [name, { zod = [] }] of BY_NAME)
  for (const check of zod) addTo(NAMES_BY_ZOD_CHECK, check, name);

/** The type that a rule of class-validator demands, if only a scalar can pass it. */
export function scalarOfRule(name: string): string | undefined {
  const lowerCase = name.toLowerCase();
  const isNamedAsText = lowerCase.startsWith('is') && lowerCase.endsWith('string');
  if (isNamedAsText || BY_LOWER_CASE.get(lowerCase)?.scalar === 'string') return 'string';
  return BY_NAME.get(name)?.scalar;
}

/** The keywords that a rule stands for. A format needs no `is`, so `email` means `isEmail`. */
export function keywordsOfRule(name: string): readonly string[] {
  const spellings = [name.toLowerCase(), `is${name.toLowerCase()}`];
  const isFormat = spellings.some((spelling) => BY_LOWER_CASE.get(spelling)?.keywords === FORMAT);
  return isFormat ? FORMAT : (BY_NAME.get(name)?.keywords ?? []);
}

/** A rule of class-validator as a schema, or `undefined` if no keyword can say it. */
export function schemaOfRule(
  name: string,
  constraints: readonly unknown[],
): JsonSchema | undefined {
  return BY_NAME.get(name)?.toSchema?.(constraints);
}

/** The names of a check of zod's: `multiple_of` gives `multipleOf` and `isDivisibleBy`. */
export function namesOfZodCheck(check: string): readonly string[] | undefined {
  return NAMES_BY_ZOD_CHECK.get(check);
}

// No keyword says what the options of `@IsNumber` do.
function numberSchemaOf([options]: readonly unknown[]): JsonSchema | undefined {
  return Object.keys(Object(options) as object).length === 0 ? { type: 'number' } : undefined;
}

function enumSchemaOf([entity, listed]: readonly unknown[]): JsonSchema {
  return { enum: Array.isArray(listed) ? listed : Object.values(Object(entity) as object) };
}
