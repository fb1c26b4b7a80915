import type { DeclaredVersion } from '../catalog/declared-version.js';
import type { Content, Operation, Parameter } from '../changes/index.js';
import type { Negotiator } from '../negotiation/negotiator.js';
import { versionHost, versionMediaType } from '../negotiation/source-hint.js';
import { versionSegment } from '../negotiation/version-segment.js';
import type { SourceLocation, VersionSource } from '../negotiation/version-source.js';
import { insertSegment } from '../support/url-path.js';

/**
 * Shows how a version is asked for. The first source that OpenAPI can express is filled in, so that
 * "Try it out" works; later headers and query parameters are listed as optional.
 */
export class SourceDocs {
  private readonly primary?: SourceLocation;
  private readonly parameters: readonly Parameter[];

  constructor(
    private readonly negotiator: Negotiator,
    private readonly version: DeclaredVersion,
  ) {
    this.primary = primarySourceOf(negotiator);
    this.parameters = this.describeParameters();
  }

  /** The version's path segment, if paths carry it. */
  get segment(): string | undefined {
    return this.primary?.type === 'path'
      ? versionSegment(this.primary.prefix, this.version.name)
      : undefined;
  }

  /** The version's media type, if that carries it. */
  get mediaType(): string | undefined {
    return this.primary?.type === 'media-type'
      ? versionMediaType(this.primary, this.version.name)
      : undefined;
  }

  /** The version's server, if the host carries it. */
  get servers(): { url: string }[] {
    if (this.primary?.type !== 'host') return [];
    return [{ url: `//${versionHost(this.primary.pattern, this.version.name)}` }];
  }

  private describeParameters(): Parameter[] {
    const { name } = this.version;
    const locations = this.negotiator.sources.map(({ location }) => location);
    // Many generated clients send no `Accept`, but all send a required parameter.
    const carrier =
      this.primary?.type === 'media-type'
        ? locations.find(({ type }) => type === 'header' || type === 'query')
        : this.primary;
    return this.negotiator.sources.flatMap((source): Parameter[] => {
      const { location, vary } = source;
      if (location.type === 'app-version') return this.describeAppHeaders(source);
      if (location.type === 'custom') {
        const description = 'May name the API version.';
        return vary.map((header) => ({
          name: header,
          in: 'header',
          description,
          schema: { type: 'string' },
        }));
      }
      if (location.type !== 'header' && location.type !== 'query') return [];
      const required = location === carrier;
      const description = required ? 'The API version.' : 'Another way to name the API version.';
      const schema = { type: 'string', enum: [name], default: name };
      return [{ name: location.name, in: location.type, required, description, schema }];
    });
  }

  // An app sends its own release, so the one that gets this version is an example and no default.
  private describeAppHeaders(source: VersionSource): Parameter[] {
    const releases = source.releasesIn?.(this.negotiator.reader.catalog);
    const example = this.primary ? undefined : releases?.exampleOf(this.version);
    const values = [example?.release, example?.platform];
    const descriptions = [
      "The app's own release, which decides the API version.",
      "The app's platform.",
    ];
    return source.vary.map((name, index) => ({
      name,
      in: 'header',
      required: example && values[index] !== undefined,
      description: descriptions[index],
      schema: { type: 'string' },
      example: values[index],
    }));
  }

  /** The path of a versioned operation. */
  path(path: string, prefixLength: number): string {
    return this.segment ? insertSegment(path, prefixLength, this.segment) : path;
  }

  /** Adds the version to a versioned operation. */
  addVersion(operation: Operation): void {
    for (const parameter of this.parameters) setParameter(operation, parameter);
    this.addMediaType(operation);
  }

  private addMediaType(operation: Operation): void {
    const { primary, mediaType } = this;
    if (primary?.type !== 'media-type' || !mediaType) return;
    const versioned = (content: Content, rename: (type: string) => string): Content =>
      Object.fromEntries(
        Object.entries(content).map(([type, body]) => [
          type === 'application/json' ? mediaType : rename(type),
          body,
        ]),
      );
    const { requestBody } = operation;
    const offered: string[] = [];
    if (requestBody?.content) requestBody.content = versioned(requestBody.content, (type) => type);
    for (const [status, response] of Object.entries(operation.responses)) {
      const isSuccess = status.startsWith('2') && !response.$ref;
      // Swagger UI takes `Accept` from the successful response, so it needs a type even with no body.
      const content = response.content ?? (isSuccess ? { 'application/json': {} } : undefined);
      const suffix = isSuccess ? `;${primary.parameter}=${this.version.name}` : '';
      if (content) response.content = versioned(content, (type) => type + suffix);
      if (isSuccess) offered.push(...Object.keys(response.content ?? {}));
    }
    if (this.parameters.some(({ required }) => required)) return;
    const schema = {
      type: 'string',
      enum: [...new Set(offered.length > 0 ? offered : [mediaType])],
      default: offered[0] ?? mediaType,
    };
    setParameter(operation, {
      name: 'Accept',
      in: 'header',
      required: true,
      description: 'The API version.',
      schema,
    });
  }

  /** Adds the opt-in to a beta operation. */
  addBetaOptIn(operation: Operation): void {
    operation['x-beta'] = true;
    const { beta } = this.negotiator;
    if (!beta) return;
    const schema = { type: 'string', enum: ['true'], default: 'true' };
    setParameter(operation, {
      name: beta.header,
      in: 'header',
      required: true,
      description: 'Opts in to the beta.',
      schema,
    });
  }
}

/** The first source in which a document can spell out its version. */
export function primarySourceOf({ sources }: Negotiator): SourceLocation | undefined {
  return sources
    .map(({ location }) => location)
    .find(({ type }) => type !== 'custom' && type !== 'app-version');
}

function setParameter(operation: Operation, parameter: Parameter): void {
  const isSame = (other: Parameter): boolean =>
    other.in === parameter.in && other.name?.toLowerCase() === parameter.name?.toLowerCase();
  const parameters = operation.parameters ?? [];
  // The app knows better what a header of a custom source holds.
  if (parameter.required === undefined && parameters.some(isSame)) return;
  operation.parameters = [...parameters.filter((other) => !isSame(other)), parameter];
}
