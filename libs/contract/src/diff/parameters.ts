import { isTrue, type Json, objectOf, textOf } from '../document/json.js';
import type { FlowRule } from '../rules.js';
import type { Finding } from '../schema/finding.js';
import type { Fingerprints } from '../schema/fingerprints.js';
import { findRenames, type Member, replacementOf } from '../schema/renames.js';
import type { SchemaNode } from '../schema/schema-node.js';
import { defaultFindings } from '../schema/value-rules.js';
import { schemaOfMedia } from './content.js';
import type { DiffContext, Side } from './diff-context.js';
import type { Site } from './evidence.js';
import type { Operation } from './operations.js';
import { styleOf, takesAsText } from './parameter-text.js';

/** Parameters, or response headers, by what identifies them on the wire. */
export type Parameters = ReadonlyMap<string, Json>;

/** The parameters of an operation. A path parameter is known by its position, a header in any case. */
export function parametersOf({ path, parameters }: Operation, { marks }: Side): Parameters {
  const placeholders = [...path.matchAll(/\{([^{}]*)\}/g)].map(([, name]) => name);
  const keyOf = (parameter: Json): string => {
    const name = textOf(parameter.name) ?? '';
    if (parameter.in === 'path' && placeholders.includes(name))
      return `path ${placeholders.indexOf(name)}`;
    if (parameter.in === 'querystring') return 'querystring';
    return `${textOf(parameter.in)} ${parameter.in === 'header' ? name.toLowerCase() : name}`;
  };
  // A placeholder is sent whether or not it is declared.
  const implied = placeholders.map((name) => ({ name, in: 'path', schema: { type: 'string' } }));
  return new Map(
    [...implied, ...parameters]
      .filter((parameter) => !marks.isVersionParameter(parameter))
      .filter(({ schema }) => !objectOf(schema)['x-dropped'])
      .map((parameter) => [keyOf(parameter), parameter]),
  );
}

/** The headers of a response, as parameters. */
export function headersOf({ headers }: Json, { document }: Side): Parameters {
  const entries = Object.entries(objectOf(headers)).filter(
    ([name]) => name.toLowerCase() !== 'content-type',
  );
  return new Map(
    entries.map(([name, header]) => [
      name.toLowerCase(),
      { ...document.resolve(header), name, in: 'header' },
    ]),
  );
}

/** Compares parameters, or response headers. */
export function compareParameters(
  context: DiffContext,
  base: Site,
  before: Parameters,
  after: Parameters,
): void {
  const { fingerprints } = context.schemas[base.flow];
  const removed = membersOnlyIn(before, after, context.before, fingerprints);
  const added = membersOnlyIn(after, before, context.after, fingerprints);
  const { renames, lost, fresh } = findRenames(removed, added);
  const newKeys = new Set([...renames.values()].map(({ key }) => key));
  // A request that has an unknown parameter succeeds, so a rename that is missed fails in silence.
  const mayBe = (old: Member, other: Member): boolean =>
    old.place === other.place && old.structure === other.structure;
  const onlyWarns = context.levels[`${base.flow}-optional-parameter-removed`] === 'warning';
  const replacements = new Map(
    (onlyWarns ? lost : []).map((member) => [
      member.key,
      replacementOf(member, fresh, base.flow === 'request' ? mayBe : undefined),
    ]),
  );

  for (const key of new Set([...before.keys(), ...after.keys()])) {
    const old = before.get(key);
    const now = after.get(key);
    const place = textOf((old ?? now)?.in) ?? '';
    const name = textOf((old ?? now)?.name) ?? '';
    const kind = place === 'header' ? 'header' : `${place} parameter`;
    const parameter = { before: old, after: after.get(renames.get(key)?.key ?? key) };
    const site = {
      ...base,
      location: `${base.location} ${kind} ${name}`,
      field: name,
      part: place,
      parameter,
    };
    const subject = `The ${kind} "${name}"`;
    const newName = renames.get(key)?.name;
    const replacement = replacements.get(key);
    const report = (rule: FlowRule, text: string): void =>
      context.reportAt(site, rule, `${subject} ${text}.`);

    if (old && now) compareParameter(context, site, subject, old, now);
    else if (newName !== undefined)
      report('parameter-renamed', `is gone, and "${newName}" has taken its place`);
    else if (old && isRequired(old)) report('required-parameter-removed', 'is gone');
    else if (replacement) report('parameter-replaced', replacement);
    else if (old) report('optional-parameter-removed', 'is gone');
    else if (newKeys.has(key)) continue;
    else if (now && isRequired(now)) report('required-parameter-added', 'is new, and required');
    else report('optional-parameter-added', 'is new');
  }
}

function membersOnlyIn(
  these: Parameters,
  others: Parameters,
  side: Side,
  fingerprints: Fingerprints,
): Member[] {
  return [...these]
    .filter(([key]) => !others.has(key))
    .map(([key, parameter]) => ({
      key,
      name: textOf(parameter.name) ?? '',
      place: textOf(parameter.in),
      structure: fingerprints.of(nodeOf(parameter, side)),
    }));
}

function compareParameter(
  context: DiffContext,
  site: Site,
  subject: string,
  before: Json,
  after: Json,
): void {
  const report = (rule: FlowRule, text: string, facts?: Finding): void =>
    context.reportAt(site, rule, `${subject} ${text}.`, facts);
  if (isRequired(after) && !isRequired(before))
    report('parameter-became-required', 'became required');
  if (isRequired(before) && !isRequired(after))
    report('parameter-became-optional', 'became optional');
  if (after.deprecated === true && before.deprecated !== true)
    report('parameter-deprecated', 'is deprecated');
  const old = nodeOf(before, context.before);
  const now = nodeOf(after, context.after);
  // What matters is how the sender's values are written.
  const sent = site.flow === 'request' ? old : now;
  const oldStyle = styleOf(before, sent);
  const style = styleOf(after, sent);
  if (oldStyle !== style)
    report('parameter-style-changed', `changed its style from ${oldStyle} to ${style}`);
  for (const option of ['allowEmptyValue', 'allowReserved']) {
    const isAllowed = after[option] === true;
    if (isAllowed === (before[option] === true)) continue;
    report(isAllowed ? 'bound-loosened' : 'bound-tightened', `changed ${option} to ${isAllowed}`);
  }
  const isText = !before.content && !after.content;
  const isWider = isText && takesAsText(now, old, after);
  const isNarrower = isText && takesAsText(old, now, before);
  if (site.flow === 'request' ? isWider : isNarrower) {
    const rule = site.flow === 'request' ? 'type-widened' : 'type-narrowed';
    if (!isWider || !isNarrower) report(rule, 'has another type, and the same text is valid');
    for (const finding of defaultFindings(old.shape, now.shape))
      report(finding.rule, finding.text, finding);
  } else context.compareSchemas(site, subject, old, now);
}

function isRequired(parameter: Json): boolean {
  return isTrue(parameter.required) || parameter.in === 'path';
}

function nodeOf({ schema, content }: Json, { document, graph }: Side): SchemaNode {
  const [media] = Object.values(objectOf(content));
  return graph.nodeOf([schema ?? schemaOfMedia(document.resolve(media))]);
}
