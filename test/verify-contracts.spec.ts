import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Get, Res, UseInterceptors } from '@nestjs/common';
import { ApiOkResponse, ApiProperty } from '@nestjs/swagger';
import { Change, fromPath } from 'nestjs-api-versioning';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { verifyContracts } from 'nestjs-api-versioning/testing';
import { bootWith, mapping, route } from './changes/routes';
import { useSnapshots } from './contract/snapshots';
import { ADAPTERS } from './support/app';

const save = useSnapshots();

class Author {
  @ApiProperty({ type: String, nullable: true }) name: string;
}
class Book {
  @ApiProperty() cents: number;
  @ApiProperty({ type: [Author] }) authors: Author[];
}
const DUNE = { cents: 950, authors: [{ name: null }] };

describe.each(ADAPTERS)('verifyContracts on %s', (adapter) => {
  async function verified({
    value = DUNE,
    down = (it) => it / 100,
    decorators = [],
    parameters = [],
    options = {},
    movedFrom = undefined,
  } = {}) {
    let calls = 0;
    const handle = (response) => (calls++, response ? void response.send(value) : value);
    const controller = route(
      handle,
      [Get('books/:id'), ApiOkResponse({ type: Book }), ...decorators],
      parameters,
    );
    const changes = [
      Change.fieldConverted(Book, 'cents', { schema: { type: 'number' }, up: (it) => it, down }),
    ];
    if (movedFrom) changes.push(Change.endpointMoved(controller, 'handle', { from: movedFrom }));
    let contracts;
    const setUp = (app) => {
      app.setGlobalPrefix('api');
      const dir = save(VersionedSwaggerModule.createContracts(app));
      // The record of an accepted finding is no snapshot.
      writeFileSync(join(dir, '3f9a1c07.accepted'), '{ "reason": "Unused" }');
      contracts = verifyContracts(app, { dir });
    };
    const api = await bootWith(
      adapter,
      controller,
      changes,
      { setUp },
      { sources: [fromPath()], ...options },
    );
    return { api, contracts, calls: () => calls };
  }

  it('checks what an older version gets where that has the handler', async () => {
    const { api, contracts } = await verified({ down: String, movedFrom: '/titles/:id' });
    await api.get('/api/v3/books/1');
    expect(() => contracts.assert()).toThrow(/version 1, GET .*titles.*cents/);
  });

  it('looks for the declared type in the envelope that the app names', async () => {
    const wrapped = {
      decorators: [UseInterceptors(mapping((data) => ({ ok: true, data })))],
      options: { envelope: 'data' },
    };
    const right = await verified(wrapped);
    await right.api.get('/api/v3/books/1');
    right.contracts.assert();
    const wrong = await verified({ ...wrapped, down: String });
    await wrong.api.get('/api/v3/books/1');
    expect(() => wrong.contracts.assert()).toThrow(/version 1, .*cents/);
  });

  it('tests every older version with one call of the newest, and changes no response', async () => {
    const { api, contracts, calls } = await verified();
    expect(contracts.unexercised()).toEqual(
      [1, 2, 3].map((it) => `version ${it}, GET /api/v${it}/books/{id}`),
    );
    expect((await api.get('/api/v3/books/7')).body).toEqual(DUNE);
    expect([calls(), contracts.unexercised(), contracts.assert()]).toEqual([1, [], undefined]);
    expect((await api.get('/api/v1/books/7')).body.cents).toBe(9.5);
    contracts.assert();
  });

  it.each([
    [
      'a down that gives the wrong type',
      { down: String },
      '- version 1, GET /api/v1/books/{id}: body.cents must be number',
    ],
    [
      'a down that throws',
      { down: (it) => it.a.b },
      '- version 1, GET /api/v1/books/{id}: it could not be checked: TypeError',
    ],
    [
      'a key that the snapshot lacks',
      { value: { ...DUNE, authors: [{ name: 'F', hash: 1 }] } },
      '- version 2, GET /api/v2/books/{id}: body.authors[].hash is not in the snapshot',
    ],
    ['an empty body', { value: null }, '- version 3, GET /api/v3/books/{id}: body must be'],
    [
      'an envelope',
      { decorators: [UseInterceptors(mapping((data) => ({ data })))] },
      "- version 3, GET /api/v3/books/{id}: body must have required property 'cents'",
    ],
    [
      'what a bare @Res() sends',
      { value: { ...DUNE, cents: '1' }, parameters: [[Res()]] },
      '- version 3, GET /api/v3/books/{id}: body.cents must be number',
    ],
  ])('finds %s', async (_, edit, line) => {
    const { api, contracts } = await verified(edit);
    expect((await api.get('/api/v3/books/7')).status).toBe(200);
    expect(() => contracts.assert()).toThrow(line);
  });

  it('must be called before the app starts', async () => {
    const { api } = await verified();
    expect(() => verifyContracts(api.app)).toThrow(/before app.init/);
  });
});
