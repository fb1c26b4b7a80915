import type { Ajv2020 } from 'ajv/dist/2020.js';
import { isMultipleOf } from '../../../contract/src/document/json.js';
import { SetupError } from '../support/setup-error.js';
import { loadAjv } from './ajv.cjs';

/** An Ajv that reads numbers and patterns as the app's own validators do. */
export function createAjv(): Ajv2020 {
  const Ajv = loadAjv() as typeof Ajv2020 | undefined;
  if (!Ajv)
    throw new SetupError('verifyContracts()', 'it needs Ajv 8. Run: npm install --save-dev ajv@8');
  const ajv = new Ajv({
    strict: false,
    allErrors: true,
    validateFormats: false,
    validateSchema: false,
    logger: false,
    code: { regExp: Object.assign(compilePattern, { code: 'compilePattern' }) },
  });
  return ajv.removeKeyword('multipleOf').addKeyword({
    keyword: 'multipleOf',
    type: 'number',
    errors: false,
    error: { message: ({ schema }) => `must be multiple of ${String(schema)}` },
    validate: (step: number, value: number) => isMultipleOf(value, step),
  });
}

// A document keeps no flags. `\p{L}` needs a unicode flag, which `[\w-.]` cannot take.
function compilePattern(pattern: string): RegExp {
  // Those flags also refuse a needless escape, so `\-` becomes `\x2d`.
  const escaped = pattern.replace(/\\(.)/g, (escape, character: string) =>
    /[ -/:-@_`~]/.test(character) ? `\\x${character.charCodeAt(0).toString(16)}` : escape,
  );
  for (const flag of ['u', 'v']) {
    try {
      return new RegExp(escaped, flag);
    } catch {
      continue;
    }
  }
  return new RegExp(pattern);
}
