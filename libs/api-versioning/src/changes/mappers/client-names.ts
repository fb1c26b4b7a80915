import { startsWith } from '../history/field-way.js';
import type { History } from '../history/history.js';
import type { Holder, Step } from '../history/step.js';
import { InputError, leavesOf, treeOf } from '../values/input-error.js';
import type { Data } from '../values/plain.js';
import type { UpgradeRun } from '../values/upgrade-run.js';

/** What a field was to the client, at some step of its request's way up. */
export interface Past {
  readonly name: string;
  readonly skippedRules: readonly string[];
}

/** Where an error is reported, and where the client has that field. */
type MovedPath = readonly [reported: readonly string[], sent: readonly string[]];

/** `steps` lead up from the client's version, and the field is named as before the one `at`. */
export function pastOf(field: string, steps: readonly Step[], at: number): Past {
  let name = field;
  const skippedRules: string[] = [];
  for (const step of steps.slice(0, at).reverse()) {
    if (step.kind !== 'fields') continue;
    for (const it of step.altered)
      if (it.field === name) skippedRules.push(...(it.skippedRules ?? []));
    name = step.renamed.get(name) ?? name;
  }
  return { name, skippedRules };
}

/** A field that has moved into an object goes on through that object's changes, which do not know where it came from. */
export function movedErrorPaths(
  history: History,
  steps: readonly Step[],
  client: number,
): MovedPath[] {
  return steps.flatMap((step, at) => {
    if (step.kind !== 'nesting' || step.flatSide !== 'older') return [];
    const within = (
      holders: readonly Holder[],
      nameOf: (key: string) => string,
      path: string[],
    ): MovedPath[] =>
      holders.flatMap(({ key, nested, leaves, holders: inner }) => {
        const own = [...path, nameOf(key)];
        const innerName = (name: string): string =>
          history.olderName(nested, name, step.version, client);
        return [
          ...leaves.map((it): MovedPath => [
            [...own, innerName(it.key)],
            pastOf(it.name, steps, at).name.split('.'),
          ]),
          ...within(inner, innerName, own),
        ];
      });
    return within(step.holders, (key) => pastOf(key, steps, at).name, []);
  });
}

/** A stage whose errors are at the paths that the client sent. */
export function withErrorsMoved(
  stage: (data: Data, run: UpgradeRun) => Data,
  moves: readonly MovedPath[],
): typeof stage {
  return (data, run) => {
    const depth = run.path.length;
    try {
      return stage(data, run);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const leaves = leavesOf(error.errors).map((leaf) => {
        const [reported, sent] = moves.find(([it]) => startsWith(leaf.path.slice(depth), it)) ?? [];
        return reported && sent
          ? { ...leaf, path: leaf.path.toSpliced(depth, reported.length, ...sent) }
          : leaf;
      });
      throw new InputError(treeOf(leaves));
    }
  };
}
