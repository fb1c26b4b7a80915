// A bundler follows a literal `require`, and lets one in a `try` be missing. Only CommonJS has both.
/* eslint-disable @typescript-eslint/no-require-imports */

/** Loads a package that the app may not have. */
export function loadOptional(
  name: 'class-validator' | 'class-transformer' | '@opentelemetry/api',
): unknown {
  try {
    if (name === 'class-validator') return require('class-validator');
    if (name === 'class-transformer') return require('class-transformer');
    return require('@opentelemetry/api');
  } catch (error) {
    if (String((error as NodeJS.ErrnoException | undefined)?.code).endsWith('MODULE_NOT_FOUND'))
      return undefined;
    throw error;
  }
}

/** Loads the file in which class-transformer keeps its decorators. A bundle may give a second, empty copy. */
export function loadTransformerStorage(): unknown {
  try {
    return require('class-transformer/cjs/storage');
  } catch {
    // The file is not public, so a release may move it or hide it.
    return undefined;
  }
}
