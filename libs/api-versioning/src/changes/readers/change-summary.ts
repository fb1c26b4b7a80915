import { type ApiChange, namesEnum } from '../declaration/change-data.js';

/** A change as clients are told of it. */
export interface ChangeSummary {
  readonly kind: ApiChange['kind'];
  readonly description: string;
  /** The names of the schemas that it changes. */
  readonly models?: string[];
  readonly field?: string;
  readonly from?: string;
  readonly to?: string;
  /** As `GET /books`. */
  readonly operations?: string[];
  readonly behavior?: string;
}

/** Describes a change, as one to the given models or operations. */
export function summarize(
  change: ApiChange,
  {
    models,
    operations,
    from,
    to,
  }: Pick<ChangeSummary, 'models' | 'operations' | 'from' | 'to'> = {},
): ChangeSummary {
  const names =
    'to' in change ? { from: String(change.from), to: String(change.to) } : { from, to };
  return {
    kind: change.kind,
    description:
      change.description ??
      describe(change, [...(models ?? []), ...(operations ?? [])].join(', '), from),
    models,
    field: 'field' in change && !namesEnum(change) ? change.field : undefined,
    ...names,
    operations,
    behavior: 'name' in change ? change.name : undefined,
  };
}

function describe(change: ApiChange, subject: string, formerOperation?: string): string {
  switch (change.kind) {
    case 'fieldRenamed':
      return `${subject}: \`${change.from}\` is renamed to \`${change.to}\`.`;
    case 'fieldMoved':
      return `${subject}: \`${change.from}\` is moved to \`${change.to}\`.`;
    case 'fieldAdded':
      return `${subject}: \`${change.field}\` is added.`;
    case 'fieldRemoved':
      return `${subject}: \`${change.field}\` is removed.`;
    case 'fieldConverted':
      return `${subject}: \`${change.field}\` has a new type or format.`;
    case 'enumValueAdded':
      if (change.enum)
        return `${subject}: the value \`${change.value}\` is new, and was shown as \`${change.fallback}\`.`;
      return `${subject}: \`${change.field}\` can now be \`${change.value}\`, which was shown as \`${change.fallback}\`.`;
    case 'enumValueRenamed':
      if (change.enum)
        return `${subject}: the value \`${change.from}\` is renamed to \`${change.to}\`.`;
      return `${subject}: the value \`${change.from}\` of \`${change.field}\` is renamed to \`${change.to}\`.`;
    case 'fieldRequired':
      return `${subject}: \`${change.field}\` is required.`;
    case 'fieldNullable':
      return `${subject}: \`${change.field}\` can now be \`null\`.`;
    case 'defaultChanged':
      return `${subject}: the default of \`${change.field}\` is no longer \`${JSON.stringify(change.from)}\`.`;
    case 'rulesTightened':
      return `${subject}: \`${change.field}\` must now pass ${change.rules.map((rule) => `\`${rule}\``).join(', ')}.`;
    case 'modelReshaped':
      return `${subject} has a new shape.`;
    case 'parameterRenamed':
      return `${subject}: the ${change.in} parameter \`${change.from}\` is renamed to \`${change.to}\`.`;
    case 'endpoint':
      return `${subject} has changed.`;
    case 'endpointMoved':
      return `${formerOperation} is moved to ${subject}.`;
    case 'responseWrapped':
      return `${subject}: the response has an envelope, with the former body under \`${change.key}\`.`;
    case 'headerRenamed':
      return `The ${change.in} header \`${change.from}\` is renamed to \`${change.to}\`.`;
    case 'errors':
      return 'Errors have a new shape.';
    case 'behavior':
      return `The behaviour \`${change.name}\` applies.`;
  }
}
