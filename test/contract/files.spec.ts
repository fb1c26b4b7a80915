import { truncateSync } from 'node:fs';
import { freePort } from '../support/tools';
import { useCommand } from './command';
import { echoing, json, object, ref, string, withOperation } from './documents';

const { cli, write, path } = useCommand();

const YAML = `openapi: 3.0
info: { title: Test, version: 1 }
x-base: &base
  type: string
paths:
  /a:
    post:
      responses:
        200:
          content:
            application/json:
              schema:
                <<: *base
                enum: [2025-06-26, café]
`;
const SAME = withOperation({
  responses: { 200: json({ ...string, enum: ['2025-06-26', 'café'] }) },
});
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe('api-versioning diff', () => {
  it.each([
    ['YAML with anchors, and an unquoted status and date', YAML],
    ['CRLF', YAML.replaceAll('\n', '\r\n')],
    ['a byte-order mark', `\ufeff${JSON.stringify(SAME)}`],
    ['UTF-16 from PowerShell', utf16(`\ufeff${JSON.stringify(SAME, null, 2)}\r\n`)],
    ['big-endian UTF-16 with no mark', utf16(YAML).swap16()],
  ])('reads %s', async (_, content) => {
    write('old', SAME);
    write('new', content);
    expect(await cli('diff', 'old', 'new')).toEqual({ status: 0, out: 'No changes.\n', err: '' });
  });

  const bomb = [
    'a0: &a0 [1, 1]',
    ...Array.from({ length: 40 }, (_, at) => `a${at + 1}: &a${at + 1} [*a${at}, *a${at}]`),
  ].join('\n');
  it.each([
    ['an empty file', ' \n', /new: it is empty/],
    [
      'JSON cut short',
      JSON.stringify(SAME, null, 2).slice(0, 120),
      /new:\d+:\d+: it is not valid JSON/,
    ],
    ['broken YAML', `${YAML}  /a: {}\n`, /new:15:3: .*duplicated mapping key/],
    ['a legacy code page', Buffer.from(YAML, 'latin1'), /new:14: it is not valid UTF-8/],
    ['a web page', '<html></html>', /not an OpenAPI document/],
    ['Swagger 2.0', '{"swagger":"2.0","paths":{}}', /Swagger 2.0/],
    ['no paths', 'openapi: 3.1.0\ninfo: {}', /neither "paths" nor "webhooks"/],
    [
      'a dangling $ref',
      echoing(ref('Gone')),
      /#\/paths\/~1a\/post\/.*\/schema: \$ref "#\/components\/schemas\/Gone" points to nothing/,
    ],
    [
      'a remote $ref',
      echoing({ $ref: 'other.yaml#/Book' }),
      /"other.yaml#\/Book" points outside the document, and is never fetched/,
    ],
    ['a circular $ref', echoing(ref('A'), { A: ref('B'), B: ref('A') }), /leads back to itself/],
    [
      'a wrong form',
      withOperation({ parameters: {} }),
      /#\/paths\/~1a\/post\/parameters: expected a list/,
    ],
    ['anchors that explode', `${YAML}${bomb}`, /more than 5,000,000 values/],
    [
      'endless nesting',
      `{"openapi":"3.0.0","paths":{},"a":${'['.repeat(5000)}${']'.repeat(5000)}}`,
      /nests deeper than 200/,
    ],
  ])('gives status 2 for %s', async (_, content, message) => {
    write('old', SAME);
    write('new', content);
    expect(await cli('diff', 'old', 'new')).toEqual({
      status: 2,
      out: '',
      err: expect.stringMatching(message),
    });
  });

  it('gives status 2 for what is missing, too large, unreachable or misspelt', async () => {
    write('old', SAME);
    write('huge', '');
    truncateSync(path('huge'), 33 * 1024 * 1024);
    const closed = `127.0.0.1:${await freePort()}/docs`;
    for (const [args, message] of [
      [['diff', 'old', 'missing'], /missing: there is no such file/],
      [['diff', 'old', 'huge'], /huge: it is larger than 32 MiB/],
      [
        ['status', '--from', `http://user:secret@${closed}`],
        new RegExp(`: http://${closed}/versions.json: it cannot be reached: .*ECONNREFUSED`),
      ],
      [['check', '--from', '.'], /contracts: there is no such file or folder/],
      [['diff', 'old', 'old', '--format', 'xml'], /text, json, markdown/],
      [['diff', 'old', 'old', '--rule', 'nope=safe'], /no such rule/],
      [[], /Usage/],
    ]) {
      expect(await cli(...args)).toEqual({
        status: 2,
        out: '',
        err: expect.stringMatching(message),
      });
    }
    expect(await cli('check', '--help')).toMatchObject({
      status: 0,
      out: expect.stringMatching(/--from <SOURCE>[^]*Exit status/),
    });
  });

  it('fails at the level asked for', async () => {
    write('old', echoing({ enum: ['a'] }));
    write('new', echoing({ enum: ['a', 'b'] }));
    const statusOf = async (...flags) => (await cli('diff', 'old', 'new', ...flags)).status;
    expect([
      await statusOf(),
      await statusOf('--fail-on', 'warning'),
      await statusOf('--rule', 'response-enum-value-added=breaking'),
    ]).toEqual([0, 1, 1]);
    expect(
      JSON.parse((await cli('diff', 'new', 'old', '--format', 'json')).out).changes[0],
    ).toMatchObject({ rule: 'request-enum-value-removed', level: 'breaking' });
  });

  it("prints a document's text as text, with no colour into a pipe", async () => {
    const name = '\u001b[2J<img src=x>[a](b)\n# c';
    write('old', echoing(object({ [name]: string }, [name])));
    write('new', echoing(object({})));

    const { out } = await cli('diff', 'old', 'new');
    expect(out).toMatch(/^breaking {2}POST \/a, request body/);
    expect(out).not.toContain('\u001b');
    expect((await cli('diff', 'old', 'new', '--format', 'markdown')).out).toContain(
      '\\<img src=x\\>\\[a\\](b) \\# c',
    );
  });
});
