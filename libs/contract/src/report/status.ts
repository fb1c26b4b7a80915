import { pathOperations } from '../diff/operations.js';
import { type ApiDocument, timeOf } from '../document/api-document.js';
import type { Versions } from '../document/versions.js';
import { counted, dateOf, printable } from './text.js';

const DAY = 86_400_000;

/** The operations that end apart from their version: deprecated in a stable one, or sunset sooner. */
export function endpointEnds(document: ApiDocument): { label: string; sunset: number }[] {
  const { state, sunsetAt } = document.versioning;
  return pathOperations(document).flatMap(({ label, definition }) => {
    const sunset = timeOf(definition['x-sunset']);
    const endsSooner = !Number.isNaN(sunset) && sunset !== timeOf(sunsetAt);
    return endsSooner || (definition.deprecated === true && state !== 'deprecated')
      ? [{ label, sunset }]
      : [];
  });
}

/** The timeline as a table, and a line for each sunset that is near. */
export function status(
  versions: Versions,
  warnDays: number,
  now: number,
): { text: string; isNear: boolean } {
  const rows = [['Version', 'State', 'Released', 'Deprecated', 'Sunset']];
  const warnings: string[] = [];
  const warnIfNear = (subject: string, sunset: number): void => {
    const days = Math.ceil((sunset - now) / DAY);
    if (days > 0 && days <= warnDays)
      warnings.push(
        printable(
          `${subject} reaches its sunset in ${counted(days, 'day')}, on ${dateOf(sunset)}.`,
        ),
      );
  };
  for (const [version, document] of versions) {
    const { releasedAt, deprecatedAt, sunsetAt } = document.versioning;
    const times = [releasedAt, deprecatedAt, sunsetAt].map(timeOf);
    const dates = times.map((time) => (Number.isNaN(time) ? '-' : dateOf(time)));
    rows.push([printable(version), stateAt(now, document), ...dates]);
    warnIfNear(`Version ${version}`, timeOf(sunsetAt));
    for (const { label, sunset } of endpointEnds(document))
      warnIfNear(`${label} in version ${version}`, sunset);
  }
  const verdict =
    warnings.length > 0 ? warnings : [`No sunset within ${counted(warnDays, 'day')}.`];
  return { text: [...tableOf(rows), '', ...verdict].join('\n'), isNear: warnings.length > 0 };
}

// The state comes from the dates, since a snapshot's own word may be stale.
function stateAt(now: number, { versioning }: ApiDocument): string {
  if (timeOf(versioning.sunsetAt) <= now) return 'sunset';
  if (timeOf(versioning.deprecatedAt) <= now) return 'deprecated';
  return versioning.beta === true ? 'beta' : 'stable';
}

function tableOf(rows: readonly string[][]): string[] {
  const pad = (cell: string, column: number): string =>
    cell.padEnd(Math.max(...rows.map((row) => row[column]?.length ?? 0)));
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}
