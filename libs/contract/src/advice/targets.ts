import { type Json, listOf, objectOf } from '../document/json.js';
import { groupsOf } from '../groups.js';
import { type Edit, typeOf } from './edits.js';
import { isOfEnum } from './field-lines.js';

/** An edit, with where today's code has its field. */
export interface Located {
  readonly edit: Edit;
  readonly field: string;
  /** Its class and the bases that have the field too. A parameter in no class has none. */
  readonly models: readonly string[];
  /** All the bases of that class. */
  readonly bases?: readonly string[];
  readonly rulesFor?: (rule: string) => string[];
}

/** What tells which class had a field that the code has lost. */
export interface Ancestry {
  readonly released: readonly Json[];
  /** The classes in use that are a base or derive from it. */
  heirsOf(base: string, edit: Edit): readonly string[];
}

/** An enum that a change names itself. Its values tell it from others. */
export interface WholeEnum {
  readonly values: string;
  readonly name?: string;
}

/** The places whose enum has to be named itself, as it has a name or is a parameter's too. */
export function wholeEnumsIn(located: readonly Located[]): Map<string, WholeEnum> {
  // The newest version comes last, and has the values that are nearest to the code's.
  const newest = new Map(
    located.filter(({ edit }) => isOfEnum(edit.members[0])).map((own) => [placeOf(own), own]),
  );
  const valuesOf = ({ edit }: Located): string => {
    const { shape } = edit.members[0].after?.node ?? {};
    return [...(shape?.values ?? shape?.items.shape.values ?? [])].sort().join();
  };
  const wholes = new Map<string, WholeEnum>();
  for (const group of groupsOf(newest.values(), valuesOf)) {
    const name = group.map(({ edit }) => edit.members[0].finding.enumName).find(Boolean);
    if (!name && group.every(({ models }) => models.length > 0)) continue;
    for (const own of group) wholes.set(placeOf(own), { values: valuesOf(own), name });
  }
  return wholes;
}

/** What identifies a field across versions and operations. */
export function placeOf({ models, field }: Located): string {
  return `${models[0]} ${field}`;
}

/** The class to name for each edit. A base's conversion also reaches a class that declares the field anew. */
export function modelsToName(
  located: readonly Located[],
  ancestry: Ancestry,
): Map<Located, string | undefined> {
  const shown = new Map(located.map((own) => [placeOf(own), own.edit]));
  const models = new Map(
    located.map((own) => [
      own,
      own.edit.kind === 'removed' ? formerOwnerOf(own, shown, ancestry) : modelToName(own, shown),
    ]),
  );
  const conversions = located.filter(({ edit }) =>
    /^(type|format)-/.test(edit.members[0].finding.rule),
  );
  const converted = new Set(conversions.map((own) => `${models.get(own)} ${own.field}`));
  for (const own of conversions) {
    const base = own.bases?.findLast((name) => converted.has(`${name} ${own.field}`));
    if (base) models.set(own, base);
  }
  return models;
}

// Gives the furthest base that the edit was made in. `shown` has the classes and fields that have findings.
function modelToName(
  { edit, field, models }: Located,
  shown: ReadonlyMap<string, Edit>,
): string | undefined {
  const [{ evidence, finding }] = edit.members;
  // A base that is only in responses does not show its validators or its defaults.
  const mayNotShow =
    edit.kind === 'altered' &&
    !finding.rule.startsWith('became') &&
    !finding.rule.endsWith('required');
  const isEditedIn = (base: string): boolean => {
    if (shown.has(`${base} ${field}`) || mayNotShow) return true;
    const properties = evidence.context.before.document.schemaNamed(base)?.properties;
    return !Object.hasOwn(objectOf(properties), `${edit.path.at(-1)}`);
  };
  return models.findLast((model, index) => index === 0 || isEditedIn(model));
}

// A removed field was a base's if a released change says so, or if all that derive from the base have lost it.
function formerOwnerOf(
  { edit, field, models }: Located,
  shown: ReadonlyMap<string, Edit>,
  ancestry: Ancestry,
): string | undefined {
  const hasLostIt = (model: string): boolean => {
    const own = shown.get(`${model} ${field}`);
    return !!own && typeOf(own.members[0].before) === typeOf(edit.members[0].before);
  };
  const named = ancestry.released
    .filter((summary) => [summary.field, summary.to].includes(field))
    .flatMap((summary) => listOf(summary.models));
  return models.findLast((model, index) => {
    if (index === 0 || hasLostIt(model) || named.includes(model)) return true;
    const heirs = ancestry.heirsOf(model, edit);
    const isWider = heirs.length > ancestry.heirsOf(`${models[index - 1]}`, edit).length;
    return isWider && heirs.every(hasLostIt);
  });
}
