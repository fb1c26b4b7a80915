import 'reflect-metadata';
import { Controller, Get, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { ApiVersioningModule, CurrentVersion, Version } from 'nestjs-api-versioning';
import { send } from './http';
import { IS_OLDEST } from './nest';

export { v } from './http';

// The start-up refuses the Fastify of Nest 10.0.0.
export const ADAPTERS = IS_OLDEST ? ['express'] : ['express', 'fastify'];

const running = [];
afterEach(() => Promise.all(running.splice(0).map((app) => app.close())));

export const newAdapter = (name) =>
  name === 'express' ? new ExpressAdapter() : new FastifyAdapter();

/** Starts a module on a free port. The app is closed after the test. */
export async function start(adapter, module, { setUp = undefined, appOptions = {} } = {}) {
  const logs = [];
  const record = (level) => (message) => logs.push(`${level}: ${message?.stack ?? message}`);
  const logger = { log: record('log'), warn: record('warn'), error: record('error') };
  const app = await NestFactory.create(module, newAdapter(adapter), {
    logger,
    abortOnError: false,
    forceCloseConnections: true,
    ...appOptions,
  });
  running.push(app);
  await setUp?.(app);
  await app.listen(0, '127.0.0.1');
  const url = await app.getUrl();
  const method =
    (method) =>
    (path, body, headers = {}) =>
      send(url, path, { method, headers, body });
  return {
    app,
    url,
    logs,
    send: (path, init) => send(url, path, init),
    get: (path, headers = {}) => send(url, path, { headers }),
    post: method('POST'),
    patch: method('PATCH'),
  };
}

/** Starts an app with versions 1, 2 and 3, unless the options say otherwise. */
export function boot(adapter, controllers, options = {}, extras = {}) {
  const { imports = [], providers = [], configure, ...rest } = extras;
  const versioning = ApiVersioningModule.forRoot({ versions: ['1', '2', '3'], ...options });
  @Module({ imports: [versioning, ...imports], controllers, providers })
  class AppModule {
    configure(consumer) {
      configure?.(consumer);
    }
  }
  return start(adapter, AppModule, rest);
}

/** A controller with one GET handler, which answers with its label. */
export function answering(label, path, selector = undefined, ...decorators) {
  @Controller()
  class Answering {
    @Get(path)
    handle() {
      return label;
    }
  }
  const descriptor = Object.getOwnPropertyDescriptor(Answering.prototype, 'handle');
  for (const decorator of [...(selector === undefined ? [] : [Version(selector)]), ...decorators]) {
    decorator(Answering.prototype, 'handle', descriptor);
  }
  return Answering;
}

/** Answers `/echo` with the request's version. */
@Controller('echo')
export class EchoController {
  @Get()
  echo(@CurrentVersion() version) {
    return version;
  }
}

/** A clock that a test can set. */
export function clockAt(moment) {
  let time = new Date(moment);
  return { now: () => time, set: (next) => (time = new Date(next)) };
}

/** A response as `200 body` or `410 code`. */
export const brief = ({ status, body, text }) => `${status} ${body.code ?? body.version ?? text}`;

/** Middleware that answers 401. */
export const deny = (_request, response) => response.writeHead(401).end();
