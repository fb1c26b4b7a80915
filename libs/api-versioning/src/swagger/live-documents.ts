import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Period } from '../catalog/clock.js';
import type { DeclaredVersion } from '../catalog/declared-version.js';
import { stateOf } from '../catalog/version-catalog.js';
import type { Document } from '../changes/index.js';
import { SetupError } from '../support/setup-error.js';
import type { VersioningCore } from '../versioning-core.js';
import { DocumentMap } from './document-map.js';
import { withoutSunsetOperations } from './prune.js';

type Documents = ReadonlyMap<string, object>;

/** The documents of one period. */
interface Current {
  readonly period: Period;
  readonly documents: Documents;
  /** Their keys in the map, by declared name, oldest first. */
  readonly keys: ReadonlyMap<string, string>;
  /** Compressed, since the documents of a large app with many versions come to hundreds of megabytes. */
  readonly texts: Map<string, Buffer>;
}

/** The documents as they hold now: a sunset takes effect in the docs with no restart. */
export class LiveDocuments {
  private cached?: Current;

  constructor(
    private readonly core: VersioningCore,
    private readonly source: Documents | (() => Documents),
  ) {
    if (typeof source !== 'function') this.versionsOf(source);
  }

  /** The declared names of the versions that have a document, oldest first. */
  versions(): string[] {
    return [...this.current().keys.keys()];
  }

  /** A version's document as JSON. */
  json(version: string): string {
    const { period, documents, keys, texts } = this.current();
    const kept = texts.get(version);
    const key = keys.get(version) ?? version;
    if (kept && DocumentMap.isUnread(documents, key)) return inflateRawSync(kept).toString();
    const unread = DocumentMap.buildUnread(documents, key);
    const document = unread ?? (documents.get(key) as Document);
    if ('documented' in Object(document['x-api-versioning']))
      throw new SetupError(
        'VersionedSwaggerModule.setup()',
        "contracts name the app's guards, and are never served. Give it createDocuments().",
      );
    const text = JSON.stringify(withoutSunsetOperations(document, period.from));
    // The app may yet change one that it holds.
    if (unread) texts.set(version, deflateRawSync(text, { level: 1 }));
    return text;
  }

  /** The newest stable version, or failing that the newest released one, or the newest. */
  initialVersion(): string | undefined {
    const { keys, period } = this.current();
    const shown = period.released.filter(({ name }) => keys.has(name));
    const best =
      shown.findLast((version) => stateOf(version, period.from) === 'stable') ?? shown.at(-1);
    return best?.name ?? [...keys.keys()].at(-1);
  }

  private current(): Current {
    const period = this.core.clock.period();
    if (this.cached?.period === period) return this.cached;
    const documents = typeof this.source === 'function' ? this.source() : this.source;
    const live = this.versionsOf(documents).filter(
      ({ version }) => stateOf(version, period.from) !== 'sunset',
    );
    const keys = new Map(live.map(({ version, key }) => [version.name, key]));
    this.cached = { period, documents, keys, texts: new Map() };
    return this.cached;
  }

  private versionsOf(documents: Documents): { version: DeclaredVersion; key: string }[] {
    const place = 'VersionedSwaggerModule.setup()';
    if (typeof documents?.entries !== 'function')
      throw new SetupError(
        place,
        'give it the Map from createDocuments(), or a function that returns it.',
      );
    return [...documents.keys()]
      .map((key) => ({ version: this.core.catalog.require(key, place), key }))
      .sort((a, b) => a.version.index - b.version.index);
  }
}
