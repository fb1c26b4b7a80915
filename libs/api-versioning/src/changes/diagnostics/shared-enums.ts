import type { EnumChange } from '../declaration/change-data.js';
import type { Declared } from '../declaration/change-list.js';
import type { EndpointPlan } from '../http/endpoint-plan.js';
import type { EndpointTypes } from '../http/endpoint-types.js';
import { keyOfParameter } from '../http/enum-parameters.js';
import type { ModelChanges } from '../model-changes.js';
import { hasEnum } from '../model/enums.js';
import { type Field, type Model, objectModelOf } from '../model/type-node.js';
import { madeIn } from '../values/version-range.js';
import { type Check, labelOf } from './check.js';

/** Places that have the values of a field whose enum has changed, but no such change of their own. */
export const SHARED_ENUMS: Check = {
  message:
    'These places have the same enum values as a field whose values have changed, and old clients get the newest values there. If it is one enum, name it in place of the model and the field, as in Change.enumValueRenamed(OrderStatus, { from, to })',
  isDoubt: true,
  find({ types, oldest }, models) {
    const { changes, history, registry } = models;
    const labels: string[] = [];
    for (const { change, version } of changes.ofKind('enumValueAdded', 'enumValueRenamed')) {
      if (version <= oldest) continue;
      const enums = change.models.flatMap(
        (type) => history.fieldsAt(registry.modelOf(type), version).get(change.field)?.enums ?? [],
      );
      if (enums.length === 0) continue;
      for (const { model, name, field, label } of enumPlacesOf(types, version, models)) {
        if (!enums.some((values) => hasEnum(field, values))) continue;
        const own = model && history.ofField(model, [name], madeIn(version));
        if (!own?.isGone && !own?.alterations.some(({ olderValue }) => olderValue))
          labels.push(label);
      }
    }
    return labels;
  },
};

/** Where the changes stand whose enum no endpoint declares. */
export function undeclaredEnumsOf(plans: readonly EndpointPlan[], models: ModelChanges): string[] {
  const isDeclared = ({ change, version }: Declared<EnumChange>): boolean =>
    plans.some(({ types }) =>
      enumPlacesOf(types, version, models).some(({ field }) => hasEnum(field, change.enum)),
    );
  return models.changes.ofEnums
    .filter((declared) => !isDeclared(declared))
    .map(({ place }) => place);
}

/** A field or a parameter that is declared with an enum. */
interface EnumPlace {
  /** A parameter that no change touches is in no model. */
  readonly model?: Model;
  readonly name: string;
  readonly field: Field;
  readonly label: string;
}

function enumPlacesOf(types: EndpointTypes, version: number, models: ModelChanges): EnumPlace[] {
  const { graph, history, registry } = models;
  const places: EnumPlace[] = [];
  for (const parameter of types.enumParameters) {
    const { source, name, field } = parameter;
    const model = objectModelOf(types[source]);
    if (!model?.fields.get(keyOfParameter(parameter, model))?.enums?.length)
      places.push({ name, field, label: `the ${source} parameter ${name}` });
  }
  const extraModels = types.near.map((type) => registry.modelOf(type));
  for (const model of graph.modelsIn([...types.roots, types.path, types.header, ...extraModels])) {
    for (const [name, field] of history.fieldsAt(model, version))
      if (field.enums?.length)
        places.push({ model, name, field, label: labelOf(model, name, models) });
  }
  return places;
}
