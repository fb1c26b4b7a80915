import {
  Body,
  ClassSerializerInterceptor,
  ConflictException,
  Controller,
  Inject,
  Injectable,
  NotFoundException,
  Param,
  Put,
  Scope,
  SerializeOptions,
  Sse,
  UseGuards,
  UseInterceptors,
} from '@nestjs/common';
import { REQUEST } from '@nestjs/core';
import { ApiConflictResponse, ApiExtraModels, ApiOkResponse, getSchemaPath } from '@nestjs/swagger';
import { Exclude, Expose } from 'class-transformer';
import { ApiVersioningService, Change } from 'nestjs-api-versioning';
import { of } from 'rxjs';
import { ADAPTERS, v } from '../support/app';
import { count, dto, listOf, more, strictPipe, text } from './dtos';
import { versionsWith } from './library';
import { bootWith, instance, mapping, route } from './routes';

const string = { type: 'string' };
const MACHINES = [{ id: 1 }, { id: 2 }];

@Injectable()
class Users {
  calls = [];
  async of(machines) {
    this.calls.push(machines);
    await new Promise((resolve) => setTimeout(resolve, 1));
    return machines.map(({ id }) => `user ${id}`);
  }
}

@Injectable({ scope: Scope.REQUEST })
class Tenant {
  seen = [];
  constructor(@Inject(REQUEST) readonly request) {}
}

const newMachine = () => dto('Machine', { id: count });
const ownerOf = (type, load = (all, users) => users.of(all), inject = [Users], schema = string) =>
  Change.fieldRemoved(type, 'owner', { schema, inject, load });
const withProviders = { providers: [Users, Tenant] };
const refusing = UseGuards({ canActivate: (context) => !context.getArgByIndex(0).headers.refuse });

