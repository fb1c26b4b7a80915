import { ContractError } from './contract-error.js';

/** How much a change matters to clients. */
export type ChangeLevel = 'breaking' | 'warning' | 'safe';

/** Which way data flows: to the API, or from it. A webhook's body flows as a response does. */
export type Flow = 'request' | 'response';

const B = 'breaking';
const W = 'warning';
const S = 'safe';

/** The levels for a request, which may only widen, and for a response, which may only narrow. */
const FLOW_RULES = {
  'type-changed': [B, B],
  'type-narrowed': [B, S],
  'type-widened': [S, B],
  'became-nullable': [S, B],
  'became-not-nullable': [B, S],
  'format-changed': [B, B],
  'format-narrowed': [B, S],
  'format-widened': [S, W],
  'enum-added': [B, S],
  'enum-removed': [S, W],
  'enum-value-added': [S, W],
  'enum-value-removed': [B, S],
  'bound-tightened': [B, S],
  'bound-loosened': [S, B],
  'pattern-added': [B, S],
  'pattern-removed': [S, S],
  'pattern-changed': [W, W],
  'validator-added': [B, S],
  'validator-removed': [S, S],
  'default-added': [W, S],
  'default-changed': [W, S],
  'required-property-added': [B, S],
  'optional-property-added': [S, S],
  'required-property-removed': [B, B],
  'optional-property-removed': [W, W],
  'property-renamed': [B, B],
  'property-replaced': [B, B],
  'property-became-required': [B, S],
  'property-became-optional': [S, B],
  'property-deprecated': [S, S],
  'undeclared-property-required': [S, S],
  'additional-properties-forbidden': [B, S],
  'additional-properties-allowed': [S, W],
  'variant-added': [S, B],
  'variant-removed': [B, S],
  'discriminator-changed': [B, B],
  'all-of-extended': [W, S],
  'schema-not-comparable': [W, W],
  'required-parameter-added': [B, S],
  'optional-parameter-added': [S, S],
  'required-parameter-removed': [B, B],
  'optional-parameter-removed': [W, W],
  'parameter-renamed': [B, B],
  'parameter-replaced': [B, B],
  'parameter-became-required': [B, S],
  'parameter-became-optional': [S, B],
  'parameter-style-changed': [B, B],
  'parameter-deprecated': [S, S],
  'body-became-required': [B, S],
  'body-became-optional': [S, B],
  'media-type-added': [S, S],
  'media-type-removed': [B, B],
  'success-status-added': [S, W],
  'success-status-removed': [B, B],
  'error-status-added': [S, S],
  'error-status-removed': [W, W],
} as const;

/** The levels of the rules that do not depend on a flow. */
const OPERATION_RULES = {
  'operation-added': S,
  'operation-removed': B,
  'operation-deprecated': S,
  'operation-id-changed': S,
  'operation-retired': S,
  'webhook-added': S,
  'webhook-removed': B,
  'callback-added': S,
  'callback-removed': B,
  'security-tightened': B,
  'security-loosened': S,
  'sunset-moved-earlier': W,
  'change-lost': B,
  'change-outdated': B,
  'version-removed': B,
  'version-retired': S,
  'version-not-saved': W,
  'release-withdrawn': B,
  'enhancer-added': W,
  'pipe-tightened': B,
  'pipe-changed': W,
  'pipe-loosened': S,
  'start-up-refused': B,
  'snapshot-outdated': S,
  'change-not-undone': W,
  'change-result-invalid': W,
  'change-throws': W,
  'change-reads-unknown-field': W,
} as const;

/** A rule that exists for both flows, without its `request-` or `response-`. */
export type FlowRule = keyof typeof FLOW_RULES;

/** The id of a rule. */
export type RuleId = `${Flow}-${FlowRule}` | keyof typeof OPERATION_RULES;

/** Options of `diffDocuments`. */
export interface DiffOptions {
  /** Levels to use in place of the default ones, by rule id. */
  rules?: Partial<Record<RuleId, ChangeLevel>>;
}

/** The level of each rule. */
export type Levels = Readonly<Record<RuleId, ChangeLevel>>;

/** The default levels with a user's overrides. */
export function levelsWith({ rules = {} }: DiffOptions): Levels {
  const levels: Record<string, ChangeLevel> = { ...OPERATION_RULES };
  for (const [rule, [request, response]] of Object.entries(FLOW_RULES)) {
    levels[`request-${rule}`] = request;
    levels[`response-${rule}`] = response;
  }
  for (const [rule, level] of Object.entries(rules)) {
    if (!Object.hasOwn(levels, rule))
      throw new ContractError(
        `rule "${rule}"`,
        'there is no such rule. Its id is shown with each change.',
      );
    if (![B, W, S].includes(level))
      throw new ContractError(
        `rule "${rule}"`,
        `"${level}" is not a level. Use breaking, warning or safe.`,
      );
    levels[rule] = level;
  }
  return levels as Levels;
}

/** Whether a rule finds that a schema refuses what it took (`'request'`), or takes what it refused. */
export function isHarmful(rule: FlowRule, flow: Flow): boolean {
  return FLOW_RULES[rule][flow === 'request' ? 0 : 1] !== S;
}

/** The opposite flow. */
export function reverse(flow: Flow): Flow {
  return flow === 'request' ? 'response' : 'request';
}
