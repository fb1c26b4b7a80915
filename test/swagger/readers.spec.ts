import { ApiExtraModels, ApiOkResponse, ApiProperty, DocumentBuilder } from '@nestjs/swagger';
import {
  Beta,
  Change,
  Deprecated,
  fromHeader,
  fromMediaType,
  fromPath,
} from 'nestjs-api-versioning';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { answering, boot, clockAt, v } from '../support/app';
import { resolved } from '../support/conformance';
import { documentsOf } from '../support/openapi';

const config = new DocumentBuilder().setDescription('A shop.').build();
const versions = [
  {
    version: '1',
    deprecatedAt: '2026-01-01',
    sunsetAt: '2027-01-01',
    link: 'https://example.com/to-2',
  },
  { version: '2', changes: [Change.behavior('strict', { description: 'ISBNs are checked.' })] },
];
const refusalsOf = (document, path) =>
  Object.entries(document.paths[path].get.responses)
    .filter(([status]) => status >= '400')
    .map(
      ([status, it]) =>
        `${status} ${resolved(document, it)
          .description.match(/(?<=`)\w+(?=`)/g)
          .join(' ')}`,
    );

describe('a document', () => {
  it('tells when its version ends and what to do, and an operation its own sunset', async () => {
    const early = answering(
      'a',
      'early',
      undefined,
      Deprecated({ sunsetAt: '2026-09-01T12:00:00Z' }),
    );
    const documents = await documentsOf(
      await boot('express', [early], { versions, now: clockAt('2026-06-01').now }),
      {},
      config,
    );
    expect(documents[1].info.description.split('\n\n')).toEqual([
      'A shop.',
      '**Version 1 is deprecated** as of 2026-01-01, and **stops being served on 2027-01-01**. Move to version 2. See [https://example.com/to-2](https://example.com/to-2).',
      'What changes in version 2:',
      '- ISBNs are checked.',
    ]);
    expect(documents[2].info.description).toBe('A shop.');
    expect(documents[2].paths['/early'].get.description).toContain(
      'stops being served on 2026-09-01 at 12:00 UTC',
    );
  });

  it('lists only the refusals that an operation can give', async () => {
    const controllers = [answering('a', 'a'), answering('b', 'b', '2', Beta())];
    const now = clockAt('2026-06-01').now;
    const mistakes = 'version_unsupported version_malformed version_ambiguous';
    const byHeader = await documentsOf(
      await boot('express', controllers, { versions, now, defaultVersion: '2' }),
    );
    expect(refusalsOf(byHeader[1], '/a')).toEqual([
      `400 ${mistakes} beta_invalid`,
      '410 version_sunset',
    ]);
    expect(refusalsOf(byHeader[2], '/b')).toEqual([
      `400 beta_required ${mistakes} endpoint_not_in_version beta_invalid`,
    ]);
    const byPath = await documentsOf(
      await boot('express', controllers.slice(0, 1), {
        versions,
        now,
        sources: [fromPath({ strict: true })],
      }),
    );
    expect(refusalsOf(byPath[2], '/v2/a')).toEqual([]);
  });

  it('keeps what a link or a discriminator names without a $ref', async () => {
    class Cat {
      @ApiProperty() kind: string;
    }
    const schema = { discriminator: { propertyName: 'kind', mapping: { cat: 'Cat' } } };
    const links = { again: { operationRef: '#/paths/~1a/get' } };
    const controller = answering(
      'a',
      'a',
      undefined,
      ApiOkResponse({ schema, links }),
      ApiExtraModels(Cat),
    );
    const { 1: document } = await documentsOf(
      await boot('express', [controller], { sources: [fromPath()] }),
    );
    expect(document.components.schemas).toHaveProperty('Cat');
    expect(document.paths['/v1/a'].get.responses[200].links.again.operationRef).toBe(
      '#/paths/~1v1~1a/get',
    );
  });

  it('has examples of refusals that the app really sends', async () => {
    const clock = clockAt('2026-06-01');
    const api = await boot('fastify', [answering('a', 'a')], { versions, now: clock.now });
    const { 1: document } = await documentsOf(api);
    const exampleOf = (status) =>
      resolved(document, document.paths['/a'].get.responses[status]).content[
        'application/problem+json'
      ].example;
    expect((await api.get('/a', v(exampleOf(400).requestedVersion))).body).toEqual(exampleOf(400));
    clock.set('2027-01-02');
    expect((await api.get('/a', v('1'))).body).toEqual(exampleOf(410));
  });

  it.each([
    [[fromMediaType()], 'Accept'],
    [[fromMediaType(), fromHeader()], 'X-API-Version'],
  ])(
    'under fromMediaType has a required parameter that names the version (%#)',
    async (sources, name) => {
      const api = await boot('express', [answering('a', 'a')], { sources });
      const [parameter, ...others] = (await documentsOf(api))[2].paths['/a'].get.parameters.filter(
        (it) => it.required,
      );
      expect([parameter.name, others]).toEqual([name, []]);
      expect(
        (await api.get('/a', { [name]: parameter.schema.default })).headers['api-version'],
      ).toBe('2');
    },
  );
});

describe('the Map of documents', () => {
  it('builds only what is asked for, with a prefix that is set after it, and serves what the app changed', async () => {
    const asked = [];
    const operationIdFactory = (_, method, version) => (asked.push(version), method);
    let documents;
    const setUp = (app) => {
      documents = VersionedSwaggerModule.createDocuments(app, config, { operationIdFactory });
      VersionedSwaggerModule.setup('docs', app, documents);
      app.setGlobalPrefix('api');
      documents.get('3').info.title = 'Changed';
    };
    const api = await boot('express', [answering('a', 'a')], {}, { setUp });
    expect((await api.get('/docs/versions.json')).body.versions).toEqual(['1', '2', '3']);
    const first = await api.get('/docs/1/openapi.json');
    expect(Object.keys(first.body.paths)).toEqual(['/api/a']);
    expect((await api.get('/docs/1/openapi.json')).text).toBe(first.text);
    expect((await api.get('/docs/3/openapi.json')).body.info.title).toBe('Changed');
    documents.get('1').info.title = 'Later';
    expect((await api.get('/docs/1/openapi.json')).body.info.title).toBe('Later');
    expect(asked).toEqual(['3', '1']);
  });

  it('reads as any Map does', async () => {
    const documents = VersionedSwaggerModule.createDocuments(
      (await boot('express', [])).app,
      config,
    );
    const seen = [];
    documents.delete('2');
    documents.forEach(({ info }, name) => seen.push([name, info.version]));
    expect(documents).toBeInstanceOf(Map);
    expect([seen, documents.size, documents.get('2')]).toEqual([
      [
        ['1', '1'],
        ['3', '3'],
      ],
      2,
      undefined,
    ]);
    expect([...new Map(documents).values()]).toEqual([...documents.values()]);
  });
});
