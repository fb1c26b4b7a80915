import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/markdown';
import { useCommand } from './command';
import { documentWith, echoing, json, object, ref, string } from './documents';

const { cli, piped, write, path } = useCommand();

const listing = (Book, version = '1') =>
  documentWith(
    {
      paths: Object.fromEntries(
        [1, 2, 3, 4, 5].map((at) => [
          `/${at}`,
          { get: { responses: { 200: json(object({ [`key${at}`]: ref('Book') })) } } },
        ]),
      ),
      components: { schemas: { Book } },
    },
    version,
  );
const [before, after] = [
  listing(object({ title: string })),
  listing(object({ title: { ...string, nullable: true }, year: string }, ['year'])),
];

describe('a report', () => {
  beforeEach(() => (write('old.json', before), write('new.json', after)));

  it('gives each cause once, with a count of operations', async () => {
    expect((await cli('diff', 'old.json', 'new.json')).out.split('\n')).toEqual([
      'breaking  Book.title, in 5 operations',
      '  The field "title" became nullable. [response-became-nullable]',
      '  In GET /1, GET /2, GET /3 and 2 more',
      '',
      '1 breaking, 0 warnings, 1 safe. Add --all to list the safe ones.',
      '',
    ]);
    expect(
      (await cli('diff', 'old.json', 'new.json', '--format', 'markdown')).out.match(/^- /gm),
    ).toHaveLength(1);
  });

  it('lists every operation and the safe changes with --all, and every entry as JSON', async () => {
    expect((await cli('diff', 'old.json', 'new.json', '--all')).out).toMatch(
      /In GET \/5\n\nsafe {2}Book.year/,
    );
    const { changes } = JSON.parse(
      (await cli('diff', 'old.json', 'new.json', '--format', 'json')).out,
    );
    expect(changes.map(({ schema }) => schema)).toEqual(Array(10).fill('Book'));
  });

  it('in the changelog says a new response field once, and not as required', async () => {
    mkdirSync(path('all'));
    write('all/1.json', before);
    write('all/2.json', listing(object({ title: string, year: string }, ['year']), '2'));
    expect((await cli('changelog', '--from', 'all')).out).toContain(
      '### New\n\n- `Book.year` is new, in 5 operations.\n\n## 1',
    );
  });
});

describe('the command reads', () => {
  function writeSplit(folder, type) {
    mkdirSync(path(folder, 'my schemas'), { recursive: true });
    write(`${folder}/1.json`, echoing({ $ref: 'my%20schemas/Book.yaml' }, { Id: string }));
    write(
      `${folder}/my schemas/Book.yaml`,
      "properties:\n  sequel: { $ref: '#' }\n  id: { $ref: '../1.json#/components/schemas/Id' }\n  author: { $ref: '../shared.json#/Author' }\n",
    );
    write(
      `${folder}/shared.json`,
      JSON.stringify({ Author: object({ name: { $ref: '#/Name' } }), Name: { type } }),
    );
  }

  it('a document that is split over local files, and two folders of them', async () => {
    writeSplit('old', 'string');
    writeSplit('new', 'integer');
    expect((await cli('diff', 'old/1.json', 'old/1.json')).out).toBe('No changes.\n');
    for (const sources of [
      ['old/1.json', 'new/1.json'],
      ['old', 'new'],
    ]) {
      const { changes } = JSON.parse((await cli('diff', ...sources, '--format', 'json')).out);
      expect(changes.map(({ location }) => location)).toEqual([
        'request body: author.name',
        'response 200 body: author.name',
      ]);
    }
    expect(await cli('diff', 'old', 'new/1.json')).toMatchObject({
      status: 2,
      err: expect.stringContaining('two folders'),
    });
  });

  it('nothing remote, and names a broken part', async () => {
    write('remote.json', echoing({ $ref: 'https://example.invalid/book.json' }));
    write('whole.json', echoing({ $ref: 'part.json' }));
    write('part.json', '{\n  "type" "string"\n}');
    expect((await cli('diff', 'remote.json', 'remote.json')).err).toContain('is never fetched');
    expect((await cli('diff', 'whole.json', 'whole.json')).err).toContain(
      'part.json:2:10: it is not valid JSON: colon expected',
    );
  });

  it('JSON with comments, and standard input', async () => {
    write('old.json', `// The first.\n${JSON.stringify(before).replace(/}$/, ', /* end */ }')}`);
    expect(await piped(JSON.stringify(before), 'diff', 'old.json', '-')).toEqual({
      status: 0,
      out: 'No changes.\n',
      err: '',
    });
  });
});

it('--version gives that of the package', async () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect(await cli('--version')).toEqual({ status: 0, out: `${version}\n`, err: '' });
});
