const toSnakeCase = (key) => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

export const toCamelCase = (key) => key.replace(/_([a-z])/g, (_, letter) => letter.toUpperCase());

/** The key under which a property goes over the wire. */
export const wireName = (setup, name) =>
  setup.spelling === 'snakeCase' ? toSnakeCase(name) : name;

/** A copy of some data with the keys respelled at every depth. */
export function respelled(value, spell) {
  if (Array.isArray(value)) return value.map((item) => respelled(item, spell));
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, inner]) => [spell(key), respelled(inner, spell)]),
  );
}
