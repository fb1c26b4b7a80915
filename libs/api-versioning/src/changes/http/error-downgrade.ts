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
    const pending = this.changes.filter(({ version }) => version > client);
    return pending.reduce<Eventually<ErrorParts>>(
      (earlier, { change }) =>
        andThen(earlier, ({ status, body }) => {
          const parts = { status, body: toPlain(body) };
          const made =
            change.kind === 'errors'
              ? callWith(services, undefined, change.down, parts)
              : change.error && callWith(services, change.inject, change.error, parts);
          return andThen(made, (members) => ({ ...parts, ...members }));
        }),
      error,
    );
  }
}
