import { isRecord } from '../../support/is-record.js';
import { lazy, memoized } from '../../support/memoized.js';
import { enumValuesOf } from '../declaration/enum-type.js';
import type { ZodDefinition, ZodInternals, ZodNode } from './zod-node.js';

/** A schema of zod 3. */
export interface Zod3Node extends ZodNode {
  readonly _def: Zod3Definition;
}

/** What it is made of, beside the members that zod 4 has kept. */
export interface Zod3Definition extends Omit<ZodDefinition, 'type' | 'checks' | 'shape'> {
  readonly typeName: string;
  readonly description?: string;
  /** The item of a list, or what a brand is put on. */
  readonly type?: ZodNode;
  readonly checks?: readonly Zod3Check[];
  readonly minLength?: { value: number } | null;
  readonly maxLength?: { value: number } | null;
  readonly exactLength?: { value: number } | null;
  shape?: () => Record<string, ZodNode>;
  readonly unknownKeys?: string;
  /** What an effect is put on. */
  readonly schema?: ZodNode;
  readonly effect?: { readonly type: string };
  readonly getter?: () => ZodNode;
  readonly defaultValue?: () => unknown;
  readonly optionsMap?: ReadonlyMap<unknown, ZodNode>;
  readonly value?: unknown;
  readonly values?: object;
}

/** A rule of a text or a number. */
export interface Zod3Check {
  readonly kind: string;
  readonly value?: unknown;
  readonly inclusive?: boolean;
  readonly regex?: RegExp;
}

/** The members that hold the rules of a list, with the names that zod 4 has for those. */
export const LIST_CHECKS = {
  minLength: 'min_length',
  maxLength: 'max_length',
  exactLength: 'length_equals',
} as const;

const TEXT_CHECKS: Record<string, string> = {
  min: 'min_length',
  max: 'max_length',
  length: 'length_equals',
  trim: 'overwrite',
  toLowerCase: 'overwrite',
  toUpperCase: 'overwrite',
};
const NUMBER_CHECKS: Record<string, string> = {
  min: 'greater_than',
  max: 'less_than',
  int: 'number_format',
  multipleOf: 'multiple_of',
};

const TRANSFORM = zodNodeOf({ type: 'transform' });
const REFINEMENT = zodNodeOf({ type: 'custom', check: 'custom' });
const UNKNOWN = zodNodeOf({ type: 'unknown' });

/** Whether a schema is zod 3's. */
export function isZod3(schema: object): schema is Zod3Node {
  if ('_zod' in schema || !('_def' in schema)) return false;
  return isRecord(schema._def) && typeof schema._def.typeName === 'string';
}

/** A node that is only ever read, as if zod 4 had made it. */
export function zodNodeOf(def: ZodDefinition): ZodNode {
  return { _zod: { def } };
}

/** Tells of one level of a zod 3 schema in the words of zod 4. The parts stay the app's own objects. */
export const zod3InternalsOf = memoized((node: Zod3Node): ZodInternals => {
  const { getter, values, value } = node._def;
  const def = definitionOf(node._def);
  // A lazy schema's function may make a new object at each call, so the first one is kept.
  const inner = getter && lazy(getter);
  return {
    def,
    values: values ? new Set(enumValuesOf(values)) : undefined,
    ...(def.type === 'literal' && { values: new Set([value]) }),
    get innerType() {
      return inner?.();
    },
  };
});

function definitionOf(def: Zod3Definition): ZodDefinition {
  const type = def.typeName.replace(/^Zod/, '').toLowerCase();
  switch (type) {
    case 'object':
      return { type, shape: def.shape?.(), catchall: catchallOf(def) };
    case 'array': {
      const held = Object.entries(LIST_CHECKS).filter(([key]) => Reflect.get(def, key));
      const checks = held.map(([, check]) => zodNodeOf({ type, check }));
      return { type, element: def.type, checks };
    }
    case 'effects':
      if (def.effect?.type === 'transform') return { type: 'pipe', in: def.schema, out: TRANSFORM };
      if (def.effect?.type === 'preprocess')
        return { type: 'pipe', in: TRANSFORM, out: def.schema };
      return { type, innerType: def.schema, checks: [REFINEMENT] };
    case 'branded':
      return { type, innerType: def.type };
    case 'nativeenum':
      return { type: 'enum' };
    default:
      return {
        ...def,
        type,
        shape: undefined,
        checks: def.checks?.map(({ kind }) => checkOf(type, kind)),
      };
  }
}

// Every object of zod 3 has a catchall, which is `never` until the app gives one.
function catchallOf({ catchall, unknownKeys }: Zod3Definition): ZodNode | undefined {
  if ((catchall as Zod3Node)._def.typeName !== 'ZodNever') return catchall;
  if (unknownKeys === 'strict') return catchall;
  return unknownKeys === 'passthrough' ? UNKNOWN : undefined;
}

function checkOf(type: string, kind: string): ZodNode {
  const check = type === 'string' ? TEXT_CHECKS[kind] : NUMBER_CHECKS[kind];
  return zodNodeOf(check ? { type, check } : { type, check: 'string_format', format: kind });
}
