// Builds and starts the app of one version. Nothing here, or in what it imports, knows the library.
import 'reflect-metadata';
import { CacheModule } from '@nestjs/cache-manager';
import * as nest from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { ApiQuery, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { cleanupOpenApiDoc } from 'nestjs-zod';
import { cacheOf, ENVELOPE_PATHS, interceptorsOf, wrapped } from './interceptors';
import { valuesOf } from './models';
import { pipesOf } from './pipes';
import { ROUTES } from './routes';
import { responseOf, rowOf } from './store';
import { STYLE_KITS } from './styles';

const METHODS = { GET: nest.Get, POST: nest.Post, PUT: nest.Put, PATCH: nest.Patch };

/** One version's app. Its handlers answer with `rows`, and leave what they would write in `written`. */
export class App {
  readonly types;
  readonly logs = [];
  rows;
  written;
  nestApp;
  url;
  private readonly kit;
  private readonly pipes;

  constructor(
    readonly models,
    readonly setup,
  ) {
    this.kit = STYLE_KITS[setup.style];
    this.types = this.kit.typesOf(models, setup);
    this.pipes = pipesOf(setup);
  }

  async start(imports = []) {
    const { setup, pipes } = this;
    @nest.Module({
      imports: [CacheModule.register(), ...imports],
      controllers: [this.controller()],
    })
    class AppModule {}

    const record = (message) => this.logs.push(String(message?.stack ?? message));
    const adapter = setup.adapter === 'express' ? new ExpressAdapter() : new FastifyAdapter();
    this.nestApp = await NestFactory.create(AppModule, adapter, {
      logger: { log() {}, warn: record, error: record },
      abortOnError: false,
      forceCloseConnections: true,
    });
    this.nestApp.useGlobalPipes(...pipes.before);
    if (setup.pipeScope === 'global') this.nestApp.useGlobalPipes(pipes.main);
    this.nestApp.useGlobalInterceptors(...interceptorsOf(setup));
    await this.nestApp.listen(0, '127.0.0.1');
    this.url = await this.nestApp.getUrl();
  }

  stockDocument() {
    const document = SwaggerModule.createDocument(this.nestApp, new DocumentBuilder().build());
    if (this.setup.style !== 'nestjs-zod') return document;
    return cleanupOpenApiDoc(document, { version: '3.0' });
  }

  private controller() {
    @nest.Controller()
    class Orders {}
    if (this.setup.pipeScope === 'controller') nest.UsePipes(this.pipes.main)(Orders);
    for (const route of ROUTES) {
      const name = route.method.toLowerCase() + route.path;
      const value = { [name]: (input) => this.handle(route, input) }[name];
      const descriptor = { value, writable: true, configurable: true };
      Object.defineProperty(Orders.prototype, name, descriptor);
      const [decorateInput, type] = this.inputOf(route);
      Reflect.defineMetadata('design:paramtypes', type ? [type] : [], Orders.prototype, name);
      decorateInput?.(Orders.prototype, name, 0);
      for (const decorate of this.decoratorsOf(route)) decorate(Orders.prototype, name, descriptor);
    }
    return Orders;
  }

  private inputOf({ body, query }) {
    if (query === 'Parameters') {
      const values = valuesOf(this.models.Parameters[0]);
      const states = Object.fromEntries(values.map((value) => [value, value]));
      return [nest.Query('state', new nest.ParseEnumPipe(states, { optional: true })), String];
    }
    if (!body && !query) return [];
    const pipes = this.setup.pipeScope === 'parameter' ? [this.pipes.main] : [];
    return this.kit.input(body ? nest.Body : nest.Query, this.types[body ?? query], pipes);
  }

  private decoratorsOf({ method, path, query, response, isList = false, isCached }) {
    const { kit, setup } = this;
    const type = this.types[response];
    const states = valuesOf(this.models.Parameters[0]);
    return [
      METHODS[method](path),
      nest.HttpCode(200),
      kit.response(type, { isList }),
      ...(query === 'Parameters'
        ? [ApiQuery({ name: 'state', enum: states, required: false })]
        : []),
      ...(isCached ? [nest.UseInterceptors(...cacheOf(setup))] : []),
      ...(this.isSerialized() ? kit.serializer(type, { isList, setup }) : []),
    ];
  }

  // A serializer that is told a type would take the handler's own envelope for that type.
  private isSerialized() {
    const { serializer, envelope } = this.setup;
    return serializer === 'instances' || (serializer === 'typed' && envelope !== 'handler');
  }

  private handle({ method, body, query, response, isList, isCached }, input) {
    const fields = query === 'Parameters' ? { state: input } : input;
    const isPartial = method === 'PATCH';
    if (!isCached)
      this.written = { row: rowOf(this, body ?? query, fields, { method, isPartial }) };
    const read = (row) => responseOf(this.models, response, row, (model) => this.create(model));
    const value = isList ? this.rows.map(read) : read(this.rows);
    return this.setup.envelope === 'handler' ? wrapped(value, ENVELOPE_PATHS.handler) : value;
  }

  // Each object has a secret where a serializer is there to take it out.
  private create(model) {
    const { serializer, style, unknownFields } = this.setup;
    const object = serializer === 'instances' ? new this.types[model]() : {};
    const isStrict = style !== 'classes' && unknownFields === 'refused';
    if (this.isSerialized() && !isStrict) object.secret = 'hidden';
    return object;
  }
}
