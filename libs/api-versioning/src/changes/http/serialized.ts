import { isBoxedPrimitive, isDate } from 'node:util/types';
import type { SerializerOptions, Serializers } from '../../nest/serializers.js';
import { serializable } from '../../support/serializable.js';
import type { StandardResult } from '../../support/standard-schema.js';
import type { Class } from '../declaration/change-data.js';
import type { Matcher } from '../mappers/matcher.js';
import type { ModelParts } from '../mappers/model-parts.js';
import { schemaFactsOf, standInOf } from '../model/stand-in.js';
import { ancestry, type Field, modelsAt, type TypeNode } from '../model/type-node.js';
import { keyIn } from '../model/wire-names.js';
import type { ClassTools } from '../readers/class-tools.js';
import { classOf, filterKeys, isContainer, mapValues } from '../values/plain.js';
import { NEWEST } from '../values/version-range.js';

/**
 * A value as the app would send it over HTTP. Outside a request no serializer has run, and once the
 * value is plain data none can. `@Exclude()` holds even in an app that has no serializer.
 */
export function serialized(
  value: unknown,
  type: TypeNode,
  { tools, matcher }: ModelParts,
  serializers: Serializers,
  /** Those of the route, for a value that is loaded for its response. */
  options?: SerializerOptions,
): unknown {
  const [model, other] = modelsAt(type);
  const data = options
    ? byOptions(options, value, other ? undefined : model?.classes[0], tools)
    : byDecorators(value, tools, serializers);
  return serializers.parseSchemas && model && standInOf(model) ? parsed(data, type, matcher) : data;
}

// By its schema, which drops what it does not declare. So is a value that does not pass.
function parsed(value: unknown, type: TypeNode, matcher: Matcher): unknown {
  const data = serializable(value);
  if (!isContainer(data)) return value;
  const inner = (item: unknown, itemType: TypeNode | undefined): unknown =>
    itemType && modelsAt(itemType).length > 0 ? parsed(item, itemType, matcher) : item;
  if (type.kind === 'union') return inner(value, matcher.optionOf(type, data, NEWEST));
  if (Array.isArray(data))
    return data.map((element) => inner(element, 'item' in type ? type.item : type));
  if (type.kind === 'map') return mapValues(data, (element) => inner(element, type.item));
  if ('item' in type) return inner(value, type.item);
  if (type.kind !== 'model') return value;
  const [only, other] = type.classes.flatMap((standIn) => schemaFactsOf(standIn)?.schema ?? []);
  const result = other
    ? undefined
    : (only?.['~standard'].validate(value) as StandardResult | undefined);
  if (result instanceof Promise) result.catch(() => undefined);
  else if (result && !result.issues) return result.value;
  const fieldOf = (property: string): Field | undefined =>
    type.fields.get(keyIn(type.fields, property) ?? property);
  const declared = filterKeys(data, (property) => !!fieldOf(property));
  return mapValues(declared, (element, property) => inner(element, fieldOf(property)?.type));
}

function byDecorators(value: unknown, tools: ClassTools, serializers: Serializers): unknown {
  const { transformer, transformerStorage: storage } = tools;
  if (!storage || !transformer) return value;
  if (serializers.globalOptions)
    return transformer.instanceToPlain(value, serializers.globalOptions);

  const isDecorated = (type: Class): boolean =>
    ancestry(type).some((level) => storage.exposed.has(level) || storage.transforms.has(level));
  const visit = (item: unknown): unknown => {
    if (!isContainer(item)) return item;
    if (Array.isArray(item)) return item.map(visit);
    const type = classOf(item);
    if (type && serializers.areUsed && isDecorated(type)) return transformer.instanceToPlain(item);
    if ('toJSON' in item || isBoxedPrimitive(item)) return item;
    const shown = type ? filterKeys(item, (key) => !storage.isExcluded(type, key)) : item;
    return mapValues(shown, visit);
  };
  return visit(value);
}

// Where the options have a `type`, plain rows are taken for instances of their class, as the handler's are.
function byOptions(
  options: SerializerOptions,
  value: unknown,
  declared: Class | undefined,
  { transformer }: ClassTools,
): unknown {
  const visit = (item: unknown, type?: Class): unknown => {
    if (!isContainer(item) || !transformer) return item;
    if (Array.isArray(item)) return item.map((element) => visit(element, type));
    if (classOf(item)) return isDate(item) ? item : transformer.instanceToPlain(item, options);
    if (type)
      return transformer.instanceToPlain(transformer.plainToInstance(type, item, options), options);
    const shown = filterKeys(
      item,
      (key) => !options.excludePrefixes?.some((prefix) => key.startsWith(prefix)),
    );
    return mapValues(shown, (element) => visit(element));
  };
  return visit(value, options.type ? declared : undefined);
}
