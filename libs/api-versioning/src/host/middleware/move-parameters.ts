import type { Endpoint } from '../../routes/endpoint.js';
import { nameOf, parametersIn, type PathValues } from '../../routes/path-template.js';
import { addTo } from '../../support/group-by.js';
import { SetupError } from '../../support/setup-error.js';
import type { MountPath } from '../routing-platform.js';

/**
 * Stops the start-up if mounts name a parameter otherwise at the old path of a moved endpoint than
 * at its present one. Middleware that checks `params.id` would find nothing there, and let all pass.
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
    // What comes before the endpoint's first segment is the global prefix or the version.
    const start = own[0]?.startsWith(':') ? 0 : mount.indexOf(own[0] ?? '');
    const rest = start < 0 ? [] : mount.slice(start);
    const isCovering = rest.every(
      (segment, index) => index < own.length && (segment === own[index] || segment.includes(':')),
    );
    for (const [index, segment] of isCovering ? rest.entries() : []) {
      const [parameter] = parametersIn(own[index] ?? '');
      const [name] = parametersIn(segment);
      if (parameter && name) addTo(names, parameter, name);
    }
  }
  return names;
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
