import { olderValueIn } from '../history/field-history.js';
import { FieldNameTranslator } from '../mappers/field-name-translator.js';
import type { ModelChanges } from '../model-changes.js';
import { fromText } from '../values/old-value.js';
import { NEWEST, since } from '../values/version-range.js';
import type { EndpointPlan } from './endpoint-plan.js';
import { QueryNames } from './query-names.js';

/** A query parameter of a link, as an old client must send it. One that its version lacks stays as it is. */
export function oldParameter(
  plan: EndpointPlan,
  models: ModelChanges,
  client: number,
  [name, text]: readonly [string, string],
): [name: string, text: string] {
  const { history } = models;
  const { query } = plan.types;
  const renamed = (newest: string): string =>
    new QueryNames(plan, models, client).beforeRenames(newest);
  const field = query.kind === 'model' ? history.fieldsAt(query, NEWEST).get(name) : undefined;
  if (query.kind !== 'model' || !field) return [renamed(name), text];
  const fieldHistory = history.ofField(query, [name], since(client));
  if (fieldHistory.isGone || fieldHistory.path.length > 1) return [name, text];

  const { type, scalar, values } = field;
  const value =
    values?.find((listed) => String(listed) === text) ?? fromText(text, { type: scalar });
  const old =
    type.kind === 'fieldNames'
      ? (new FieldNameTranslator(history, type.of, since(client)).down(text) ?? '')
      : olderValueIn(fieldHistory, value);
  const isScalar = ['string', 'number', 'boolean'].includes(typeof old) && !Number.isNaN(old);
  return isScalar
    ? [renamed(fieldHistory.path.join()), old === value ? text : String(old)]
    : [name, text];
}
