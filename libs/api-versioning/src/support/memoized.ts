/** Makes a function that works out its result only once for each argument. */
export function memoized<Key extends object, Value>(
  build: (key: Key) => Value,
): (key: Key) => Value {
  const values = new WeakMap<Key, Value>();
  return (key) => {
    const known = values.get(key);
    if (known !== undefined || values.has(key)) return known as Value;
    const value = build(key);
    values.set(key, value);
    return value;
  };
}

/** Makes a function that works out its result on the first call, and keeps it. */
export function lazy<Value>(build: () => Value): () => Value {
  let result: { value: Value } | undefined;
  return () => {
    result ??= { value: build() };
    return result.value;
  };
}
