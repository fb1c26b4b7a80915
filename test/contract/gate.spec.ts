import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import yaml from 'js-yaml';
import { checkContracts } from 'nestjs-api-versioning/contract';
import { codeBlocks } from '../support/markdown';
import { documentWith, json, object, ref, string } from './documents';
import { useProject } from './project';

const { build, run, cli, path, write } = useProject();
jest.setTimeout(180_000);

const IDENTITY = [
  '-c',
  'user.name=Test',
  '-c',
  'user.email=test@example.com',
  '-c',
  'commit.gpgsign=false',
];
const git = (...args) =>
  execFileSync('git', [...IDENTITY, ...args], { cwd: path(), stdio: 'pipe' });
const commit = () => (git('add', '--all'), git('commit', '--allow-empty', '-m', 'Edit'));
function branchOff() {
  write('.gitignore', 'node_modules\ndist\n');
  git('init', '--initial-branch', 'main');
  commit();
  git('checkout', '-b', 'feature');
}

/** Has the source give documents by hand, which is quicker than an app. */
function serve({
  fields = ['title', 'year'],
  paths = ['/a', '/b', '/c'],
  versions = ['1'],
  ...more
} = {}) {
  const get = { description: String(Math.random()), responses: { 200: json(ref('Book')) } };
  const Book = object(Object.fromEntries(fields.map((name) => [name, string])));
  const members = (version) => ({
    paths: Object.fromEntries(paths.map((name) => [name, { get }])),
    components: { schemas: { Book } },
    'x-api-versioning': { version, ...more },
  });
  const documents = Object.fromEntries(
    versions.map((name) => [name, documentWith(members(name), name)]),
  );
  write('dist/contracts.js', `export default ${JSON.stringify(documents)};`);
  return documents;
}
const statusOf = async (...args) => (await run(...args)).status;
const idsOf = async (...args) => {
  const { changes } = JSON.parse((await run('check', '--format', 'json', ...args)).out);
  return [...new Set(changes.map(({ id }) => id))];
};
const SAFE = ['--fail-on', 'safe'];
const BASE = ['--base', 'main'];

