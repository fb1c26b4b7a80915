// Each field here has changed in two versions.
import { Post, Put } from '@nestjs/common';
import { PartialType } from '@nestjs/swagger';
import { Min, ValidateIf } from 'class-validator';
import { Change } from 'nestjs-api-versioning';
import { ADAPTERS, v } from '../support/app';
import { documentsOf } from '../support/openapi';
import { bootEcho, count, dto, more, optional, text } from './dtos';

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

it('holds each client to the bound of its own version, where a rule was tightened twice', async () => {
  const Job = dto('Job', { limit: more(count, { minimum: 10 }, Min(10)) });
  const tightened = (schema) => [Change.rulesTightened(Job, 'limit', { rules: ['min'], schema })];
  const versions = [
    '1',
    { version: '2', changes: tightened(undefined) },
    { version: '3', changes: tightened({ type: 'integer', minimum: 8 }) },
  ];
  const api = await bootEcho('express', Job, [], { options: { versions } });
  expect((await api.post('/', { limit: 7 }, v('1'))).status).toBe(201);
  expect((await api.post('/', { limit: 7 }, v('2'))).status).toBe(400);
});

describe('a field that was converted in a later version', () => {
  const bootConverted = (type, model, change) => {
    const same = { schema: { type: 'integer' }, up: Number, down: Number };
    const versions = [
      '1',
      { version: '2', changes: [change] },
      { version: '3', changes: [Change.fieldConverted(model, 'limit', same)] },
    ];
    return bootEcho('express', type, [], { options: { versions } });
  };

  it('still refuses null from before it was nullable', async () => {
    const unlessNull = ValidateIf((_, value) => value !== null);
    const Job = dto('Job', { limit: more(count, { nullable: true }, unlessNull) });
    const api = await bootConverted(Job, Job, Change.fieldNullable(Job, 'limit', { fallback: 0 }));
    expect((await api.post('/', { limit: null }, v('1'))).status).toBe(400);
  });

  it('still has its old default in the document of a partial class', async () => {
    const Job = dto('Job', { limit: optional(more(count, { default: 20 })) });
    class Part extends PartialType(Job) {}
    const api = await bootConverted(Part, Job, Change.defaultChanged(Job, 'limit', { from: 5 }));
    expect((await documentsOf(api))[1].components.schemas.Part.properties.limit.default).toBe(5);
  });
});
