import {
  Body,
  Controller,
  Get,
  Headers,
  Module,
  Param,
  ParseArrayPipe,
  ParseEnumPipe,
  Post,
  Query,
} from '@nestjs/common';
import {
  ApiCreatedResponse,
  ApiHeader,
  ApiOkResponse,
  ApiParam,
  ApiProperty,
  ApiPropertyOptional,
  ApiQuery,
  DocumentBuilder,
  OmitType,
  SwaggerModule,
} from '@nestjs/swagger';
import { Transform } from 'class-transformer';
import { ArrayUnique, IsEnum, IsIn, IsObject, IsOptional } from 'class-validator';
import { Change, CurrentVersion, FieldNames } from 'nestjs-api-versioning';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { z } from 'zod';
import { ADAPTERS, boot, start, v } from '../support/app';
import { documentsOf } from '../support/openapi';
import { bootEcho, dto, field, object, oneOf, optional, strictPipe, text } from './dtos';
import { versionsWith } from './library';
import { bootWith, route, warningsOf } from './routes';

enum Status1 {
  New = 'new',
  Open = 'open',
}
enum Status2 {
  Draft = 'draft',
  Open = 'open',
}
enum Status {
  Idea = 'idea',
  Open = 'open',
  Held = 'held',
}
enum Rank1 {
  Low = 1,
  High = 2,
}
enum Rank {
  Low = 1,
  High = 5,
}

const HISTORY = versionsWith({
  2: [
    Change.enumValueRenamed(Status, { from: 'new', to: 'draft' }),
    Change.enumValueRenamed(Rank, { from: 2, to: 5 }),
  ],
  3: [
    Change.enumValueRenamed(z.enum(Status), { from: 'draft', to: 'idea' }),
    Change.enumValueAdded(['held', 'open', 'idea'], { value: 'held', fallback: 'open' }),
  ],
});

const split = (value) => (typeof value === 'string' ? value.split(',') : value);
const checkedBy = (schema) => ({ schema, transform: (value) => schema.parse(value) });

/** The app as it stood with two enums. Its handlers answer with the positions of what they got. */
function shopWith(Statuses, Ranks) {
  const statuses = Object.values(Statuses);
  const placeOf = (value) => (Array.isArray(value) ? value.map(placeOf) : statuses.indexOf(value));
  const named = { enum: Statuses, enumName: 'Status' };

  class Order {
    @ApiProperty(named) @IsEnum(Statuses) status: string;
    @ApiPropertyOptional({ enum: Ranks }) @IsOptional() @IsEnum(Ranks) rank?: number;
    @ApiPropertyOptional({ ...named, isArray: true })
    @IsOptional()
    @IsEnum(Statuses, { each: true })
    past?: string[];
    @ApiPropertyOptional({ type: 'object', additionalProperties: { enum: statuses } })
    @IsOptional()
    @IsObject()
    byShop?: Record<string, string>;
    @IsOptional() @IsIn(statuses) next?: string;
  }
  class Filter {
    @ApiProperty({ enum: Statuses, isArray: true })
    @Transform(({ value }) => split(value))
    @IsEnum(Statuses, { each: true })
    status: string[];
  }
  class Stage {
    @ApiProperty({ enum: Statuses }) @IsEnum(Statuses) status: string;
  }

  @Controller()
  class Shop {
    @Post('orders')
    @ApiCreatedResponse({ type: Order })
    create(@Body() order: Order) {
      const places = placeOf([order.status, order.next, Object.values(order.byShop ?? {})]);
      return { ...order, places, isHigh: order.rank === Ranks.High };
    }

    @Get('filter')
    filter(@Query() { status }: Filter) {
      return placeOf(status);
    }

    @Get('query')
    @ApiQuery({ name: 'status', ...named, example: statuses[0] })
    query(@Query('status', new ParseEnumPipe(Statuses)) status: string) {
      return [placeOf(status)];
    }

    @Get('list')
    @ApiQuery({ name: 'status', enum: Statuses, isArray: true })
    list(@Query('status', new ParseArrayPipe({ separator: '|' })) status: string[]) {
      return placeOf(status);
    }

    @Get('piped/:status')
    piped(@Param('status', new ParseEnumPipe(Statuses)) status: string) {
      return [placeOf(status)];
    }

    @Get('documented/:status/:rank')
    @ApiParam({ name: 'status', enum: Statuses })
    @ApiParam({ name: 'rank', enum: Ranks })
    documented(@Param('status') status: string, @Param('rank') rank: string) {
      return [placeOf(status), Ranks[rank]];
    }

    @Get('stage/:status')
    stage(@Param() { status }: Stage) {
      return [placeOf(status)];
    }

    @Get('header')
    @ApiHeader({ name: 'X-Status', enum: Statuses })
    header(@Headers('X-Status') status: string) {
      return [placeOf(status)];
    }

    @Get('inline')
    @ApiOkResponse({ schema: { properties: { status: { type: 'string', enum: statuses } } } })
    inline() {
      return { status: statuses[0] };
    }
  }
  return Shop;
}

