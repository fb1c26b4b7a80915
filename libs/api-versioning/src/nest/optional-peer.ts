/** Imports a package that the app may not have. */
export async function loadOptional(name: string): Promise<Record<string, unknown> | undefined> {
  try {
    return (await import(name)) as Record<string, unknown>;
  } catch (error) {
    if (String((error as NodeJS.ErrnoException | undefined)?.code).endsWith('MODULE_NOT_FOUND'))
      return undefined;
    throw error;
  }
}
