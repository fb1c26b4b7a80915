import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { blocksOf } from '../support/markdown';
import { describeWith, freePort, startServer } from '../support/tools';
import { bin, expectTranscript, pack, run } from './project';

jest.setTimeout(600_000);

describeWith('curl')('the tutorial', () => {
  const scratch = mkdtempSync(join(tmpdir(), 'api-versioning-'));
  const project = join(scratch, 'bookshop');
  let server;
  afterAll(async () => {
    await server?.stop();
    rmSync(scratch, { recursive: true, force: true });
  });

  it('goes as it is written, from nest new to the deleted version', async () => {
    await pack(scratch);
    const port = await freePort();
    // What `npm run start:dev` does after an edit.
    const restart = async () => {
      await run(project, 'npm', 'run', 'build');
      return startServer('node', ['dist/main.js'], port, {
        cwd: project,
        env: { ...process.env, PORT: port },
      });
    };

    const blocks = blocksOf('docs/tutorial.md');
    for (const [at, { language, code }] of blocks.entries()) {
      if (language === 'sh') {
        // The CLI that the lock file pins, and not the newest.
        const script = code.replace('npx @nestjs/cli', bin('nest'));
        await run(at === 0 ? scratch : project, 'sh', '-ec', script);
      } else if (language === 'ts') {
        writeFileSync(join(project, /^\/\/ (\S+)/.exec(code)[1]), code);
        await server?.stop();
        server = undefined;
      } else {
        server ??= await restart();
        await expectTranscript(project, code, port);
        expect(server.output()).not.toMatch(/(WARN|ERROR)(?!.*where it is deprecated)/);
      }
    }
    expect(blocks.filter(({ language }) => language === 'console').length).toBeGreaterThan(9);
    expect(readFileSync(join(project, 'contracts/2.json'), 'utf8')).toContain('"title"');
  });
});