describe('with a snapshot', () => {
  beforeEach(() => (serve(), run('snapshot')));

  it.each([
    ['a new field', { fields: ['title', 'year', 'isbn'] }],
    ['a new version', { versions: ['1', '2'] }],
    ['an announced sunset', { sunsetAt: '2999-01-01' }],
  ])('%s gives a note, and fails --fail-on safe until it is saved', async (_, edit) => {
    serve(edit);
    const saysToSave = expect.stringContaining('Run "api-versioning snapshot"');
    expect(await run('check')).toMatchObject({ status: 0, out: saysToSave });
    expect(await run('check', ...SAFE)).toMatchObject({ status: 1, out: saysToSave });
    await run('snapshot');
    serve(edit);
    expect(await run('check', ...SAFE)).toMatchObject({ status: 0, out: 'No changes.\n' });
  });

  it('--fail-on safe says to delete the snapshot of a retired version', async () => {
    serve({ sunsetAt: '2020-01-01' });
    await run('snapshot');
    serve({ versions: ['2'] });
    await run('snapshot');
    expect(await run('check', ...SAFE)).toMatchObject({
      status: 0,
      out: expect.stringContaining('delete contracts/1.json'),
    });
  });

  it('a cause has one id, which other edits leave as it is', async () => {
    serve({ fields: ['title'] });
    const [id, ...others] = await idsOf();
    expect([id, others]).toEqual([expect.stringMatching(/^[\da-f]{8}$/), []]);
    expect((await run('check')).out).toContain(`Id: ${id}`);
    serve({ fields: ['title'], paths: ['/c', '/d'], versions: ['1', '2'] });
    expect(await idsOf()).toContain(id);
  });

  it('an accepted finding fails nothing, and is listed with its reason as text', async () => {
    const documents = serve({ fields: ['title'] });
    const [id] = await idsOf();
    const reason = 'Never *sent*\n# [see](x) <b>';
    expect((await run('accept', id, '--reason', reason)).out).toBe(
      `Saved contracts/${id}.accepted\n`,
    );
    expect(await run('check', ...SAFE)).toMatchObject({
      status: 0,
      out: expect.stringMatching(
        /^accepted {2}version 1[^]*Reason: Never[^]*0 breaking.*1 accepted/,
      ),
    });
    expect((await run('check', '--format', 'markdown')).out).toContain(
      'Reason: Never \\*sent\\* \\# \\[see\\](x) \\<b\\>\n',
    );
    const { changes, accepted } = checkContracts(documents, path('contracts'));
    expect([changes, accepted[0]]).toEqual([[], expect.objectContaining({ id, reason })]);
    expect((await cli('diff', 'contracts', 'contracts')).out).toBe('No changes.\n');

    expect(await statusOf('snapshot')).toBe(0);
    expect(await run('check', ...SAFE)).toMatchObject({
      status: 0,
      out: expect.stringContaining(`${id}.accepted accepts nothing any more`),
    });
  });

  it('accepting one removed operation accepts no other', async () => {
    serve({ paths: ['/c'] });
    const [first, second] = await idsOf();
    expect((await run('check')).out).toContain(`Ids: ${first} (GET /a), ${second} (GET /b)`);
    await run('accept', first, '--reason', 'Unused');
    expect([await idsOf(), await statusOf('check'), await statusOf('snapshot')]).toEqual([
      [second],
      1,
      1,
    ]);
  });

  it('a record does not cover the same break in a later version', async () => {
    serve({ fields: ['title'] });
    const [id] = await idsOf();
    await run('accept', id, '--reason', 'Unused');
    serve({ versions: ['1', '2'] });
    await run('snapshot');
    serve({ versions: ['1', '2'], fields: ['title'] });
    expect(await run('check')).toMatchObject({
      status: 1,
      out: expect.stringContaining('Broken: 2.'),
    });
  });

  it.each(['start-up-refused', 'change-outdated'])('nothing accepts %s', async (rule) => {
    const findings = `() => [{ rule: '${rule}', message: 'It does not start.' }]`;
    const app = `{ start() {}, warnings: () => [], findings: ${findings} }`;
    const documents = JSON.stringify(serve());
    write(
      'dist/contracts.js',
      `export default { ...${documents}, [Symbol.for('api-versioning:app')]: ${app} };`,
    );
    const [id] = await idsOf();
    expect(await run('accept', id, '--reason', 'Later')).toMatchObject({
      status: 2,
      err: expect.stringContaining(`${rule} cannot be accepted`),
    });
    write(
      `contracts/${id}.accepted`,
      '{ "reason": "Later", "versions": [""], "operations": [""] }',
    );
    expect(await statusOf('check')).toBe(1);
  });

  it('accept writes nothing for an unknown id or an empty reason', async () => {
    serve({ fields: ['title'] });
    const [id] = await idsOf();
    expect(await run('accept', id, '../x', '--reason', 'Why not')).toMatchObject({
      status: 2,
      err: expect.stringContaining('"../x": no finding has it'),
    });
    expect([await statusOf('accept', id, '--reason', ' '), await statusOf('accept', id)]).toEqual([
      2, 2,
    ]);
    expect(readdirSync(path('contracts'))).toEqual(['1.json']);
  });

  it.each(['{ "reason": ', '{ "reason": "", "versions": [], "operations": [] }', '[]'])(
    'the broken record %s is named',
    async (text) => {
      write('contracts/12345678.accepted', text);
      expect(await run('check')).toMatchObject({
        status: 2,
        err: expect.stringContaining('contracts/12345678.accepted'),
      });
    },
  );

  describe('under --base', () => {
    beforeEach(branchOff);

    it('a branch can neither rewrite nor delete its baseline, but can accept', async () => {
      serve({ fields: ['title'] });
      await run('snapshot', '--force');
      commit();
      expect([await statusOf('check'), await statusOf('check', ...BASE)]).toEqual([0, 1]);
      rmSync(path('contracts'), { recursive: true });
      await run('accept', ...(await idsOf(...BASE)), '--reason', 'Unused', ...BASE);
      expect(await statusOf('check', ...BASE)).toBe(0);
    });

    it('a note names the file to delete, and not the commit', async () => {
      serve({ versions: ['2'] });
      expect((await run('check', ...BASE)).out).toContain('delete contracts/1.json.');
    });

    it('a snapshot with the marks of a conflict is told how to be written anew', async () => {
      write('contracts/1.json', '{\n<<<<<<< HEAD\n"a": 1\n=======\n"a": 2\n>>>>>>> main\n}');
      expect((await run('check', ...BASE)).err).toMatch(/merge conflict.*--base or --force/);
      expect([await statusOf('snapshot', ...BASE), await statusOf('check')]).toEqual([0, 0]);
    });

    it('what the base has gained since the branch left it does not count', async () => {
      git('checkout', 'main');
      serve({ fields: ['title', 'year', 'isbn'] });
      await run('snapshot');
      commit();
      git('checkout', 'feature');
      serve();
      expect((await run('check', ...BASE, ...SAFE)).out).toBe('No changes.\n');
    });

    it('a version that has no snapshot there may change, and be saved again', async () => {
      const documents = serve({ versions: ['1', '2'] });
      await run('snapshot');
      commit();
      delete documents[2].paths['/a'];
      write('dist/contracts.js', `export default ${JSON.stringify(documents)};`);
      expect(await statusOf('check', ...BASE, '--fail-on', 'warning')).toBe(0);
      expect([await statusOf('snapshot'), await statusOf('snapshot', ...BASE)]).toEqual([1, 0]);
    });

    it('a folder is found at any depth, noted if it is new, and refused if it is nowhere', async () => {
      const dir = ['--dir', 'apps/the [shop]/contracts'];
      expect(await statusOf('check', ...BASE, ...dir)).toBe(2);
      await run('snapshot', ...dir);
      commit();
      serve({ fields: [] });
      expect(await run('check', ...BASE, ...dir)).toMatchObject({
        status: 0,
        out: expect.stringContaining('no snapshots at the merge base'),
      });
      rmSync(path('apps'), { recursive: true });
      expect(await statusOf('check', '--base', 'feature', ...dir)).toBe(1);
    });

    it.each(['absent', '', '--all', '--output=x'])('the ref "%s" is unknown', async (name) => {
      expect(await run('check', `--base=${name}`)).toMatchObject({
        status: 2,
        err: expect.stringContaining('git knows no such commit'),
      });
    });

    it('a shallow clone is told to fetch the history', async () => {
      commit();
      git('clone', '--depth', '1', '--no-single-branch', `file://${path()}`, 'shallow');
      expect(
        await run('check', '--base', 'origin/main', '--dir', 'shallow/contracts'),
      ).toMatchObject({
        status: 2,
        err: expect.stringMatching(/shallow.*fetch-depth: 0/),
      });
    });
  });

  it('--base refuses a folder outside any repository', async () => {
    mkdirSync(path('app'));
    git('init', 'app');
    expect(await run('check', ...BASE, '--dir', 'app/../contracts')).toMatchObject({
      status: 2,
      err: expect.stringContaining('is in no git repository'),
    });
  });
});

