// The oracle is the old app itself. Each generated app is built as it stood in each of its versions,
// on stock Nest, and the newest app with its changes has to give those clients the same.
//
// OLD_APP_SEED chooses other apps, OLD_APP_COUNT their number, and OLD_APP_REQUESTS that of each one's requests.
import { Comparison } from './comparison';
import { STYLES } from './setup';

const SEED = process.env.OLD_APP_SEED ?? '1';
const COUNT = Number(process.env.OLD_APP_COUNT ?? 16);
const REQUESTS = Number(process.env.OLD_APP_REQUESTS ?? 120);

// Classes have the most options, so they come twice.
const KINDS = ['express', 'fastify'].flatMap((adapter) =>
  [...STYLES, 'classes'].map((style) => ({ style, adapter })),
);
const APPS = Array.from({ length: COUNT }, (_, index) => ({
  index,
  ...KINDS[index % KINDS.length],
}));

const totals = {};
afterAll(() => {
  if (process.env.OLD_APP_COUNT) process.stdout.write(`${JSON.stringify(totals, null, 2)}\n`);
});

/** The shortest few differences, with what is needed to make the app again. */
function reportOf({ differences, setup, history }) {
  if (differences.length === 0) return '';
  const lines = differences.map((difference) => JSON.stringify(difference));
  const changes = history.flatMap(({ name, changes: own }) =>
    own.map(({ kind, target, args }) => `${name}: ${kind} ${target} ${JSON.stringify(args)}`),
  );
  const shortest = lines.toSorted((one, other) => one.length - other.length).slice(0, 3);
  return [...shortest, JSON.stringify(setup), ...changes].join('\n');
}

it.each(APPS)(
  'app $index, with $style on $adapter, gives its old clients what the old app gave them',
  async ({ index, style, adapter }) => {
    const comparison = new Comparison(`${SEED}:${index}`, style, adapter);
    await comparison.run(REQUESTS);
    for (const [name, count] of Object.entries(comparison.counts))
      totals[name] = (totals[name] ?? 0) + count;

    expect(reportOf(comparison)).toBe('');
    // Two apps that refuse everything would agree too.
    expect(comparison.counts['status 200']).toBeGreaterThan(REQUESTS / 5);
  },
  120_000 + REQUESTS * 100,
);
