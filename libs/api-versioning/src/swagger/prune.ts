import { type Document, operationsOf } from '../changes/schema/openapi-types.js';
import { reachedSchemas } from '../changes/schema/schema-refs.js';

/** Drops the schemas and tags that no operation reaches. */
export function prune(document: Document): Document {
  const { schemas, ...components } = document.components;
  const reached = reachedSchemas(
    [document.paths, document.webhooks, components],
    (name) => schemas[name],
  );
  document.components.schemas = Object.fromEntries(
    Object.entries(schemas).filter(([name]) => name in reached),
  );
  const used = new Set(operationsOf(document).flatMap(({ tags = [] }) => tags));
  if (document.tags) document.tags = document.tags.filter(({ name }) => used.has(name));
  return document;
}

/** A copy of a document without the operations whose sunset has come; itself if there are none. */
export function withoutSunsetOperations(document: Document, time: number): Document {
  const isGone = (operation: object): boolean =>
    Date.parse(String(Reflect.get(operation, 'x-sunset'))) <= time;
  if (!operationsOf(document).some(isGone)) return document;
  const paths = Object.entries(document.paths)
    .map(
      ([path, item]) =>
        [path, Object.entries(item).filter(([, it]) => !isGone(Object(it) as object))] as const,
    )
    .filter(([, operations]) => operations.length > 0)
    .map(([path, operations]) => [path, Object.fromEntries(operations)] as const);
  return prune({
    ...document,
    paths: Object.fromEntries(paths),
    components: { ...document.components },
  });
}
