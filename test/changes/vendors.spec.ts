import * as nest from '@nestjs/common';
import { Body, Post } from '@nestjs/common';
import { ApiCreatedResponse } from '@nestjs/swagger';
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { type } from 'arktype';
import { Change } from 'nestjs-api-versioning';
import * as valibot from 'valibot';
import { boot, v } from '../support/app';
import { NEST } from '../support/nest';
import { postAsDocumented } from './dtos';
import { versionsWith } from './library';
import { bootWith, route, warningsOf } from './routes';

const VENDORS = {
  Valibot: () => {
    const book = valibot.strictObject({
      title: valibot.string(),
      format: valibot.picklist(['paper', 'ebook']),
    });
    const [Book, Shelf, Draft] = [
      book,
      valibot.object({ books: valibot.array(book) }),
      valibot.partial(book),
    ].map(toStandardJsonSchema);
    return { Book, Shelf, Draft };
  },
  ArkType: () => {
    const Book = type({ '+': 'reject', title: 'string', format: "'paper' | 'ebook'" });
    return { Book, Shelf: type({ books: Book.array() }), Draft: Book.partial() };
  },
};

const changesOf = (models) => [
  Change.fieldRenamed(models, { from: 'name', to: 'title' }),
  Change.fieldAdded(models, 'format', { default: 'paper' }),
];
const bootEcho = (schema, changes) =>
  bootWith(
    'fastify',
    route(
      (body) => body,
      [Post(), ApiCreatedResponse({ standardSchema: schema })],
      [[Body({ schema })]],
    ),
    changes,
    { setUp: (app) => app.useGlobalPipes(new nest.StandardSchemaValidationPipe()) },
  );

(NEST >= 12 ? describe : describe.skip).each(Object.entries(VENDORS))(
  'with %s',
  (_, newSchemas) => {
    it("an old client gets its own shape, document and names, and a strict schema's refusal", async () => {
      const { Book } = newSchemas();
      const api = await bootEcho(Book, changesOf(Book));
      expect(warningsOf(api)).toEqual([]);
      expect((await postAsDocumented(api, '1', { name: 'Dune' })).body).toEqual({ name: 'Dune' });
      const messagesFor = async (body) => (await api.post('/', body, v('1'))).body.message;
      expect(await messagesFor({})).toEqual([expect.stringMatching(/^name: (?!.*title)/)]);
      expect(await messagesFor({ name: 'Dune', format: 'ebook' })).toEqual([
        'Unrecognized key: "format"',
      ]);
    });

    it('the start-up warns of a schema within another', async () => {
      const { Book, Shelf } = newSchemas();
      expect(warningsOf(await bootEcho(Shelf, changesOf(Book)))).toEqual([
        expect.stringMatching(/their vendor does not tell which schema/),
      ]);
    });

    it('the start-up warns of a derived schema until it is listed', async () => {
      const { Book, Draft } = newSchemas();
      expect(warningsOf(await bootEcho(Draft, changesOf(Book)))).toEqual([
        expect.stringMatching(/keep no link/),
      ]);
      expect(warningsOf(await bootEcho(Draft, changesOf([Book, Draft])))).toEqual([]);
    });

    it('the start-up warns of rules that cannot be skipped', async () => {
      const { Book } = newSchemas();
      const api = await bootEcho(Book, [
        Change.rulesTightened(Book, 'title', { rules: ['maxLength'] }),
      ]);
      expect(warningsOf(api)).toEqual([expect.stringMatching(/only zod and class-validator/)]);
    });
  },
);

it('a change that names a schema with no JSON Schema stops the start-up', async () => {
  const Book = valibot.object({ title: valibot.string() });
  await expect(boot('express', [], versionsWith({ 2: changesOf(Book) }))).rejects.toThrow(
    /toStandardJsonSchema/,
  );
});
