import { recordOf, summarize } from '../../changes/index.js';
import { SetupError } from '../../support/setup-error.js';
import { VersioningCore } from '../../versioning-core.js';

// `check` reads this key of an error, and goes on with the versions that can be built.
const MISFIT = Symbol.for('api-versioning:misfit');

/**
 * Marks the error of a change that does not fit the code. A version's document needs only the changes
 * after it, so the documents from that change's version on can still be built, by a core without it.
 */
export function noteMisfit(
  error: unknown,
  core: VersioningCore,
  documentsOf: (later: { core: VersioningCore; oldest: number }) => unknown,
): void {
  if (!(error instanceof SetupError)) return;
  const oldest = Number(/^versions\[(\d+)\]\.changes/.exec(error.place)?.[1]);
  const declared = core.changes.all.filter(({ version }) => version === oldest);
  if (declared.length === 0) return;
  const { options, models, providers, isPartial, catalog } = core;
  const laterDocuments = (): unknown => {
    const versions = options.versions.map((entry, index) =>
      typeof entry === 'string' || index > oldest ? entry : { ...entry, changes: [] },
    );
    const later = new VersioningCore({ ...options, versions }, models.tools, providers, isPartial);
    later.httpRouter = core.httpRouter;
    return documentsOf({ core: later, oldest });
  };
  const names = catalog.versions.map(({ name }) => name);
  const misfit = {
    version: names[oldest],
    problem: `${error.place}: ${error.problem}`,
    unbuilt: names.slice(0, oldest),
    changes: declared.map(({ change }) => ({ ...summarize(change), ...recordOf(change) })),
    laterDocuments,
  };
  Object.defineProperty(error, MISFIT, { value: misfit });
}
