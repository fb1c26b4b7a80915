import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { send } from '../support/http';
import { codeBlocks, ROOT } from '../support/markdown';
import { expectValid } from '../support/openapi';
import { freePort, startServer } from '../support/tools';
import { bin, createProject, expectTranscript, nest, pack, run } from './project';

jest.setTimeout(600_000);

const [appModule, main] = codeBlocks('README.md', 'ts');
const consumer = (file) => readFileSync(join(__dirname, 'consumer', file), 'utf8');
const sources = { 'app.module.ts': consumer('without-peers.ts'), 'check.ts': consumer('check.ts') };

describe('the packed package', () => {
  const scratch = mkdtempSync(join(tmpdir(), 'api-versioning-'));
  let tarball;
  beforeAll(async () => {
    tarball = await pack(scratch);
  });
  afterAll(() => rmSync(scratch, { recursive: true, force: true }));

  it.each([
    [10, 'commonjs', 'this Node'],
    [11, 'commonjs', 'this Node'],
    [12, 'module', 'this Node'],
    [12, 'module', 'node@24'],
  ])(
    "runs the README's example on Nest %i as %s under %s, with its types checked",
    async (major, type, release) => {
      const isOwn = release === 'this Node';
      // The package `node` gets this one in an install script.
      const binary = `node-${process.platform === 'darwin' && process.arch === 'arm64' ? 'bin-darwin' : process.platform}-${process.arch}`;
      const packages = [
        tarball,
        ...nest(major, 'swagger'),
        ...(isOwn ? [] : [release.replace('node', binary)]),
      ];
      const project = await createProject(mkdtempSync(join(scratch, type)), type, packages, {
        ...sources,
        'app.module.ts': appModule,
        'main.ts': main,
      });
      await run(project, bin('tsc'));
      const node = isOwn ? 'node' : join(project, 'node_modules', binary, 'bin/node');
      expect(await run(project, node, '--version')).toMatch(isOwn ? process.version : /^v24/);
      const warning = major === 10 ? '.*skips middleware.*\n' : '';
      expect(await run(project, node, 'check.js')).toMatch(
        new RegExp(`^express works\n${warning}fastify works\n$`),
      );

      const port = await freePort();
      const server = await startServer(node, ['main.js'], port, {
        cwd: project,
        env: { ...process.env, PORT: port },
      });
      try {
        const url = `http://127.0.0.1:${port}`;
        await expectTranscript(project, codeBlocks('README.md', 'console')[0], port);
        const { body: document } = await send(url, '/docs/1/openapi.json');
        await expectValid(document);
        expect(document.paths['/v1/books'].get.deprecated).toBe(true);
        expect((await send(url, '/docs/1')).text).toContain('src="./swagger-ui-bundle.js"');
        expect((await send(url, '/docs/swagger-ui-bundle.js')).status).toBe(200);

        const command = join(project, 'node_modules/.bin/api-versioning');
        await run(project, command, 'snapshot', '--from', `${url}/docs`);
        expect(await run(project, command, 'check', '--from', `${url}/docs`)).toBe('No changes.\n');
      } finally {
        await server.stop();
      }
    },
  );

  it('warns on Fastify of a Nest that skips middleware, and names the safe release', async () => {
    const project = await createProject(
      join(scratch, 'early'),
      'commonjs',
      [tarball, ...nest('11.0.21')],
      sources,
    );
    await run(project, bin('tsc'));
    expect(await run(project, 'node', 'check.js')).toMatch(
      /^express works\n.*@nestjs\/core 11\.0\.21.*skips middleware.*core 11\.2\.0 and @nestjs\/platform-fastify 11\.2\.1.*\nfastify works\n$/,
    );
  });

  it('runs and type-checks without any optional peer', async () => {
    const project = await createProject(
      join(scratch, 'bare'),
      'module',
      [tarball, ...nest(12)],
      sources,
    );
    expect(existsSync(join(project, 'node_modules/@nestjs/swagger'))).toBe(false);
    await run(project, bin('tsc'));
    expect(await run(project, 'node', 'check.js')).toBe('express works\nfastify works\n');
    // Without skipLibCheck, an import of a missing peer in our declarations is an error.
    const libraryErrors = await run(
      project,
      bin('tsc'),
      '--noEmit',
      '--skipLibCheck',
      'false',
    ).catch(String);
    expect(libraryErrors).not.toMatch(/node_modules\/nestjs-api-versioning/);
  });

  it('installs from a git URL', async () => {
    const repository = join(scratch, 'repository');
    const files = await run(ROOT, 'git', 'ls-files', '--cached', '--others', '--exclude-standard');
    for (const file of files.trim().split('\n')) {
      if (existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(repository, file));
    }
    await run(repository, 'git', 'init');
    await run(repository, 'git', 'add', '.');
    await run(
      repository,
      'git',
      '-c',
      'user.name=test',
      '-c',
      'user.email=test@example.com',
      'commit',
      '-m',
      'Test',
    );
    const project = await createProject(
      join(scratch, 'git'),
      'module',
      [`git+file://${repository}`, ...nest(12)],
      sources,
    );
    await run(project, bin('tsc'));
    expect(await run(project, 'node', 'check.js')).toBe('express works\nfastify works\n');
  });

  it('is clean by publint and arethetypeswrong', async () => {
    expect(await run(scratch, bin('publint'), 'run', tarball, '--strict')).toContain('All good');
    expect(await run(scratch, bin('attw'), tarball)).toContain('No problems found');
  });
});
