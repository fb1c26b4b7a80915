import type { Serializers } from '../../nest/serializers.js';
import type { Class } from '../change-data.js';
import { ancestry } from '../types/class-fields.js';
import type { ClassTools } from '../types/class-tools.js';
import { classOf, filterKeys, isContainer, mapValues } from './plain.js';

// class-transformer's `TransformationType.CLASS_TO_PLAIN`.
const TO_PLAIN = 1;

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
    ancestry(type).some(
      (it) => storage._exposeMetadatas.has(it) || storage._transformMetadatas.has(it),
    );
  const visit = (item: unknown): unknown => {
    if (!isContainer(item)) return item;
    if (Array.isArray(item)) return item.map(visit);
    const type = classOf(item);
    if (type && serializers.areUsed && isDecorated(type)) return transformer.instanceToPlain(item);
    if ('toJSON' in item) return item;
    const excluded = type ? storage.getExcludedProperties(type, TO_PLAIN) : [];
    const only =
      type && storage.getStrategy(type) === 'excludeAll'
        ? storage.getExposedProperties(type, TO_PLAIN)
        : undefined;
    const shown = filterKeys(
      item,
      (key) => !excluded.includes(key) && (only?.includes(key) ?? true),
    );
    return mapValues(shown, visit);
  };
  return visit(value);
}
