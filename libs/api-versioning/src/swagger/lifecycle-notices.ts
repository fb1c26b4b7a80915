import type { Period } from '../catalog/clock.js';
import type { DeclaredVersion } from '../catalog/declared-version.js';
import { isUrl, type Schedule, type VersionState } from '../catalog/schedule.js';
import { stateOf, type VersionCatalog } from '../catalog/version-catalog.js';
import type { VisibleChanges } from '../changes/index.js';
import type { Standing } from '../lifecycle/lifecycle.js';

/** What a reader has to know of a version that is in beta or has an end, in Markdown. */
export function versionNotice(
  version: DeclaredVersion,
  { from, released }: Period,
  catalog: VersionCatalog,
  visible: VisibleChanges,
): string | undefined {
  const { name, schedule, index } = version;
  const state = stateOf(version, from);
  const life = describeSchedule(`Version ${name}`, state, schedule);
  if (!life)
    return state === 'beta'
      ? `**Version ${name} is in beta**, and may change without notice.`
      : undefined;

  const later = released.filter((other) => other.index > index);
  const successor =
    catalog.successorIn(schedule, 'successor') ??
    later.find((other) => stateOf(other, from) === 'stable') ??
    later[0];
  const passed =
    typeof successor === 'object' ? catalog.versions.slice(index + 1, successor.index + 1) : [];
  const changes = passed.flatMap((next) => [
    ...(next.description ? [next.description] : []),
    ...visible.of(next).map(({ description }) => description),
  ]);
  const next = typeof successor === 'object' ? successor.name : successor;
  const notice = [life, ...adviceOf(schedule.link, next)].join(' ');
  return changes.length > 0
    ? `${notice}\n\nWhat changes in version ${next}:\n\n${changes.map((change) => `- ${change}`).join('\n')}`
    : notice;
}

/** The same for an operation. What it shares with its version is left to that. */
export function operationNotice(
  { state, schedule }: Standing,
  version: DeclaredVersion | undefined,
): string | undefined {
  const own = (key: 'link' | 'successor' | 'sunsetAt'): boolean =>
    schedule[key] !== version?.schedule[key];
  if (state !== 'deprecated' && !own('sunsetAt')) return undefined;
  const life = describeSchedule('This operation', state, schedule);
  if (!life) return undefined;
  const link = own('link') ? schedule.link : undefined;
  const successor = own('successor') ? schedule.successor : undefined;
  return [life, ...adviceOf(link, successor)].join(' ');
}

function describeSchedule(
  subject: string,
  state: VersionState,
  { deprecatedAt, sunsetAt }: Schedule,
): string | undefined {
  const end = sunsetAt === undefined ? '' : `stops being served on ${dateOf(sunsetAt)}`;
  if (state === 'deprecated')
    return `**${subject} is deprecated**${deprecatedAt ? ` as of ${dateOf(deprecatedAt)}` : ''}${end && `, and **${end}**`}.`;
  const plans = [
    ...(deprecatedAt ? [`will be deprecated on ${dateOf(deprecatedAt)}`] : []),
    ...(end ? [end] : []),
  ];
  return plans.length > 0
    ? `${subject} is ${state === 'beta' ? 'in beta' : state}. It ${plans.join(', and ')}.`
    : undefined;
}

function adviceOf(link: string | undefined, successor: string | undefined): string[] {
  const target = successor && (isUrl(successor) ? linkTo(successor) : `version ${successor}`);
  return [...(target ? [`Move to ${target}.`] : []), ...(link ? [`See ${linkTo(link)}.`] : [])];
}

function linkTo(url: string): string {
  const text = url.replace(/[[\]\\*_]/g, '\\$&');
  const target = url.replace(/[()<> ]/g, (character) => `%${character.charCodeAt(0).toString(16)}`);
  return `[${text}](${target})`;
}

function dateOf(time: number): string {
  return new Date(time)
    .toISOString()
    .replace('T00:00:00.000Z', '')
    .replace(/T(.{5}).*/, ' at $1 UTC');
}
