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
  const columns = days.map((day) => {
    const parts = sharesOf(
      daily.filter((count) => count.day === day),
      versions,
    ).map(
      ({ name, color, requests, part }) =>
        markup`<i style="flex:${requests};min-height:2px;background:${color}" title="${dayOf(day * DAY)}, ${name}: ${part} (${figure(requests)})"></i>`,
    );
    return markup`<div>${parts}</div>`;
  });
  const legend = sharesOf(daily, versions).map(
    ({ name, color, requests, part }) =>
      markup`<li><i style="background:${color}"></i>${name} <span class="muted">${part} · ${figure(requests)}</span></li>`,
  );
  return markup`<div class="chart" role="img" aria-label="Each day's share of requests by version">${columns}</div>
    <div class="axis"><span>${dayOf((days[0] ?? 0) * DAY)}</span><span>Today</span></div><ul class="legend">${legend}</ul>`;
}

interface Share {
  name: string;
  color: string;
  requests: number;
  part: string;
}

// Gives the versions that were called, the newest first.
function sharesOf(counts: readonly UsageCount[], versions: readonly DeclaredVersion[]): Share[] {
  const total = requestsIn(counts);
  const shares: Share[] = [];
  for (const { name, index } of versions.toReversed()) {
    const requests = requestsIn(counts.filter(({ version }) => version === name));
    const color = colorOf(index, versions.length);
    if (requests > 0) shares.push({ name, color, requests, part: share(requests, total) });
  }
  return shares;
}

function requestsIn(counts: readonly UsageCount[]): number {
  return counts.reduce((total, { requests }) => total + requests, 0);
}
