import type { DetailedChange } from '../diff/contract-change.js';
import { diff } from '../diff/diff-documents.js';
import { isRouteOf } from '../diff/operations.js';
import { type ApiDocument, timeOf } from '../document/api-document.js';
import { type Json, listOf, textOf } from '../document/json.js';
import type { Versions } from '../document/versions.js';
import { groupsOf } from '../groups.js';
import type { DiffOptions } from '../rules.js';
import { schemaPlaceOf } from './causes.js';
import { endpointEnds } from './status.js';
import { counted, dateOf, markdownCode, markdownProse, markdownText } from './text.js';

/** A migration guide in Markdown: what each version changed from the one before, newest first. */
export function changelog(versions: Versions, options: DiffOptions): string {
  const entries = [...versions];
  const sections = entries.map(([version, document], index) => {
    const [previousName, previous] = entries[index - 1] ?? [];
    const differences = previous ? diff(previous, document, options) : [];
    const source = previousName && `Changes are from ${markdownText(previousName)}.`;
    const intro = [...factsOf(document), source].filter(Boolean).join(' ');
    const lists = listsOf(document, differences);
    if (previous && lists.length === 0) lists.push('The documents show no difference.');
    const description = markdownProse(textOf(document.versioning.description) ?? '');
    return [`## ${markdownText(version)}`, description, intro, ...lists]
      .filter(Boolean)
      .join('\n\n');
  });
  return ['# Changelog', ...sections.reverse()].join('\n\n');
}

// Gives a sentence for each thing that a version says of its own life.
function factsOf({ versioning }: ApiDocument): string[] {
  const facts = Object.entries({
    Released: versioning.releasedAt,
    'Deprecated from': versioning.deprecatedAt,
    'Sunset on': versioning.sunsetAt,
  })
    .filter(([, date]) => !Number.isNaN(timeOf(date)))
    .map(([event, date]) => `${event} ${dateOf(timeOf(date))}.`);
  const link = textOf(versioning.link);
  if (versioning.beta === true) facts.unshift('Beta: it may still change.');
  if (link) facts.push(`See ${markdownText(link)}.`);
  return facts;
}

function listsOf(document: ApiDocument, differences: readonly DetailedChange[]): string[] {
  const lists = { Breaking: [] as string[], New: [] as string[], Deprecated: [] as string[] };
  const { declaredChanges } = document;
  const causes = new Map<DetailedChange, Json | undefined>();
  for (const difference of differences) {
    const { rule, owner } = difference;
    if (rule === 'operation-id-changed' || rule === 'operation-deprecated') continue;
    const fitting = declaredChanges.filter((declared) => explains(declared, difference, document));
    causes.set(
      difference,
      fitting.find(({ models }) => listOf(models).includes(owner)) ?? fitting[0],
    );
  }
  const effectsOf = (declared: Json | undefined): DetailedChange[] =>
    [...causes.keys()].filter((difference) => causes.get(difference) === declared);

  for (const declared of declaredChanges) {
    // Its description has said all that is safe.
    const details = bulletsOf(effectsOf(declared).filter(({ level }) => level !== 'safe'));
    const isBreaking = declared.kind !== 'fieldAdded' || details.length > 0;
    const bullet = `- ${markdownProse(textOf(declared.description) ?? '')}`;
    lists[isBreaking ? 'Breaking' : 'New'].push([bullet, ...details].join('\n  '));
  }
  const undeclared = effectsOf(undefined);
  const others = undeclared.filter(({ rule }) => !rule.endsWith('-deprecated'));
  const breaking = others.filter(({ level }) => level !== 'safe');
  // What breaks a request is safe in a response, or the reverse, and is said once.
  const said = new Set(breaking.map(schemaPlaceOf).filter(Boolean));
  const safe = others.filter((own) => own.level === 'safe' && !said.has(schemaPlaceOf(own)));
  lists.Breaking.push(...bulletsOf(breaking));
  lists.New.push(...bulletsOf(safe));
  for (const { label, sunset } of endpointEnds(document)) {
    const until = Number.isNaN(sunset) ? '' : `, until its sunset on ${dateOf(sunset)}`;
    lists.Deprecated.push(`- ${markdownCode(label)}${until}`);
  }
  lists.Deprecated.push(
    ...bulletsOf(undeclared.filter(({ rule }) => rule.endsWith('-deprecated'))),
  );
  return Object.entries(lists).flatMap(([title, lines]) =>
    lines.length > 0 ? [`### ${title}`, lines.join('\n')] : [],
  );
}

function explains(declared: Json, difference: DetailedChange, document: ApiDocument): boolean {
  const { owner, field, operation, location } = difference;
  const isInOperation = listOf(declared.operations).some((route) =>
    isRouteOf(route, operation, document),
  );
  const names = declared.field ? [declared.field] : [declared.from, declared.to];
  const parts =
    declared.kind === 'fieldMoved' ? names.flatMap((name) => String(name).split('.')) : names;
  const isField = field !== undefined && parts.includes(field);
  if (declared.kind === 'headerRenamed')
    return (
      / header /.test(location) &&
      names.some((name) => String(name).toLowerCase() === field?.toLowerCase())
    );
  if (declared.kind === 'responseWrapped')
    return isInOperation && /^response 2\S+ body/.test(location);
  if (declared.kind === 'parameterRenamed') return isInOperation && isField;
  if (declared.kind === 'endpoint') return isInOperation && field === undefined;
  if (declared.kind === 'errors') return /^response [45]/.test(location);
  // A derived class has a name of its own, so a field is matched by its name alone.
  return declared.kind === 'modelReshaped' ? listOf(declared.models).includes(owner) : isField;
}

// Gives one line for each thing that has changed: by its schema, or by the few places where it shows.
function bulletsOf(changes: readonly DetailedChange[]): string[] {
  const keyOf = (change: DetailedChange): string =>
    change.schema ? `${schemaPlaceOf(change)} ${change.effect}` : change.message;
  return groupsOf(changes, keyOf).map((group) => {
    const [first] = group;
    const subject = schemaPlaceOf(first);
    const count = new Set(group.map(({ operation }) => operation)).size;
    return subject && count > 1
      ? `- ${markdownCode(subject)} ${markdownText(first.effect ?? '')}, in ${counted(count, 'operation')}.`
      : `- ${[...new Set(group.map(placeOf))].join(', ')}: ${markdownText(first.message)}`;
  });
}

function placeOf({ operation, location }: DetailedChange): string {
  const [part] = location.split(' ');
  return markdownCode(operation) + (part === 'request' || part === 'response' ? ` ${part}` : '');
}
