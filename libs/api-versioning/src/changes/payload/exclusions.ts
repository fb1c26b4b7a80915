import type { ClassTools } from '../types/class-tools.js';
import { classOf, type Data, filterKeys, mapValues } from './plain.js';

// class-transformer's `TransformationType.CLASS_TO_PLAIN`.
const TO_PLAIN = 1;

/**
 * A copy without the fields that `@Exclude()` hides; instances keep their classes. Outside a request
 * no serializer has run, and once the value is plain data none can.
 */
export function withoutExcluded(value: unknown, tools: ClassTools): unknown {
  const storage = tools.transformerStorage;
  if (!storage || typeof value !== 'object' || value === null || 'toJSON' in value) return value;
  if (Array.isArray(value)) return value.map((item) => withoutExcluded(item, tools));
  const type = classOf(value);
  const excluded = type ? storage.getExcludedProperties(type, TO_PLAIN) : [];
  const only =
    type && storage.getStrategy(type) === 'excludeAll'
      ? storage.getExposedProperties(type, TO_PLAIN)
      : undefined;
  const shown = filterKeys(
    value as Data,
    (key) => !excluded.includes(key) && (only?.includes(key) ?? true),
  );
  return Object.setPrototypeOf(
    mapValues(shown, (item) => withoutExcluded(item, tools)),
    Reflect.getPrototypeOf(value),
  );
}