describe.each(ADAPTERS)('on %s, a load', (adapter) => {
  const bootMachines = (Machine, changes, decorators = [], options = {}) =>
    bootWith(
      adapter,
      route(() => MACHINES, [ApiOkResponse({ type: [Machine] }), ...decorators]),
      changes,
      withProviders,
      options,
    );

  it('is called once for all objects of a response, and never for a version that has no need', async () => {
    const Machine = newMachine();
    const Fleet = dto('Fleet', { machines: listOf(Machine) });
    const fleets = [{ machines: MACHINES }, { machines: [] }, { machines: [{ id: 3 }] }];
    const controller = route(
      () => fleets,
      [ApiOkResponse({ type: [Fleet] }), UseInterceptors(mapping((data) => ({ data })))],
    );
    const api = await bootWith(adapter, controller, [ownerOf(Machine)], withProviders);
    const owners = (await api.get('/', v('1'))).body.data.map((it) =>
      it.machines.map(({ owner }) => owner),
    );
    expect(owners).toEqual([['user 1', 'user 2'], [], ['user 3']]);
    expect((await api.get('/', v('2'))).body.data).toEqual(fleets);
    expect(api.app.get(Users).calls).toEqual([[{ id: 1 }, { id: 2 }, { id: 3 }]]);
  });

  it("sees its own version's shape, and older changes see what it gave", async () => {
    const Machine = newMachine();
    const options = {
      versions: [
        '1',
        {
          version: '2',
          changes: [
            Change.fieldRemoved(Machine, 'label', {
              schema: string,
              value: (it) => it.owner.toUpperCase(),
            }),
          ],
        },
        { version: '3', changes: [ownerOf(Machine, (all) => all.map(({ key }) => `user ${key}`))] },
        { version: '4', changes: [Change.fieldRenamed(Machine, { from: 'key', to: 'id' })] },
      ],
    };
    const api = await bootMachines(Machine, [], [], options);
    expect((await api.get('/', v('1'))).body[0]).toEqual({
      key: 1,
      owner: 'user 1',
      label: 'USER 1',
    });
  });

  it("gives today's models, which are serialized, downgraded and loaded in their turn", async () => {
    const Machine = newMachine();
    const User = dto('User', { fullName: text });
    Exclude()(User.prototype, 'password');
    const load = (all) => all.map(() => instance(User, { fullName: 'A', password: 'secret' }));
    const options = versionsWith({
      2: [
        ownerOf(Machine, load, [], { $ref: getSchemaPath(User) }),
        Change.fieldRemoved(User, 'team', {
          schema: string,
          load: (all) => all.map(({ name }) => `${name}'s`),
        }),
      ],
      3: [Change.fieldRenamed(User, { from: 'name', to: 'fullName' })],
    });
    const api = await bootMachines(Machine, [], [], options);
    expect((await api.get('/', v('1'))).body[1]).toEqual({
      id: 2,
      owner: { name: 'A', team: "A's" },
    });
  });

  it.each([{ strategy: 'excludeAll' }, { excludePrefixes: ['_'] }, { type: true }])(
    "gives what the route's serializer lets out, with %j",
    async (options) => {
      const [Machine, User] = [
        dto('Machine', { id: more(count, {}, Expose()) }),
        dto('User', { name: more(text, {}, Expose()) }),
      ];
      if (options.type) Exclude()(User.prototype, '_hash');
      const row = { name: 'A', _hash: 'secret' };
      const load = (all) => all.map(() => (options.type ? row : instance(User, row)));
      const decorators = [
        UseInterceptors(ClassSerializerInterceptor),
        SerializeOptions({ ...options, type: options.type && Machine }),
      ];
      const controller = route(
        () => instance(Machine, { id: 1 }),
        [ApiOkResponse({ type: Machine }), ApiExtraModels(User), ...decorators],
      );
      const api = await bootWith(adapter, controller, [
        ownerOf(Machine, load, [], { $ref: getSchemaPath(User) }),
      ]);
      expect((await api.get('/', v('1'))).body).toEqual({ id: 1, owner: { name: 'A' } });
    },
  );

  it('finds instances that nothing declares', async () => {
    const Machine = newMachine();
    const controller = route(() => ({ any: [instance(Machine, { id: 1 })] }));
    const api = await bootWith(adapter, controller, [ownerOf(Machine)], withProviders);
    expect((await api.get('/', v('1'))).body).toEqual({ any: [{ id: 1, owner: 'user 1' }] });
  });

  it("goes with an endpoint's own changes", async () => {
    const Machine = newMachine();
    const Page = dto('Page', { data: listOf(Machine) });
    const Route = route(() => ({ data: MACHINES }), [ApiOkResponse({ type: Page })]);
    const options = versionsWith({
      2: [ownerOf(Machine)],
      3: [Change.responseWrapped(Route, 'handle', { key: 'data' })],
    });
    const api = await bootWith(adapter, Route, [], withProviders, options);
    expect((await api.get('/', v('1'))).body).toEqual([
      { id: 1, owner: 'user 1' },
      { id: 2, owner: 'user 2' },
    ]);
  });

  it.each([
    ['fails', () => Promise.reject(new NotFoundException('no database')), /no database/],
    ['gives too few values', () => ['one'], /Machine\.owner gave 1 values for 2 objects/],
    ['gives no list', () => new Map(), /gave no list for 2 objects/],
  ])('that %s is a logged 500', async (_, load, message) => {
    const Machine = newMachine();
    const api = await bootMachines(Machine, [ownerOf(Machine, load)]);
    expect(await api.get('/', v('1'))).toMatchObject({ status: 500, body: { statusCode: 500 } });
    expect(api.logs.join()).toMatch(message);
  });

  it('serves each event of a stream, in order', async () => {
    const Machine = newMachine();
    const controller = route(
      () => of(...MACHINES.map((data) => ({ data }))),
      [Sse(), ApiOkResponse({ type: Machine })],
    );
    const api = await bootWith(adapter, controller, [ownerOf(Machine)], withProviders);
    expect((await api.get('/', v('1'))).text.match(/user \d/g)).toEqual(['user 1', 'user 2']);
  });

  it("serves a declared error, but not a guard's", async () => {
    const Machine = newMachine();
    const fail = () => {
      throw new ConflictException({ id: 1 });
    };
    const guard = UseGuards({
      canActivate: (context) => !context.getArgByIndex(0).headers.refuse || fail(),
    });
    const api = await bootWith(
      adapter,
      route(() => fail(), [ApiConflictResponse({ type: Machine }), guard]),
      [ownerOf(Machine)],
      withProviders,
    );
    expect((await api.get('/', { ...v('1'), refuse: '1' })).body).toEqual({ id: 1 });
    expect(await api.get('/', v('1'))).toMatchObject({
      status: 409,
      body: { id: 1, owner: 'user 1' },
    });
  });

  it("gets a request-scoped provider, and the handler's own instance of it", async () => {
    const Machine = newMachine();
    @Controller('scoped')
    class Scoped {
      constructor(private readonly tenant: Tenant) {}
      @Put() @ApiOkResponse({ type: Machine }) put() {
        this.tenant.seen.push('handler');
        return { id: 1 };
      }
    }
    const load = (all, { request, seen }) =>
      all.map(() => [request.headers.tenant, ...seen].join());
    const ownerFor = async (controller, path, method, tenant) => {
      const api = await bootWith(
        adapter,
        controller,
        [ownerOf(Machine, load, [Tenant])],
        withProviders,
      );
      return (await api.send(path, { method, headers: { ...v('1'), tenant } })).body.owner;
    };
    expect(await ownerFor(Scoped, '/scoped', 'PUT', 'a')).toBe('a,handler');
    expect(
      await ownerFor(
        route(() => ({ id: 1 }), [ApiOkResponse({ type: Machine })]),
        '/',
        'GET',
        'b',
      ),
    ).toBe('b');
  });
});

