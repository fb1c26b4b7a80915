import { Body, Module, Patch, Post } from '@nestjs/common';
import { PartialType } from '@nestjs/swagger';
import { Change } from 'nestjs-api-versioning';
import { start, v } from '../support/app';
import { documentsOf } from '../support/openapi';
import { bootEcho, count, dto, optional, strictPipe } from './dtos';
import { route, warningsOf } from './routes';

const pipe = { transform: true };
const options = { strictChanges: true };
function jobsWith(initial) {
  class Job {
    limit = initial;
  }
  dto('Job', { limit: optional(count) }, Job);
  return { Job, Part: class Part extends PartialType(Job) {} };
}

it("a search's partial body gets the initial value that the old app had, and an update does not", async () => {
  @Module({ controllers: [route((body) => body, [Post()], [[Body(), jobsWith(100).Part]])] })
  class OldApp {}
  const old = await start('express', OldApp, strictPipe(pipe));
  const { Job, Part } = jobsWith(20);
  const changes = [Change.defaultChanged(Job, 'limit', { from: 100 })];
  const api = await bootEcho('express', Part, changes, { pipe });
  for (const body of [{}, { limit: 5 }])
    expect((await api.post('/', body, v('1'))).body).toEqual((await old.post('/', body)).body);
  expect(warningsOf(api)).toEqual([]);
  const updates = await bootEcho('express', Part, changes, { pipe, method: Patch });
  expect((await updates.patch('/', {}, v('1'))).body).toEqual({ limit: 20 });
});

it('without an initial value, the old default is neither given nor documented, and the start-up says so', async () => {
  const { Job, Part } = jobsWith(undefined);
  const changes = [Change.defaultChanged(Job, 'limit', { from: 100 })];
  const api = await bootEcho('express', Part, changes, { pipe, options });
  expect((await api.post('/', {}, v('1'))).body).toEqual({});
  expect((await documentsOf(api))[1].components.schemas.Part.properties.limit).toEqual({
    type: 'integer',
  });
  expect(warningsOf(api)).toEqual([
    expect.stringMatching(/defaultChanged that is not applied.*Part\.limit/),
  ]);
});

it('the start-up warns of a later field whose initial value a partial update inherits', async () => {
  const warningsFor = async (initial) => {
    const { Job, Part } = jobsWith(initial);
    const changes = [Change.fieldAdded(Job, 'limit')];
    const api = await bootEcho('express', Part, changes, { pipe, method: Patch });
    return warningsOf(api).filter((text) => text.includes('may be reset'));
  };
  expect(await warningsFor(20)).toEqual([expect.stringContaining('Part.limit')]);
  expect(await warningsFor(undefined)).toEqual([]);
});

it('the start-up warns of a new initial value that a partial update inherits', async () => {
  const { Job, Part } = jobsWith(20);
  const changes = [Change.defaultChanged(Job, 'limit', { from: 100 })];
  const api = await bootEcho('express', Part, changes, { pipe, method: Patch });
  expect(warningsOf(api)).toEqual([expect.stringMatching(/may be reset.*Part\.limit/)]);
});
