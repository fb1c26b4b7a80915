import type { DeclaredVersion } from '../../catalog/declared-version.js';
import { DAY } from '../../catalog/moment.js';
import { OTHERS, type UsageCount } from '../usage-store.js';
import { figure, type Html, markup } from './html.js';
import { STYLES } from './styles.js';
import { SHOWN_DAYS, type Traffic } from './summaries.js';
import { timeline } from './timeline.js';
import { trafficChart } from './traffic-chart.js';

const MAX_ROWS = 100;

/** What the lifecycle page shows. */
export interface PageData {
  readonly versions: readonly DeclaredVersion[];
  readonly now: number;
  readonly traffic: Traffic;
  readonly docsPath?: string;
}

/** The lifecycle page. It has no script and loads nothing. */
export function lifecyclePage(data: PageData): string {
  const { versions, now, traffic, docsPath } = data;
  const unread = markup`<section><p class="sunset">The usage store cannot be read just now, so no traffic is shown. The log has the cause.</p></section>`;
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>API lifecycle</title><style>${STYLES}</style></head>
<body><main>
<h1>API lifecycle</h1><p class="muted">Traffic of the last ${SHOWN_DAYS} days, as of ${minuteOf(now)} UTC.</p>
${caveatsOf(traffic, now).map((caveat) => markup`<p class="sunset">${caveat}</p>`)}
<section><h2>Versions</h2>${timeline(versions, now, docsPath)}</section>
${traffic.days > 0 ? usageSections(data) : unread}
</main></body></html>`.text;
}

// An empty table must not be taken for more than it proves.
function caveatsOf({ days, isBehind, countsFrom = -Infinity }: Traffic, now: number): string[] {
  if (days === 0) return [];
  return [
    days < SHOWN_DAYS &&
      `Only the last ${days} of these days could be read in time, so earlier callers are missing. Reload the page to read on.`,
    isBehind &&
      'The usage store takes no writes just now, so the latest calls to other instances are missing.',
    countsFrom > now - SHOWN_DAYS * DAY &&
      `These are the counts of one process, which has them from ${minuteOf(countsFrom)} UTC on.`,
  ].filter((caveat) => caveat !== false);
}

function usageSections({ versions, now, traffic: { summary } }: PageData): Html {
  const days = Array.from(
    { length: SHOWN_DAYS },
    (_, index) => Math.floor(now / DAY) - SHOWN_DAYS + 1 + index,
  );
  const busiestFirst = (sums: readonly UsageCount[]): UsageCount[] =>
    sums.toSorted((a, b) => b.requests - a.requests);
  const clients = busiestFirst(summary.clients.all);
  const routes = busiestFirst(summary.routes);
  const called = versions.filter(({ name }) =>
    summary.traffic.all.some((sum) => sum.version === name),
  );
  const downloads =
    called.length > 0 &&
    markup`<p class="muted">Download who calls a version, as CSV: ${called.map(({ name }) => markup`<a href="?csv=${encodeURIComponent(name)}" download>${name}</a> `)}</p>`;
  const fields = busiestFirst(summary.senders.all).flatMap(
    ({ client, version, deprecatedFields = {} }) =>
      Object.entries(deprecatedFields).map(([field, sent]) => [client, version, field, sent]),
  );
  const overflow =
    clients.some(({ client }) => client === OTHERS) &&
    markup`<p class="muted">${OTHERS} stands for all clients past usage.maxClients.</p>`;
  const numbers = ({ version, requests, errors, lastSeen }: UsageCount): (string | number)[] => [
    version,
    requests,
    errors,
    minuteOf(lastSeen),
  ];
  const columns = ['Version', 'Requests', 'Errors', 'Last seen'];

  return markup`<section><h2>Traffic share by version</h2>${trafficChart(summary.traffic.all, versions, days)}</section>
<section><h2>Clients still on deprecated or sunset routes</h2>${table(
    ['Client', ...columns],
    clients.slice(0, MAX_ROWS).map((sum) => [sum.client, ...numbers(sum)]),
    clients.length,
  )}${overflow}${downloads}</section>
<section><h2>Deprecated or sunset routes still called</h2>${table(
    ['Route', ...columns],
    routes.slice(0, MAX_ROWS).map((sum) => [`${sum.method} ${sum.route}`, ...numbers(sum)]),
    routes.length,
  )}</section>
${fields.length > 0 && markup`<section><h2>Deprecated fields still sent</h2>${table(['Client', 'Version', 'Field', 'Requests'], fields)}</section>`}`;
}

function table(
  titles: readonly string[],
  rows: readonly (readonly (string | number)[])[],
  total = rows.length,
): Html {
  if (rows.length === 0) return markup`<p class="muted">None.</p>`;
  const kindOf = (column: number): string =>
    typeof rows[0]?.[column] === 'number' ? 'number' : '';
  const cell = (value: string | number, column: number): Html =>
    markup`<td class="${kindOf(column)}" data-label="${titles[column]}">${typeof value === 'number' ? figure(value) : value}</td>`;
  const more =
    total > MAX_ROWS &&
    markup`<p class="muted">And ${figure(total - MAX_ROWS)} more; ApiVersioningService.usage() has them all.</p>`;
  return markup`<table><thead><tr>${titles.map((title, column) => markup`<th class="${kindOf(column)}">${title}</th>`)}</tr></thead>
<tbody>${rows.slice(0, MAX_ROWS).map((row) => markup`<tr>${row.map(cell)}</tr>`)}</tbody></table>${more}`;
}

function minuteOf(time: number): string {
  return new Date(time).toISOString().slice(0, 16).replace('T', ' ');
}
