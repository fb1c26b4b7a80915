import { InternalServerErrorException, StreamableFile } from '@nestjs/common';
import type { DeclaredVersion } from '../../catalog/declared-version.js';
import { type Exchange, exchangeOf } from '../../http/exchange.js';
import { createLogger } from '../../nest/logger.js';
import { type RoutePipes, setAroundPipes } from '../../nest/route-pipes.js';
import type { SerializerOptions } from '../../nest/serializers.js';
import { andThen, attempt, type Eventually } from '../../support/eventually.js';
import { isRecord } from '../../support/is-record.js';
import type { ResponseParts } from '../declaration/change-data.js';
import type { Services } from '../mappers/services.js';
import type { Returned } from '../mappers/value-follower.js';
import { innermost, modelsAt } from '../model/type-node.js';
import { copyOf, type Data, isContainer, parsedJson } from '../values/plain.js';
import type { EndpointPlan } from './endpoint-plan.js';
import type { EntityTags } from './entity-tags.js';
import {
  isAsyncGenerator,
  isCompressed,
  isJsonLines,
  mapJsonLines,
  watchYields,
} from './json-lines.js';
import type { RequestUpgrade } from './request-upgrade.js';
import type { ResponseDowngrade } from './response-downgrade.js';
import { runPipes, type UpgradedRequest } from './upgraded-request.js';

/** What Express's response and Fastify's reply have in common. */
export interface Reply {
  statusCode: number;
  status(code: number): unknown;
  header(name: string, value: unknown): unknown;
  getHeader(name: string): unknown;
  getHeaders(): Record<string, unknown>;
  removeHeader(name: string): unknown;
}

/** What migrates the requests of one endpoint. The installer puts it together at start-up. */
export interface EndpointMigration {
  readonly plan: EndpointPlan;

  /** What rewrites a version's requests into the newest shape, if they need that. */
  readonly upgradeOf: (version: number, method: string) => RequestUpgrade | undefined;
  readonly responses: ResponseDowngrade;
  /** It is set if the route has a `ClassSerializerInterceptor`. */
  readonly serializerOptions?: SerializerOptions;
  /**
   * Whether an interceptor of ours has to stand next to the handler. That costs every version, so a
   * route that has no other does without, and takes the body for the handler's own value.
   */
  readonly isIntercepted: boolean;
}

// This is more than a stream reads ahead.
const MAX_YIELDS_KEPT = 64;

/** The migration of one old client's request and response. */
export class Migration {
  private readonly version: number;
  private returned?: Returned;
  /** What an async generator has given, and the response has yet to send. */
  private readonly yields: unknown[] = [];
  private isGenerated = false;

  private restoreValidators?: () => void;
  private upgraded?: UpgradedRequest;
  private hasPassedGuards = false;
  private readonly requestUpgrade?: RequestUpgrade;

  constructor(
    private readonly exchange: Exchange,
    private readonly client: DeclaredVersion,
    readonly endpoint: EndpointMigration,
    private readonly tags: EntityTags,
    private readonly services: Services,
  ) {
    this.version = client.index;
    this.requestUpgrade = endpoint.upgradeOf(client.index, exchange.method);
  }

  /** The app's services, unless a guard has refused the request or is yet to let it in. */
  get servicesAfterGuards(): Services | undefined {
    return this.hasPassedGuards ? this.services : undefined;
  }

  /** Upgrades ahead of the app's guards, so that they see the newest shape too, as far as it takes no provider. */
  beforeGuards(): void {
    const { raw, method } = this.exchange;
    if (raw.headers['if-none-match'] !== undefined && this.differs)
      this.restoreValidators = this.tags.narrowValidators(raw.headers, method, this.client);
    if (!this.requestUpgrade) return;
    if (!this.isMultipart) void this.upgrade();
    setAroundPipes(this.exchange.request, (pipes) => this.aroundPipes(pipes));
  }

  /** Upgrades again, with the functions that had to wait. */
  afterGuards(): Eventually<void> {
    this.hasPassedGuards = true;
    if (this.isMultipart || !this.requestUpgrade?.injects) return;
    this.upgraded?.restore?.();
    return this.upgrade(this.services);
  }

  /** Notes the handler's own value, before any interceptor, and gives what is to go on in its place. */
  noteReturned(value: unknown): unknown {
    this.returned = { value };
    if (!isAsyncGenerator(value)) return value;
    this.isGenerated = true;
    return watchYields(value, (item) => {
      if (isContainer(item)) this.yields.push(item);
      if (this.yields.length > MAX_YIELDS_KEPT) this.yields.shift();
    });
  }

  /** Takes the first value that an interceptor gives for the handler's, unless that has given one. */
  noteAnswer(value: unknown): void {
    this.returned ??= { value };
  }

  /** The body of a successful response. Its status and headers are set on the reply. */
  success(reply: Reply, body: unknown, status: number): Eventually<unknown> {
    if (this.version >= this.endpoint.plan.downgradesBefore) return body;
    const result = isJsonLines(body, reply.getHeader('content-type'))
      ? this.lines(reply, body, status)
      : this.json(reply, body, status);
    this.restoreValidators?.();
    return andThen(result, (older) => {
      const tag = reply.getHeader('etag');
      if (typeof tag === 'string' && this.differs)
        reply.header('ETag', this.tags.marked(tag, this.client));
      return older;
    });
  }

