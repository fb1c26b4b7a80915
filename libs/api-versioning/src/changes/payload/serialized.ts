import type { Serializers } from '../../nest/serializers.js';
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
