// npm run bench -- [--adapter express|fastify] [--launches 3] [id…]
import { availableParallelism, cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { invalidBasket } from './apps/invalid-requests.js';
import { oldOrderOf } from './apps/old-orders.js';
import { orderOf } from './apps/orders.js';
import { measureCheck } from './check.js';
import { measureDiff } from './diff.js';
import { type Comparison, compareUnderLoad } from './load.js';
import { compareChangedModels, compareDocuments, compareStartUp } from './start-up.js';
import { measureUsageReading } from './usage-reading.js';

const small = { path: '/books', version: '2' };
const order = { path: '/order', version: '1' };

function invalid(id: string, items: number, versions: 2 | 50): Comparison {
  const app = `validating${versions}` as const;
  return {
    id,
    title: `Invalid POST of ${items} objects, in the first of ${versions} versions; against the newest`,
    ours: app,
    against: app,
    ...order,
    body: invalidBasket(items, '1'),
    refusedLike: { version: String(versions), body: invalidBasket(items) },
  };
}

const COMPARISONS: readonly Comparison[] = [
  {
    id: 'header',
    title: 'Small GET, header source; against unversioned',
    ours: 'header',
    against: 'unversioned',
    ...small,
  },
  {
    id: 'path',
    title: 'Path source; against unversioned',
    ours: 'path',
    against: 'unversioned',
    path: '/v2/books',
    otherPath: '/books',
  },
  {
    id: 'strict',
    title: 'Strict path; against unversioned',
    ours: 'strict',
    against: 'unversioned',
    path: '/v2/books',
    otherPath: '/books',
  },
  {
    id: 'strict-versions',
    title: 'Strict path, the last of 100 versions; against the same paths unversioned',
    ours: 'strictHundredVersions',
    against: 'pathsByHand',
    path: '/v100/books',
  },
  {
    id: 'strict-routes',
    title: 'Strict path, the last of 100 routes in 20 versions; against the same paths unversioned',
    ours: 'strictManyRoutes',
    against: 'manyPathsByHand',
    path: '/v20/route100',
  },
  {
    id: 'strict-routes-smaller-app',
    title: 'The same; against an unversioned app with a twentieth of the handlers',
    ours: 'strictManyRoutes',
    against: 'unversionedManyRoutes',
    path: '/v20/route100',
    otherPath: '/route100',
  },
  {
    id: 'deprecated',
    title: 'Deprecated version; against unversioned',
    ours: 'deprecated',
    against: 'unversioned',
    ...small,
    version: '1',
  },
  {
    id: 'built-in',
    title: "Small GET; against Nest's versioning",
    ours: 'header',
    against: 'builtIn',
    ...small,
  },
  {
    id: 'routes',
    title: "Last of 100 routes with 20 handlers; against Nest's versioning",
    ours: 'manyRoutes',
    against: 'manyRoutesBuiltIn',
    path: '/route100',
    version: '20',
  },
  {
    id: 'moves',
    title:
      'The first path of the last of 100 routes that moved 19 times; against a handler for each',
    ours: 'manyMoves',
    against: 'movesByHand',
    path: '/was1/route100',
    version: '1',
  },
  {
    id: 'versions',
    title: '100 versions; against 2',
    ours: 'hundredVersions',
    against: 'header',
    ...small,
  },
  {
    id: 'versions-same-headers',
    title: '100 versions; against unversioned',
    ours: 'hundredVersions',
    against: 'unversioned',
    ...small,
  },
  { id: 'usage', title: 'Usage on; against off', ours: 'usage', against: 'header', ...small },
  {
    id: 'changes',
    title: '1,000 objects through 20 changes; against a mapper',
    ours: 'changes1000',
    against: 'mapper1000',
    ...order,
  },
  {
    id: 'changes-large',
    title: '10,000 objects; against a mapper',
    ours: 'changes10000',
    against: 'mapper10000',
    ...order,
  },
  {
    id: 'upgrade',
    title: 'POST of 1,000 objects through 20 renames; against a mapper',
    ours: 'upgrade20',
    against: 'upgradeByHand',
    ...order,
    body: oldOrderOf(1000),
  },
  {
    id: 'upgrade-long',
    title: 'The same through 100 renames; against a mapper',
    ours: 'upgrade100',
    against: 'upgradeByHand',
    ...order,
    body: oldOrderOf(1000),
  },
  {
    id: 'upgrade-large',
    title: 'POST of 10,000 objects through 100 renames; against a mapper',
    ours: 'upgrade100',
    against: 'upgradeByHand',
    ...order,
    body: oldOrderOf(10_000),
  },
  invalid('invalid', 50, 2),
  invalid('invalid-long', 50, 50),
  invalid('invalid-large', 500, 50),
  {
    id: 'newest',
    title: 'Small POST in the newest version of a route with changes; against one without',
    ours: 'withChanges',
    against: 'withoutChanges',
    path: '/orders',
    version: '2',
    body: JSON.stringify(orderOf(2)),
  },
];

const START_UPS = {
  'start-up': compareStartUp,
  models: compareChangedModels,
  documents: compareDocuments,
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { adapter: { type: 'string' }, launches: { type: 'string', default: '3' } },
});
const ids = [
  ...COMPARISONS.map(({ id }) => id),
  ...Object.keys(START_UPS),
  'diff',
  'check',
  'usage-reading',
];
const adapters = ['express', 'fastify'].filter((it) => it === (values.adapter ?? it));
const launches = Number(values.launches);
if (
  positionals.some((id) => !ids.includes(id)) ||
  adapters.length === 0 ||
  !(launches >= 1 && launches <= 20)
) {
  throw new Error(
    `Usage: npm run bench -- [--adapter express|fastify] [--launches 1..20] [${ids.join('|')}]…`,
  );
}
const isChosen = (id: string): boolean => positionals.length === 0 || positionals.includes(id);

console.log(
  `Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0]?.model}. Server CPU for each request, in µs.\n`,
);
console.log(
  '| Work | Adapter | Ours | Other | Ratio (quartiles) |\n| --- | --- | --: | --: | --- |',
);
for (const comparison of COMPARISONS.filter(({ id }) => isChosen(id))) {
  for (const adapter of adapters)
    console.log(await compareUnderLoad(comparison, adapter, launches));
}
for (const [id, compare] of Object.entries(START_UPS)) {
  for (const adapter of isChosen(id) ? adapters : [])
    console.log(await compare(adapter, launches * 3));
}
if (isChosen('diff')) console.log(`\n${measureDiff()}`);
if (isChosen('check')) console.log(`\n${await measureCheck()}`);
if (isChosen('usage-reading')) console.log(`\n${await measureUsageReading()}`);