const requestsWith = (first, high, later) => [
  ['/orders', { body: { status: first, rank: high, past: [first, 'open'], next: first } }],
  ['/orders', { body: { status: 'open', byShop: { bern: first, rome: 'open' } } }],
  ['/orders', { body: { status: 'none', rank: 9, next: 'none' } }],
  ['/orders', { body: { status: later, past: [first, later], next: 'held' } }],
  [`/filter?status=${first},open`],
  [`/filter?status=${first}&status=open`],
  [`/filter?status=open,${later}`],
  [`/query?status=${first}`],
  ['/query?status=held'],
  [`/list?status=open%7C${first}`],
  [`/piped/${first}`],
  [`/piped/${later}`],
  [`/documented/${first}/${high}`],
  [`/stage/${first}`],
  ['/stage/held'],
  ['/header', { headers: { 'x-status': first } }],
  ['/inline'],
];

describe.each(ADAPTERS)('a change that names an enum, on %s,', (adapter) => {
  const bootOld = (controller) => {
    @Module({ controllers: [controller] })
    class OldModule {}
    return start(adapter, OldModule, strictPipe({ transform: true }));
  };
  const bootShop = (options = {}) =>
    boot(
      adapter,
      [shopWith(Status, Rank)],
      { ...HISTORY, ...options },
      strictPipe({ transform: true }),
    );
  const answersOf = async (api, requests, version) => {
    const answers = [];
    for (const [path, { body, headers } = {}] of requests) {
      const init = { method: body ? 'POST' : 'GET', body, headers: { ...headers, ...v(version) } };
      const answer = await api.send(path, init);
      answers.push({ path, status: answer.status, body: answer.body });
    }
    return answers;
  };

  describe.each([
    ['1', Status1, Rank1, requestsWith('new', 2, 'draft')],
    ['2', Status2, Rank, requestsWith('draft', 5, 'idea')],
  ])('in version %s', (version, Statuses, Ranks, requests) => {
    it('answers as the old app did', async () => {
      const expected = await answersOf(await bootOld(shopWith(Statuses, Ranks)), requests, version);
      expect(expected.filter(({ status }) => status < 400)).toHaveLength(11);
      expect(await answersOf(await bootShop(), requests, version)).toEqual(expected);
    });

    it('has the document that the old app had', async () => {
      const { app } = await bootOld(shopWith(Statuses, Ranks));
      const old = SwaggerModule.createDocument(app, new DocumentBuilder().build());
      const document = (await documentsOf(await bootShop()))[version];
      const partsOf = ({ paths, components: { schemas } }) => ({
        schemas: [schemas.Order, schemas.Status],
        inline: paths['/inline'].get.responses[200].content,
        parameters: Object.values(paths)
          .flatMap(({ get }) => get?.parameters ?? [])
          .filter(({ name }) => /status|rank/i.test(name)),
      });
      expect(partsOf(document)).toEqual(partsOf(old));
    });
  });

  it('has the contract that the version had while it was the newest', async () => {
    const then = await boot(
      adapter,
      [shopWith(Status1, Rank1)],
      { versions: ['1'] },
      strictPipe({ transform: true }),
    );
    const contractOf = ({ app }) => VersionedSwaggerModule.createContracts(app).get('1');
    const enumsOf = (contract) =>
      JSON.stringify([
        contract.paths,
        contract.components.schemas.Order,
        contract.components.schemas.Status,
      ]).match(/"enum":\[("new|"idea|"draft|1,)[^\]]*]/g);
    expect(enumsOf(contractOf(await bootShop()))).toEqual(enumsOf(contractOf(then)));
    expect(enumsOf(contractOf(then))).toContain('"enum":["new","open"]');
  });

  it('is in the changelog with its models and operations, and warns of no enum', async () => {
    const api = await bootShop({ discovery: 'versions' });
    const { changes } = (await api.get('/versions/changes?from=1&to=2')).body;
    expect(changes[1]).toEqual({
      version: '2',
      kind: 'enumValueRenamed',
      description: 'Order, GET /documented/:status/:rank: the value `2` is renamed to `5`.',
      models: ['Order'],
      operations: ['GET /documented/:status/:rank'],
      from: '2',
      to: '5',
    });
    expect(warningsOf(api).join()).not.toMatch(/enum|path parameters/);
  });

  it('refuses a later value where only the document has the enum', async () => {
    const api = await bootShop();
    expect([
      (await api.get('/header', { ...v('1'), 'x-status': 'held' })).body.message,
      (await api.get('/documented/held/1', v('1'))).body.message,
    ]).toEqual([['x-status must not be held'], ['status must not be held']]);
  });

  it('holds in schemas, and in the lists that they split', async () => {
    const status = z.enum(Status);
    const Search = z.object({
      piped: z.string().transform(split).pipe(z.array(status)),
      prepared: z.preprocess(split, z.array(status)).optional(),
      either: z.union([status, z.literal('all')]),
    });
    const Board = z.object({ byShop: z.record(z.string(), z.array(status.nullable())) });
    const controller = route(
      (query, body, one) => JSON.stringify([query, body, one]),
      [Post(':one')],
      [
        [Query(checkedBy(Search))],
        [Body(checkedBy(Board))],
        [Param('one', checkedBy(status)), String],
      ],
    );
    const api = await bootWith(adapter, controller, [], {}, HISTORY);
    const path = '/new?piped=new,open&prepared=open,new&either=new';
    const { text } = await api.post(path, { byShop: { bern: ['new', null] } }, v('1'));
    expect(JSON.parse(text)).toEqual([
      { piped: ['idea', 'open'], prepared: ['open', 'idea'], either: 'idea' },
      { byShop: { bern: ['idea', null] } },
      'idea',
    ]);
  });

  it('leaves it to the app whether another spelling of a value is taken, as it was', async () => {
    const shopOf = (Statuses, Ranks) => {
      class Search {
        @Transform(({ value }) => value.trim().toLowerCase())
        @IsOptional()
        @IsEnum(Statuses)
        folded?: string;
        @IsOptional() @IsEnum(Statuses) exact?: string;
        @Transform(({ value }) => JSON.parse(value))
        @IsOptional()
        @IsEnum(Statuses, { each: true })
        json?: string[];
        @Transform(({ value }) => Number(value)) @IsOptional() @IsEnum(Ranks) rank?: number;
      }
      @Controller()
      class Shop {
        @Get() find(@Query() { folded, json, rank }: Search) {
          return [Object.values(Statuses).indexOf(folded ?? json?.[0]), rank === Ranks.High];
        }
      }
      return [Shop];
    };
    const pipe = strictPipe({ transform: true });
    const old = await boot(adapter, shopOf(Status1, Rank1), { versions: ['1'] }, pipe);
    const now = await boot(adapter, shopOf(Status, Rank), HISTORY, pipe);

    const texts = ['NEW', 'New', 'new%20', 'HELD', 'DRAFT', 'Idea', 'OPEN'];
    const queries = texts.flatMap((text) => [`folded=${text}`, `exact=${text}`]);
    for (const query of [...queries, 'json=["new"]', 'json=["held"]', 'rank=02', 'rank=05']) {
      const [then, got] = await Promise.all([old, now].map((api) => api.get(`/?${query}`, v('1'))));
      expect([query, got.status, got.body]).toEqual([query, then.status, then.body]);
    }
  });

  it('writes the old values under a keyPrefix in a link', async () => {
    const Order = dto('Order', { status: oneOf(...Object.values(Status)) });
    const controller = route(
      (_query, version) => [version.url('?by.status=$in:idea,open')],
      [FieldNames(() => Order, { keyPrefix: 'by.' })],
      [[Query()], [CurrentVersion()]],
    );
    const api = await boot(adapter, [controller], HISTORY);
    const [link] = (await api.get('/', v('1'))).body;
    expect(decodeURIComponent(link)).toBe('/?by.status=$in:new,open');
    expect(warningsOf(api).join()).not.toContain('versions[2]');
  });

  it.each([
    ['a list', (item) => ({ type: 'array', items: item }), ['idea', 'held'], ['new', 'open']],
    [
      'a set',
      (item) => ({ type: 'array', items: item, uniqueItems: true }),
      ['idea', 'open', 'held'],
      ['new', 'open'],
    ],
    [
      'a record',
      (item) => ({ type: 'object', additionalProperties: item }),
      { a: 'idea' },
      { a: 'new' },
    ],
  ])(
    'holds in a response that is %s of values, and in its document',
    async (_name, of, now, then) => {
      const schemaOf = (values) => of({ type: 'string', enum: Object.values(values) });
      const controller = route(() => now, [ApiOkResponse({ schema: schemaOf(Status) })]);
      const api = await boot(adapter, [controller], HISTORY);
      expect((await api.get('/', v('1'))).body).toEqual(then);
      expect((await api.get('/', v('3'))).body).toEqual(now);
      const { content } = (await documentsOf(api))[1].paths['/'].get.responses[200];
      expect(content['application/json'].schema).toEqual(schemaOf(Status1));
      expect(warningsOf(api).join()).not.toContain('versions[2]');
    },
  );

  it('writes the old value into the path of a link', async () => {
    const controller = route(
      (_status, version) =>
        ['/idea/idea', '/idea/open', '?page=2'].map((path) => version.url(path)),
      [Get(':name/:status')],
      [[Param('status', new ParseEnumPipe(Status))], [CurrentVersion()]],
    );
    const api = await boot(adapter, [controller], HISTORY);
    const { body } = await api.get('/a/new', v('1'));
    expect(body).toEqual(['/idea/new', '/idea/open', '/a/new?page=2']);
  });

  it('follows a parameter that is renamed too, in the document and in a link', async () => {
    const controller = route(
      (status, header, version) => [status, header, version.url(`?status=${status}`)],
      [ApiQuery({ name: 'status', enum: Status }), ApiHeader({ name: 'X-Status', enum: Status })],
      [[Query('status'), String], [Headers('x-status'), String], [CurrentVersion()]],
    );
    const renamed = (place, from, to) =>
      Change.parameterRenamed(controller, 'handle', { in: place, from, to });
    const [, second, third] = HISTORY.versions;
    const api = await boot(
      adapter,
      [controller],
      versionsWith({
        2: [...second.changes, renamed('query', 'state', 'status')],
        3: [...third.changes, renamed('header', 'X-State', 'X-Status')],
      }),
    );
    const { body } = await api.get('/?state=new', { ...v('1'), 'x-state': 'new' });
    expect(body).toEqual(['idea', 'idea', expect.stringContaining('?state=new')]);
    const { parameters } = (await documentsOf(api))[1].paths['/'].get;
    const enumOf = (wanted) => parameters.find(({ name }) => name === wanted).schema.enum;
    expect([enumOf('state'), enumOf('X-State')]).toEqual([
      ['new', 'open'],
      ['new', 'open'],
    ]);
  });

  it('upgrades the values under each of two old names that became one parameter', async () => {
    const controller = route(
      (status) => [status],
      [ApiQuery({ name: 'status', enum: Status })],
      [[Query('status'), String]],
    );
    const renames = ['state', 'phase'].map((from) =>
      Change.parameterRenamed(controller, 'handle', { in: 'query', from, to: 'status' }),
    );
    const [, second, third] = HISTORY.versions;
    const history = versionsWith({ 2: second.changes, 3: [...third.changes, ...renames] });
    const api = await boot(adapter, [controller], history);
    expect((await api.get('/?state=new', v('1'))).body).toEqual(['idea']);
    expect((await api.get('/?phase=new', v('1'))).body).toEqual(['idea']);
    const { parameters } = (await documentsOf(api))[1].paths['/'].get;
    expect(parameters.find(({ name }) => name === 'state').schema.enum).toEqual(['new', 'open']);
  });

  it('writes the old values into a list in a link', async () => {
    const controller = route(
      (version) => [version.url('?status=open,idea')],
      [ApiQuery({ name: 'status', enum: Status, isArray: true })],
      [[CurrentVersion()]],
    );
    const api = await bootWith(adapter, controller, [], {}, HISTORY);
    const [link] = (await api.get('/', v('1'))).body;
    expect(new URL(link, api.url).searchParams.get('status')).toBe('open,new');
  });

  it('holds once for a field that is renamed, moved or reshaped in the same version', async () => {
    const side = oneOf('left', 'right');
    const Inner = dto('Inner', { movedIn: side, note: optional(text) });
    const Part = dto('Part', { side, title: text });
    const PartV1 = dto('PartV1', { name: text }, class extends OmitType(Part, ['title']) {});
    const Whole = dto('Whole', {
      renamed: side,
      movedOut: side,
      inner: object(Inner),
      part: object(Part),
    });
    const api = await bootEcho(adapter, Whole, [
      Change.enumValueRenamed(['left', 'right'], { from: 'left', to: 'right' }),
      Change.enumValueRenamed(['left', 'right'], { from: 'right', to: 'left' }),
      Change.fieldRenamed(Whole, { from: 'former', to: 'renamed' }),
      Change.fieldMoved(Whole, { from: 'movedIn', to: 'inner.movedIn' }),
      Change.fieldMoved(Whole, { from: 'inner.movedOut', to: 'movedOut' }),
      Change.modelReshaped(Part, {
        from: PartV1,
        up: ({ name, ...part }) => ({ ...part, title: name }),
        down: ({ title, ...part }) => ({ ...part, name: title }),
      }),
    ]);
    const old = {
      former: 'left',
      movedIn: 'left',
      inner: { movedOut: 'left' },
      part: { side: 'left', name: 'a' },
    };
    expect((await api.post('/', old, v('1'))).body).toEqual(old);
    expect(api.received).toEqual([
      {
        renamed: 'right',
        movedOut: 'right',
        inner: { movedIn: 'right' },
        part: { side: 'right', title: 'a' },
      },
    ]);
  });

  it("keeps a named enum's reference, except in a field that has changes of its own", async () => {
    const named = field({ enum: Status, enumName: 'Status' });
    const Pair = dto('Pair', { own: named, shared: named });
    const controller = route(
      () => ({ own: 'held', shared: 'held' }),
      [ApiOkResponse({ type: Pair })],
    );
    const options = versionsWith({
      2: [Change.enumValueAdded(Pair, 'own', { value: 'held', fallback: 'draft' })],
      3: [Change.enumValueRenamed(Status, { from: 'draft', to: 'idea' })],
    });
    const api = await bootWith(adapter, controller, [], {}, options);
    expect((await api.get('/', v('1'))).body).toEqual({ own: 'draft', shared: 'held' });
    const { schemas } = (await documentsOf(api))[1].components;
    expect(schemas.Pair.properties.own.enum).toEqual(['draft', 'open']);
    expect(JSON.stringify(schemas.Pair.properties.shared)).toContain('schemas/Status');
    expect(schemas.Status.enum).toEqual(['draft', 'open', 'held']);
  });

  it('holds for an instance that no route declares, and for no other enum', async () => {
    const Row = dto('Row', { status: field({ enum: Status }), part: oneOf('idea', 'open') });
    const controller = route(() => [Object.assign(new Row(), { status: 'idea', part: 'idea' })]);
    const api = await bootWith(adapter, controller, [], {}, HISTORY);
    expect((await api.get('/', v('1'))).body).toEqual([{ status: 'new', part: 'idea' }]);
  });
});

describe('a list in which no value may repeat', () => {
  const values = ['read', 'write', 'audit'];
  const list = { enum: values, isArray: true };
  const Key = dto('Key', {
    documented: field({ ...list, uniqueItems: true }, IsOptional()),
    validated: field(list, IsOptional(), ArrayUnique()),
    log: field(list, IsOptional()),
  });

  it('holds a fallback once, where any other list keeps its length', async () => {
    const both = ['read', 'audit'];
    const controller = route(
      () => ({ documented: both, validated: both, log: both }),
      [ApiOkResponse({ type: Key })],
    );
    const change = Change.enumValueAdded(values, { value: 'audit', fallback: 'read' });
    expect((await (await bootWith('express', controller, [change])).get('/', v('1'))).body).toEqual(
      {
        documented: ['read'],
        validated: ['read'],
        log: ['read', 'read'],
      },
    );
  });

  it('takes two old values that became one, and still refuses a true repeat', async () => {
    const api = await bootEcho('express', Key, [
      Change.enumValueRenamed(values, { from: 'get', to: 'read' }),
      Change.enumValueRenamed(values, { from: 'list', to: 'read' }),
    ]);
    await api.post('/', { validated: ['get', 'list'] }, v('1'));
    expect(api.received).toEqual([{ validated: ['read'] }]);
    expect((await api.post('/', { validated: ['get', 'get'] }, v('1'))).status).toBe(400);
  });
});

describe('the start-up', () => {
  const Order = dto('Order', { status: field({ enum: Status }), last: field({}, IsEnum(Status)) });
  const bootOrders = (changes, options = {}) => {
    const controller = route(
      () => ({}),
      [ApiOkResponse({ type: Order })],
      [[Query('status', new ParseEnumPipe(Status)), String]],
    );
    return bootWith('express', controller, changes, {}, options);
  };
  const rename = { from: 'new', to: 'idea' };

  it('names the other places of an enum that changes in one field, and goes on', async () => {
    const changes = [Change.enumValueRenamed(Order, 'status', rename)];
    expect(warningsOf(await bootOrders(changes, { strictChanges: true }))).toEqual([
      expect.stringMatching(
        /same enum values.*: the query parameter status \(in Route.handle\), Order.last \(in Route.handle\)$/,
      ),
    ]);
    expect(warningsOf(await bootOrders([Change.enumValueRenamed(Status, rename)]))).toEqual([]);
  });

  it('names a change whose enum no route declares', async () => {
    expect(warningsOf(await bootOrders([Change.enumValueRenamed(['idea'], rename)]))).toEqual([
      expect.stringMatching(/No route declares exactly.*: versions\[1].changes\[0]$/),
    ]);
  });

  it('stops for a value that the enum lacks, and for what is no enum', async () => {
    await expect(
      bootOrders([Change.enumValueRenamed(Status, { from: 'new', to: 'ideal' })]),
    ).rejects.toThrow(/ideal. is not a value of/);
    for (const given of [Order, undefined, z.string()])
      await expect(bootOrders([Change.enumValueRenamed(given, rename)])).rejects.toThrow(
        /expected an enum/,
      );
  });
});
