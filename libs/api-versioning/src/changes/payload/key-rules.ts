/**
 * Looks up the rule for each key of an object. The objects of a list have their keys in one order,
 * so the last one's rules save most look-ups.
 */
export class KeyRules<Rule> {
  private readonly lastKeys: string[] = [];
  private readonly lastRules: (Rule | undefined)[] = [];

  constructor(private readonly rules: ReadonlyMap<string, Rule>) {}

  /** `at` is the key's place in its object. */
  of(key: string, at: number): Rule | undefined {
    if (this.lastKeys[at] === key) return this.lastRules[at];
    const rule = this.rules.get(key);
    if (at < this.rules.size) {
      this.lastKeys[at] = key;
      this.lastRules[at] = rule;
    }
    return rule;
  }
}

/** One function that runs several in turn; `undefined` for none. */
export function chain<Context>([first, ...rest]: readonly ((
  value: unknown,
  context: Context,
) => unknown)[]): ((value: unknown, context: Context) => unknown) | undefined {
  const next = rest.length > 0 ? chain(rest) : undefined;
  return first && next ? (value, context) => next(first(value, context), context) : first;
}
