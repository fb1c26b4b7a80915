import {
  Body,
  Controller,
  Get,
  Module,
  Param,
  ParseIntPipe,
  Patch,
  Post,
  Query,
  RequestMethod,
  UseGuards,
} from '@nestjs/common';
import { RouterModule } from '@nestjs/core';
import { ApiOkResponse, ApiProperty, DocumentBuilder } from '@nestjs/swagger';
import express from 'express';
import {
  ApiVersioningService,
  Change,
  CurrentVersion,
  fromHeader,
  fromPath,
  fromQuery,
  Version,
  VERSION_NEUTRAL,
} from 'nestjs-api-versioning';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { ADAPTERS, answering, boot, brief, deny, v } from '../support/app';
import { inGrammar } from '../support/nest';
import { documentsOf } from '../support/openapi';

class Project {
  @ApiProperty() title: string;
}

@Controller('projects')
class Projects {
  @Get(':id')
  @ApiOkResponse({ type: Project })
  @UseGuards({ canActivate: (context) => context.getArgByIndex(0).params.id !== '13' })
  one(@Param('id', ParseIntPipe) id: number) {
    return { title: `project ${id + 1}` };
  }

  @Patch(':id')
  edit(@Param('id') id: string, @Body() project: Project) {
    return { id, got: project.title };
  }
}

@Controller('links')
class Links {
  @Post()
  link(@Query('to') to: string, @CurrentVersion() version) {
    return version.url(to);
  }
}

const moveOne = (from = '/apps/:appId') => Change.endpointMoved(Projects, 'one', { from });
const inVersion2 = (...changes) => ({ versions: ['1', { version: '2', changes }, '3'] });
const versions = [
  { version: '1', deprecatedAt: '2020-01-01' },
  {
    version: '2',
    changes: [
      moveOne('/things/:thingId/show'),
      Change.endpointMoved(Projects, 'edit', {
        from: '/things/:thingId',
        method: RequestMethod.POST,
      }),
      Change.fieldRenamed(Project, { from: 'name', to: 'title' }),
    ],
  },
  {
    version: '3',
    changes: [moveOne(), Change.endpointMoved(Projects, 'edit', { method: RequestMethod.PUT })],
  },
];

const MODES = {
  'a header': [[fromHeader()], (version, path) => [path, v(version)]],
  'a query': [[fromQuery('v')], (version, path) => [`${path}?v=${version}`]],
  'a plain path': [[fromPath()], (version, path) => [`/v${version}${path}`]],
  'a strict path': [[fromPath({ strict: true })], (version, path) => [`/v${version}${path}`]],
};

