import { isDate } from 'node:util/types';
import type { SerializerOptions, Serializers } from '../../nest/serializers.js';
import type { Class } from '../change-data.js';
import { ancestry } from '../types/ancestry.js';
import type { ClassTools } from '../types/class-tools.js';
import { classOf, filterKeys, isContainer, mapValues } from './plain.js';

/**
 * A value as the app would send it over HTTP. Outside a request no serializer has run, and once the
 * value is plain data none can. `@Exclude()` holds even in an app that has no serializer.
 */
export function serialized(value: unknown, tools: ClassTools, serializers: Serializers): unknown {
  const { transformer, transformerStorage: storage } = tools;
  if (!storage || !transformer) return value;
  if (serializers.globalOptions)
    return transformer.instanceToPlain(value, serializers.globalOptions);

  const isDecorated = (type: Class): boolean =>
    ancestry(type).some((it) => storage.exposed.has(it) || storage.transforms.has(it));
  const visit = (item: unknown): unknown => {
    if (!isContainer(item)) return item;
    if (Array.isArray(item)) return item.map(visit);
    const type = classOf(item);
    if (type && serializers.areUsed && isDecorated(type)) return transformer.instanceToPlain(item);
    if ('toJSON' in item) return item;
    const shown = type ? filterKeys(item, (key) => !storage.isExcluded(type, key)) : item;
    return mapValues(shown, visit);
  };
  return visit(value);
}

/**
 * A loaded value as its route's serializer would send it within the handler's own. Where that has a
 * `type`, plain rows are taken for instances of their declared class, as the handler's are.
 */
export function serializedWith(
  options: SerializerOptions,
  value: unknown,
  declared: Class | undefined,
  { transformer }: ClassTools,
): unknown {
  const visit = (item: unknown, type?: Class): unknown => {
    if (!isContainer(item) || !transformer) return item;
    if (Array.isArray(item)) return item.map((it) => visit(it, type));
    if (classOf(item)) return isDate(item) ? item : transformer.instanceToPlain(item, options);
    if (type)
      return transformer.instanceToPlain(transformer.plainToInstance(type, item, options), options);
    const shown = filterKeys(
      item,
      (key) => !options.excludePrefixes?.some((it) => key.startsWith(it)),
    );
    return mapValues(shown, (it) => visit(it));
  };
  return visit(value, options.type ? declared : undefined);
}
