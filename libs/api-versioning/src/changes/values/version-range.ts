/** Keeps what is compiled for a type and a stretch of history. */
export class RangeCache<Key extends object, Value> {
  private readonly byKey = new WeakMap<Key, Map<string, Value>>();

  of(key: Key, span: readonly unknown[], build: () => Value): Value {
    let bySpan = this.byKey.get(key);
    if (!bySpan) this.byKey.set(key, (bySpan = new Map<string, Value>()));
    const name = span.join();
    if (!bySpan.has(name)) bySpan.set(name, build());
    return bySpan.get(name) as Value;
  }
}
