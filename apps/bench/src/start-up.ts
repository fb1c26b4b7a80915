import { Child } from './child.js';
import { comparisonRow } from './statistics.js';

type Times = Record<'whole' | 'nest', number>;

/** Measures the start-up in fresh processes, turn about, and gives two table rows. */
export async function compareStartUp(adapter: string, launches: number): Promise<string> {
  const times: Record<string, Times[]> = { versioned: [], unversioned: [] };
  for (let launch = 0; launch < launches; launch++) {
    for (const [kind, series] of Object.entries(times)) {
      const child = new Child('start-up-server', [adapter, kind]);
      series.push(await child.hear<Times>());
      await child.stop();
    }
  }
  const row = (title: string, part: keyof Times): string => {
    const [ours = [], theirs = []] = Object.values(times).map((series) =>
      series.map((it) => it[part]),
    );
    return comparisonRow(title, adapter, ours, theirs);
  };
  return [
    row('Start-up, the whole process (ms)', 'whole'),
    row('Start-up, from create to listen (ms)', 'nest'),
  ].join('\n');
}
