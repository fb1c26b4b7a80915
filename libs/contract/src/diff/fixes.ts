import type { FlowRule } from '../rules.js';
import type { PlacedFinding } from '../schema/schema-diff.js';

const quoted = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;

/** The arguments that name a handler, read off the operation id that Nest gives it. */
export function handlerOf(operationId: string | undefined): string {
  const [, controller, method] = /^([A-Z]\w*?)_([a-z]\w*?)(?:_\d+)?$/.exec(operationId ?? '') ?? [];
  return controller && method ? `${controller}, ${quoted(method)}` : "Controller, 'handler'";
}

/** The change that mends what no narrower one can. */
export function endpointFix(handler: string, part: 'request' | 'response'): string {
  return `Change.endpoint(${handler}, { ${part}, document })`;
}

/** The change that mends a renamed parameter. */
export function parameterFix(handler: string, place: string, from: string, to: string): string {
  return `Change.parameterRenamed(${handler}, { in: ${quoted(place)}, from: ${quoted(from)}, to: ${quoted(to)} })`;
}

/** The change that mends a finding in a field of a named schema. */
export function fieldFix({
  rule,
  owner,
  field,
  renamedTo,
  value,
}: PlacedFinding): string | undefined {
  if (!owner || field === undefined) return undefined;
  const target = `${owner}, ${quoted(field)}`;
  const fixes: Partial<Record<FlowRule, string>> = {
    'property-renamed': `Change.fieldRenamed(${owner}, { from: ${quoted(field)}, to: ${quoted(renamedTo ?? '')} })`,
    'required-property-added': `Change.fieldAdded(${target}, { default })`,
    'required-property-removed': `Change.fieldRemoved(${target}, { schema, value })`,
    'optional-property-removed': `Change.fieldRemoved(${target}, { schema, value, required: false })`,
  };
  if (value !== undefined) return `Change.enumValueAdded(${target}, { value: ${value}, fallback })`;
  const needsWhole = /property|nullable|discriminator/.test(rule);
  return (
    fixes[rule] ??
    (needsWhole
      ? `Change.modelReshaped(${owner}, { from, up, down })`
      : `Change.fieldConverted(${target}, { schema, up, down })`)
  );
}
