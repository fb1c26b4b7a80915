import { InternalServerErrorException, Logger, StreamableFile } from '@nestjs/common';
import { type Exchange, exchangeOf } from '../../http/exchange.js';
import { isRecord } from '../../support/is-record.js';
import type { ModelChanges } from '../model-changes.js';
import { InputError } from '../payload/input-error.js';
import { innermost } from '../types/type-node.js';
import type { EndpointPlan } from './endpoint-plan.js';
import { RequestUpgrade } from './request-upgrade.js';
import type { ResponseDowngrade } from './response-downgrade.js';
import type { ValidationPipes } from './validation-pipes.js';

/** What Express's response and Fastify's reply have in common. */
export interface Reply {
  statusCode: number;
  status(code: number): unknown;
  header(name: string, value: unknown): unknown;
  getHeaders(): Record<string, unknown>;
  removeHeader(name: string): unknown;
}

/** What migrating one endpoint takes. Made at start-up. */
export interface EndpointMigrator {
  readonly plan: EndpointPlan;
  readonly models: ModelChanges;
  readonly pipes?: ValidationPipes;
  readonly responses: ResponseDowngrade;
}

/** The migration of one old client's request and response. */
export class Migration {
  /** What the handler returned, before any interceptor. */
  original: unknown = undefined;
  private failure?: { error: unknown };

  constructor(
    private readonly exchange: Exchange,
    private readonly version: number,
    private readonly migrator: EndpointMigrator,
  ) {}

  /** Upgrades ahead of the app's guards, so that they see the newest shape too. */
  beforeGuards(): void {
    if (!this.isMultipart) this.upgrade();
  }

  /** Throws what the upgrade found, now that the guards have had their say. */
  beforePipes(): Promise<never> | undefined {
    // An interceptor has only just parsed it.
    if (this.isMultipart) this.upgrade();
    if (!this.failure) return undefined;
    const { error } = this.failure;
    const exception =
      error instanceof InputError ? this.migrator.pipes?.exceptionFor(error.errors) : error;
    return Promise.resolve(exception).then((it) => {
      throw it;
    });
  }

  /** The body of a successful response. Its status and headers are set on the reply. */
  success(reply: Reply, body: unknown, status: number): unknown {
    const { plan, responses } = this.migrator;
    if (this.version >= plan.downgradesBefore) return body;
    const type = plan.types.responseFor(status);
    const hasOwnChanges = (plan.responseChanges[0]?.version ?? 0) > this.version;
    const isAlwaysEmpty = body === undefined && innermost(type).kind !== 'model';
    if (!isJsonBody(body) && !(hasOwnChanges && isAlwaysEmpty)) return body;
    return this.guarded(() => {
      if (!hasOwnChanges) return responses.body(type, body, this.original, this.version);
      const headers = { ...reply.getHeaders() };
      const result = responses.whole(
        { status, body, headers: { ...headers } },
        this.original,
        this.version,
      );
      reply.status(result.status);
      replaceHeaders(reply, headers, result.headers);
      return result.body as unknown;
    });
  }

  /** The body of an error that has a declared type. */
  error(body: object, status: number): unknown {
    const { plan, responses } = this.migrator;
    return responses.body(plan.types.responseFor(status), body, undefined, this.version);
  }

  /** One server-sent event. */
  event(message: unknown): unknown {
    const { plan, responses } = this.migrator;
    if (!isRecord(message) || !isJsonBody(message.data) || this.version >= plan.downgradesBefore)
      return message;
    const original = isRecord(this.original) ? this.original.data : undefined;
    const { type, id, retry, comment } = message;
    const data = this.guarded(() =>
      responses.body(plan.types.success, message.data, original, this.version),
    );
    return { type, id, retry, comment, data };
  }

  private get isMultipart(): boolean {
    return /^multipart\//i.test(this.exchange.headers['content-type'] ?? '');
  }

  private upgrade(): void {
    const { plan, models, pipes } = this.migrator;
    if (!pipes || this.version >= plan.upgradesBefore) return;
    try {
      new RequestUpgrade(this.exchange, this.version, plan, models).run(pipes);
    } catch (error) {
      this.failure = { error };
    }
  }

  private guarded(downgrade: () => unknown): unknown {
    try {
      return downgrade();
    } catch (cause) {
      logDowngradeFailure(this.exchange, cause);
      throw new InternalServerErrorException(undefined, {
        cause,
        description: 'Internal Server Error',
      });
    }
  }
}

/** The migration of a request, if its client's version needs one. */
export function migrationOf(request: unknown): Migration | undefined {
  return exchangeOf(request)?.migration as Migration | undefined;
}

/** Logs here, since the app's exception filter might not. */
export function logDowngradeFailure({ selection }: Exchange, cause: unknown): void {
  const subject = `a response of ${selection?.endpoint?.label ?? 'the app'} to version ${selection?.resolved?.version.name ?? 'of its client'}`;
  new Logger('ApiVersioning').error(
    `Could not downgrade ${subject}: ${String(cause)}`,
    (cause as Error | undefined)?.stack,
  );
}

function isJsonBody(body: unknown): body is object {
  if (typeof body !== 'object' || body === null) return false;
  const isStream = Symbol.asyncIterator in body || typeof Reflect.get(body, 'pipe') === 'function';
  const isFile = body instanceof StreamableFile || ArrayBuffer.isView(body);
  return (
    !isStream && !isFile && !/Response|Blob|ArrayBuffer/.test(Object.prototype.toString.call(body))
  );
}

function replaceHeaders(
  reply: Reply,
  before: Record<string, unknown>,
  after: Record<string, unknown>,
): void {
  const wanted = new Map(Object.entries(after).map(([name, value]) => [name.toLowerCase(), value]));
  for (const name of Object.keys(before)) {
    // Without these a browser could not read the answer, or a cache would share it.
    const isKept = name === 'vary' || name.startsWith('access-control-');
    if (wanted.get(name) !== before[name] && !isKept) reply.removeHeader(name);
  }
  for (const [name, value] of wanted)
    if (value !== undefined && value !== before[name]) reply.header(name, value);
}
