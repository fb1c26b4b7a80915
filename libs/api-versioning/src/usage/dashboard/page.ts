import type { DeclaredVersion } from '../../catalog/declared-version.js';
import { DAY } from '../../catalog/moment.js';
import { totalsBy } from '../usage-report.js';
import { OTHERS, type UsageCount } from '../usage-store.js';
import { figure, type Html, markup } from './html.js';
import { STYLES } from './styles.js';
import { timeline } from './timeline.js';
import { trafficChart } from './traffic-chart.js';

/** How many days the page looks back. */
export const SHOWN_DAYS = 30;
const MAX_ROWS = 100;

/** What the lifecycle page shows. */
export interface PageData {
  readonly versions: readonly DeclaredVersion[];
  readonly now: number;
  /** `undefined` when the store could not be read. */
  readonly counts?: readonly UsageCount[];
  /** Whether a count is of something deprecated or sunset. */
  readonly isEnding: (count: UsageCount) => boolean;
  readonly docsPath?: string;
}

/** The lifecycle page. It has no script and loads nothing. */
export function lifecyclePage(data: PageData): string {
  const { versions, now, counts, docsPath } = data;
  const unread = markup`<section><p class="sunset">The usage store cannot be read just now, so no traffic is shown. The log has the cause.</p></section>`;
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>API lifecycle</title><style>${STYLES}</style></head>
<body><main>
<h1>API lifecycle</h1><p class="muted">Traffic of the last ${SHOWN_DAYS} days, as of ${minuteOf(now)} UTC.</p>
<section><h2>Versions</h2>${timeline(versions, now, docsPath)}</section>
${counts ? usageSections(counts, data) : unread}
</main></body></html>`.text;
}

function usageSections(counts: readonly UsageCount[], { versions, now, isEnding }: PageData): Html {
  const days = Array.from(
    { length: SHOWN_DAYS },
    (_, index) => Math.floor(now / DAY) - SHOWN_DAYS + 1 + index,
  );
  const ending = counts.filter(isEnding);
  const clients = totalsBy(ending, ({ client, version }) => [client, version]);
  const routes = totalsBy(ending, ({ method, route, version }) => [method, route, version]);
  const fields = totalsBy(
    counts.filter((it) => it.deprecatedFields),
    ({ client, version }) => [client, version],
  ).flatMap(({ client, version, deprecatedFields = {} }) =>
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

  return markup`<section><h2>Traffic share by version</h2>${trafficChart(counts, versions, days)}</section>
<section><h2>Clients still on deprecated or sunset routes</h2>${table(
    ['Client', ...columns],
    clients.map((it) => [it.client, ...numbers(it)]),
  )}${overflow}</section>
<section><h2>Deprecated or sunset routes still called</h2>${table(
    ['Route', ...columns],
    routes.map((it) => [`${it.method} ${it.route}`, ...numbers(it)]),
  )}</section>
${fields.length > 0 && markup`<section><h2>Deprecated fields still sent</h2>${table(['Client', 'Version', 'Field', 'Requests'], fields)}</section>`}`;
}

function table(titles: readonly string[], rows: readonly (readonly (string | number)[])[]): Html {
  if (rows.length === 0) return markup`<p class="muted">None.</p>`;
  const kindOf = (column: number): string =>
    typeof rows[0]?.[column] === 'number' ? 'number' : '';
  const cell = (value: string | number, column: number): Html =>
    markup`<td class="${kindOf(column)}" data-label="${titles[column]}">${typeof value === 'number' ? figure(value) : value}</td>`;
  const more =
    rows.length > MAX_ROWS &&
    markup`<p class="muted">And ${figure(rows.length - MAX_ROWS)} more; ApiVersioningService.usage() has them all.</p>`;
  return markup`<table><thead><tr>${titles.map((title, column) => markup`<th class="${kindOf(column)}">${title}</th>`)}</tr></thead>
<tbody>${rows.slice(0, MAX_ROWS).map((row) => markup`<tr>${row.map(cell)}</tr>`)}</tbody></table>${more}`;
}

function minuteOf(time: number): string {
  return new Date(time).toISOString().slice(0, 16).replace('T', ' ');
}
