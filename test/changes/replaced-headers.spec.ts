import { Header } from '@nestjs/common';
import { Change } from 'nestjs-api-versioning';
import { ADAPTERS, v } from '../support/app';
import { bootWith, route } from './routes';

describe.each(ADAPTERS)('on %s, a response function that replaces the headers', (adapter) => {
  const ORIGIN = 'https://shop.example';

  it("drops the handler's, but keeps Vary and those of CORS", async () => {
    const Route = route(() => ({}), [Header('X-New', 'yes')]);
    const response = () => ({ headers: { 'X-Old': 'yes' } });
    const api = await bootWith(adapter, Route, [Change.endpoint(Route, 'handle', { response })], {
      setUp: (app) => app.enableCors({ origin: [ORIGIN], credentials: true }),
    });
    const { headers } = await api.get('/', { ...v('1'), origin: ORIGIN });
    expect(headers).not.toHaveProperty('x-new');
    expect(headers).toMatchObject({
      'x-old': 'yes',
      'access-control-allow-origin': ORIGIN,
      'access-control-allow-credentials': 'true',
    });
    expect(String(headers.vary).toLowerCase().split(/, */).sort()).toEqual([
      'origin',
      'x-api-version',
    ]);
  });
});
