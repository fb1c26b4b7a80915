import { isDeepStrictEqual } from 'node:util';
import { DowngradeContext } from '../mappers/downgrade-context.js';
import type { ModelChanges } from '../model-changes.js';
import type { Model } from '../model/type-node.js';
import { type Data, filterKeys, toPlain } from '../values/plain.js';
import { since } from '../values/version-range.js';
import type { EndpointPlan } from './endpoint-plan.js';
import { PrefixedKeys } from './prefixed-keys.js';
import { QueryNames } from './query-names.js';
import { type QueryParameter, QueryText } from './query-text.js';

/** The query of a link, as an old client must send it. It goes down as a response of its type would. */
export function oldQuery(
  plan: EndpointPlan,
  models: ModelChanges,
  client: number,
  parameters: readonly QueryParameter[],
): readonly QueryParameter[] {
  const { query } = plan.types;
  const names = new QueryNames(plan, models, client);
  const older = query.kind === 'model' ? downgraded(query, models, client, parameters) : parameters;
  const prefixed = new PrefixedKeys(models.history, plan.types.keyPrefixes, since(client));
  return older.map(([key, text]) => {
    const oldKey = names.beforeRenames(prefixed.olderKey(key) ?? key);
    // In `filter[city]`, it may be `filter` that is renamed.
    return [
      oldKey === key ? key.replace(/^[^[]+(?=\[)/, (root) => names.beforeRenames(root)) : oldKey,
      prefixed.olderValue(key, text),
    ];
  });
}

/** A parameter of a link's path, as an old client must send it. Only the value of an enum can differ. */
export function oldPathValue(
  { types: { path } }: EndpointPlan,
  { history }: ModelChanges,
  client: number,
  name: string,
  text: string,
): string {
  if (path.kind !== 'model') return text;
  const spell = (value: unknown): string => encodeURIComponent(String(value));
  const value = path.fields.get(name)?.values?.find((known) => spell(known) === text);
  return value === undefined ? text : spell(history.olderValue(path, name, value, client) ?? value);
}

function downgraded(
  query: Model,
  models: ModelChanges,
  client: number,
  parameters: readonly QueryParameter[],
): readonly QueryParameter[] {
  const { history, downgrader, graph } = models;
  if (!graph.isChanged(query, since(client))) return parameters;
  const downgrade = downgrader.compile(query, { ...since(client), copies: true });
  const tryDown = (data: Data): Data | undefined => {
    try {
      return toPlain(downgrade?.(data, new DowngradeContext({ isLink: true }))) as Data | undefined;
    } catch {
      // The app's functions are written for responses, and need not take every query.
      return undefined;
    }
  };

  const text = new QueryText(query, parameters);
  // The handler would read `?page=4` with its default page size, and an old offset needs that too.
  const defaults = filterKeys(defaultsOf(query), (name) => !(name in text.data));
  const older = tryDown({ ...defaults, ...text.data });
  if (!older) return parameters;
  // What comes out without the link's parameters as well does not have to be said.
  const implied = tryDown(defaults) ?? {};
  const said = filterKeys(older, (name, value) => !isDeepStrictEqual(value, implied[name]));
  // A handler that builds on the URL of its request passes old names on.
  const oldFields = history.fieldsAt(query, client);
  const passedOn = filterKeys(text.data, (name) => oldFields.has(name) && !query.fields.has(name));
  const jsonNames = text.jsonNames.map((name) => history.olderName(query, name, since(client)));
  return text.write({ ...passedOn, ...said }, jsonNames);
}

function defaultsOf(query: Model): Data {
  const defaults: Data = {};
  for (const [name, field] of query.fields) defaults[name] = field.defaultValue?.();
  return filterKeys(defaults, (_name, value) => value !== undefined);
}
