import type { Class } from '../declaration/change-data.js';
import type { EndpointPlan } from '../http/endpoint-plan.js';
import type { ModelChanges } from '../model-changes.js';
import type { TypeNode } from '../model/type-node.js';
import type { Operation, Schemas } from './openapi-types.js';
import { OperationDowngrade } from './operation-downgrade.js';
import { SchemaDowngrade, type SchemaSource } from './schema-downgrade.js';
import { jsonWithRenamedRefs, reachedSchemas, withRenamedRefs } from './schema-refs.js';

/** What ends the name of a model's schema for requests, where that differs from its own. */
export const INPUT_SUFFIX = 'Input';

/** Takes operations down to one version, with the schemas that they reach. Each schema is worked out once. */
export function downgradeOperations(
  newest: readonly { operation: Operation; plan?: EndpointPlan }[],
  models: ModelChanges,
  version: number,
  sources: Record<'request' | 'response', SchemaSource>,
  classes: ReadonlyMap<string, Class>,
): { operations: Operation[]; schemas: Schemas } {
  const bound = new Map<string, TypeNode>();
  const inResponses = new SchemaDowngrade(models, version, sources.response, classes, { bound });
  const inRequests = new SchemaDowngrade(models, version, sources.request, classes, {
    isRequest: true,
    bound,
  });
  const operations = newest.map(({ operation, plan }) =>
    plan
      ? new OperationDowngrade(plan, models, version, inResponses, inRequests).operation(operation)
      : operation,
  );
  const mayDiffer =
    sources.request !== sources.response ||
    models.changes.ofKind('fieldRemoved').some((removal) => removal.version > version);
  const outputs = reachedSchemas(
    operations.map((operation) =>
      mayDiffer ? { ...operation, requestBody: undefined } : operation,
    ),
    (name) => inResponses.named(name) ?? inRequests.named(name),
  );
  if (!mayDiffer) return { operations, schemas: outputs };

  const inputs = reachedSchemas(
    operations.map((operation) => operation.requestBody),
    (name) => inRequests.named(name),
  );
  const names = inputNames(inputs, outputs);

  for (const operation of operations)
    operation.requestBody &&= withRenamedRefs(operation.requestBody, names);
  for (const [name, schema] of Object.entries(inputs))
    outputs[names.get(name) ?? name] = {
      ...withRenamedRefs(schema, names),
      ...(names.has(name) && { 'x-model': name }),
    };
  return { operations, schemas: outputs };
}

// A model that goes both ways gets a second schema where requests differ from responses.
function inputNames(inputs: Schemas, outputs: Schemas): Map<string, string> {
  const names = new Map<string, string>();
  const shared = Object.keys(inputs).filter((name) => name in outputs);
  // A new name changes the schemas that refer to it, which then differ in turn.
  let hasNewName = true;
  while (hasNewName) {
    hasNewName = false;
    for (const name of shared) {
      if (names.has(name)) continue;
      if (jsonWithRenamedRefs(inputs[name], names) === JSON.stringify(outputs[name])) continue;
      let free = name + INPUT_SUFFIX;
      while (free in inputs || free in outputs) free += '_';
      names.set(name, free);
      hasNewName = true;
    }
  }
  return names;
}
