/**
 * Looks up the rule for each key of an object. The objects of a list have their keys in one order,
 * so the last one's rules save most look-ups. A pass reads those itself, as a call for each key
 * would cost it a tenth more.
 */
export class KeyRules<Rule> {
  readonly lastKeys: string[] = [];
  readonly lastRules: (Rule | undefined)[] = [];

  constructor(private readonly rules: ReadonlyMap<string, Rule>) {}

  /** `at` is the key's place in its object. */
  lookUp(key: string, at: number): Rule | undefined {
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
