import { toIso } from '../catalog/moment.js';
import {
  type Class,
  INPUT_SUFFIX,
  type Model,
  type ModelChanges,
  type Operation,
  type Schemas,
  since,
  type TypeNode,
} from '../changes/index.js';
import type { DeprecatedFields } from '../usage/deprecated-fields.js';

interface Parts {
  readonly models: ModelChanges;
  readonly deprecatedFields: DeprecatedFields;
}

/** Marks the properties that have `@Deprecated`, under a version's own names. */
export function markDeprecatedProperties(
  schemas: Schemas,
  classes: ReadonlyMap<string, Class>,
  version: number,
  parts: Parts,
): void {
  for (const [className, type] of classes) {
    for (const [field = '', mark] of marksOf(parts.models.registry.modelOf(type), version, parts)) {
      for (const name of [className, className + INPUT_SUFFIX]) {
        const schema = schemas[name];
        const property = schema?.properties?.[field];
        if (!property) continue;
        // OpenAPI 3.0 ignores what stands beside a `$ref`.
        const marked = { ...(property.$ref ? { allOf: [property] } : property), ...mark };
        schemas[name] = { ...schema, properties: { ...schema.properties, [field]: marked } };
      }
    }
  }
}

/** The same for the parameters that a query's class gives. */
export function markDeprecatedParameters(
  operation: Operation,
  query: TypeNode,
  version: number,
  parts: Parts,
): void {
  if (query.kind !== 'model') return;
  const marks = marksOf(query, version, parts);
  operation.parameters &&= operation.parameters.map((parameter) =>
    parameter.in === 'query' ? { ...parameter, ...marks.get(parameter.name) } : parameter,
  );
}

function marksOf(
  model: Model,
  version: number,
  { models, deprecatedFields }: Parts,
): Map<string | undefined, object> {
  return new Map(
    deprecatedFields
      .of(model, version)
      .map(({ name, sunsetAt }) => [
        models.history.olderName(model, name, since(version)),
        { deprecated: true, 'x-sunset': toIso(sunsetAt) },
      ]),
  );
}
