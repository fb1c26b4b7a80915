import type { IncomingHttpHeaders } from 'node:http';
import { unquote } from './http-syntax.js';
import type { BetaOptions } from './negotiation-options.js';
import { Refusal } from './refusal.js';
import type { ResolvedVersion } from './version-source.js';

/** The opt-in to beta versions and endpoints. */
export class BetaGate {
  readonly header: string;
  readonly strict: boolean;
  private readonly key: string;

  constructor({ header = 'X-Beta', strict = false }: BetaOptions) {
    this.header = header;
    this.strict = strict;
    this.key = header.toLowerCase();
  }

  /** Whether the request opts in; `undefined` when its header is neither true nor false. */
  optsIn(headers: IncomingHttpHeaders): boolean | undefined {
    const text = headers[this.key];
    if (!text) return false;
    const values = new Set(text.toString().toLowerCase().split(',').map(unquote).filter(Boolean));
    const [value = 'false'] = values;
    if (values.size > 1 || (value !== 'true' && value !== 'false')) return undefined;
    return value === 'true';
  }

  /** The refusal, if the request's opt-in does not fit what it would be served. */
  check(
    headers: IncomingHttpHeaders,
    resolved: ResolvedVersion | undefined,
    isBeta: boolean,
  ): Refusal | undefined {
    const optsIn = this.optsIn(headers);
    if (optsIn === isBeta) return undefined;
    if (optsIn === undefined) return this.unreadable();
    const { name, beta } = resolved?.version ?? {};
    if (isBeta) {
      const subject = beta ? `API version ${name}` : 'This endpoint';
      const detail = `${subject} is in beta. Send "${this.header}: true" to use it.`;
      return new Refusal('beta_required', 400, detail, name);
    }
    if (!this.strict || !resolved?.named) return undefined;
    const detail = `API version ${name} is not in beta. Leave out the ${this.header} header.`;
    return new Refusal('beta_invalid', 400, detail, name);
  }

  /** The refusal of a header that is neither true nor false. */
  unreadable(): Refusal {
    return new Refusal('beta_invalid', 400, `The ${this.header} header must be true or false.`);
  }
}