  /** What a successful response in the newest shape is in a version. Nothing is sent or changed. */
  inVersion(version: number, response: ResponseParts): Eventually<ResponseParts> {
    const { plan, responses, isIntercepted } = this.endpoint;
    const body: unknown = response.body;
    const returned = isIntercepted ? this.returned : { value: body };
    const type = responses.typeOf(response.status, returned ? returned.value : body);
    const hasOwnChanges = plan.changesResponseIn(version);
    const isAlwaysEmpty = body === undefined && innermost(type).kind !== 'model';
    if (!isJsonBody(body) && !(hasOwnChanges && isAlwaysEmpty)) return response;
    if (hasOwnChanges) return responses.response(type, response, returned, version, this.services);
    const old = responses.body(type, body, returned, version, this.services);
    return andThen(old, (older) => ({ ...response, body: older }));
  }

  /** The body of an error. */
  error(body: object, status: number): Eventually<unknown> {
    const { responses } = this.endpoint;
    const type = responses.typeOf(status, body);
    return responses.body(type, body, undefined, this.version, this.servicesAfterGuards);
  }

  /** One server-sent event. */
  event(message: unknown): Eventually<unknown> {
    const { plan, responses } = this.endpoint;
    if (!isRecord(message) || this.version >= plan.downgradesBefore) return message;
    const { type, id, retry, comment, data: given } = message;
    const isText = typeof given === 'string';
    const value = isText ? parsedJson(given) : given;
    if (!isJsonBody(value) || (isText && modelsAt(plan.types.success).length === 0)) return message;
    const own = this.returned?.value;
    const returned = isRecord(own) && !isText ? { value: own.data } : undefined;
    const old = this.guarded(() =>
      responses.body(responses.typeOf(200, value), value, returned, this.version, this.services),
    );
    return andThen(old, (data) => ({
      type,
      id,
      retry,
      comment,
      data: isText ? JSON.stringify(data) : data,
    }));
  }

  private lines(reply: Reply, file: StreamableFile, status: number): StreamableFile {
    const { responses } = this.endpoint;
    const holdsChanged = responses.declaresChangedModel(this.version);
    // Only a generator's values tell of a model that is not declared, by their classes.
    if (!holdsChanged && !(this.isGenerated && this.differs)) return file;
    if (isCompressed(file, reply.getHeader('content-encoding'))) {
      responses.warnings.ofCompression();
      return file;
    }
    reply.removeHeader('content-length');
    return mapJsonLines(file, (line) => {
      const declared = responses.typeOf(status, line);
      const type = declared.kind === 'list' ? declared.item : declared;
      const value = this.yields.shift();
      return this.guarded(() =>
        responses.body(type, line, value ? { value } : undefined, this.version, this.services),
      );
    });
  }

  private json(reply: Reply, body: unknown, status: number): Eventually<unknown> {
    const hasOwnChanges = this.endpoint.plan.changesResponseIn(this.version);
    const headers = hasOwnChanges ? { ...reply.getHeaders() } : {};
    const newest = { status, body, headers: copyOf(headers) as Data };
    return this.guarded(() =>
      andThen(this.inVersion(this.version, newest), (older) => {
        if (hasOwnChanges) {
          reply.status(older.status);
          replaceHeaders(reply, headers, older.headers);
        }
        return older.body as unknown;
      }),
    );
  }

  private get differs(): boolean {
    const { plan, responses } = this.endpoint;
    return this.version < plan.downgradesBefore && responses.differsIn(this.version);
  }

  private get isMultipart(): boolean {
    return /^multipart\//i.test(this.exchange.headers['content-type'] ?? '');
  }

  private upgrade(services?: Services): Eventually<void> {
    return andThen(this.requestUpgrade?.run(this.exchange, services), (upgraded) => {
      this.upgraded = upgraded;
    });
  }

  private aroundPipes(pipes: RoutePipes): Eventually<void> {
    this.hasPassedGuards = true;
    // An interceptor has only just parsed a multipart form.
    const upgrading = this.isMultipart ? this.upgrade(this.services) : undefined;
    return andThen(upgrading, () => this.upgraded && runPipes(this.upgraded, pipes));
  }

  private guarded(downgrade: () => Eventually<unknown>): Eventually<unknown> {
    return attempt(downgrade, (cause) => {
      logDowngradeFailure(this.exchange, cause);
      throw new InternalServerErrorException(undefined, {
        cause,
        description: 'Internal Server Error',
      });
    });
  }
}

/** The migration of a request, if its client's version needs one. */
export function migrationOf(request: unknown): Migration | undefined {
  return exchangeOf(request)?.migration as Migration | undefined;
}

/** Logs here, since the app's exception filter might not. */
export function logDowngradeFailure({ selection }: Exchange, cause: unknown): void {
  const subject = `a response of ${selection?.endpoint?.label ?? 'the app'} to version ${selection?.resolved?.version.name ?? 'of its client'}`;
  createLogger().error(
    `Could not downgrade ${subject}: ${String(cause)}`,
    (cause as Error | undefined)?.stack,
  );
}

/** Whether Nest sends a body as JSON. */
export function isJsonBody(body: unknown): body is object {
  if (typeof body !== 'object' || body === null) return false;
  const isStream = Symbol.asyncIterator in body || typeof Reflect.get(body, 'pipe') === 'function';
  const isFile = body instanceof StreamableFile || ArrayBuffer.isView(body);
  const isWebBody = /Response|Blob|ArrayBuffer/.test(Object.prototype.toString.call(body));
  return !isStream && !isFile && !isWebBody;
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
