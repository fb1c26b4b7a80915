// Holds what the comparison in old-app does not generate: functions that read a whole object, which have
// to see their own version's shape, and moves, reshapings and loads in models that hold themselves.
import { Body, Post } from '@nestjs/common';
import { ApiCreatedResponse, ApiExtraModels } from '@nestjs/swagger';
import fc from 'fast-check';
import { ADAPTERS, boot, v } from '../support/app';
import { expectConforms } from '../support/conformance';
import { NEST } from '../support/nest';
import { documentsOf } from '../support/openapi';
import { histories, models, READERS, valueOf, versionsOf } from './histories';
import { route } from './routes';

const schemasOf = (document) => {
  const { requestBody, responses } = document.paths['/'].post;
  return [requestBody, responses[201]].map((it) => it.content['application/json'].schema);
};

it.each(NEST >= 12 ? ['classes', 'zod'] : ['classes'])(
  'with %s, any models, history and values give what one change at a time gives, and what the documents say',
  (reader) =>
    fc.assert(
      fc.asyncProperty(
        fc.record({
          models,
          histories,
          random: fc.infiniteStream(fc.nat()),
          adapter: fc.constantFrom(...ADAPTERS),
        }),
        async ({ models: fields, histories: history, random, adapter }) => {
          const classes = READERS[reader].all(fields);
          const versions = versionsOf(history, fields, classes, READERS[reader]);

          let answer, received;
          const controller = route(
            (body) => ((received = body), answer),
            [
              Post(),
              ...(reader === 'zod'
                ? [ApiCreatedResponse({ standardSchema: classes.Node })]
                : [
                    ApiCreatedResponse({ type: classes.Node }),
                    ApiExtraModels(...Object.values(classes)),
                  ]),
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
            const expected = between.reduce((it, { down }) => down(it), answer);

            expect((await api.post('/', sent, v(client))).body).toEqual(expected);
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