it("the manual's job passes a branch only once it has saved what it adds, and accepted what it breaks", async () => {
  const [{ steps }] = Object.values(yaml.load(codeBlocks('docs/contracts.md', 'yaml')[0]).jobs);
  expect(steps[0].with).toEqual({ 'fetch-depth': 0 });
  const env = {
    ...process.env,
    GITHUB_BASE_REF: 'main',
    GITHUB_STEP_SUMMARY: path('dist/summary.md'),
  };
  const shell = (line) => spawnSync('bash', ['-e', '-c', line], { cwd: path(), env }).status;
  const job = () => {
    commit();
    write('dist/summary.md', '');
    return {
      status: shell(steps.at(-1).run),
      summary: readFileSync(path('dist/summary.md'), 'utf8'),
    };
  };
  const lines = codeBlocks('docs/contracts.md', 'sh').join('').split('\n');
  const [save, accept] = ['snapshot', 'accept'].map((name) =>
    lines.find((line) => line.includes(` ${name} `)),
  );

  build();
  shell(save);
  branchOff();
  git('remote', 'add', 'origin', path());
  git('fetch', 'origin');
  build(['note: string;', 'note: string; @ApiPropertyOptional() @IsString() isbn: string;']);
  expect(job()).toEqual({ status: 1, summary: expect.stringContaining('snapshot-outdated') });
  shell(save);
  expect(job()).toEqual({ status: 0, summary: expect.stringMatching(/^## Safe[^]*isbn/) });

  build([
    '@ApiProperty() @IsString() email: string;',
    '@ApiProperty() @IsString() email: string; @ApiProperty() @IsString() name: string;',
  ]);
  shell(`${save.split('#')[0]} --force`);
  const { status, summary } = job();
  expect([status, summary]).toEqual([1, expect.stringMatching(/^## Breaking/)]);
  expect(shell(accept.replace(/\b[\da-f]{8}\b/, /Id: (\w+)/.exec(summary)[1]))).toBe(0);
  expect(job()).toEqual({ status: 0, summary: expect.stringContaining('## Accepted') });
});
