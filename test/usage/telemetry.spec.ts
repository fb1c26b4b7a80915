import { context, metrics, trace } from '@opentelemetry/api';
import { PrometheusExporter } from '@opentelemetry/exporter-prometheus';
import { MeterProvider } from '@opentelemetry/sdk-metrics';
import {
  InMemorySpanExporter,
  NodeTracerProvider,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-node';
import { Deprecated, VERSION_NEUTRAL } from 'nestjs-api-versioning';
import { ADAPTERS, answering, boot, clockAt, v } from '../support/app';
import { send } from '../support/http';
import { codeBlocks } from '../support/markdown';
import { eventually, freePort } from '../support/tools';

const options = {
  versions: [{ version: '1', deprecatedAt: '2026-01-01', sunsetAt: '2026-06-02' }, '2'],
  now: clockAt('2026-06-01').now,
};
const controllers = [
  answering('', 'books/:id', undefined, Deprecated({ sunsetAt: '2026-06-03', versions: '2' })),
  answering('', 'up', VERSION_NEUTRAL),
];

describe.each(ADAPTERS)('OpenTelemetry on %s', (adapter) => {
  let provider, scrape;
  beforeEach(async () => {
    const port = await freePort();
    const exporter = new PrometheusExporter({
      host: '127.0.0.1',
      port,
      preventServerStart: true,
      withoutScopeInfo: true,
    });
    await exporter.startServer();
    metrics.setGlobalMeterProvider((provider = new MeterProvider({ readers: [exporter] })));
    scrape = async () =>
      (await send(`http://127.0.0.1:${port}`, '/metrics')).text.match(/^api_versioning.*/gm) ?? [];
  });
  afterEach(async () => {
    await provider.shutdown();
    for (const api of [metrics, trace, context]) api.disable();
  });

  it("counts requests and the seconds to each sunset, with no client's text in a label", async () => {
    const api = await boot(adapter, controllers, options);
    for (const [path, version] of [
      ['/books/a', '1'],
      ['/books/b', 'V1.0'],
      ['/books/c', 'junk'],
      ['/books/d', '<junk>'],
      ['/up', '1'],
    ])
      await api.get(path, v(version));
    const lines = await scrape();
    expect(lines).toEqual([
      'api_versioning_requests_total{version="1",state="deprecated",method="GET",route="/books/:id",status_class="2xx"} 2',
      'api_versioning_requests_total{version="(none)",state="none",method="GET",route="/books/:id",status_class="4xx"} 2',
      'api_versioning_seconds_to_sunset{version="1"} 86400',
      'api_versioning_seconds_to_sunset{version="2",method="GET",route="/books/:id"} 172800',
    ]);
    const inAlerts = new Set(codeBlocks('docs/usage.md', 'yaml')[0].match(/api_versioning\w+/g));
    expect(inAlerts).toEqual(new Set(lines.map((line) => line.split('{')[0])));
  });

  it('reports nothing when turned off', async () => {
    await (
      await boot(adapter, controllers, { ...options, telemetry: false })
    ).get('/books/a', v('1'));
    expect(await scrape()).toEqual([]);
  });

  it('puts the version on the active span', async () => {
    const spans = new InMemorySpanExporter();
    new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(spans)] }).register();
    const traced = (_request, response, next) =>
      trace
        .getTracer('test')
        .startActiveSpan('request', (span) => (response.on('finish', () => span.end()), next()));
    const api = await boot(adapter, controllers, options, { setUp: (app) => app.use(traced) });
    await api.get('/books/a', v('v1'));
    await eventually(() =>
      expect(spans.getFinishedSpans()[0].attributes).toEqual({
        'api.version': '1',
        'api.state': 'deprecated',
      }),
    );
  });
});
