import { Body, Post, UseInterceptors } from '@nestjs/common';
import { ApiCreatedResponse, ApiExtraModels } from '@nestjs/swagger';
import fc from 'fast-check';
import { ADAPTERS, boot, v } from '../support/app';
import { expectConforms } from '../support/conformance';
import { NEST } from '../support/nest';
import { documentsOf } from '../support/openapi';
import { histories, models, READERS, valueOf, versionsOf } from './histories';
import { mapping, route } from './routes';

const KEYS = ['total', 'count', 'status', 'message', 'items', 'meta', 'data'];

// The keys of an envelope are those of the models.
const layer = fc
  .uniqueArray(fc.constantFrom(...KEYS), { minLength: 1, maxLength: 4 })
  .map(([key, ...others]) => (value) => ({
    ...Object.fromEntries(others.map((it, at) => [it, at === 1 ? { total: -1 } : -1])),
    [key]: value,
  }));
const envelopes = fc.record({
  layers: fc.array(layer, { maxLength: 2 }),
  copies: fc.boolean(),
  isList: fc.boolean(),
});

const schemasOf = (document) => {
  const { requestBody, responses } = document.paths['/'].post;
  return [requestBody, responses[201]].map((it) => it.content['application/json'].schema);
};

it.each(NEST >= 12 ? ['classes', 'zod'] : ['classes'])(
  'with %s, any models, history, envelope and values give what one change at a time gives, and what the documents say',
  (reader) =>
    fc.assert(
      fc.asyncProperty(
        fc.record({
          models,
          histories,
          envelopes,
          random: fc.infiniteStream(fc.nat()),
          adapter: fc.constantFrom(...ADAPTERS),
        }),
        async ({
          models: fields,
          histories: history,
          envelopes: { layers, copies, isList },
          random,
          adapter,
        }) => {
          const classes = READERS[reader].all(fields);
          const versions = versionsOf(history, fields, classes, READERS[reader]);
          const listed = (value) => (isList ? [value] : value);
          const wrap = (value) => layers.reduce((it, around) => around(it), value);

          let answer, received;
          const interceptors = [
            ...(layers.length > 0 ? [mapping(wrap)] : []),
            ...(copies ? [mapping((it) => JSON.parse(JSON.stringify(it)))] : []),
          ];
          const controller = route(
            (body) => ((received = body), listed(answer)),
            [
              Post(),
              ...(reader === 'zod'
                ? [ApiCreatedResponse({ standardSchema: classes.Node, isArray: isList })]
                : [
                    ApiCreatedResponse({ type: listed(classes.Node) }),
                    ApiExtraModels(...Object.values(classes)),
                  ]),
              UseInterceptors(...interceptors),
            ],
            [reader === 'zod' ? [Body({ schema: classes.Node })] : [Body(), classes.Node]],
          );
          const declared = versions
            .toReversed()
            .map(({ changes }, at) => ({ version: String(at + 1), changes }));
          const api = await boot(adapter, [controller], {
            versions: ['0', ...declared],
            strictChanges: true,
          });
          const documents = await documentsOf(api);
          const newest = documents[versions.length];

          for (const [index, { older }] of versions.entries()) {
            const client = String(versions.length - index - 1);
            const between = versions.slice(0, index + 1);
            const sent = valueOf('Node', older, random);
            answer = valueOf('Node', fields, random);
            const expected = listed(between.reduce((it, { down }) => down(it), answer));

            expect((await api.post('/', sent, v(client))).body).toEqual(wrap(expected));
            expect(received).toEqual(between.reduceRight((it, { up }) => up(it), sent));
            const [request, response] = schemasOf(documents[client]);
            expectConforms(documents[client], request, sent);
            expectConforms(documents[client], response, expected);
            expectConforms(newest, schemasOf(newest)[0], received);
          }
          await api.app.close();
        },
      ),
      {
        seed: Number(process.env.ORACLE_SEED ?? 20261219),
        numRuns: Number(process.env.ORACLE_RUNS ?? 30),
        endOnFailure: true,
      },
    ),
  900_000,
);
