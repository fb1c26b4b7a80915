import { setImmediate } from 'node:timers/promises';
import type { UsageRecord } from '../usage-report.js';

const COLUMNS = ['client', 'version', 'method', 'route', 'requests', 'errors', 'lastSeen'] as const;
const ROWS_AT_ONCE = 2000;

// A spreadsheet takes such a start for a formula, even after blanks. It may split at `;` or a tab too.
const FORMULA = /(^|[;\t\r\n])(?=[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20])/g;

/** Records as CSV that is safe to open in a spreadsheet. The byte order mark tells Excel that it is UTF-8. */
export async function csvOf(records: readonly UsageRecord[]): Promise<Buffer> {
  const pieces = [Buffer.from(`\ufeff${COLUMNS.join(',')}\r\n`)];
  for (let start = 0; start < records.length; start += ROWS_AT_ONCE) {
    const rows = records
      .slice(start, start + ROWS_AT_ONCE)
      .map((record) => `${COLUMNS.map((name) => cellOf(record[name])).join(',')}\r\n`);
    pieces.push(Buffer.from(rows.join('')));
    await setImmediate();
  }
  return Buffer.concat(pieces);
}

function cellOf(value: string | number): string {
  const text = String(value).replace(FORMULA, "$1'");
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
