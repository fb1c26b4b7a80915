import { andThen, type Eventually } from '../../support/eventually.js';
import type { ChangeOf, ErrorParts } from '../declaration/change-data.js';
import type { Declared } from '../declaration/change-list.js';
import { callWith, type Services } from '../mappers/services.js';
import { toPlain } from '../values/plain.js';

/** Takes errors down through `Change.errors` and through the `error` of an endpoint's changes. */
export class ErrorDowngrade {
  /** Newest first. Of one version's, the endpoint's own see the error in that version's shape. */
  private readonly changes: readonly Declared<ChangeOf<'errors' | 'endpoint'>>[];

  /** `changes` has those of the whole app first. */
  constructor(changes: readonly Declared<ChangeOf<'errors' | 'endpoint'>>[]) {
    this.changes = changes.toSorted((a, b) => a.version - b.version).reverse();
  }

  inVersion(
    client: number,
    error: ErrorParts,
    services: Services | undefined,
  ): Eventually<ErrorParts> {
    let result: Eventually<ErrorParts> = error;
    for (const { change, version } of this.changes) {
      if (version <= client) break;
      const down = change.kind === 'errors' ? change.down : change.error;
      const inject = change.kind === 'errors' ? undefined : change.inject;
      result = andThen(result, ({ status, body }) => {
        const parts = { status, body: toPlain(body) };
        const made = down && callWith(services, inject, down, parts);
        return andThen(made, (members) => ({ ...parts, ...members }));
      });
    }
    return result;
  }
}
