import type { DeclaredVersion } from '../../catalog/declared-version.js';
import { DAY } from '../../catalog/moment.js';
import { stateOf } from '../../catalog/version-catalog.js';
import { dayOf, type Html, markup } from './html.js';

/** Each version's life as a bar, with today marked. */
export function timeline(
  versions: readonly DeclaredVersion[],
  now: number,
  docsPath: string | undefined,
): Html {
  const dates = versions
    .flatMap(({ releasedAt, schedule }) => [releasedAt, schedule.deprecatedAt, schedule.sunsetAt])
    .filter((date) => date !== undefined);
  const start = Math.min(now - 30 * DAY, ...dates);
  const last = Math.max(now + 30 * DAY, ...dates);
  const end = last + (last - start) / 20;
  const percent = (length: number): string => `${((length / (end - start)) * 100).toFixed(2)}%`;
  const bar = (state: string, from: number, to: number): Html | false =>
    to > from &&
    markup`<i class="${state}" style="left:${percent(from - start)};width:${percent(to - from)}"></i>`;

  const rows = versions.toReversed().map((version) => {
    const { name, beta, releasedAt = start, schedule } = version;
    const { sunsetAt = end, deprecatedAt = sunsetAt } = schedule;
    const state = stateOf(version, now);
    const docs =
      docsPath !== undefined &&
      state !== 'sunset' &&
      markup` · <a href="${docsPath}/${name}">docs</a>`;
    return markup`<div class="version">
      <div><b>${name}</b> <span class="state ${state}">${state}</span>${docs}<div class="muted">${datesOf(version, now)}</div></div>
      <div class="track" aria-hidden="true">${bar(beta ? 'beta' : 'stable', releasedAt, deprecatedAt)}${bar('deprecated', deprecatedAt, sunsetAt)}<i class="today" style="left:${percent(now - start)}"></i></div>
    </div>`;
  });
  return markup`${rows}<div class="version"><span></span><div class="axis"><span>${dayOf(start)}</span><span>The line is today</span><span>${dayOf(end)}</span></div></div>`;
}

function datesOf(
  { releasedAt, schedule: { deprecatedAt, sunsetAt } }: DeclaredVersion,
  now: number,
): string {
  if (sunsetAt !== undefined && sunsetAt <= now) return `Sunset on ${dayOf(sunsetAt)}`;
  const days = sunsetAt === undefined ? 0 : Math.ceil((sunsetAt - now) / DAY);
  if (sunsetAt !== undefined)
    return `Sunset in ${days} day${days > 1 ? 's' : ''}, on ${dayOf(sunsetAt)}`;
  if (deprecatedAt !== undefined) return `Deprecated from ${dayOf(deprecatedAt)}, no sunset yet`;
  return releasedAt === undefined ? 'No end planned' : `Released on ${dayOf(releasedAt)}`;
}
