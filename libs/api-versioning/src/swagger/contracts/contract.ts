import { isDeepStrictEqual } from 'node:util';
import {
  type Document,
  type EndpointTypes,
  innermost,
  modelsAt,
  SCALAR,
  type TypeNode,
  UNKNOWN,
} from '../../changes/index.js';
import { pluginMetadataOf } from '../../nest/metadata.js';
import { serializerSchemaOf } from '../../nest/serializers.js';
import type { Endpoint } from '../../routes/endpoint.js';
import { isRecord } from '../../support/is-record.js';
import type { ServedEndpoint } from '../scan-batches.js';
import type { InputValidation } from './input-validation.js';
import { undocumentedKeysOf } from './keyed-body.js';

/**
 * A version's contract: its document with what the app enforces. It also holds the JSON merge patch
 * that gives the plain document, for comparing it with a snapshot that has no such facts.
 */
export function contractOf(
  enforced: Document,
  documented: Document,
  unprotected: Record<string, string[]>,
): Document {
  const versioning = {
    ...(enforced['x-api-versioning'] as object),
    unprotected,
    documented: patchTo(documented, enforced) ?? {},
  };
  return { ...enforced, 'x-api-versioning': versioning };
}

/** The handlers whose contracts cannot tell a change, by the reason. */
export function unprotectedOf(
  served: readonly ServedEndpoint[],
  hidden: readonly Endpoint[],
  validation: InputValidation,
): Record<string, string[]> {
  const isUndeclared = (type: TypeNode): boolean =>
    innermost(type) === UNKNOWN || modelsAt(type).some(({ fields }) => fields.size === 0);
  const lacksResponseType = ({ outputs, responses, success, endpoint }: EndpointTypes): boolean => {
    if (responses.size > 0)
      return (
        outputs.slice(1).every(isUndeclared) || (isUndeclared(success) && !responses.has('default'))
      );
    if (isUndeclared(success)) return true;
    if (success === SCALAR) return false;
    return (
      !pluginMetadataOf(endpoint.controller)[endpoint.methodName] && !serializerSchemaOf(endpoint)
    );
  };
  const where = (test: (types: EndpointTypes) => boolean): Endpoint[] =>
    served.filter(({ types }) => test(types)).map(({ endpoint }) => endpoint);
  const reasons = {
    'have no declared response type': where(lacksResponseType),
    'take a body or a query of no declared type': where((types) =>
      [types.body, types.query, ...undocumentedKeysOf(types).map(({ type }) => type)].some(
        isUndeclared,
      ),
    ),
    'have validators, and no pipe is seen. Repeat what main.ts sets up before createContracts()':
      where(({ endpoint }) => validation.lacksPipe(endpoint)),
    'have a pipe whose options preview mode cannot read. Build it without injection or await':
      where(({ endpoint }) => validation.hasUnreadPipe(endpoint)),
    'are left out of the documents': hidden,
  };
  return Object.fromEntries(
    Object.entries(reasons).flatMap(([reason, endpoints]) =>
      endpoints.length > 0 ? [[reason, [...new Set(endpoints.map(({ label }) => label))]]] : [],
    ),
  );
}

// Gives the JSON merge patch that turns `given` into `wanted`, or `undefined` if they are equal.
function patchTo(wanted: unknown, given: unknown): unknown {
  if (!isRecord(wanted) || !isRecord(given))
    return isDeepStrictEqual(wanted, given) ? undefined : (wanted ?? null);
  const entries = [...new Set([...Object.keys(wanted), ...Object.keys(given)])]
    .map((key) => [key, patchTo(wanted[key], given[key])] as const)
    .filter(([, patch]) => patch !== undefined);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}
