import type { ModelChanges } from '../model-changes.js';
import { type Field, innermost, type Model, type TypeNode, UNKNOWN } from '../model/type-node.js';
import { initialValues } from '../readers/class-fields.js';
import { labelsWhere, type ModelCheck, type OldRoute, type Search, within } from './check.js';
import { isInternal, isListOfScalars } from './holds-no-model.js';

/** Whether a type is, or may be, one that nothing declares. */
export function isUnknown(type: TypeNode): boolean {
  const inner = innermost(type);
  return inner === UNKNOWN || (inner.kind === 'union' && inner.options.some(isUnknown));
}

/** Looks for the properties in which a changed model could hide, on the sides that have changed. */
export function searchesForUnknownProperties(route: OldRoute): Search[] {
  const { types, isFreeForm, precedesRequestChanges, precedesResponseChanges } = route;
  const searches: Search[] = [];
  if (precedesRequestChanges) {
    searches.push(...within([types.body], isFreeForm ? IN_BODY.properties : IN_BODY.all));
    searches.push(...within([types.query], isFreeForm ? IN_QUERY.properties : IN_QUERY.all));
  }
  if (precedesResponseChanges && !types.writesOwnResponse)
    searches.push(...within(types.outputs, isFreeForm ? IN_RESPONSE.properties : IN_RESPONSE.all));
  return searches;
}

const IN_BODY = unknownFieldsUnless(() => false);
// A list in a query is one of texts, as in `?tag=a&tag=b`.
const IN_QUERY = unknownFieldsUnless(({ type }) => type.kind === 'list');
const IN_RESPONSE = unknownFieldsUnless(({ property }, { classes }, { classFields }) =>
  classes.some((type) => property !== undefined && classFields.isExcluded(type, property)),
);

// A keyed parameter, or a key of an inline schema, has no class to carry `@FreeForm()`. So the
// handler's stands for it, and such a handler gets the check of `properties` alone.
function unknownFieldsUnless(
  isExempt: (field: Field, model: Model, models: ModelChanges) => boolean,
): { all: ModelCheck; properties: ModelCheck } {
  const checkOf =
    (counts: (field: Field) => boolean): ModelCheck =>
    (model, { models }) =>
      labelsWhere(model, models, (name, field) => {
        if (!isUnknown(field.type) || field.isFile || !counts(field)) return false;
        return !isExempt(field, model, models) && !isExplained(model, name, models);
      });
  return {
    all: checkOf(() => true),
    properties: checkOf(({ property }) => property !== undefined),
  };
}

function isExplained(
  model: Model,
  name: string,
  { baseFinder, classFields }: ModelChanges,
): boolean {
  const property = model.fields.get(name)?.property;
  if (property === undefined) return false;
  if (baseFinder.isFreeFormField(model, name)) return true;
  return model.classes.some((type) => {
    const facts = classFields.of(type).get(property);
    if (!facts) return isInternal(type, property);
    const { example, default: documented } = facts.swagger ?? {};
    return [example, documented, initialValues(type)[property]].some(isListOfScalars);
  });
}
