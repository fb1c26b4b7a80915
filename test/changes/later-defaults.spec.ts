import { Post, Put } from '@nestjs/common';
import { Change } from 'nestjs-api-versioning';
import { ADAPTERS, v } from '../support/app';
import { bootEcho, count, dto, text } from './dtos';

describe.each(ADAPTERS)('on %s, a field that was added and then became required', (adapter) => {
  it.each([
    ['gets that default in a POST from before both', Post, 'POST', { name: 'a', retries: 3 }],
    ['stays out of a PUT that omits it', Put, 'PUT', { name: 'a' }],
  ])('%s', async (_, decorator, method, expected) => {
    const Job = dto('Job', { name: text, retries: count });
    const versions = [
      '1',
      { version: '2', changes: [Change.fieldAdded(Job, 'retries', { onPut: 'omit' })] },
      { version: '3', changes: [Change.fieldRequired(Job, 'retries', { default: 3 })] },
    ];
    const api = await bootEcho(adapter, Job, [], { method: decorator, options: { versions } });
    await api.send('/', { method, headers: v('1'), body: { name: 'a' } });
    expect(api.received).toEqual([expected]);
  });
});
