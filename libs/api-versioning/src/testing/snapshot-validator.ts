import type { ErrorObject, ValidateFunction } from 'ajv/dist/2020.js';
import {
  type Operation as SavedOperation,
  pathOperations,
  unnamed,
} from '../../../contract/src/diff/operations.js';
import type { ApiDocument } from '../../../contract/src/document/api-document.js';
import {
  type Envelope,
  isJsonType,
  type JsonSchema,
  type Response,
  toPlain,
} from '../changes/index.js';
import { PROBLEM_TYPE } from '../lifecycle/problem.js';
import type { Endpoint } from '../routes/endpoint.js';
import { PARAMETER } from '../routes/path-pattern.js';
import { insertSegment } from '../support/url-path.js';
import { ClosedSchemas } from './closed-schemas.js';
import { createAjv } from './create-ajv.js';

const MAX_PROBLEMS_OF_A_BODY = 5;
const MAX_DEPTH_OF_PARTS = 8;

/** Holds responses to the snapshot of one version. */
export class SnapshotValidator {
  readonly operations: readonly SavedOperation[];
  private readonly ajv = createAjv();
  private readonly schemas: ClosedSchemas;
  private readonly addresses = new Map<string, string>();
  private readonly unregistered: string[] = [];
  private readonly compiled = new Map<unknown, ValidateFunction>();

  constructor(
    private readonly document: ApiDocument,
    private readonly envelope: Envelope,
  ) {
    this.operations = pathOperations(document);
    this.schemas = new ClosedSchemas(
      (ref) => document.target(ref),
      (ref) => {
        if (!this.addresses.has(ref)) {
          this.addresses.set(ref, `urn:schema:${this.addresses.size}`);
          this.unregistered.push(ref);
        }
        return this.addresses.get(ref) ?? ref;
      },
    );
  }

  /** The operation of an endpoint, if the snapshot has it. */
  operationOf(
    { path, localPath, prefixLength }: Endpoint,
    method: string,
  ): SavedOperation | undefined {
    const segment = this.document.versioning.pathSegment as string | undefined;
    const shapeOf = (text: string): string =>
      text
        .replace(PARAMETER, '{}')
        .replace(/\{(\/?)\{\}\}|\{\}\?|\*/g, (_, slash = '') => `${slash}{}`);
    const paths = segment
      ? [
          insertSegment(path.text, prefixLength, segment),
          path.text,
          insertSegment(localPath, 0, segment),
          localPath,
        ]
      : [path.text, localPath];
    for (const shape of paths.map(shapeOf)) {
      const found = this.operations.find(
        (saved) => saved.method === method && unnamed(saved.path) === shape,
      );
      if (found) return found;
    }
    return undefined;
  }

  /** What is wrong with a response. `body` is `undefined` unless it is JSON or plain text. */
  problemsOf({ definition }: SavedOperation, status: number, sent: unknown): string[] {
    const responses = Object(definition.responses) as Record<string, unknown>;
    const isError = status >= 400;
    const hasSuccess = Object.keys(responses).some((code) => code.startsWith('2'));
    const key = [
      String(status),
      `${Math.floor(status / 100)}XX`,
      ...(isError || !hasSuccess ? ['default'] : []),
    ].find((candidate) => candidate in responses);
    if (!key) return status < 300 ? [`the status ${status} is not in the snapshot`] : [];
    const { content = {}, description = '' } = this.document.resolve(responses[key]) as Response;
    // The app's own errors may share a status with the refusals, which say nothing of them.
    const type = Object.keys(content).find((name) => isJsonType(name) && name !== PROBLEM_TYPE);
    const schema = type && content[type]?.schema;
    const isRefusal = description.startsWith('Refused because of the API version');
    if (sent === undefined || !schema || isRefusal) return [];
    const wrapped = this.envelope.contentOf(sent, (name) => this.declares(schema, name));
    const body = wrapped ? wrapped.value : sent;
    const validate = this.compile(schema);
    const problems = validate(body) ? [] : describe(validate.errors ?? []);
    if (typeof body !== 'string') return problems;
    // Text may stand for any scalar, or be of another media type that the operation offers.
    if (Object.keys(content).length > 1) return [];
    return problems.filter((problem) => /must be (object|array)/.test(problem));
  }

  // A map has any key.
  private declares(given: unknown, key: string, depth = 0): boolean {
    const {
      properties,
      additionalProperties,
      allOf = [],
      oneOf = [],
      anyOf = [],
    } = this.document.resolve(given) as JsonSchema;
    if (properties ? key in properties : additionalProperties) return true;
    return (
      depth < MAX_DEPTH_OF_PARTS &&
      [...allOf, ...oneOf, ...anyOf].some((part) => this.declares(part, key, depth + 1))
    );
  }

  private compile(schema: unknown): ValidateFunction {
    let validate = this.compiled.get(schema);
    if (validate) return validate;
    const closed = this.schemas.ofValue(schema);
    for (let ref = this.unregistered.pop(); ref; ref = this.unregistered.pop())
      this.ajv.addSchema(
        toPlain(this.schemas.ofPart(this.document.target(ref))) as object,
        this.addresses.get(ref),
      );
    validate = this.ajv.compile(toPlain(closed) as object);
    this.compiled.set(schema, validate);
    return validate;
  }
}

function describe(errors: readonly ErrorObject[]): string[] {
  const isUnknownKey = ({ keyword }: ErrorObject): boolean => keyword === 'unevaluatedProperties';
  // Where a part of an object fails, Ajv also counts that part's keys as unknown.
  const isEcho = (error: ErrorObject): boolean =>
    isUnknownKey(error) &&
    errors.some((other) =>
      other.instancePath !== error.instancePath
        ? other.instancePath.startsWith(`${error.instancePath}/`)
        : !isUnknownKey(other),
    );
  const lines = errors
    .filter((error) => error.keyword !== 'if' && !isEcho(error))
    .map(({ instancePath, params, message }) => {
      const key = (params.unevaluatedProperty ?? params.additionalProperty) as string | undefined;
      const path = `body${instancePath.replace(/\/\d+/g, '[]').replaceAll('/', '.')}`;
      return key === undefined ? `${path} ${message}` : `${path}.${key} is not in the snapshot`;
    });
  return [...new Set(lines)].slice(0, MAX_PROBLEMS_OF_A_BODY);
}
