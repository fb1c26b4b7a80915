// class-validator and class-transformer are optional peers; this is all that is used of them.
import { loadOptional } from '../../nest/optional-peer.js';
import type { FieldError } from '../../nest/validation-pipe.js';
import type { Class } from '../change-data.js';

/** One decorator of class-validator. */
export interface ValidationRule {
  target: Class;
  type: string;
  /** As `isString`. */
  name?: string;
  propertyName: string;
  constraints?: unknown;
  constraintCls?: unknown;
}

/** One `@Type`. */
export interface TypeRule {
  typeFunction?: () => unknown;
  reflectedType?: unknown;
  options?: { discriminator?: { property: string; subTypes: { name: string; value: Class }[] } };
}

/** What is installed of the two. */
export interface ClassTools {
  readonly validator?: {
    validateSync(object: object, options: object): FieldError[];
    getMetadataStorage(): { validationMetadatas: Map<Class, ValidationRule[]> | ValidationRule[] };
  };
  readonly transformer?: {
    plainToInstance(type: Class, plain: object): object;
    instanceToPlain(value: unknown, options?: object): unknown;
  };
  readonly transformerStorage?: {
    getStrategy(type: Class): string;
    getExcludedProperties(type: Class, direction: number): string[];
    getExposedProperties(type: Class, direction: number): string[];
    _transformMetadatas: Map<Class, Map<string, { options?: { toPlainOnly?: boolean } }[]>>;
    _typeMetadatas: Map<Class, Map<string, TypeRule>>;
    _exposeMetadatas: Map<Class, Map<string | undefined, { options?: { name?: string } }>>;
  };
}

/** Loads those that the app has. */
export async function loadClassTools(): Promise<ClassTools> {
  const [validator, transformer, storage] = await Promise.all(
    ['class-validator', 'class-transformer', 'class-transformer/cjs/storage.js'].map(loadOptional),
  );
  return {
    validator,
    transformer,
    transformerStorage: storage?.defaultMetadataStorage,
  } as ClassTools;
}

/** All rules of class-validator. */
export function validationRules({ validator }: ClassTools): ValidationRule[] {
  const rules = validator?.getMetadataStorage().validationMetadatas ?? [];
  return Array.isArray(rules) ? rules : [...rules.values()].flat();
}
