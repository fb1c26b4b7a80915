import { execSync } from 'node:child_process';
import { send } from '../support/http';
import { ROOT } from '../support/markdown';
import { expectValid } from '../support/openapi';
import { eventually, freePort, startServer } from '../support/tools';
import { bin, run } from '../package/project';

it('the built demo prints its docs URL and requests that work', async () => {
  await run(ROOT, bin('nest'), 'build', 'demo');
  const port = await freePort();
  const demo = await startServer('node', ['build/demo/main.js'], port, {
    cwd: ROOT,
    env: { ...process.env, PORT: port },
  });
  try {
    const url = `http://127.0.0.1:${port}`;
    await eventually(() => expect(demo.output()).toContain(`Docs: ${url}/docs`));
    const states = demo
      .output()
      .match(/^curl -i .*/gm)
      .map((line) => execSync(line, { stdio: 'pipe' }).toString())
      .map((answer) => /API-State: (\w+)|"code":"(\w+)"/.exec(answer).slice(1).join(''));
    expect(states).toEqual(['stable', 'deprecated', 'version_sunset']);

    const invalid = await send(url, '/products', {
      method: 'POST',
      body: { title: '', priceCents: 1 },
    });
    expect(invalid.body.message).toEqual(['title must be longer than or equal to 1 characters']);
    const { versions } = (await send(url, '/docs/versions.json')).body;
    expect(versions.length).toBeGreaterThan(1);
    for (const version of versions)
      await expectValid((await send(url, `/docs/${version}/openapi.json`)).body);
  } finally {
    await demo.stop();
  }
}, 120_000);
