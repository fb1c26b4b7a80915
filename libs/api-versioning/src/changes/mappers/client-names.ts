import type { History } from '../history/history.js';
import type { Holder, Step } from '../history/step.js';
import { startsWith } from '../values/path.js';
import type { UpgradeStage } from '../values/upgrade-context.js';

/** What a field was to the client, at some step of its request's way up. */
export interface ClientField {
  readonly name: string;
  readonly skippedRules: readonly string[];
}

/** Where an error in a moved field is reported, and where the client has that field. */
interface MovedErrorPath {
  readonly reported: readonly string[];
  readonly sent: readonly string[];
}

/** `steps` lead up from the client's version, and the field is named as before the one at `index`. */
export function clientFieldOf(field: string, steps: readonly Step[], index: number): ClientField {
  let name = field;
  const skippedRules: string[] = [];
  for (const step of steps.slice(0, index).reverse()) {
    if (step.kind !== 'fields') continue;
    for (const alteration of step.altered)
      if (alteration.field === name) skippedRules.push(...(alteration.skippedRules ?? []));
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
  const paths: MovedErrorPath[] = [];
  for (const [index, step] of steps.entries()) {
    if (step.kind !== 'nesting' || step.flatSide !== 'older') continue;
    const clientNameOf = (name: string): string => clientFieldOf(name, steps, index).name;
    const addPathsIn = ({ nested, leaves, holders }: Holder, path: readonly string[]): void => {
      const pathTo = (key: string): string[] => [
        ...path,
        history.olderName(nested, key, { older: client, newer: step.version }),
      ];
      for (const { key, name } of leaves)
        paths.push({ reported: pathTo(key), sent: clientNameOf(name).split('.') });
      for (const inner of holders) addPathsIn(inner, pathTo(inner.key));
    };
    for (const holder of step.holders) addPathsIn(holder, [clientNameOf(holder.key)]);
  }
  return paths;
}

/** A stage whose findings are at the paths that the client sent. */
export function withErrorsMoved(
  stage: UpgradeStage,
  moves: readonly MovedErrorPath[],
): UpgradeStage {
  const holderKeys = new Set(moves.map(({ reported }) => reported[0]));
  return (data, context) => {
    const depth = context.path.length;
    const sentPath = (path: readonly string[]): readonly string[] => {
      const move = moves.find(({ reported }) => startsWith(path.slice(depth), reported));
      return move ? path.toSpliced(depth, move.reported.length, ...move.sent) : path;
    };
    const earlier = context.findings.length;
    try {
      return stage(data, context);
    } finally {
      for (const finding of context.findings.slice(earlier)) {
        if (!holderKeys.has(finding.path[depth])) continue;
        finding.path = sentPath(finding.path);
        finding.errors = finding.errors.map((leaf) => ({ ...leaf, path: sentPath(leaf.path) }));
      }
    }
  };
}