it('downgradeAsync loads, where downgrade throws', async () => {
  const Machine = newMachine();
  const { app } = await bootWith(
    'express',
    route(() => ''),
    [ownerOf(Machine)],
    withProviders,
  );
  const service = app.get(ApiVersioningService);
  expect(await service.downgradeAsync(Machine, MACHINES, '1')).toStrictEqual([
    { id: 1, owner: 'user 1' },
    { id: 2, owner: 'user 2' },
  ]);
  expect(await service.downgradeAsync(Machine, null, '1')).toBeNull();
  expect(() => service.downgrade(Machine, [], '1')).toThrow(
    /Machine\.owner has a "load".*downgradeAsync/,
  );
  expect(service.downgrade(Machine, MACHINES, '2')).toEqual(MACHINES);
});

describe.each(ADAPTERS)('on %s, the injected functions of an endpoint', (adapter) => {
  async function bootSaving(functions, handle = (id, body) => ({ id, ...body }), decorators = []) {
    const Book = dto('Book', { title: text, owner: text });
    const Route = route(
      handle,
      [Put(':id'), refusing, ...decorators],
      [
        [Param('id'), String],
        [Body(), Book],
      ],
    );
    const options = versionsWith({
      2: [Change.endpoint(Route, 'handle', { inject: [Users], ...functions })],
      3: [Change.fieldRenamed(Book, { from: 'name', to: 'title' })],
    });
    const api = await bootWith(adapter, Route, [], { ...withProviders, ...strictPipe() }, options);
    const put = (body, headers = {}) =>
      api.send('/7', { method: 'PUT', body, headers: { ...v('1'), ...headers } });
    return { ...api, put, calls: api.app.get(Users).calls };
  }
  const request = async ({ params, body }, users) => ({
    body: { ...body, owner: (await users.of([params]))[0] },
  });

  it.each([[[]], [[UseInterceptors(mapping((it) => it))]]])(
    'are awaited before the pipes, and later changes follow',
    async (decorators) => {
      const { put } = await bootSaving({ request }, undefined, decorators);
      expect((await put({ name: 'Dune' })).body).toEqual({
        id: '7',
        title: 'Dune',
        owner: 'user 7',
      });
      expect((await put({ name: 5 })).body.message).toEqual(['name must be a string']);
    },
  );

  it('do not run for a request that a guard refuses', async () => {
    const { put, calls } = await bootSaving({ request, error: (_, users) => users.of([]) });
    expect([(await put({ name: 'Dune' }, { refuse: '1' })).status, calls]).toEqual([403, []]);
  });

  it('leave the guards all of the newest shape that takes no provider', async () => {
    const seen = [];
    const watching = UseGuards({
      canActivate: (context) => !!seen.push(context.getArgByIndex(0).body),
    });
    await (await bootSaving({ request }, undefined, [watching])).put({ name: 'Dune' });
    expect(seen).toEqual([{ title: 'Dune' }]);
  });

  it('answer with their own HttpException, and with 500 when a provider fails', async () => {
    const statusFor = async (error) =>
      (await (await bootSaving({ request: () => Promise.reject(error) })).put({})).status;
    expect([await statusFor(new NotFoundException()), await statusFor(new Error('down'))]).toEqual([
      404, 500,
    ]);
  });

  it('map a response and an error', async () => {
    const withUser = async ({ body }, users) => ({
      status: 202,
      body: { was: body.message ?? body.id, by: await users.of([{ id: 1 }]) },
    });
    const { put } = await bootSaving({ response: withUser, error: withUser });
    expect(await put({ name: 'a', owner: 'b' })).toMatchObject({
      status: 202,
      body: { was: '7', by: ['user 1'] },
    });
    expect(await put({ name: 'a' })).toMatchObject({
      status: 202,
      body: { was: ['owner must be a string'], by: ['user 1'] },
    });
  });
});
