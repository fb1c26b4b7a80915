/** A value, or a promise of one where something has to be waited for. */
export type Eventually<Value> = Value | Promise<Value>;

/** Goes on with a value: at once, unless it has to be waited for. */
export function andThen<Value, Result>(
  value: Eventually<Value>,
  next: (value: Value) => Eventually<Result>,
): Eventually<Result> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** The result of some work, or what `recover` makes of its error, whenever that comes. */
export function attempt<Result>(
  work: () => Eventually<Result>,
  recover: (error: unknown) => Result,
): Eventually<Result> {
  try {
    const result = work();
    return result instanceof Promise ? result.catch(recover) : result;
  } catch (error) {
    return recover(error);
  }
}
