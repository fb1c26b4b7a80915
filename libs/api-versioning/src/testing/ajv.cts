/* eslint-disable @typescript-eslint/no-require-imports */

/** The class of Ajv for JSON Schema 2020-12; `undefined` if the app has no Ajv 8. */
export function loadAjv(): unknown {
  try {
    return (require('ajv/dist/2020') as { default: unknown }).default;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'MODULE_NOT_FOUND') return undefined;
    throw error;
  }
}
