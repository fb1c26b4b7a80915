import { startsWith } from '../history/field-history.js';
import type { History } from '../history/history.js';
import type { Holder, Step } from '../history/step.js';
import { InputError, leavesOf, treeOf } from '../values/input-error.js';
import type { Data } from '../values/plain.js';
import type { UpgradeContext } from '../values/upgrade-context.js';

/** What a field was to the client, at some step of its request's way up. */
export interface ClientField {
  readonly name: string;
  readonly skippedRules: readonly string[];
}

/** Where an error is reported, and where the client has that field. */
type MovedErrorPath = readonly [reported: readonly string[], sent: readonly string[]];

/** `steps` lead up from the client's version, and the field is named as before the one `at`. */
export function clientFieldOf(field: string, steps: readonly Step[], at: number): ClientField {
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
): MovedErrorPath[] {
  return steps.flatMap((step, at) => {
    if (step.kind !== 'nesting' || step.flatSide !== 'older') return [];
    const within = (
      holders: readonly Holder[],
      nameOf: (key: string) => string,
      path: string[],
    ): MovedErrorPath[] =>
      holders.flatMap(({ key, nested, leaves, holders: inner }) => {
        const own = [...path, nameOf(key)];
        const innerName = (name: string): string =>
          history.olderName(nested, name, { older: client, newer: step.version });
        return [
          ...leaves.map((it): MovedErrorPath => [
            [...own, innerName(it.key)],
            clientFieldOf(it.name, steps, at).name.split('.'),
          ]),
          ...within(inner, innerName, own),
        ];
      });
    return within(step.holders, (key) => clientFieldOf(key, steps, at).name, []);
  });
}

/** A stage whose errors are at the paths that the client sent. */
export function withErrorsMoved(
  stage: (data: Data, context: UpgradeContext) => Data,
  moves: readonly MovedErrorPath[],
): typeof stage {
  return (data, context) => {
    const depth = context.path.length;
    try {
      return stage(data, context);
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