describe.each(ADAPTERS)('a moved endpoint on %s', (adapter) => {
  describe.each(Object.keys(MODES))('under %s', (mode) => {
    const [sources, targetOf] = MODES[mode];
    const start = async (extras = {}, controllers = []) => {
      const api = await boot(adapter, [Projects, ...controllers], { versions, sources }, extras);
      return (version, line, body = undefined) => {
        const [method, path] = line.split(' ');
        const [target, headers] = targetOf(version, path);
        return api.send(target, { method, headers, body });
      };
    };
    const binding = (...routes) => ({
      configure: (consumer) => consumer.apply(deny).forRoutes(...routes),
    });

    it('is in one place in each version, with its guards, pipes and other changes', async () => {
      const ask = await start();
      const paths = ['/things/7/show', '/apps/7', '/projects/7'];
      for (const [index, version] of ['1', '2', '3'].entries()) {
        for (const path of paths)
          expect((await ask(version, `GET ${path}`)).status === 200).toBe(path === paths[index]);
      }
      expect((await ask('1', 'GET /things/7/show')).body).toEqual({ name: 'project 8' });
      expect((await ask('2', 'GET /apps/7')).body).toEqual({ title: 'project 8' });
      expect((await ask('1', 'GET /things/13/show')).status).toBe(403);
      expect((await ask('2', 'GET /apps/x')).body.message).toMatch(/numeric/);
      const edited = { status: 200, body: { id: '7', got: 'A' } };
      expect(await ask('1', 'POST /things/7', { name: 'A' })).toMatchObject(edited);
      expect(await ask('2', 'PUT /projects/7', { title: 'A' })).toMatchObject(edited);
      expect(await ask('3', 'PATCH /projects/7', { title: 'A' })).toMatchObject(edited);
    });

    it.each([
      ['the controller', [Projects]],
      ['every path', ['*']],
      ['all its paths', ['projects/:id', 'apps/:id', 'things/:id', 'things/:id/show']],
    ])('runs middleware that is bound to %s', async (_, routes) => {
      const ask = await start(binding(...routes));
      expect((await ask('1', 'GET /things/7/show')).status).toBe(401);
      expect((await ask('1', 'POST /things/7')).status).toBe(401);
      expect((await ask('2', 'GET /apps/7')).status).toBe(401);
      expect((await ask('2', 'PUT /projects/7')).status).toBe(401);
    });

    const prefix = mode === 'a strict path' ? '/:version' : '';
    const OLD_PATH = /deny runs for GET \/projects\/:id and not for GET \/apps\/:appId/;
    it.each([
      ['a path', binding('projects/:id'), OLD_PATH],
      ['one value of a parameter', binding('projects/secret'), /apps\/secret would get round/],
      [
        'an old version',
        binding({ path: 'projects/:id', method: RequestMethod.GET, version: '2' }),
        OLD_PATH,
      ],
      [
        'a method',
        binding({ path: 'projects/:id', method: RequestMethod.PATCH }),
        /PATCH \/projects\/:id and not for PUT \/projects\/:id/,
      ],
      ['app.use', { setUp: (app) => app.use(`${prefix}/projects`, deny) }, OLD_PATH],
      [
        'all but the old path',
        {
          configure: (consumer) =>
            consumer.apply(deny).exclude(`${prefix}/apps/:id`).forRoutes(Projects),
        },
        OLD_PATH,
      ],
      [
        'all but a HEAD of the old path',
        {
          configure: (consumer) =>
            consumer
              .apply(deny)
              .exclude({ path: `${prefix}/apps/:id`, method: RequestMethod.HEAD })
              .forRoutes('*'),
        },
        /not for HEAD \/apps/,
      ],
      [
        'a parameter under two names',
        binding('projects/:id', 'apps/:appId', 'things'),
        /as :id at \/projects\/:id, and as :appId at the old path/,
      ],
      [
        'a parameter under two names in app.use',
        {
          setUp: (app) =>
            app.use(`${prefix}/projects/:id`, deny).use(`${prefix}/apps/:appId`, deny),
        },
        /Write :id in both/,
      ],
      [
        'a parameter under two names, beside middleware that has the right one',
        {
          setUp: (app) =>
            app
              .use(`${prefix}/projects/:id`, deny)
              .use(`${prefix}/apps/:appId`, deny)
              .use(`${prefix}/apps/:id`, (_request, _response, next) => next()),
        },
        /Write :id in both/,
      ],
      [
        'a parameter under two names, in two calls of apply',
        {
          configure: (consumer) =>
            consumer.apply(deny).forRoutes('projects/:id').apply(deny).forRoutes('apps/:appId'),
        },
        /Write :id in both/,
      ],
    ])('stops the start-up on middleware for %s', async (_, extras, message) => {
      await expect(start(extras)).rejects.toThrow(message);
    });

    it("starts with middleware for a later version, or for another handler's path", async () => {
      const later = { path: 'projects/:id', method: RequestMethod.ALL, version: '3' };
      const ask = await start(
        binding(later, { path: 'projects/search', method: RequestMethod.GET }),
        [answering('found', 'projects/search')],
      );
      expect((await ask('2', 'GET /apps/7')).status).toBe(200);
      expect((await ask('3', 'GET /projects/7')).status).toBe(401);
    });
  });

  if (adapter === 'express') {
    const router = () => express.Router().use('/projects', deny);
    it.each([
      ['a Router', { setUp: (app) => app.use(router()) }],
      ['a regular expression', { setUp: (app) => app.use(/^\/projects\/\d+/, deny) }],
      [
        "a Router of the consumer's",
        { configure: (consumer) => consumer.apply(router()).forRoutes('/') },
      ],
    ])('stops the start-up on middleware behind %s', async (_, extras) => {
      await expect(boot(adapter, [Projects], inVersion2(moveOne()), extras)).rejects.toThrow(
        /would get round/,
      );
    });
  }

  it.each([
    [
      'that end in a wildcard',
      'projects/:id/tasks',
      (name) => ({
        configure: (consumer) =>
          consumer
            .apply(deny)
            .forRoutes(inGrammar('projects/:id/*rest'), inGrammar(`apps/${name}/*rest`)),
      }),
    ],
    [
      'behind a prefix and a parameter',
      ':team/projects/:id',
      (name) => ({
        setUp: (app) =>
          app
            .setGlobalPrefix('api')
            .use('/api/:team/projects/:id', deny)
            .use(`/api/:team/apps/${name}`, deny),
      }),
    ],
  ])('wants one name for a parameter in mounts %s', async (_, path, mounting) => {
    const controller = answering('secret', path);
    const from = path.replace('projects/:id', 'apps/:appId');
    const options = inVersion2(Change.endpointMoved(controller, 'handle', { from }));
    await boot(adapter, [controller], options, mounting(':id'));
    await expect(boot(adapter, [controller], options, mounting(':appId'))).rejects.toThrow(
      /Write :id in both/,
    );
  });

  it.each([false, true])('has links that follow it (strict: %s)', async (strict) => {
    const options = { versions, sources: [fromPath({ strict })] };
    const api = await boot(adapter, [Projects, Links], options, {
      setUp: (app) => app.setGlobalPrefix('api'),
    });
    const { headers } = await api.get('/api/v1/things/%37/show');
    expect(headers.link).toBe('</api/v2/apps/%37>; rel="successor-version"');
    const links = [];
    for (const version of ['1', '2', '3'])
      links.push((await api.post(`/api/v${version}/links?to=/projects/7?a=b`, {})).text);
    expect(links).toEqual([
      '/api/v1/things/7/show?a=b',
      '/api/v2/apps/7?a=b',
      '/api/v3/projects/7?a=b',
    ]);
  });

  it('stops the start-up on middleware for one value under a prefix of two segments', async () => {
    const sources = [fromPath({ prefix: 'api/v', strict: true })];
    const setUp = (app) => app.use('/api/v:version/projects/secret', deny);
    await expect(
      boot(adapter, [Projects], { ...inVersion2(moveOne()), sources }, { setUp }),
    ).rejects.toThrow(/apps\/secret would get round/);
  });

  it('pairs parameters by name where they have only changed places', async () => {
    @Controller()
    class Members {
      @Get('orgs/:org/users/:user') one(@Param() { org, user }, @CurrentVersion() version) {
        return { org, user, link: version.url(`/orgs/${org}/users/bob`) };
      }
    }
    const move = Change.endpointMoved(Members, 'one', { from: 'users/:user/orgs/:org' });
    const api = await boot(adapter, [Members], inVersion2(move));
    expect((await api.get('/users/ann/orgs/acme', v('1'))).body).toEqual({
      org: 'acme',
      user: 'ann',
      link: '/users/bob/orgs/acme',
    });
  });

  it('gives no default to an old POST whose handler is a PATCH', async () => {
    const changes = [
      Change.endpointMoved(Projects, 'edit', { method: RequestMethod.POST }),
      Change.fieldAdded(Project, 'title', { default: 'Untitled' }),
    ];
    const api = await boot(adapter, [Projects], inVersion2(...changes));
    expect((await api.post('/projects/7', {}, v('1'))).body).toEqual({ id: '7' });
  });

  it('takes one function on two mounts for the same middleware', async () => {
    const setUp = (app) => app.use('/projects', deny).use('/apps', deny);
    const api = await boot(adapter, [Projects], inVersion2(moveOne()), { setUp });
    expect((await api.get('/apps/7', v('1'))).status).toBe(401);
  });

  it('is counted under the path and the method that were called', async () => {
    const api = await boot(adapter, [Projects], { versions, usage: {} });
    await api.post('/things/7', {}, v('1'));
    const usage = JSON.stringify(await api.app.get(ApiVersioningService).usage());
    expect(usage).toContain('"POST"');
    expect(usage).toContain('"/things/:thingId"');
  });

  it('has the old document, contract and changelog, outside the path of its module too', async () => {
    @Module({ controllers: [Projects] })
    class Work {}
    const imports = [Work, RouterModule.register([{ path: 'work', module: Work }])];
    const api = await boot(adapter, [], { versions }, { imports });
    const documents = await documentsOf(api);
    const operationsOf = ({ paths }) =>
      Object.entries(paths)
        .flatMap(([path, item]) =>
          Object.entries(item).map(
            ([method, { operationId }]) => `${method} ${path} ${operationId}`,
          ),
        )
        .sort();
    expect(Object.values(documents).map(operationsOf)).toEqual([
      ['get /things/{thingId}/show Projects_one', 'post /things/{thingId} Projects_edit'],
      ['get /apps/{appId} Projects_one', 'put /work/projects/{id} Projects_edit'],
      ['get /work/projects/{id} Projects_one', 'patch /work/projects/{id} Projects_edit'],
    ]);
    const { parameters, responses } = documents[1].paths['/things/{thingId}'].post;
    expect(parameters).toContainEqual(expect.objectContaining({ in: 'path', name: 'thingId' }));
    expect(Object.keys(responses).filter((status) => status < '300')).toEqual(['200']);
    expect(documents[3]['x-api-versioning'].changes.map(({ description }) => description)).toEqual([
      'GET /apps/:appId is moved to GET /work/projects/:id.',
      'PUT /work/projects/:id is moved to PATCH /work/projects/:id.',
    ]);
    const contracts = VersionedSwaggerModule.createContracts(
      api.app,
      new DocumentBuilder().build(),
    );
    expect(operationsOf(contracts.get('1'))).toEqual(operationsOf(documents[1]));
  });

  it('moves with its subclass, and leaves its old path to a later handler', async () => {
    @Controller('projects')
    @Version({ since: '2' })
    class Newer extends Projects {
      @Get(':id') one() {
        return { title: 'newer' };
      }
    }
    const later = answering('later', 'apps/:id', { since: '3' });
    const api = await boot(adapter, [Projects, Newer, later], {
      versions: ['1', '2', { version: '3', changes: [moveOne()] }],
    });
    expect((await api.get('/apps/7', v('1'))).body.title).toBe('project 8');
    expect((await api.get('/apps/7', v('2'))).body.title).toBe('newer');
    expect((await api.get('/projects/7', v('3'))).body.title).toBe('newer');
    expect(brief(await api.get('/apps/7', v('3')))).toBe('200 later');
  });

  const Neutral = answering('up', 'up', VERSION_NEUTRAL);
  const Late = answering('late', 'late', { since: '2' });
  it.each([
    [
      'another number of parameters',
      [],
      [moveOne('/apps')],
      /\/apps cannot be paired with those of \/projects\/:id/,
    ],
    ['another kind of parameter', [], [moveOne('/apps/*')], /cannot be paired/],
    [
      'a handler at the old path',
      [answering('', 'apps/:id', '1')],
      [moveOne()],
      /Projects.one here in version "1", which Answering.handle claims/,
    ],
    [
      'a handler that it would replace',
      [answering('', 'projects/:id')],
      [moveOne()],
      /here in version "2"/,
    ],
    [
      'a neutral handler',
      [Neutral],
      [Change.endpointMoved(Neutral, 'handle', { from: '/a' })],
      /version-neutral/,
    ],
    [
      'a handler with no old version',
      [Late],
      [Change.endpointMoved(Late, 'handle', { from: '/a' })],
      /no version before this move/,
    ],
    ['two moves in a version', [], [moveOne(), moveOne('/a/:b')], /moves twice/],
    ['the present path', [], [moveOne('projects/:id')], /after this move too/],
    ["OpenAPI's syntax", [], [moveOne('/apps/{id}')], /expected a route path/],
    ['no path and no method', [], [Change.endpointMoved(Projects, 'one', {})], /moves nothing/],
    [
      'a method as text',
      [],
      [Change.endpointMoved(Projects, 'one', { method: 'PUT' })],
      /like RequestMethod.PUT/,
    ],
    ['no handler', [], [Change.endpointMoved(Projects, 'none', { from: '/a' })], /not the handler/],
  ])('stops the start-up on %s', async (_, others, changes, message) => {
    await expect(boot(adapter, [Projects, ...others], inVersion2(...changes))).rejects.toThrow(
      message,
    );
  });
});
