import { Controller, Get } from '@nestjs/common';
import { ApiOkResponse, ApiProperty } from '@nestjs/swagger';
import { fromHeader, fromHost, fromMediaType, fromQuery, fromRequest } from 'nestjs-api-versioning';
import { ADAPTERS, boot, clockAt, v } from '../support/app';
import { documentsOf } from '../support/openapi';

class Book {
  @ApiProperty() title: string;
}
const CACHED = Object.freeze({ title: 'Dune', meta: Object.freeze({ page: 1 }) });

@Controller()
class Books {
  @Get('one') @ApiOkResponse({ type: Book }) one() {
    return CACHED;
  }
  @Get('many') @ApiOkResponse({ type: [Book] }) many() {
    return [CACHED];
  }
  @Get('custom') custom() {
    return { secret: 1, toJSON: () => ({ shown: 1 }) };
  }
}

const versions = [
  { version: '1', deprecatedAt: '2026-01-01' },
  { version: '2', deprecatedAt: '2027-01-01' },
  '3',
  { version: '4', stage: 'beta' },
];
const base = { versions, now: clockAt('2026-06-01').now };

describe.each(ADAPTERS)('dialects on %s', (adapter) => {
  const operationIn = async (api, version, path = '/one') =>
    (await documentsOf(api))[version].paths[path].get;

  it('rename, drop and add headers, on the wire and in the documents', async () => {
    const headers = {
      version: 'X-Version',
      state: false,
      supported: false,
      deprecated: false,
      nextVersion: 'X-Next',
      warning: true,
    };
    const api = await boot(adapter, [Books], { ...base, headers, deprecationFormat: 'boolean' });
    const old = (await api.get('/one', v('1'))).headers;
    expect(old).toMatchObject({
      'x-version': '1',
      'x-next': '2',
      deprecation: 'true',
      warning: '299 - "Deprecated API"',
    });
    expect(Object.keys(old).filter((name) => name.startsWith('api-'))).toEqual([]);
    const { deprecation, warning } = (await api.get('/one', v('2'))).headers;
    expect([deprecation, warning, (await api.get('/one', v('3'))).headers['x-next']]).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
    const { components } = (await documentsOf(api))[1];
    expect(Object.keys(components.headers)).toEqual([
      'X-Version',
      'X-Next',
      'Deprecation',
      'Sunset',
      'Link',
      'Warning',
    ]);
    expect(components.headers.Deprecation.description).toContain('`true`');
  });

  it('add meta.deprecation to object bodies only, without touching the original', async () => {
    const api = await boot(adapter, [Books], { ...base, deprecationMeta: true });
    const deprecation = { at: '2026-01-01T00:00:00.000Z' };
    expect((await api.get('/one', v('1'))).body).toEqual({
      title: 'Dune',
      meta: { page: 1, deprecation },
    });
    expect((await api.get('/custom', v('1'))).body).toEqual({ shown: 1, meta: { deprecation } });
    expect((await api.get('/many', v('1'))).body).toEqual([CACHED]);
    expect((await api.get('/one', v('2'))).body).toEqual(CACHED);
    const schemaIn = async (...args) =>
      (await operationIn(api, ...args)).responses[200].content['application/json'].schema;
    expect(Object.keys((await schemaIn(1)).properties)).toEqual(['title', 'meta']);
    expect((await schemaIn(1, '/many')).properties).toBeUndefined();
    expect(await schemaIn(3)).toEqual({ $ref: '#/components/schemas/Book' });
  });

  it("document formatError's statuses and shape", async () => {
    const formatError = ({ code }) => ({ status: 422, body: { errors: [{ code }] } });
    const api = await boot(adapter, [Books], { ...base, formatError });
    expect(await api.get('/one')).toMatchObject({
      status: 422,
      headers: { 'content-type': 'application/json; charset=utf-8' },
    });
    const { paths, components } = (await documentsOf(api))[3];
    expect(Object.keys(paths['/one'].get.responses)).toEqual(['200', '422']);
    expect(components.schemas.ApiVersionProblem.properties.errors.items.properties).toEqual({
      code: { type: 'string' },
    });
  });

  it('show every source and the beta opt-in in the documents', async () => {
    const custom = fromRequest(() => undefined, { vary: ['X-Client'] });
    const byQuery = await operationIn(
      await boot(adapter, [Books], { ...base, sources: [custom, fromQuery(), fromHeader()] }),
      4,
    );
    expect(
      byQuery.parameters.map((it) => [it.in, it.name, it.required, it.schema.default]),
    ).toEqual([
      ['header', 'X-Client', undefined, undefined],
      ['query', 'version', true, '4'],
      ['header', 'X-API-Version', false, '4'],
      ['header', 'X-Beta', true, 'true'],
    ]);
    const byType = await operationIn(
      await boot(adapter, [Books], { ...base, sources: [fromMediaType()] }),
      3,
    );
    expect(Object.keys(byType.responses)).toEqual(['200', '400', '406', '415']);
    expect(Object.keys(byType.responses[200].content)).toEqual(['application/json;version=3']);
    const byHost = await documentsOf(
      await boot(adapter, [Books], { ...base, sources: [fromHost('v{version}.example.com')] }),
    );
    expect(byHost[3].servers).toEqual([{ url: '//v3.example.com' }]);
  });
});
