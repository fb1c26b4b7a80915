// All that the rest of the library may import of changes.
export type { ApiChange, Class, ModelType } from './declaration/change-data.js';
export { ChangeList } from './declaration/change-list.js';
export { Change } from './declaration/change.js';
export { FieldNames } from './declaration/field-names.decorator.js';
export { FreeForm } from './declaration/free-form.decorator.js';
export { diagnoseChanges } from './diagnostics/diagnose.js';
export { type FieldLocation, FieldLocator } from './diagnostics/field-locator.js';
export { EndpointPlan } from './http/endpoint-plan.js';
export { EndpointTypes } from './http/endpoint-types.js';
export { EntityTags } from './http/entity-tags.js';
export { HeaderNames, type OldNames } from './http/header-names.js';
export { MigrationInstaller } from './http/migration-installer.js';
export { isJsonBody, migrationOf, type Reply } from './http/migration.js';
export { oldPathValue, oldQuery } from './http/old-query.js';
export { endpointMovesOf, planEndpoints } from './http/planner.js';
export { serialized } from './http/serialized.js';
export { Envelope } from './mappers/envelope.js';
export type { Services } from './mappers/services.js';
export { ModelChanges } from './model-changes.js';
export { type JsonSchema, SCHEMA_REF, schemaNameOf } from './model/json-schema.js';
export { modernizeNullable } from './model/nullable.js';
export { schemaFactsOf } from './model/stand-in.js';
export {
  ancestry,
  type Fields,
  innermost,
  type Model,
  modelsAt,
  SCALAR,
  type TypeNode,
  UNKNOWN,
} from './model/type-node.js';
export { schemaOfRule } from './model/validation-rules.js';
export { keyIn, WireNames } from './model/wire-names.js';
export {
  type Content,
  type Document,
  holderOf,
  isJsonType,
  methodsOf,
  objectOfParameters,
  type Operation,
  operationsOf,
  type Parameter,
  type PathItems,
  type Response,
  type Schemas,
} from './openapi/openapi-types.js';
export { downgradeOperations, INPUT_SUFFIX } from './openapi/operations-downgrade.js';
export { SchemaDowngrade, type SchemaSource } from './openapi/schema-downgrade.js';
export { jsonWithRenamedRefs, reachedSchemas, withRenamedRefs } from './openapi/schema-refs.js';
export { VisibleChanges } from './openapi/visible-changes.js';
export { recordOf } from './readers/change-record.js';
export { type ChangeSummary, summarize } from './readers/change-summary.js';
export { initialValues, schemaNameOfClass } from './readers/class-fields.js';
export { type ClassTools, classTools, type ValidationRule } from './readers/class-tools.js';
export { jsonSchemaOf } from './readers/json-parts.js';
export { type Side, sideOf } from './readers/schema-part.js';
export { isZod3 } from './readers/zod3-internals.js';
export { type AppFinding, tryChanges } from './trials/try-changes.js';
export {
  type Data,
  filterKeys,
  mapValues,
  MAX_DEPTH,
  parsedJson,
  toPlain,
} from './values/plain.js';
export { NEWEST, since } from './values/version-range.js';
