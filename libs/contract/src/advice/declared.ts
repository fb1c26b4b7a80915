import { type Json, listOf, objectOf, textOf } from '../document/json.js';
import { fromTo, type Line, literal, nameOfModels } from './code.js';

// A field may have several changes of these kinds in one version, which their first option tells apart.
const FIRST_OPTIONS: Record<string, string> = { rulesTightened: 'rules', enumValueAdded: 'value' };

/** The declared change that a line would repeat, or that it may not stand beside. */
export function rivalOf({ code }: Line, declared: readonly Json[]): Json | undefined {
  return declared.find((summary) => startsOf(summary).some((start) => code.startsWith(start)));
}

// Gives how such lines begin, like `Change.fieldAdded(Book, 'isbn'`.
function startsOf({ kind, models, field, from, to, options }: Json): string[] {
  const names = listOf(models).map(String);
  const rest = field === undefined ? [] : [literal(field)];
  if (to !== undefined) rest.push(`{ ${fromTo(from, to).join(', ')}`);
  const option = FIRST_OPTIONS[String(kind)];
  if (option) {
    const json = textOf(objectOf(options)[option]);
    if (json === undefined || json === 'code') return [];
    rest.push(`{ ${option}: ${literal(JSON.parse(json))},`);
  }
  return [...names, nameOfModels(names).code].flatMap((model) => {
    const starts = [`Change.${textOf(kind)}(${model}, ${rest.join(', ')}`];
    if (kind === 'fieldMoved') starts.push(`Change.modelReshaped(${model},`);
    if (kind === 'modelReshaped') starts.push(`Change.fieldMoved(${model},`);
    return starts;
  });
}
