import { isRecord } from '../../support/is-record.js';
import { SetupError } from '../../support/setup-error.js';
import type { History } from '../history/history.js';
import { partsOf } from '../mappers/body-parts.js';
import type { DowngradeContext } from '../mappers/downgrade-context.js';
import type { TypeNode } from '../model/type-node.js';
import type { EndpointPlan } from './endpoint-plan.js';

/**
 * A body before `Change.responseWrapped`. If the envelope is the handler's declared type, what an
 * interceptor has put around that stays. The body is a copy already, and is changed in place.
 */
export function unwrapped(
  body: unknown,
  key: string,
  type: TypeNode,
  context: DowngradeContext,
): unknown {
  if (!isRecord(body)) return body;
  const parts = partsOf(body).map(({ value }) => value);
  const declared = parts.find(
    (part) => context.models.get(part) === type && Object.hasOwn(part, key),
  );
  const envelope = declared ?? body;
  if (!Object.hasOwn(envelope, key) && context.models.get(body) !== type)
    throw new Error(
      `Change.responseWrapped names the key "${key}", which the response does not have.`,
    );
  if (envelope === body) return body[key];
  for (const part of parts)
    for (const name of Object.keys(part)) if (part[name] === envelope) part[name] = envelope[key];
  return body;
}

/** Stops the start-up if a key is not in the declared type, on a route where no interceptor can add it. */
export function expectEnvelope(
  { responseChanges: [last], types }: EndpointPlan,
  history: History,
): void {
  if (last?.change.kind !== 'responseWrapped') return;
  const { success, endpoint } = types;
  const fields = success.kind === 'model' ? history.fieldsAt(success, last.version) : undefined;
  const isLacking = fields
    ? fields.size > 0 && !fields.has(last.change.key)
    : success.kind === 'list';
  if (!isLacking) return;
  throw new SetupError(
    last.place,
    `the response of ${endpoint.label} has no field "${last.change.key}". Declare the envelope with @ApiOkResponse({ type }), and name the key as this version spells it.`,
  );
}
