import type { DeclaredVersion } from '../../catalog/declared-version.js';
import { DAY } from '../../catalog/moment.js';
import type { UsageCount } from '../usage-store.js';
import { dayOf, figure, type Html, markup, share } from './html.js';
import { colorOf } from './styles.js';

/** Each day's requests as a column, split by version. */
export function trafficChart(
  /** One for each day and version. */
  daily: readonly UsageCount[],
  versions: readonly DeclaredVersion[],
  days: readonly number[],
): Html {
  if (daily.length === 0)
    return markup`<p class="muted">No requests yet. They appear here as soon as a versioned route is called.</p>`;
  const sum = (some: readonly UsageCount[]): number =>
    some.reduce((total, { requests }) => total + requests, 0);
  const shares = (
    some: readonly UsageCount[],
  ): { color: string; name: string; requests: number; part: string }[] =>
    versions
      .map(({ name, index }) => ({
        name,
        color: colorOf(index, versions.length),
        requests: sum(some.filter(({ version }) => version === name)),
      }))
      .filter(({ requests }) => requests > 0)
      .map((it) => ({ ...it, part: share(it.requests, sum(some)) }))
      .reverse();

  const columns = days.map((day) => {
    const parts = shares(daily.filter((it) => it.day === day)).map(
      ({ name, color, requests, part }) =>
        markup`<i style="flex:${requests};min-height:2px;background:${color}" title="${dayOf(day * DAY)}, ${name}: ${part} (${figure(requests)})"></i>`,
    );
    return markup`<div>${parts}</div>`;
  });
  const legend = shares(daily).map(
    ({ name, color, requests, part }) =>
      markup`<li><i style="background:${color}"></i>${name} <span class="muted">${part} · ${figure(requests)}</span></li>`,
  );
  return markup`<div class="chart" role="img" aria-label="Each day's share of requests by version">${columns}</div>
    <div class="axis"><span>${dayOf((days[0] ?? 0) * DAY)}</span><span>Today</span></div><ul class="legend">${legend}</ul>`;
}
