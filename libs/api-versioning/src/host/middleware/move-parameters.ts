import type { Endpoint } from '../../routes/endpoint.js';
import { nameOf, parametersIn, type PathValues } from '../../routes/path-template.js';
import { addTo } from '../../support/group-by.js';
import { SetupError } from '../../support/setup-error.js';
import type { MountPath } from '../routing-platform.js';

// A mount ends so if it covers all below it: `*rest`, `{*rest}`, or Nest 10's `*` and `(.*)`.
const WILDCARD = /^(\{?\*|\(\.\*\))/;

/**
 * Stops the start-up if one middleware's mounts name a parameter otherwise at the old path of a moved
 * endpoint than at its present one. A check of `params.id` would find nothing there, and let all pass.
 * Each mount is given by its segments.
 */
export function reviewParameterNames(
  former: Endpoint,
  present: Endpoint,
  mounts: readonly string[][],
): void {
  const then = namesGivenBy(mounts, former);
  for (const [parameter, names] of namesGivenBy(mounts, present)) {
    const oldNames = then.get(parameter) ?? names;
    const missed = names.find((name) => !oldNames.includes(name));
    if (!missed) continue;
    throw new SetupError(
      former.label,
      `middleware is given a parameter as ${missed} at ${present.localPath}, and as ${oldNames[0]} at the old path ${former.place?.localPath}, so a check of it would be skipped there. Write ${missed} in both of its paths.`,
    );
  }
}

// The result has what the mounts that cover an endpoint call each of its parameters.
function namesGivenBy(mounts: readonly string[][], { localPath }: Endpoint): Map<string, string[]> {
  const own = segmentsOf(localPath);
  const names = new Map<string, string[]>();
  for (const mount of mounts) {
    for (const [index, segment] of partCovering(own, mount).entries()) {
      const [parameter] = parametersIn(own[index] ?? '');
      const [name] = parametersIn(segment);
      if (parameter && name) addTo(names, parameter, name);
    }
  }
  return names;
}

// Gives the segments of a mount that stand for those of a path, or none if it does not cover the path.
function partCovering(own: readonly string[], mount: readonly string[]): string[] {
  // The path's first text lines the two up. What comes before the path is the global prefix or the version.
  const text = own.findIndex((segment) => !segment.startsWith(':'));
  const offset = text < 0 ? 0 : mount.indexOf(own[text] as string) - text;
  if (offset < 0 && text === 0) return [];
  const part = mount.slice(Math.max(0, offset));
  const last = part.at(-1) ?? '';
  const standsForRest = part.length <= own.length || last.endsWith('}');
  if (WILDCARD.test(last) && standsForRest && last !== own[part.length - 1]) part.pop();
  const isCovering = part.every(
    (segment, index) => index < own.length && (segment === own[index] || segment.includes(':')),
  );
  return isCovering ? part : [];
}

/** The segments of a path or of a regular expression. */
export function segmentsOf(path: MountPath): string[] {
  const text = typeof path === 'string' ? path : path.source.replace(/[\\^$]/g, '');
  return text.split('/').filter(Boolean);
}

/** The mount `projects/secret` gives `{ id: 'secret' }` for the path `/projects/:id`. */
export function valuesSpelledBy(mount: readonly string[], { localPath }: Endpoint): PathValues {
  const values: PathValues = {};
  const isText = (segment: string): boolean => !/[:*{}()[\]?+|]/.test(segment);
  for (const [index, segment] of segmentsOf(localPath.replace(/[{}]/g, '')).entries()) {
    const spelled = mount[index];
    if (spelled === undefined) break;
    const [parameter] = parametersIn(segment);
    if (parameter?.startsWith('*')) {
      const rest = mount.slice(index).map((part) => (isText(part) ? part : '1'));
      values[nameOf(parameter)] = rest.join('/');
    } else if (parameter && isText(spelled)) {
      const suffix = segment.slice(segment.indexOf(parameter) + parameter.length);
      values[nameOf(parameter)] = (suffix && spelled.split(suffix)[0]) || spelled;
    } else if (isText(spelled) && spelled.toLowerCase() !== segment.toLowerCase()) return {};
  }
  return values;
}
