import { mkdirSync } from 'node:fs';
import { useCommand } from './command';
import { documentWith } from './documents';

const { cli, path, write } = useCommand();

it('a change to the handler at the root does not hide a new operation', async () => {
  const item = { get: { responses: {} } };
  const changes = [{ kind: 'endpoint', description: 'It has changed.', operations: ['GET /'] }];
  const paths = { '/api': item, '/api/books': item };
  mkdirSync(path('all'));
  write('all/1.json', documentWith({ paths: { '/api': item } }));
  write('all/2.json', documentWith({ paths, 'x-api-versioning': { version: '2', changes } }));
  expect((await cli('changelog', '--from', 'all')).out).toContain(
    '### New\n\n- `GET /api/books`: The operation is new.',
  );
});
