/**
 * Pairs what vanished with what appeared, where that can only be a rename: on each side it is the
 * one member with its structure. Gives the new names by the old.
 */
export function findRenames(
  removed: ReadonlyMap<string, unknown>,
  added: ReadonlyMap<string, unknown>,
): Map<string, string> {
  const soleNames = (members: ReadonlyMap<string, unknown>): Map<unknown, string | undefined> => {
    const names = new Map<unknown, string | undefined>();
    for (const [name, structure] of members)
      names.set(structure, names.has(structure) ? undefined : name);
    return names;
  };
  const newNames = soleNames(added);
  const renames = new Map<string, string>();
  for (const [structure, from] of soleNames(removed)) {
    const to = newNames.get(structure);
    if (from !== undefined && to !== undefined) renames.set(from, to);
  }
  return renames;
}
