import { Controller, Get, VERSION_NEUTRAL } from '@nestjs/common';
import { CurrentVersion, fromPath } from 'nestjs-api-versioning';
import { diffDocuments } from 'nestjs-api-versioning/contract';
import { ADAPTERS, answering, boot, brief, deny, EchoController } from '../support/app';
import { inGrammar } from '../support/nest';
import { documentsOf } from '../support/openapi';

@Controller('links')
class LinksController {
  @Get()
  links(@CurrentVersion() version) {
    return [version.url('/echo'), version.url('/health'), version.url('?page=2')];
  }
}

const versions = [{ version: '1', deprecatedAt: '2020-01-01' }, '2'];
const controllers = [EchoController, LinksController, answering('up', 'health', VERSION_NEUTRAL)];

describe.each(
  ADAPTERS.flatMap((adapter) => [true, false].map((strict) => [adapter, strict] as const)),
)('a prefix with segments of its own on %s, with strict: %s,', (adapter, strict) => {
  const bootWith = (prefix, extras = {}) =>
    boot(adapter, controllers, { versions, sources: [fromPath({ prefix, strict })] }, extras);

  it.each([
    ['api/v', ''],
    ['api/v', '/shop'],
    ['api/public/', ''],
  ])('puts %s after "%s" in routes, links and documents', async (prefix, base) => {
    const api = await bootWith(prefix, { setUp: (app) => base && app.setGlobalPrefix(base) });
    const at = (version, path) => `${base}/${prefix}${version}${path}`;
    const old = await api.get(at(1, '/echo'));
    expect(brief(old)).toBe('200 1');
    expect(old.headers.link).toBe(`<${at(2, '/echo')}>; rel="successor-version"`);
    expect(brief(await api.get(at(9, '/echo')))).toBe('404 version_unsupported');
    expect(brief(await api.get(`${base}/health`))).toBe('200 up');
    for (const path of [
      at(1, '/health'),
      `${base}/v1/echo`,
      `${base}/api/echo`,
      `${base}/api/health`,
    ])
      expect([path, (await api.get(path)).status]).toEqual([path, 404]);
    expect((await api.get(at(1, '/links'))).body).toEqual([
      at(1, '/echo'),
      `${base}/health`,
      at(1, '/links?page=2'),
    ]);

    const documents = await documentsOf(api);
    expect(Object.keys(documents['2'].paths)).toEqual([
      at(2, '/echo'),
      at(2, '/links'),
      `${base}/health`,
    ]);
    const { changes } = diffDocuments(documents['1'], documents['2']);
    expect(changes.filter(({ rule }) => rule.startsWith('operation'))).toEqual([]);
  });

  it.each([
    ['app.use', { setUp: (app) => app.use('/api', deny) }],
    [
      'a wildcard',
      {
        configure: (consumer) =>
          consumer
            .apply(deny)
            .forRoutes(inGrammar('api/*rest', adapter === 'express' ? '*' : '(.*)')),
      },
    ],
  ])('runs middleware that %s puts on its first segment', async (_way, extras) => {
    const api = await bootWith('api/v', extras);
    expect((await api.get('/api/v1/echo')).status).toBe(401);
    expect((await api.get('/health')).status).toBe(200);
  });
});
