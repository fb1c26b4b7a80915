import { Child } from './child.js';
import { comparisonRow } from './statistics.js';

type Times = Record<string, number>;

/** Measures the start-up, and gives two table rows. */
export function compareStartUp(adapter: string, launches: number): Promise<string> {
  return compareInFreshProcesses('start-up-server', adapter, launches, {
    whole: 'Start-up, the whole process (ms)',
    nest: 'Start-up, from create to listen (ms)',
  });
}

/** Measures the first request for the oldest version's document, and gives a table row. */
export function compareDocuments(adapter: string, launches: number): Promise<string> {
  return compareInFreshProcesses('documents-server', adapter, launches, {
    whole: 'The first document; against stock Swagger (ms)',
  });
}

async function compareInFreshProcesses(
  script: string,
  adapter: string,
  launches: number,
  titles: Record<string, string>,
): Promise<string> {
  const times: Record<string, Times[]> = { versioned: [], unversioned: [] };
  for (let launch = 0; launch < launches; launch++) {
    for (const [kind, series] of Object.entries(times)) {
      const child = new Child(script, [adapter, kind]);
      series.push(await child.hear<Times>());
      await child.stop();
    }
  }
  const rows = Object.entries(titles).map(([part, title]) => {
    const [ours = [], theirs = []] = Object.values(times).map((series) =>
      series.map((it) => it[part] ?? NaN),
    );
    return comparisonRow(title, adapter, ours, theirs);
  });
  return rows.join('\n');
}
