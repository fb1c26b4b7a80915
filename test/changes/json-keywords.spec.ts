import { ApiExtraModels, ApiOkResponse, getSchemaPath } from '@nestjs/swagger';
import { ApiVersioningService, Change } from 'nestjs-api-versioning';
import { v } from '../support/app';
import { dto, field, text } from './dtos';
import { bootWith, route } from './routes';

it('an empty properties beside additionalProperties is a map', async () => {
  const Book = dto('Book', { title: text });
  const additionalProperties = { $ref: getSchemaPath(Book) };
  const Shelf = dto('Shelf', {
    books: field({ type: 'object', properties: {}, additionalProperties }),
  });
  const Route = route(
    () => ({ books: { a: { title: 'Dune' } } }),
    [ApiOkResponse({ type: Shelf }), ApiExtraModels(Book)],
  );
  const api = await bootWith('express', Route, [
    Change.fieldRenamed(Book, { from: 'name', to: 'title' }),
  ]);
  expect((await api.get('/', v('1'))).body).toEqual({ books: { a: { name: 'Dune' } } });
});

it("a vendor's schema has the properties beside its allOf too", async () => {
  const jsonSchema = () => ({
    type: 'object',
    allOf: [{ type: 'object', properties: { id: { type: 'string' } } }],
    properties: { title: { type: 'string' } },
  });
  const Book = {
    '~standard': {
      version: 1,
      vendor: 'own',
      validate: (value) => ({ value }),
      jsonSchema: { input: jsonSchema, output: jsonSchema },
    },
  };
  const { app } = await bootWith(
    'express',
    route(() => ''),
    [
      Change.fieldRenamed(Book, { from: 'key', to: 'id' }),
      Change.fieldRenamed(Book, { from: 'name', to: 'title' }),
    ],
  );
  expect(app.get(ApiVersioningService).downgrade(Book, { id: '1', title: 'Dune' }, '1')).toEqual({
    key: '1',
    name: 'Dune',
  });
});
