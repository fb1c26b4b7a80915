import { toIso } from '../catalog/moment.js';
import type { ModelChanges } from '../changes/model-changes.js';
import type { Operation, Schemas } from '../changes/schema/openapi-types.js';
import { INPUT_SUFFIX } from '../changes/schema/operation-downgrade.js';
import { schemaNameOfClass } from '../changes/types/class-fields.js';
import type { EndpointTypes } from '../changes/types/endpoint-types.js';
import type { Model } from '../changes/types/type-node.js';
import type { DeprecatedFields } from '../usage/deprecated-fields.js';

/** Marks the properties and query parameters that have `@Deprecated`, under a version's own names. */
export function markDeprecatedFields(
  operation: Operation,
  schemas: Schemas,
  types: EndpointTypes,
  version: number,
  { models, deprecatedFields }: { models: ModelChanges; deprecatedFields: DeprecatedFields },
): void {
  const marksOf = (model: Model): Map<string | undefined, object> =>
    new Map(
      deprecatedFields
        .of(model, version)
        .map(({ name, sunsetAt }) => [
          models.history.olderName(model, name, Infinity, version),
          { deprecated: true, 'x-sunset': toIso(sunsetAt) },
        ]),
    );

  const named = types
    .classes(models.reach)
    .flatMap((type) =>
      ['', INPUT_SUFFIX].map((suffix) => ({ type, name: schemaNameOfClass(type) + suffix })),
    );
  for (const { type, name } of named) {
    for (const [field = '', mark] of marksOf(models.registry.modelOf(type))) {
      const schema = schemas[name];
      const property = schema?.properties?.[field];
      if (!property) continue;
      // OpenAPI 3.0 ignores what stands beside a `$ref`.
      const marked = { ...(property.$ref ? { allOf: [property] } : property), ...mark };
      schemas[name] = { ...schema, properties: { ...schema.properties, [field]: marked } };
    }
  }
  if (types.query.kind !== 'model') return;
  const marks = marksOf(types.query);
  operation.parameters &&= operation.parameters.map((it) =>
    it.in === 'query' ? { ...it, ...marks.get(it.name) } : it,
  );
}
