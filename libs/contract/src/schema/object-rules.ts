import type { Flow, Levels } from '../rules.js';
import type { Comparison, Finding, Link } from './finding.js';
import type { Fingerprints } from './fingerprints.js';
import { findRenames, type Member, type Renames, replacementOf } from './renames.js';
import type { SchemaNode } from './schema-node.js';
import type { Shape } from './shape.js';
import { enumFindings } from './value-rules.js';

type Properties = ReadonlyMap<string, SchemaNode>;

/** Compares the properties of two objects. */
export function compareObjects(
  before: Shape<SchemaNode>,
  after: Shape<SchemaNode>,
  { flow, fingerprints, levels }: { flow: Flow; fingerprints: Fingerprints; levels: Levels },
): Comparison {
  const old = sentProperties(before, flow);
  const now = sentProperties(after, flow);
  const onlyIn = (these: Properties, others: Properties): Member[] =>
    [...these]
      .filter(([name]) => !others.has(name))
      .map(([name, node]) => ({ key: name, name, structure: fingerprints.of(node) }));
  const { renames, lost, fresh } = findRenames(onlyIn(old, now), onlyIn(now, old));
  const { findings, links } = compareKept(old, now, renames);

  const onlyWarns = levels[`${flow}-optional-property-removed`] === 'warning';
  for (const member of lost) {
    const replacement = onlyWarns ? replacementOf(member, fresh) : undefined;
    const property = member.name;
    findings.push({ property, ...removalOf(property, before, after, flow, replacement) });
  }
  for (const { name } of fresh) findings.push(additionOf(name, after, flow));
  for (const name of new Set([...before.required, ...after.required])) {
    const isOnBothSides = old.has(name) && now.has(name);
    const isUndeclared = !before.properties.has(name) && !after.properties.has(name);
    if (isOnBothSides || isUndeclared) findings.push(...requiredFindings(name, before, after));
  }

  if (before.additional && after.additional)
    links.push({ step: '.*', before: before.additional, after: after.additional });
  else if (before.additional)
    findings.push({
      rule: 'additional-properties-forbidden',
      text: 'no longer allows other properties',
    });
  else if (after.additional)
    findings.push({ rule: 'additional-properties-allowed', text: 'now allows other properties' });
  return { findings, links };
}

// Links each property that is still there, under its name or another, to what it is now.
function compareKept(old: Properties, now: Properties, renames: Renames['renames']): Comparison {
  const findings: Finding[] = [];
  const links: Link[] = [];
  for (const [property, before] of old) {
    const renamedTo = renames.get(property)?.name;
    const after = now.get(renamedTo ?? property);
    if (!after) continue;
    links.push({ step: `.${renamedTo ?? property}`, before, after });
    if (renamedTo !== undefined) {
      const text = `is gone, and "${renamedTo}" has taken its place`;
      findings.push({ rule: 'property-renamed', property, text, renamedTo });
    }
    if (after.shape.deprecated && !before.shape.deprecated)
      findings.push({ rule: 'property-deprecated', property, text: 'is deprecated' });
  }
  return { findings, links };
}

function removalOf(
  name: string,
  before: Shape,
  after: Shape,
  flow: Flow,
  replacement?: string,
): Finding {
  if (before.required.has(name)) return { rule: 'required-property-removed', text: 'is gone' };
  if (flow === 'request' && !after.additional)
    return { rule: 'additional-properties-forbidden', text: 'is gone, and is now refused' };
  if (replacement) return { rule: 'property-replaced', text: replacement };
  return { rule: 'optional-property-removed', text: 'is gone' };
}

function additionOf(property: string, { required }: Shape, flow: Flow): Finding {
  if (!required.has(property)) return { rule: 'optional-property-added', property, text: 'is new' };
  // A client has nothing to do for one that a response always has.
  const text = flow === 'request' ? 'is new, and required' : 'is new';
  return { rule: 'required-property-added', property, text };
}

function requiredFindings(property: string, before: Shape, after: Shape): Finding[] {
  const isRequired = after.required.has(property);
  if (before.required.has(property) === isRequired) return [];
  if (!isRequired) return [{ rule: 'property-became-optional', property, text: 'became optional' }];
  // Among declared properties, a name with no schema is most often a slip of the document's.
  if (after.properties.size > 0 && !after.properties.has(property)) {
    const text = 'became required, but is not declared';
    return [{ rule: 'undeclared-property-required', property, text }];
  }
  return [{ rule: 'property-became-required', property, text: 'became required' }];
}

/** Compares how the variants of a union are told apart. */
export function discriminatorFindings(
  old: Shape<SchemaNode>,
  now: Shape<SchemaNode>,
  flow: Flow,
): Finding[] {
  const { discriminator: before } = old;
  const { discriminator: after } = now;
  const [sent, { discriminator: needed }] = flow === 'request' ? [old, now] : [now, old];
  // The receiver relies on it. An object that always has one of some listed values there does as well.
  const isHarmless = !needed || (!sent.discriminator && alwaysLists(sent, needed.property));
  if (before?.property !== after?.property && !isHarmless) {
    const text = `changed its discriminator from ${before?.property ?? 'none'} to ${after?.property ?? 'none'}`;
    return [{ rule: 'discriminator-changed', text }];
  }
  if (!before?.tags.length || !after?.tags.length) return [];
  const valuesOf = (tags: readonly string[]): Set<string> =>
    new Set(tags.map((tag) => JSON.stringify(tag)));
  return enumFindings(valuesOf(before.tags), valuesOf(after.tags), flow).map((finding) => ({
    ...finding,
    property: after.property,
  }));
}

function alwaysLists({ required, properties }: Shape<SchemaNode>, property: string): boolean {
  return required.has(property) && !!properties.get(property)?.shape.values;
}

/** Pairs the schemas that a discriminator maps one value to. They need not be among any variants. */
export function mappedLinks(before: SchemaNode, after: SchemaNode): Link[] {
  const old = before.shape.discriminator;
  const now = after.shape.discriminator;
  // A subclass has its parent's mapping, but is none of its siblings.
  if (!old || !now || old.targets.includes(before)) return [];
  return old.tags.flatMap((tag, index) => {
    const one = old.targets[index];
    const other = now.targets[now.tags.indexOf(tag)];
    if (!one || !other) return [];
    return !one.isAnything && !other.isAnything ? [{ step: '', before: one, after: other }] : [];
  });
}

// A request has no read-only property, and a response no write-only one.
function sentProperties({ properties }: Shape<SchemaNode>, flow: Flow): Properties {
  return new Map(
    [...properties].filter(
      ([, { shape }]) => !(flow === 'request' ? shape.readOnly : shape.writeOnly),
    ),
  );
}
