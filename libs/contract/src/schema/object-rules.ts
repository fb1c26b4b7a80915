import type { Flow, Levels } from '../rules.js';
import type { Comparison, Finding, Link } from './finding.js';
import type { Fingerprints } from './fingerprints.js';
import { findRenames, type Member, replacementOf } from './renames.js';
import type { SchemaNode } from './schema-node.js';
import type { Shape } from './shape.js';
import { enumFindings } from './value-rules.js';

/** Compares the properties of two objects. */
export function compareObjects(
  before: Shape<SchemaNode>,
  after: Shape<SchemaNode>,
  { flow, fingerprints, levels }: { flow: Flow; fingerprints: Fingerprints; levels: Levels },
): Comparison {
  const result: Comparison = { findings: [], links: [] };
  const note = (
    rule: Finding['rule'],
    property: string | undefined,
    text: string,
    more: Partial<Finding> = {},
  ): void => {
    result.findings.push({ rule, property, text, ...more });
  };
  const old = sentProperties(before, flow);
  const now = sentProperties(after, flow);
  const only = (these: Map<string, SchemaNode>, others: Map<string, SchemaNode>): Member[] =>
    [...these]
      .filter(([name]) => !others.has(name))
      .map(([name, node]) => ({ key: name, name, structure: fingerprints.of(node) }));
  const removed = only(old, now);
  const added = only(now, old);
  const renames = findRenames(removed, added);
  const renamed = new Set(renames.values());
  const lost = removed.filter(({ key }) => !renames.has(key));
  const fresh = added.filter((member) => !renamed.has(member));

  for (const [name, node] of old) {
    const renamedTo = renames.get(name)?.name;
    const successor = now.get(renamedTo ?? name);
    if (renamedTo !== undefined)
      note('property-renamed', name, `is gone, and "${renamedTo}" has taken its place`, {
        renamedTo,
      });
    if (!successor) continue;
    result.links.push({ step: `.${renamedTo ?? name}`, before: node, after: successor });
    if (successor.shape.deprecated && !node.shape.deprecated)
      note('property-deprecated', name, 'is deprecated');
  }
  const onlyWarns = levels[`${flow}-optional-property-removed`] === 'warning';
  for (const member of lost) {
    const { name } = member;
    const replacement = onlyWarns && replacementOf(member, fresh);
    if (before.required.has(name)) note('required-property-removed', name, 'is gone');
    else if (flow === 'request' && !after.additional)
      note('additional-properties-forbidden', name, 'is gone, and is now refused');
    else if (replacement) note('property-replaced', name, replacement);
    else note('optional-property-removed', name, 'is gone');
  }
  for (const { name } of fresh) {
    // A client has nothing to do for one that a response always has.
    if (after.required.has(name))
      note('required-property-added', name, flow === 'request' ? 'is new, and required' : 'is new');
    else note('optional-property-added', name, 'is new');
  }
  for (const name of new Set([...before.required, ...after.required])) {
    const isOnBothSides = old.has(name) && now.has(name);
    const isUndeclared = !before.properties.has(name) && !after.properties.has(name);
    if (isOnBothSides || isUndeclared)
      result.findings.push(...requiredFindings(name, before, after));
  }

  if (before.additional && after.additional)
    result.links.push({ step: '.*', before: before.additional, after: after.additional });
  else if (before.additional)
    note('additional-properties-forbidden', undefined, 'no longer allows other properties');
  else if (after.additional)
    note('additional-properties-allowed', undefined, 'now allows other properties');
  return result;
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
    return [
      {
        rule: 'discriminator-changed',
        text: `changed its discriminator from ${before?.property ?? 'none'} to ${after?.property ?? 'none'}`,
      },
    ];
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
function sentProperties({ properties }: Shape<SchemaNode>, flow: Flow): Map<string, SchemaNode> {
  return new Map(
    [...properties].filter(
      ([, { shape }]) => !(flow === 'request' ? shape.readOnly : shape.writeOnly),
    ),
  );
}
