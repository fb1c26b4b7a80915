import type { Class } from '../declaration/change-data.js';
import type { EndpointPlan } from '../http/endpoint-plan.js';
import type { ModelChanges } from '../model-changes.js';
import { schemaFactsOf } from '../model/stand-in.js';
import { ancestry, type Model, type TypeNode } from '../model/type-node.js';
import { mappedTypeOf } from '../readers/mapped-bases.js';
import { AMBIGUOUS_UNIONS } from './ambiguous-unions.js';
import type { Check } from './check.js';
import { HIDDEN_MODELS } from './hidden-models.js';
import { LOOKALIKES } from './lookalikes.js';
import { newestOf, oldRoutesOf } from './old-routes.js';
import { ONE_WAY_NAMES } from './one-way-names.js';
import { classesWithin, type Place, placesOf } from './place-finder.js';
import { SHARED_CONSTANTS } from './shared-constants.js';
import { ENUMS_AS_KEYS, SHARED_ENUMS, undeclaredEnumsOf } from './shared-enums.js';
import { UNLINKED_SCHEMAS } from './unlinked-schemas.js';
import { UNSAFE_CHANGES } from './unsafe-changes.js';

/** A problem, and all the places that have it. */
interface Finding extends Pick<Check, 'message' | 'mayHideModels' | 'isDoubt'> {
  readonly places: readonly Place[];
}

/** A line that the start-up logs. */
export interface Warning {
  readonly text: string;
  /** Whether `strictChanges` stops the start-up for it. */
  readonly isStrict: boolean;
}

// What is likely to be wrong comes before what is merely unknown.
const CHECKS = [
  ...LOOKALIKES,
  AMBIGUOUS_UNIONS,
  SHARED_CONSTANTS,
  ...UNLINKED_SCHEMAS,
  ...UNSAFE_CHANGES,
  ONE_WAY_NAMES,
  SHARED_ENUMS,
  ENUMS_AS_KEYS,
  ...HIDDEN_MODELS,
];

const MAX_PLACES = 5;
const MAX_HANDLERS_OF_A_PLACE = 3;

/** Finds all that could give an old client a wrong shape, and gives one line for each kind. */
export function diagnoseChanges(
  plans: readonly EndpointPlan[],
  models: ModelChanges,
  { isPartial, listsAll = false }: { isPartial: boolean; listsAll?: boolean },
): Warning[] {
  if (models.changes.all.length === 0) return [];

  const routes = oldRoutesOf(plans, models);
  const findings: Finding[] = [
    {
      message:
        'No route that holds these models or has these handlers serves the version that changes them, so nobody can get the new shape. Take the version off their controller, or write @Version({ since })',
      isDoubt: true,
      places: isPartial ? [] : unservedOf(plans, models),
    },
    ...CHECKS.map((check) => ({ ...check, places: placesOf(check, routes, models) })),
    ...checkUnlinkedClasses(models),
    {
      message: 'Changes name these handlers, but no module lists their controllers',
      places: isPartial ? [] : absentHandlersOf(plans, models),
    },
    {
      message:
        'No route declares exactly the values of the enum that these changes name. Give them the enum as the code has it today, and declare it with @ApiProperty({ enum }), @IsEnum() or the like',
      places: isPartial ? [] : undeclaredEnumsOf(plans, models),
    },
    {
      message:
        'These changes are listed in the oldest version, so no client is older than they are. Move them to the version that made them, or delete them',
      places: models.changes.all
        .filter(({ version, change }) => version === 0 && change.kind !== 'behavior')
        .map(({ place }) => place),
    },
  ];
  const found = findings.filter(({ places }) => places.length > 0);
  const unreached = isPartial ? [] : unreachedOf(plans, models);
  return toWarnings(found, unreached, listsAll ? Infinity : MAX_PLACES);
}

// A model that no route is seen to reach is most likely behind one of the unknown types.
function toWarnings(
  findings: readonly Finding[],
  unreachedModels: readonly Place[],
  limit: number,
): Warning[] {
  const unreached = listOf(unreachedModels, limit);
  const suspect = unreached ? findings.findLast(({ mayHideModels }) => mayHideModels) : undefined;
  const warnings = findings.map((finding) => {
    const hint =
      finding === suspect ? `. No route is seen to reach ${unreached}, which may be here` : '';
    return {
      text: `${finding.message}${hint}: ${listOf(finding.places, limit)}`,
      isStrict: !finding.isDoubt,
    };
  });
  if (!unreached || suspect) return warnings;
  const text = `No route reaches these changed models. Name the class that the routes declare, or list one that only downgrade() uses in a controller's @ApiExtraModels(): ${unreached}`;
  return [...warnings, { text, isStrict: true }];
}

function listOf(places: readonly Place[], limit: number): string {
  const list = places
    .slice(0, limit)
    .map((place) => textOf(place, limit))
    .join(', ');
  if (places.length <= limit) return list;
  return `${list} and ${places.length - limit} more. "api-versioning check --all" lists all ${places.length}`;
}

function textOf(place: Place, limit: number): string {
  if (typeof place === 'string') return place;
  const handlers = place.handlers();
  const shown = limit === Infinity ? handlers : handlers.slice(0, MAX_HANDLERS_OF_A_PLACE);
  const more = handlers.length - shown.length;
  return `${place.label} (in ${shown.join(', ')}${more > 0 ? ` and ${more} more` : ''})`;
}

