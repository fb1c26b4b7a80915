// class-validator and class-transformer are optional peers; this is all that is used of them.
import { loadOptional } from '../../nest/optional-peers.cjs';
import type { FieldError } from '../../support/field-error.js';
import { lazy } from '../../support/memoized.js';
import { SetupError } from '../../support/setup-error.js';
import type { Class } from '../declaration/change-data.js';
import { type TransformerDecorators, TransformerStorage } from './transformer-storage.js';

/** One decorator of class-validator. */
export interface ValidationRule {
  target: Class;
  type: string;
  /** As `isString`. */
  name?: string;
  propertyName: string;
  each?: boolean;
  groups?: readonly string[];
  always?: boolean;
  constraints?: unknown;
  constraintCls?: unknown;
  message?: string | ((facts: object) => unknown);
}

/** What is installed of the two. */
export interface ClassTools {
  readonly validator?: {
    validateSync(object: object, options: object): FieldError[];
    getMetadataStorage(): {
      validationMetadatas: Map<Class, ValidationRule[]> | ValidationRule[];
      getTargetValidatorConstraints(
        target: unknown,
      ): { name: string; instance?: { defaultMessage?(facts: object): unknown } }[];
    };
  };
  readonly transformer?: {
    plainToInstance(type: Class, plain: object, options?: object): object;
    instanceToPlain(value: unknown, options?: object): unknown;
  };
  readonly transformerStorage?: TransformerStorage;
}

/** Gives the tools that the app has. Each is loaded on first use, since class-validator takes long, and an app of schemas needs none of it. */
export function classTools(): ClassTools {
  const validator = lazy(() => loadOptional('class-validator') as ClassTools['validator']);
  const transformer = lazy(
    () =>
      loadOptional('class-transformer') as
        (ClassTools['transformer'] & TransformerDecorators) | undefined,
  );
  const transformerStorage = lazy(() => {
    const decorators = transformer();
    return decorators && new TransformerStorage(decorators);
  });
  return {
    get validator() {
      return validator();
    },
    get transformer() {
      return transformer();
    },
    get transformerStorage() {
      return transformerStorage();
    },
  };
}

/** All rules of class-validator. */
export function validationRules({ validator }: ClassTools): ValidationRule[] {
  const rules = validator?.getMetadataStorage().validationMetadatas ?? [];
  return Array.isArray(rules) ? rules : [...rules.values()].flat();
}

/** The names under which a rule reports. `@Validate` has them from its constraint's class. */
export function ruleNamesOf(
  { type, name, constraintCls }: ValidationRule,
  { validator }: ClassTools,
): string[] {
  if (!constraintCls) return [];
  if (name) return [name];
  const constraints = validator?.getMetadataStorage().getTargetValidatorConstraints(constraintCls);
  return (constraints ?? []).map((constraint) => constraint.name || type);
}

/** Stops the start-up in a bundle whose class names are minified. Names link a class to a `$ref` and to its base. */
export function expectClassNames(changed: ReadonlySet<Class>): void {
  class KeptName {}
  const isKept = KeptName.name.startsWith('KeptName') && KeptName.toString().includes('KeptName');
  const hasShortName = [...changed].some(({ name }) => /^[a-z_$][\w$]?$/.test(name));
  if (changed.size === 0 || (isKept && !hasShortName)) return;
  throw new SetupError(
    'the bundle',
    "its class names are minified, so changes could miss a class. Keep them: esbuild's keepNames with a target of es2022 or later, or terser's keep_classnames.",
  );
}
