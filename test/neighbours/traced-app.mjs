// An app under OpenTelemetry's real instrumentations, which must be in place before anything is
// loaded. For each way of versioning it serves the requests that it is given, and prints their server spans.
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
const [adapter, instrumentation, requestsByMode] = process.argv.slice(2);

const {
  InMemorySpanExporter,
  NodeTracerProvider,
  SimpleSpanProcessor,
} = require('@opentelemetry/sdk-trace-node');
const { SpanKind } = require('@opentelemetry/api');
const spans = new InMemorySpanExporter();
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(spans)] }).register();
const instrumentations = {
  express: () => new (require('@opentelemetry/instrumentation-express').ExpressInstrumentation)(),
  fastify: () => new (require('@opentelemetry/instrumentation-fastify').FastifyInstrumentation)(),
  plugin: () =>
    new (require('@fastify/otel').FastifyOtelInstrumentation)({ registerOnInitialization: true }),
};
require('@opentelemetry/instrumentation').registerInstrumentations({
  instrumentations: [
    new (require('@opentelemetry/instrumentation-http').HttpInstrumentation)(),
    instrumentations[instrumentation](),
  ],
});
// The instrumentations hook `require`, and Nest 12 imports.
require('node:http');
require(adapter);

await import('reflect-metadata');
const { Controller, Get, Module, Version, VersioningType } = await import('@nestjs/common');
const { NestFactory } = await import('@nestjs/core');
const { ExpressAdapter } = await import('@nestjs/platform-express');
const { FastifyAdapter } = await import('@nestjs/platform-fastify');
const { ApiVersioningModule, fromHeader, fromPath } = await import('nestjs-api-versioning');

class Books {}
Controller('books')(Books);
for (const [name, path, version] of [
  ['list', '', ['1', '2']],
  ['one', ':id', '1'],
  ['two', ':slug', '2'],
]) {
  const descriptor = { value: () => name };
  Object.defineProperty(Books.prototype, name, descriptor);
  for (const decorate of [Get(path), Version(version)]) decorate(Books.prototype, name, descriptor);
}

const SOURCES = { header: fromHeader(), plain: fromPath(), strict: fromPath({ strict: true }) };
const pin = { resolve: ({ headers }) => headers.authorization };

async function spansOf(source, requests) {
  class App {}
  Module({
    imports: source
      ? [ApiVersioningModule.forRoot({ versions: ['1', '2'], sources: [source], pin })]
      : [],
    controllers: [Books],
  })(App);
  const platform =
    adapter === 'express' ? new ExpressAdapter() : new FastifyAdapter(require('fastify')());
  const app = await NestFactory.create(App, platform, { logger: ['error'] });
  if (!source) app.enableVersioning({ type: VersioningType.URI });
  await app.listen(0, '127.0.0.1');
  spans.reset();
  for (const [path, headers] of requests)
    await (await fetch((await app.getUrl()) + path, { headers })).text();
  await app.close();
  return spans
    .getFinishedSpans()
    .filter(({ kind }) => kind === SpanKind.SERVER)
    .map(({ name, attributes }) => [name, attributes['http.route'], attributes['api.version']]);
}

const spansByMode = {};
for (const [mode, requests] of Object.entries(JSON.parse(requestsByMode)))
  spansByMode[mode] = await spansOf(SOURCES[mode], requests);
console.log(JSON.stringify(spansByMode));
