import fc from 'fast-check';
import { fromMediaType } from 'nestjs-api-versioning';
import { answering, boot, brief, EchoController, v } from '../support/app';

const seeded = (numRuns) => ({ seed: 20261218, numRuns });
const triple = fc.tuple(fc.nat(3), fc.nat(12), fc.nat(12));
const compare = (a, b) => a[0] - b[0] || a[1] - b[1] || a[2] - b[2];
const triples = fc.uniqueArray(triple, { minLength: 2, maxLength: 6, selector: String });
const spell = (parts, prefix, short) =>
  prefix + (short ? parts.join('.').replace(/(\.0)+$/, '') : parts.join('.'));

describe('for any', () => {
  it('numbers, the order is numeric, all spellings are one version, and nearest rounds down', () =>
    fc.assert(
      fc.asyncProperty(
        triples,
        fc.array(triple, { maxLength: 5 }),
        fc.constantFrom('', 'v', 'V'),
        fc.boolean(),
        async (declared, others, prefix, short) => {
          const sorted = declared.toSorted(compare);
          const versions = sorted.map((parts) => parts.join('.'));
          await expect(boot('fastify', [], { versions: versions.toReversed() })).rejects.toThrow(
            /out of order/,
          );
          const api = await boot('fastify', [EchoController], { versions, matching: 'nearest' });
          for (const asked of [...declared, ...others]) {
            const nearest = sorted.findLast((parts) => compare(parts, asked) <= 0);
            expect(brief(await api.get('/echo', v(spell(asked, prefix, short))))).toBe(
              nearest ? `200 ${nearest.join('.')}` : '400 version_unsupported',
            );
          }
        },
      ),
      seeded(25),
    ));

  it('date, nearest gives the last release on or before it', async () => {
    const versions = ['2023-12-31', '2024-02-29', '2024-10-01'];
    const api = await boot('express', [EchoController], { versions, matching: 'nearest' });
    const dates = fc.date({
      min: new Date('2023-12-31'),
      max: new Date('2025-01-01'),
      noInvalidDate: true,
    });
    await fc.assert(
      fc.asyncProperty(dates, async (date) => {
        const day = date.toISOString().slice(0, 10);
        expect((await api.get('/echo', v(day))).body.version).toBe(
          versions.findLast((it) => it <= day),
        );
      }),
      seeded(100),
    );
  });

  it('text, the answer is a declared version or a 400', async () => {
    const api = await boot('express', [EchoController], { versions: ['1', '2'] });
    const texts = fc.oneof(
      fc.string(),
      fc.string({ unit: fc.constantFrom(...'012.v-,"'), maxLength: 5 }),
    );
    await fc.assert(
      fc.asyncProperty(texts, async (text) => {
        const { status, body } = await api.get('/echo', v(text));
        if (status === 200)
          expect(text.replace(/[^1-9]/g, '')).toMatch(new RegExp(`^${body.version}+$`));
        else expect([status, body.code]).toEqual([400, expect.stringMatching(/^version_/)]);
      }),
      seeded(300),
    );
  });

  it('Accept, the most preferred version that the route offers wins', async () => {
    const sources = [fromMediaType({ vendor: 'shop' })];
    const api = await boot('fastify', [answering('a', 'a', ['1', '3'])], { sources });
    const forms = [
      (version) => `application/vnd.shop.v${version}+json`,
      (version) => `APPLICATION/JSON ; Version="${version}"`,
      (version) => `*/*;a="x,y;q=0";version=${version}`,
    ];
    const range = fc.record({
      version: fc.constantFrom('1', '2', '3', '9'),
      q: fc.constantFrom(0, 0.3, 0.7, 1),
      form: fc.constantFrom(...forms),
    });
    await fc.assert(
      fc.asyncProperty(
        fc.uniqueArray(range, { minLength: 1, selector: (it) => it.version }),
        async (ranges) => {
          const accept = [
            'text/html',
            ...ranges.map(({ version, q, form }) => `${form(version)};q=${q}`),
          ].join(' , ');
          const wanted = ranges.filter(({ q }) => q > 0).sort((a, b) => b.q - a.q);
          const best = wanted.find(({ version }) => ['1', '3'].includes(version));
          const { status, headers } = await api.get('/a', { accept });
          expect([status, headers['api-version']]).toEqual(
            best ? [200, best.version] : [wanted.length ? 406 : 400, undefined],
          );
        },
      ),
      seeded(200),
    );
  });
});
