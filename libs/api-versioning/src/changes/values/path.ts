/** Whether a path begins with another. */
export function startsWith(path: readonly string[], start: readonly string[]): boolean {
  // The paths of one input mostly differ at their ends.
  for (let index = start.length - 1; index >= 0; index--)
    if (path[index] !== start[index]) return false;
  return true;
}

/** Whether a name in a path is the index of a list's item. */
export function isIndex(name: string): boolean {
  return /^\d+$/.test(name);
}
