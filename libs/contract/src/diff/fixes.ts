import type { PlacedFinding } from '../schema/schema-diff.js';

const MAX_CANDIDATES = 5;

const quoted = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;

/** The arguments that name a handler, read off the operation id that Nest gives it. */
export function handlerOf(operationId: string | undefined): string {
  const [, controller, method] =
    /^([A-Z]\w*?)_([a-z]\w*?)(?:_v?\d[\w.-]*)?$/.exec(operationId ?? '') ?? [];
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

/** Advice where a member may have been renamed. The other change alone would clear the diff, and lose the client's value. */
export function eitherRename(renames: readonly string[], otherwise: string): string {
  if (renames.length === 0) return otherwise;
  return `${renames.slice(0, MAX_CANDIDATES).join(' or ')} if it was renamed, and only if it was not, with ${otherwise}`;
}

/** The change that mends a finding in a field of a named schema. */
export function fieldFix(finding: PlacedFinding): string | undefined {
  const { rule, owner, field, renamedTo, candidates = [], values } = finding;
  if (!owner || field === undefined) return undefined;
  const target = `${owner}, ${quoted(field)}`;
  const rename = (from: string, to: string): string =>
    `Change.fieldRenamed(${owner}, { from: ${quoted(from)}, to: ${quoted(to)} })`;
  const removal = (more: string): string =>
    eitherRename(
      candidates.map((it) => rename(field, it)),
      `Change.fieldRemoved(${target}, { schema, value${more} })`,
    );
  if (values)
    return values
      .map((it) => `Change.enumValueAdded(${target}, { value: ${it}, fallback })`)
      .join(' and ');
  if (renamedTo !== undefined) return rename(field, renamedTo);
  if (rule === 'required-property-added')
    return eitherRename(
      candidates.map((it) => rename(it, field)),
      `Change.fieldAdded(${target}, { default })`,
    );
  if (rule === 'required-property-removed') return removal('');
  if (
    rule === 'optional-property-removed' ||
    (rule === 'additional-properties-forbidden' && finding.candidates)
  )
    return removal(', required: false');
  if (/^(bound-tightened|(validator|pattern|enum)-added|enum-value-removed)$/.test(rule))
    return `Change.fieldConverted(${target}, { schema, up, down }), whose up makes every old value pass`;
  return /property|nullable|discriminator/.test(rule)
    ? `Change.modelReshaped(${owner}, { from, up, down })`
    : `Change.fieldConverted(${target}, { schema, up, down })`;
}
