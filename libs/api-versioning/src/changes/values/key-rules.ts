/**
 * Looks up the rule for each key of an object. The objects of a list have their keys in one order,
 * so the last one's rules save most look-ups. A pass reads those itself, as a call for each key
 * would cost it a tenth more.
 */
export class KeyRules<Rule> {
  readonly lastKeys: string[] = [];
  readonly lastRules: (Rule | undefined)[] = [];

  constructor(private readonly rules: ReadonlyMap<string, Rule>) {}

  /** `index` is the key's place in its object. */
  lookUp(key: string, index: number): Rule | undefined {
    const rule = this.rules.get(key);
    if (index < this.rules.size) {
      this.lastKeys[index] = key;
      this.lastRules[index] = rule;
    }
    return rule;
  }
}

type ValueMapper<Context> = (value: unknown, context: Context) => unknown;

/** One function that runs several in turn; `undefined` for none. */
export function chain<Context>(
  mappers: readonly ValueMapper<Context>[],
): ValueMapper<Context> | undefined {
  const [first, ...rest] = mappers;
  const next = rest.length > 0 ? chain(rest) : undefined;
  if (!first || !next) return first;
  return (value, context) => next(first(value, context), context);
}
