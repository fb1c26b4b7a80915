import { SetupError } from '../../support/setup-error.js';
import type { Class } from '../declaration/change-data.js';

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
