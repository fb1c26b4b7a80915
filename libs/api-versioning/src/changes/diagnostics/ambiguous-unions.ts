import type { Class } from '../declaration/change-data.js';
import type { Step } from '../history/step.js';
import {
  type Fields,
  innermost,
  type Model,
  type TypeNode,
  type Union,
} from '../model/type-node.js';
import { NEWEST } from '../values/version-range.js';
import { type Check, type ModelCheck, type Since, stepsOf, within } from './check.js';

/** The unions in which an object may be taken for another option, and so get that one's changes. */
export const AMBIGUOUS_UNIONS: Check = {
  message:
    'The same keys fit two options of these unions, so an object may get the changes of the wrong one. Give each option a required field with a value of its own, and name it as the discriminator',
  isDoubt: true,
  find({ types, oldest }, models) {
    const inputs = [types.body, types.query];
    const scope = { oldest, models };
    return [
      ...inputs.flatMap((type) => rivalsIn(type, oldVersionsOf, scope)),
      ...types.outputs.flatMap((type) => rivalsIn(type, newestVersion, scope)),
      ...within(inputs, rivalsInRequests),
      ...within(types.outputs, rivalsInResponses),
    ];
  },
};

/** The versions in whose shape an option is chosen, given the steps of two options. */
type VersionsOf = (steps: readonly Step[]) => number[];

const oldVersionsOf: VersionsOf = (steps) => steps.map(({ version }) => version - 1);
const newestVersion: VersionsOf = () => [NEWEST];

const rivalsInRequests = rivalsInFields(oldVersionsOf);
const rivalsInResponses = rivalsInFields(newestVersion);

function rivalsInFields(versionsOf: VersionsOf): ModelCheck {
  return ({ fields }, scope) => {
    const labels: string[] = [];
    for (const { type } of fields.values())
      if (innermost(type).kind === 'union') labels.push(...rivalsIn(type, versionsOf, scope));
    return labels;
  };
}

function rivalsIn(type: TypeNode, versionsOf: VersionsOf, scope: Since): string[] {
  const union = innermost(type);
  if (union.kind !== 'union') return [];
  const { history } = scope.models;
  const labels = union.options.flatMap((option) => rivalsIn(option, versionsOf, scope));
  const options = union.options.filter((option) => option.kind === 'model');
  const untagged = options.filter((option) => !isTagged(union, option));
  for (const [index, one] of untagged.entries()) {
    for (const other of untagged.slice(index + 1)) {
      const steps = [...stepsOf(one, scope), ...stepsOf(other, scope)];
      if (steps.length === 0) continue;
      const isAmbiguous = versionsOf(steps).some((version) =>
        canFitBoth(history.fieldsAt(one, version), history.fieldsAt(other, version)),
      );
      if (isAmbiguous && !haveSameChanges(one, other, scope))
        labels.push(`${nameOf(one)} or ${nameOf(other)}`);
    }
  }
  return labels;
}

function isTagged({ discriminators }: Union, option: Model): boolean {
  return discriminators.some(({ mapping }) => [...mapping.values()].includes(option));
}

// They have a key in common, neither requires one that the other lacks, and no enum tells them apart.
function canFitBoth(one: Fields, other: Fields): boolean {
  let hasCommonKey = false;
  for (const [name, { optional, values }] of one) {
    const rival = other.get(name);
    if (!rival && !optional) return false;
    if (!rival) continue;
    hasCommonKey = true;
    if (values && rival.values?.every((value) => !values.includes(value))) return false;
  }
  return hasCommonKey && [...other].every(([name, { optional }]) => optional || one.has(name));
}

// Options that have all their changes from the same classes may be taken for each other.
function haveSameChanges(one: Model, other: Model, { models }: Since): boolean {
  const changedBasesOf = ({ classes }: Model): Class[] =>
    models.baseFinder.withBases(classes).filter((base) => models.changed.has(base));
  const own = changedBasesOf(one);
  const rival = changedBasesOf(other);
  return own.every((base) => rival.includes(base)) && rival.every((base) => own.includes(base));
}

function nameOf({ classes }: Model): string {
  return classes[0]?.name ?? 'an inline schema';
}
