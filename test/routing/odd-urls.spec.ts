import { fromPath } from 'nestjs-api-versioning';
import { ADAPTERS, answering, boot } from '../support/app';

describe.each([
  ['a strict path', true],
  ['a plain path', false],
])('%s', (_, strict) => {
  const options = { sources: [fromPath({ strict })] };

  it.each(ADAPTERS)(
    "gives Nest's 404 for a wrong method outside the prefix, on %s",
    async (adapter) => {
      const setUp = (app) => app.setGlobalPrefix('api', { exclude: ['hooks/:id', '/'] });
      const controllers = [answering('hook', 'hooks/:id'), answering('root', '/')];
      const api = await boot(adapter, controllers, options, { setUp });
      for (const path of ['/v2/hooks/7', '/v2'])
        expect((await api.post(path)).body).toMatchObject({ message: `Cannot POST ${path}` });
    },
  );
});
