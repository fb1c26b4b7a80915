import { createLogger } from '../../nest/logger.js';
import type { Endpoint } from '../../routes/endpoint.js';
import { hasFreeForm } from '../declaration/free-form.decorator.js';
import { MissedModelWatch, type TypedBody } from '../mappers/missed-models.js';
import type { OtherSpelling } from '../mappers/other-spellings.js';
import type { ModelChanges } from '../model-changes.js';
import type { Data } from '../values/plain.js';

/** Says, once each, what keeps the responses of one endpoint from being downgraded. */
export class ResponseWarnings {
  private readonly logged = new Set<string>();
  /** It is dropped once it has nothing more to tell. */
  private watch?: MissedModelWatch;

  constructor(
    private readonly endpoint: Endpoint,
    private readonly models: ModelChanges,
  ) {
    if (!hasFreeForm(endpoint.controller, endpoint.methodName))
      this.watch = new MissedModelWatch(models.missedModels);
  }

  /** Whether objects without a type are still compared with the changed models. */
  get isWatching(): boolean {
    return !!this.watch;
  }

  ofCompression(): void {
    this.warnOnce(
      `${this.endpoint.label} streams lines that are compressed already, so old clients get the newest shape. Leave compression to middleware or a proxy.`,
    );
  }

  ofSpelling({ key, field }: OtherSpelling): void {
    if (this.models.spellings.isReported) return;
    this.models.spellings.isReported = true;
    createLogger().warn(
      `${this.endpoint.label} sent "${key}" where changes expect "${field}", so they miss that field. If the app respells its keys, say how with the option wireNames.`,
    );
  }

  ofMissedModel(objects: readonly Data[], response: TypedBody, version: number): void {
    const missed = this.watch?.findIn(objects, response, version);
    if (missed || this.watch?.isExhausted) this.watch = undefined;
    if (!missed) return;
    createLogger().warn(
      `${this.endpoint.label} sent an old client an object with the keys of ${missed.name} in the newest shape, since nothing declares its type. Declare it with @ApiOkResponse({ type }) or @ApiProperty({ type }), or say with @FreeForm() that it is no such model.`,
    );
  }

  ofRivals(): void {
    // This says all that the watch could.
    this.watch = undefined;
    this.warnOnce(
      `${this.endpoint.label} returned a value that is not its declared type, and no one place in it is, so a model in it may go out in the newest shape. Declare what it returns with @ApiResponse({ type }), or name the app's envelope with the option envelope.`,
    );
  }

  private warnOnce(message: string): void {
    if (!this.logged.has(message)) createLogger().warn(message);
    this.logged.add(message);
  }
}
