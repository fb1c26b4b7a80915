import { type Json, listOf, objectOf, textOf } from '../document/json.js';
import type { RuleId } from '../rules.js';
import type { DiffContext } from './diff-context.js';
import type { Operation } from './operations.js';

// A request has to pass every pipe. So one of these helps only if all pipes have it.
const LENIENT = [
  'enableImplicitConversion',
  'skipMissingProperties',
  'skipNullProperties',
  'skipUndefinedProperties',
];
const STRICT = ['always', 'forbidNonWhitelisted', 'forbidUnknownValues'];

/** Compares the options of the `ValidationPipe`s of each input, which only contracts list. */
export function comparePipeOptions(
  context: DiffContext,
  before: Operation,
  after: Operation,
): void {
  const findings = new Map<string, RuleId>();
  for (const [input, pipes] of Object.entries(objectOf(before.definition['x-validation']))) {
    const old = listOf(pipes).map(objectOf);
    const now = listOf(objectOf(after.definition['x-validation'])[input]).map(objectOf);
    if (now.length === 0) continue;
    for (const option of new Set([...old, ...now].flatMap(Object.keys))) {
      const was = valueOf(option, old);
      const is = valueOf(option, now);
      const message = `The ValidationPipe's ${option} was ${was || 'not set'}, and is now ${is || 'not set'}.`;
      if (was !== is) findings.set(message, ruleOf(option, is));
    }
  }
  for (const [message, rule] of findings) context.report(rule, after.label, '', message);
}

function valueOf(option: string, pipes: readonly Json[]): string {
  const values = pipes.map(({ [option]: value }) => (value === true ? 'set' : textOf(value)));
  if (LENIENT.includes(option) && values.includes(undefined)) return '';
  return [...new Set(values.filter(Boolean))].join(' and ');
}

function ruleOf(option: string, value: string): RuleId {
  if (LENIENT.includes(option)) return value ? 'pipe-loosened' : 'pipe-tightened';
  if (STRICT.includes(option)) return value ? 'pipe-tightened' : 'pipe-loosened';
  return 'pipe-changed';
}
