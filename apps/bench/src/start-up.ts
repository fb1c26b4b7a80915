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

/** Measures the start-up and first answer of apps in which every model has a change, and gives four table rows. */
export async function compareChangedModels(adapter: string, launches: number): Promise<string> {
  const rows: string[] = [];
  for (const reader of ['classes', 'zod']) {
    for (const count of ['100', '1000']) {
      const titles = {
        whole: `Start-up and first answer, ${count} models as ${reader} with a change each; against none (ms)`,
      };
      rows.push(
        await compareInFreshProcesses('models-server', adapter, launches, titles, [reader, count]),
      );
    }
  }
  return rows.join('\n');
}

async function compareInFreshProcesses(
  script: string,
  adapter: string,
  launches: number,
  titles: Record<string, string>,
  rest: readonly string[] = [],
): Promise<string> {
  const times: Record<string, Times[]> = { versioned: [], unversioned: [] };
  for (let launch = 0; launch < launches; launch++) {
    for (const [kind, series] of Object.entries(times)) {
      const child = new Child(script, [adapter, kind, ...rest]);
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
