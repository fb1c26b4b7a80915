import type { Flow } from '../rules.js';
import type { Comparison, Finding } from './finding.js';
import type { Fingerprints } from './fingerprints.js';
import { findRenames } from './renames.js';
import type { SchemaNode } from './schema-node.js';
import type { Shape } from './shape.js';

/** Compares the properties of two objects. */
export function compareObjects(
  before: Shape<SchemaNode>,
  after: Shape<SchemaNode>,
  flow: Flow,
  fingerprints: Fingerprints,
): Comparison {
  const result: Comparison = { findings: [], links: [] };
  const note = (
    rule: Finding['rule'],
    property: string | undefined,
    text: string,
    renamedTo?: string,
  ): unknown => result.findings.push({ rule, property, text, renamedTo });
  const [old, now] = [sentProperties(before, flow), sentProperties(after, flow)];
  const only = (
    these: Map<string, SchemaNode>,
    others: Map<string, SchemaNode>,
  ): Map<string, number> =>
    new Map(
      [...these]
        .filter(([name]) => !others.has(name))
        .map(([name, node]) => [name, fingerprints.of(node)]),
    );
  const renames = findRenames(only(old, now), only(now, old));
  const newNames = new Set(renames.values());

  for (const [name, node] of old) {
    const successor = now.get(name);
    const renamedTo = renames.get(name);
    if (successor) {
      result.links.push({ step: `.${name}`, before: node, after: successor });
      if (successor.shape.deprecated && !node.shape.deprecated)
        note('property-deprecated', name, 'is deprecated');
    } else if (renamedTo !== undefined)
      note('property-renamed', name, `is gone, and "${renamedTo}" has taken its place`, renamedTo);
    else
      note(
        before.required.has(name) ? 'required-property-removed' : 'optional-property-removed',
        name,
        'is gone',
      );
  }
  for (const name of now.keys()) {
    if (old.has(name) || newNames.has(name)) continue;
    if (after.required.has(name)) note('required-property-added', name, 'is new, and required');
    else note('optional-property-added', name, 'is new');
  }
  for (const name of new Set([...before.required, ...after.required])) {
    if (before.required.has(name) === after.required.has(name)) continue;
    const isUndeclared = !before.properties.has(name) && !after.properties.has(name);
    if (!isUndeclared && !(old.has(name) && now.has(name))) continue;
    if (!after.required.has(name)) note('property-became-optional', name, 'became optional');
    // Among declared properties, a name with no schema is most often a slip of the document's.
    else if (isUndeclared && after.properties.size > 0)
      note('undeclared-property-required', name, 'became required, but is not declared');
    else note('property-became-required', name, 'became required');
  }

  if (before.additional && after.additional)
    result.links.push({ step: '.*', before: before.additional, after: after.additional });
  else if (before.additional)
    note('additional-properties-forbidden', undefined, 'no longer allows other properties');
  else if (after.additional)
    note('additional-properties-allowed', undefined, 'now allows other properties');
  return result;
}

/** Compares how the variants of a union are told apart. */
export function discriminatorFindings(
  { discriminator: before }: Shape<SchemaNode>,
  { discriminator: after }: Shape<SchemaNode>,
  flow: Flow,
): Finding[] {
  // The receiver relies on it, or the sender now has to.
  const isHarmless = flow === 'request' ? !after : !before;
  if (before?.property !== after?.property && !isHarmless) {
    return [
      {
        rule: 'discriminator-changed',
        text: `changed its discriminator from ${before?.property ?? 'none'} to ${after?.property ?? 'none'}`,
      },
    ];
  }
  if (!before?.tags.length || !after?.tags.length) return [];
  return [
    ...before.tags
      .filter((it) => !after.tags.includes(it))
      .map((tag): Finding => ({
        rule: 'enum-value-removed',
        property: before.property,
        text: `can no longer be "${tag}"`,
      })),
    ...after.tags
      .filter((it) => !before.tags.includes(it))
      .map((tag): Finding => ({
        rule: 'enum-value-added',
        property: after.property,
        text: `can now be "${tag}"`,
      })),
  ];
}

// A request has no read-only property, and a response no write-only one.
function sentProperties({ properties }: Shape<SchemaNode>, flow: Flow): Map<string, SchemaNode> {
  return new Map(
    [...properties].filter(
      ([, { shape }]) => !(flow === 'request' ? shape.readOnly : shape.writeOnly),
    ),
  );
}
