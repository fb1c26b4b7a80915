import { Inject, Injectable } from '@nestjs/common';
import type { DeclaredVersion } from './catalog/declared-version.js';
import { type Moment, parseOptionalMoment } from './catalog/moment.js';
import { describeVersion, type VersionInfo } from './catalog/version-info.js';
import type { ModelType } from './changes/index.js';
import type { ApiVersion } from './lifecycle/api-version.js';
import { expectCount, expectOptions, SetupError } from './support/setup-error.js';
import type { UsageRecord } from './usage/usage-report.js';
import { VERSIONING_CORE, VersioningCore } from './versioning-core.js';

// A longer one would fire at once.
const MAX_TIMER = 2 ** 31 - 1;

/** The app's versions, for its own code. */
@Injectable()
export class ApiVersioningService {
  /** @internal */
  constructor(@Inject(VERSIONING_CORE) private readonly core: VersioningCore) {}

  /** All declared versions as they stand now, oldest first. */
  versions(): VersionInfo[] {
    const now = this.core.clock.now();
    return this.core.catalog.versions.map((version) => describeVersion(version, now));
  }

  /**
   * The version of the request in progress; `undefined` outside one and on a neutral route.
   * It needs the option `context: true`.
   */
  current(): ApiVersion | undefined {
    const { context } = this.core;
    if (!context) {
      throw new SetupError(
        'current()',
        'it needs the option context: true. Or use @CurrentVersion().',
      );
    }
    const exchange = context.getStore();
    return exchange && this.core.versionOf(exchange);
  }

  /**
   * A plain copy of a model, or a list of them, as an older version has it: for a webhook, say. It
   * throws if that version has a field with a `load`.
   */
  downgrade<Old = unknown>(model: ModelType, value: unknown, version: string): Old {
    const { models } = this.core;
    const type = models.registry.ofType(model, 'output');
    return models.downgrade(
      type,
      this.core.servicesFor(undefined).serialize(value, type),
      this.servedAs(version, 'downgrade()').index,
      value,
    ) as Old;
  }

  /** Like `downgrade`, with the fields that have a `load`. */
  async downgradeAsync<Old = unknown>(
    model: ModelType,
    value: unknown,
    version: string,
  ): Promise<Old> {
    const { models, context } = this.core;
    return (await models.downgradeAsync(
      models.registry.ofType(model, 'output'),
      value,
      this.servedAs(version, 'downgradeAsync()').index,
      this.core.servicesFor(context?.getStore()?.request),
    )) as Old;
  }

  /**
   * A plain copy of an older version's data, or a list of it, in the newest shape. Data that cannot
   * be upgraded throws `BadRequestException`. The result is not validated.
   */
  upgrade<Model extends object, Value>(
    model: ModelType<Model>,
    value: Value,
    version: string,
  ): Value extends readonly unknown[] ? Model[] : Model {
    const { models } = this.core;
    return models.upgrade(
      models.registry.ofType(model),
      value,
      this.servedAs(version, 'upgrade()').index,
    ) as never;
  }

  /**
   * Who called what, the busiest first. It needs the option `usage`. Counts are kept by the day, in
   * UTC: `since` gives those last seen from then on, counted from the start of that day. It
   * rejects after `timeout` milliseconds, by default 5,000.
   */
  async usage(
    filter: { version?: string; since?: Moment; timeout?: number } = {},
  ): Promise<UsageRecord[]> {
    const { recorder, catalog } = this.core;
    if (!recorder) throw new SetupError('usage()', 'it needs the option usage: {}.');
    expectOptions(filter, ['version', 'since', 'timeout'], 'usage()');
    if (filter.timeout !== undefined) expectCount(filter.timeout, 1, 'usage({ timeout })');
    const version =
      filter.version === undefined ? undefined : catalog.require(filter.version, 'usage()').name;
    const since = parseOptionalMoment(filter.since, 'usage({ since })') ?? -Infinity;
    return await recorder.reader.records(
      since,
      version,
      filter.timeout && Math.min(filter.timeout, MAX_TIMER),
    );
  }

  /**
   * The entry closest on or before a version: `pick({ '1': a, '3': b }, '2')` is `a`. Without a
   * version it takes `current()`. It throws when all entries are newer.
   */
  pick<Entry>(entries: Readonly<Record<string, Entry>>, version?: string | ApiVersion): Entry {
    const { catalog } = this.core;
    const asked = version ?? this.current();
    const target =
      typeof asked === 'object'
        ? catalog.require(asked.version, 'pick()')
        : this.servedAs(asked, 'pick()');
    const [closest] = Object.entries(entries)
      .map(([name, entry]) => ({ index: catalog.require(name, 'pick()').index, entry }))
      .filter(({ index }) => index <= target.index)
      .sort((a, b) => b.index - a.index);
    if (closest) return closest.entry;
    throw new SetupError(
      'pick()',
      `no entry is as old as version "${target.name}". Add one for it.`,
    );
  }

  // The version that a request gets when it names this one.
  private servedAs(version: string | undefined, place: string): DeclaredVersion {
    const { catalog, negotiator } = this.core;
    const served = typeof version === 'string' ? negotiator.match(version) : undefined;
    return served ?? catalog.require(version, place);
  }
}
