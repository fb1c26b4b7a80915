import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { bin, run } from '../package/project';
import { expectDocumented } from '../support/conformance';
import { send, v } from '../support/http';
import { ROOT } from '../support/markdown';
import { freePort, startServer } from '../support/tools';

it.each([
  ['tsc', []],
  ['SWC', ['--builder', 'swc', '--type-check']],
])(
  'types that only the Swagger CLI plugin declares are migrated, in an app that nest builds with %s',
  async (_, flags) => {
    const folder = join(__dirname, 'plugin-app');
    rmSync(join(ROOT, 'build/plugin-app'), { recursive: true, force: true });
    await run(folder, bin('nest'), 'build', ...flags).finally(() =>
      rmSync(join(folder, 'src/metadata.ts'), { force: true }),
    );
    const port = await freePort();
    const app = await startServer('node', ['build/plugin-app/main.js'], port, {
      cwd: ROOT,
      env: { ...process.env, PORT: port },
    });
    try {
      const url = `http://127.0.0.1:${port}`;
      const list = await send(url, '/books', { headers: v('1') });
      expect(list.body).toEqual([
        { name: 'Dune', authors: [{ name: 'F' }], credits: { editor: { name: 'E' } } },
      ]);
      const update = await send(url, '/books', {
        method: 'PATCH',
        headers: v('1'),
        body: { name: 'A', authors: [{ name: 'B' }] },
      });
      expect(update.text).toBe('{"title":"A","authors":[{"fullName":"B"}]}');
      const { body: document } = await send(url, '/docs/1/openapi.json');
      expectDocumented(document, '/books', 'get', list);
      expect(Object.keys(document.components.schemas.UpdateBookDto.properties)).toEqual([
        'name',
        'authors',
        'credits',
      ]);
      expect(app.output()).not.toContain('WARN');
    } finally {
      await app.stop();
    }
  },
  120_000,
);
