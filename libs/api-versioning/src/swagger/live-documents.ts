import type { Period } from '../catalog/clock.js';
import type { DeclaredVersion } from '../catalog/declared-version.js';
import { stateOf } from '../catalog/version-catalog.js';
import type { Document } from '../changes/schema/openapi-types.js';
import { SetupError } from '../support/setup-error.js';
import type { VersioningCore } from '../versioning-core.js';
import { withoutSunsetOperations } from './prune.js';

type Documents = ReadonlyMap<string, object>;

/** The documents as they hold now: a sunset takes effect in the docs with no restart. */
export class LiveDocuments {
  private cached?: { period: Period; documents: Map<string, Document> };

  constructor(
    private readonly core: VersioningCore,
    private readonly source: Documents | (() => Documents),
  ) {
    if (typeof source !== 'function') this.versionsOf(source);
  }

  /** By declared name, oldest first. */
  current(): Map<string, Document> {
    const period = this.core.clock.period();
    if (this.cached?.period === period) return this.cached.documents;
    const given = typeof this.source === 'function' ? this.source() : this.source;
    const documents = new Map(
      this.versionsOf(given)
        .filter(({ version }) => stateOf(version, period.from) !== 'sunset')
        .map(({ version, document }) => [
          version.name,
          withoutSunsetOperations(document, period.from),
        ]),
    );
    this.cached = { period, documents };
    return documents;
  }

  /** The newest stable version, or failing that the newest released one, or the newest. */
  initialVersion(): string | undefined {
    const documents = this.current();
    const { released, from } = this.core.clock.period();
    const shown = released.filter(({ name }) => documents.has(name));
    const best = shown.findLast((version) => stateOf(version, from) === 'stable') ?? shown.at(-1);
    return best?.name ?? [...documents.keys()].at(-1);
  }

  private versionsOf(documents: Documents): { version: DeclaredVersion; document: Document }[] {
    const place = 'VersionedSwaggerModule.setup()';
    if (typeof documents?.entries !== 'function') {
      throw new SetupError(
        place,
        'give it the Map from createDocuments(), or a function that returns it.',
      );
    }
    return [...documents]
      .map(([name, document]) => ({
        version: this.core.catalog.require(name, place),
        document: document as Document,
      }))
      .sort((a, b) => a.version.index - b.version.index);
  }
}