// These are the changed models and handlers whose routes all end before the change.
function unservedOf(plans: readonly EndpointPlan[], models: ModelChanges): string[] {
  const { changes } = models;
  const routes = plans.map((plan) => ({ plan, newest: newestOf(plan) }));
  const lastChanged = changes.all.at(-1)?.version ?? 0;
  if (routes.every(({ newest }) => newest >= lastChanged)) return [];

  // The newest routes come first, so the first version that is noted for something is its last.
  routes.sort((a, b) => b.newest - a.newest);
  const lastServed = new Map<object, number>();
  const note = (subject: object, version: number): void => {
    if (!lastServed.has(subject)) lastServed.set(subject, version);
  };
  const seen = new Set<TypeNode>();
  for (const { plan, newest } of routes) {
    for (const { change } of plan.changes) note(change, newest);
    for (const type of classesWithin(plan.types.roots, models, seen)) note(type, newest);
  }

  const isUnserved = (subject: object, version: number): boolean =>
    (lastServed.get(subject) ?? version) < version;
  const names = new Set<string>();
  for (const { change, version } of changes.ofModels)
    for (const type of change.models) if (isUnserved(type, version)) names.add(type.name);
  for (const { change, version } of changes.ofHandlers)
    if (isUnserved(change, version)) names.add(`${change.controller.name}.${change.handler}`);
  return [...names];
}

function absentHandlersOf(plans: readonly EndpointPlan[], { changes }: ModelChanges): string[] {
  const planned = new Set(plans.flatMap((plan) => plan.changes));
  const absent = changes.ofHandlers.filter((declared) => !planned.has(declared));
  return [...new Set(absent.map(({ change }) => `${change.controller.name}.${change.handler}`))];
}

function checkUnlinkedClasses(models: ModelChanges): Finding[] {
  const { baseFinder, changed, registry, classFields } = models;
  const changedNames = new Set([...changed].map(({ name }) => name));
  // Two classes of one name are easily mistaken for each other, in an import too.
  const isNamesake = (base: Class): boolean =>
    changedNames.has(base.name) && !changed.has(base) && !classFields.rulesByClass.has(base);
  const isMadeFromNamesake = (type: Class): boolean =>
    ancestry(type).some(mappedTypeOf) && [...baseFinder.of(type).keys()].slice(1).some(isNamesake);
  const namesOf = (classes: readonly Class[]): Place[] =>
    withChangedFields(classes, models).map(({ name }) => name);
  const ofNamesakes = [...registry.known].filter(isMadeFromNamesake);
  const unlinked = [...baseFinder.unlinked].filter(
    (type) => !mappedTypeOf(type) || registry.known.has(type),
  );
  return [
    {
      message:
        'These classes keep no link to their base, so its changes miss them. List them beside it, as in Change.fieldAdded([Base, Derived], …)',
      mayHideModels: true,
      places: namesOf(unlinked),
    },
    {
      message:
        'These classes are made from a class that has the name of a changed one but is another, so changes miss them. Give the two different names, or list these beside the changed one, as in Change.fieldAdded([Base, Derived], …)',
      isDoubt: true,
      places: namesOf(ofNamesakes),
    },
  ];
}

// A class whose base is unknown matters only if its fields suggest that the base has changed.
function withChangedFields(
  classes: readonly Class[],
  { registry, changed, history }: ModelChanges,
): Class[] {
  if (classes.length === 0) return [];
  const changedFields = new Set<string>();
  for (const type of changed) {
    for (const { newer, older } of history.stepsOf(registry.modelOf(type)))
      for (const [name, field] of newer) if (older.get(name) !== field) changedFields.add(name);
  }
  const isPartOf = (model: Model, type: Class): boolean =>
    [...model.fields.keys()].every((name) => registry.modelOf(type).fields.has(name));
  const mayHaveChangedBase = (model: Model): boolean =>
    [...model.fields.keys()].some((name) => changedFields.has(name)) ||
    (model.fields.size > 0 && [...changed].some((type) => isPartOf(model, type)));
  return classes.filter((type) => !changed.has(type) && mayHaveChangedBase(registry.modelOf(type)));
}

function unreachedOf(plans: readonly EndpointPlan[], models: ModelChanges): string[] {
  const { changes, baseFinder, registry, graph } = models;
  const roots = plans.flatMap(({ types }) => [...types.roots, ...types.extraModels]);
  const declared = new Set(graph.modelsIn(roots).flatMap(({ classes }) => classes));
  // An intersection may hide a field of one of its classes.
  const ofClasses = [...declared]
    .filter((type) => !schemaFactsOf(type))
    .map((type) => registry.modelOf(type));
  const reached = classesWithin([...roots, ...ofClasses], models);
  const all = changes.ofModels.map(({ change }) => change);
  // Older changes may name a reshaped model by its class of that time.
  for (const change of all.toReversed())
    if (change.kind === 'modelReshaped' && change.models.some((type) => reached.has(type)))
      for (const type of baseFinder.of(change.from).keys()) reached.add(type);
  // An instance of a subclass may stand in for the declared class.
  const isReached = (type: Class): boolean =>
    reached.has(type) || ancestry(type).some((ancestor) => declared.has(ancestor));
  const unreached = all.filter(({ models }) => !models.some(isReached));
  return [...new Set(unreached.flatMap(({ models }) => models.map(({ name }) => name)))];
}
