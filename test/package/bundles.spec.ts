import { mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, extname, join } from 'node:path';
import { ROOT } from '../support/markdown';
import { bin, createProject, nest, pack, run } from './project';

jest.setTimeout(600_000);

const nothing = '(..._: unknown[]) => (..._: unknown[]) => {}';
/** What the app takes from each optional peer, and what stands in for that without it. */
const PEERS = {
  'class-transformer': [
    "export { Exclude, Type } from 'class-transformer';",
    `export const Exclude = ${nothing}, Type = ${nothing};`,
  ],
  'class-validator': [
    "export { IsString } from 'class-validator';",
    `export const IsString = ${nothing};`,
  ],
  '@opentelemetry/api': [
    `import { metrics } from '@opentelemetry/api';
     export const counted: number[] = [];
     const meter = { createCounter: () => ({ add: (it: number) => counted.push(it) }) };
     const gauge = { addCallback() {}, removeCallback() {} };
     metrics.setGlobalMeterProvider({ getMeter: () => ({ ...meter, createObservableGauge: () => gauge }) } as never);`,
    'export const counted: number[] = [];',
  ],
  '@nestjs/mapped-types': ["export { PartialType } from '@nestjs/mapped-types';"],
};

// What Nest itself loads if it is there, and so what every bundle of it has to leave out.
const LAZY = ['@nestjs/microservices', '@nestjs/websockets', 'class-transformer/storage'];

// Nest 12 reads `import.meta`, so its bundle is a module, in which Express needs a `require`.
const AS_MODULE = [
  '--format=esm',
  "--banner:js=const require = (await import('node:module')).createRequire(import.meta.url);",
];

const BUNDLERS = {
  esbuild: (project, out, missing, flags = []) =>
    run(
      project,
      bin('esbuild'),
      'bundled.js',
      '--bundle',
      '--platform=node',
      '--target=node20',
      `--outfile=${out}`,
      ...[...LAZY, ...missing].map((it) => `--external:${it}`),
      ...(out.endsWith('.mjs') ? AS_MODULE : []),
      ...flags,
    ),
  webpack(project, out, missing) {
    const script = `
      const webpack = require(${JSON.stringify(join(ROOT, 'node_modules/webpack'))});
      const lazy = ${JSON.stringify([...LAZY, ...missing])};
      const ignore = new webpack.IgnorePlugin({ checkResource: (name) => lazy.some((it) => name.startsWith(it)) });
      const output = { path: ${JSON.stringify(join(out, '..'))}, filename: '${basename(out)}', chunkFilename: '[id]${extname(out)}', module: ${out.endsWith('.mjs')} };
      const parsing = { parser: { javascript: { importMeta: false } } };
      webpack({ mode: 'none', target: 'node', entry: './bundled.js', output, module: parsing, experiments: { outputModule: output.module }, plugins: [ignore] }, (error, stats) => {
        if (error || stats.hasErrors()) throw error ?? new Error(stats.toString('errors-only'));
      });`;
    return run(project, 'node', '--input-type=commonjs', '-e', script);
  },
};

const UNBUNDLED = {
  created: { title: 'A', authors: [{ fullName: 'B' }] },
  updated: { title: 'A' },
  downgraded: { name: '', authors: [] },
  counted: [1, 1],
};

describe.each([
  [11, 'commonjs'],
  [12, 'module'],
])('an app on Nest %i as %s', (major, type) => {
  const scratch = mkdtempSync(join(tmpdir(), 'api-versioning-'));
  const project = join(scratch, 'project');
  beforeAll(async () => {
    const files = { 'bundled.ts': readFileSync(join(__dirname, 'consumer/bundled.ts'), 'utf8') };
    const peers = Object.keys(PEERS).map((it) =>
      it.startsWith('@nestjs') ? `${it}@${major === 11 ? 2 : 12}` : it,
    );
    await createProject(project, type, [await pack(scratch), ...nest(major), ...peers], files);
  });
  afterAll(() => rmSync(scratch, { recursive: true, force: true }));

  async function without(missing, work) {
    const source = Object.entries(PEERS).map(
      ([name, forms]) => forms[Number(missing.includes(name))],
    );
    writeFileSync(join(project, 'peers.ts'), source.join('\n'));
    const folders = missing.map((it) => join(project, 'node_modules', it));
    for (const it of folders) renameSync(it, `${it}.away`);
    try {
      await run(project, bin('tsc'), '--noCheck');
      return await work();
    } finally {
      for (const it of folders) renameSync(`${it}.away`, it);
    }
  }

  // In a folder that has no node_modules above it.
  async function bundled(bundler, missing, flags = undefined) {
    const out = join(
      mkdtempSync(join(scratch, 'out-')),
      type === 'module' ? 'main.mjs' : 'main.cjs',
    );
    await BUNDLERS[bundler](
      project,
      out,
      missing.filter((it) => it.startsWith('class-')),
      flags,
    );
    return JSON.parse(await run(scratch, 'node', out));
  }

  it.each([[[]], [['class-transformer']], [['class-validator']], [['@opentelemetry/api']]])(
    'does in a bundle what it does unbundled, without %j',
    (missing) =>
      without(missing, async () => {
        const expected = JSON.parse(await run(project, 'node', 'bundled.js'));
        expect(expected).toMatchObject(
          missing.length > 0 ? { created: { title: 'A' } } : UNBUNDLED,
        );
        for (const bundler of Object.keys(BUNDLERS))
          expect([bundler, await bundled(bundler, missing)]).toEqual([bundler, expected]);
      }),
  );

  it('works when it is minified with its names kept, and is otherwise refused with the fix', () =>
    without([], async () => {
      expect(await bundled('esbuild', [], ['--minify', '--keep-names'])).toEqual(UNBUNDLED);
      expect((await bundled('esbuild', [], ['--minify'])).error).toMatch(
        /class names are minified.*keepNames/,
      );
    }));
});
