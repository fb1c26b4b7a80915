import { VERSION_NEUTRAL } from '@nestjs/common';
import { ApiOperation, DocumentBuilder } from '@nestjs/swagger';
import { diffDocuments } from 'nestjs-api-versioning/contract';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { ADAPTERS, answering, boot } from '../support/app';
import { documentsOf } from '../support/openapi';

describe.each(ADAPTERS)('x-since on %s', (adapter) => {
  const bootApp = () =>
    boot(
      adapter,
      [
        answering('', 'always'),
        answering('', 'neutral', VERSION_NEUTRAL),
        answering('', 'replaced', '1'),
        answering('', 'replaced', { since: '2' }),
        answering('', 'was-neutral', VERSION_NEUTRAL),
        answering('', 'was-neutral', '4'),
        answering('', 'added', '2'),
        answering('', 'added', { since: '3' }, ApiOperation({ description: 'Lists them.' })),
        answering('', 'returned', ['2', '4']),
      ],
      { versions: ['1', '2', '3', '4'] },
    );

  it('names the version that brought a route, whichever handler has it now', async () => {
    const { paths } = (await documentsOf(await bootApp()))['4'];
    const marked = Object.keys(paths).filter((path) => 'x-since' in paths[path].get);
    expect(marked).toEqual(['/added', '/returned']);
    expect(paths['/added'].get).toMatchObject({
      'x-since': '2',
      description: 'Lists them.\n\nAdded in version 2.',
    });
    expect(paths['/returned'].get['x-since']).toBe('4');
  });

  it('is in no contract, and is no difference from a document that lacks it', async () => {
    const api = await bootApp();
    const contracts = VersionedSwaggerModule.createContracts(
      api.app,
      new DocumentBuilder().build(),
    );
    expect(JSON.stringify([...contracts.values()])).not.toMatch(/x-since|Added in/);
    const document = (await documentsOf(api))['4'];
    const released = JSON.parse(JSON.stringify(document));
    delete released.paths['/returned'].get['x-since'];
    delete released.paths['/returned'].get.description;
    expect(diffDocuments(released, document).changes).toEqual([]);
  });
});
