import { isRecord } from '../../support/is-record.js';
import { expectText, SetupError, show } from '../../support/setup-error.js';

/** Where the app's wrapped bodies hold their declared type, as the option `envelope` says. */
export class Envelope {
  private readonly path: readonly string[];

  constructor(option: string | undefined) {
    if (option !== undefined) expectText(option, 'envelope');
    this.path = option?.split('.') ?? [];
    if (this.path.includes(''))
      throw new SetupError(
        'envelope',
        `expected a key, or keys with dots between them; got ${show(option)}.`,
      );
  }

  /**
   * What a body holds in the envelope; `undefined` if it has none. `declares` tells whether the
   * body's own type has a field. A handler's envelope may lie within an interceptor's.
   */
  contentOf(body: unknown, declares: (key: string) => boolean): { value: unknown } | undefined {
    const [first] = this.path;
    if (first === undefined || !isRecord(body) || !(first in body) || declares(first))
      return undefined;
    let value: unknown = body;
    for (const key of this.path) {
      if (!isRecord(value)) return { value: undefined };
      if (!(key in value)) return undefined;
      value = value[key];
    }
    return this.contentOf(value, declares) ?? { value };
  }
}
