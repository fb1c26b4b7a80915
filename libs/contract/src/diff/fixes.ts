import type { Flow } from '../rules.js';
import { lettersOf } from '../schema/renames.js';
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

/** The change that mends a renamed header of a response. */
export function headerFix(from: string, to: string): string {
  return `Change.headerRenamed({ in: 'response', from: ${quoted(from)}, to: ${quoted(to)} })`;
}

/** The change that mends a response whose old body now stands under a key. */
export function wrappedFix(handler: string, key: string): string {
  return `Change.responseWrapped(${handler}, { key: ${quoted(key)} })`;
}

/** Advice where a member may have been renamed. The other change alone would clear the diff, and lose the client's value. */
export function eitherRename(
  renames: readonly string[],
  otherwise: string,
  how = 'renamed',
): string {
  if (renames.length === 0) return otherwise;
  return `${renames.slice(0, MAX_CANDIDATES).join(' or ')} if it was ${how}, and only if it was not, with ${otherwise}`;
}

/** The change that mends a finding in a field of a named schema. */
export function fieldFix(finding: PlacedFinding, flow: Flow): string | undefined {
  const { field, moves } = finding;
  // nestjs-zod names the schema of a response after its DTO.
  const owner = finding.owner?.replace(/_Output$/, '');
  if (!owner || field === undefined) return undefined;
  const inPlace =
    propertyFix(finding, owner, field) ?? valueFix(finding, `${owner}, ${quoted(field)}`, flow);
  const fix = inPlace ?? `Change.modelReshaped(${owner}, { from, up, down })`;
  // An object that is renamed takes its fields along.
  if (!moves || (finding.renamedTo && moves.every(({ from }) => from.includes('.')))) return fix;
  const moved = moves.map(
    (move) =>
      `Change.fieldMoved(${move.owner}, { from: ${quoted(move.from)}, to: ${quoted(move.to)} })`,
  );
  return eitherRename([moved.join(' and ')], fix, 'moved');
}

function propertyFix(finding: PlacedFinding, owner: string, field: string): string | undefined {
  const { rule, renamedTo, candidates = [] } = finding;
  const target = `${owner}, ${quoted(field)}`;
  const rename = (from: string, to: string): string =>
    `Change.fieldRenamed(${owner}, { from: ${quoted(from)}, to: ${quoted(to)} })`;
  const removal = (more: string): string =>
    eitherRename(
      candidates.map((candidate) => rename(field, candidate)),
      `Change.fieldRemoved(${target}, { schema, value${more} })`,
    );
  if (renamedTo !== undefined) return rename(field, renamedTo);
  if (rule === 'required-property-added')
    return eitherRename(
      candidates.map((candidate) => rename(candidate, field)),
      `Change.fieldAdded(${target}, { default })`,
    );
  if (rule === 'required-property-removed') return removal('');
  const isDropped = rule === 'additional-properties-forbidden' && finding.candidates;
  return rule === 'optional-property-removed' || isDropped
    ? removal(', required: false')
    : undefined;
}

function valueFix(finding: PlacedFinding, target: string, flow: Flow): string | undefined {
  const { rule, rules, formerValues = [] } = finding;
  const conversion = `Change.fieldConverted(${target}, { schema, up, down })`;
  if (rule === 'default-changed')
    return `Change.defaultChanged(${target}, { from: ${formerValues[0]} })`;
  if (finding.values) return enumFix(finding, target, conversion);
  if (rule === 'became-nullable') return `Change.fieldNullable(${target}, { fallback })`;
  // A field that is no longer optional refuses `null` too.
  if (flow === 'request' && (rule === 'property-became-required' || rule === 'became-not-nullable'))
    return `Change.fieldRequired(${target}, { default })`;
  if (flow === 'request' && rules?.length)
    return `Change.rulesTightened(${target}, { rules: [${rules.map(quoted).join(', ')}], schema })`;
  return /property|nullable|discriminator/.test(rule) ? undefined : conversion;
}

function enumFix(
  { rule, values = [], formerValues = [] }: PlacedFinding,
  target: string,
  conversion: string,
): string {
  const added = values
    .map((value) => `Change.enumValueAdded(${target}, { value: ${value}, fallback })`)
    .join(' and ');
  const otherwise =
    rule === 'enum-value-added' ? added : `${conversion}, whose up makes every old value pass`;
  const isOneForOne = values.length === 1 && formerValues.length === 1;
  const renames = formerValues.map((from) => {
    const to = isOneForOne
      ? values[0]
      : values.find((value) => lettersOf(value) === lettersOf(from));
    return `Change.enumValueRenamed(${target}, { from: ${from}, to${to ? `: ${to}` : ''} })`;
  });
  return eitherRename(
    values.length > 0 && renames.length > 0 ? [renames.join(' and ')] : [],
    otherwise,
  );
}
