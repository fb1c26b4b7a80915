import { since } from '../values/version-range.js';
import { isChangedIn } from './changed-fields.js';
import { type Check, labelsWhere, type ModelCheck, within } from './check.js';

/** The fields that a change names by their property, where a request or a response has the name of a one-way `@Expose`. */
export const ONE_WAY_NAMES: Check = {
  message:
    'These fields have another name in one direction, through @Expose, and a change that names the property misses them there. Give requests and responses a class each, and name the key that clients see',
  isDoubt: true,
  find: ({ types }) => [
    ...within([types.body, types.query], missedInRequests),
    ...within(types.outputs, missedInResponses),
  ],
};

const missedInRequests = missedUnder('toClassOnly');
const missedInResponses = missedUnder('toPlainOnly');

// A rename of the property alone does no harm, since the other name stays as it was.
function missedUnder(direction: 'toClassOnly' | 'toPlainOnly'): ModelCheck {
  return (model, scope) => {
    const { history, classFields } = scope.models;
    return labelsWhere(model, scope.models, (name, { property }) => {
      if (name !== property || !isChangedIn(model, name, scope)) return false;
      if (!model.classes.some((type) => classFields.oneWayNameOf(type, name)?.[direction]))
        return false;
      const { isGone, alterations } = history.ofField(model, [name], since(scope.oldest));
      return isGone || alterations.length > 0;
    });
  };
}
