import type { DetailedChange } from '../diff/contract-change.js';
import type { Evidence } from '../diff/evidence.js';
import type { Group } from '../groups.js';
import type { ChangeLevel } from '../rules.js';
import type { Finding } from '../schema/finding.js';
import { type Move, movesBetween } from '../schema/moves.js';
import { lettersOf, likenessOf } from '../schema/renames.js';
import { fieldsOnPath } from '../schema/schema-diff.js';
import type { SchemaNode } from '../schema/schema-node.js';

/** A field or a parameter on one side of the comparison. */
interface State {
  readonly name: string;
  readonly node: SchemaNode;
  readonly isRequired: boolean;
}

/** A finding about one field or parameter. */
export interface Member {
  readonly change: DetailedChange;
  readonly evidence: Evidence;
  readonly finding: NonNullable<Evidence['finding']>;
  readonly level: ChangeLevel;
  /** The names that lead to the object that has it. */
  readonly holderPath: readonly string[];
  /** The name of that object's schema. */
  readonly owner?: string;
  readonly before?: State;
  readonly after?: State;
}

/** What someone did to one field, as far as the findings in one place tell. */
export interface Edit {
  readonly kind: 'renamed' | 'moved' | 'reshaped' | 'removed' | 'added' | 'altered';
  /** The findings that it explains. The first is the one that it is about. */
  readonly members: Group<Member>;
  /** The path to the field in today's document, and the schema that has it. */
  readonly path: readonly string[];
  readonly owner?: string;
  readonly move?: Move;
  /** For a rename or a reshaping that is only guessed, the names that the field may have now. */
  readonly guesses?: readonly string[];
}

// Past this many pairs of a lost and a new field, a guess would take long and tell little.
const MAX_GUESSES = 400;

/** A change as a finding about a field or a parameter, if it is one. */
export function memberOf(change: DetailedChange, evidence: Evidence): Member | undefined {
  const { site, finding, context } = evidence;
  if (!finding) return undefined;
  const { parameter } = site;
  const facts = { change, evidence, finding, level: change.level, owner: change.owner };
  const fields = finding.place ? fieldsOnPath(finding.place) : [];
  const last = fields.pop();
  if (last) {
    const stateIn = ({ shape }: SchemaNode, name: string): State | undefined => {
      const node = shape.properties.get(name);
      return node && { name, node, isRequired: shape.required.has(name) };
    };
    const holderPath = [...(parameter ? [`${site.field}`] : []), ...fields.map(({ name }) => name)];
    const before = stateIn(last.before, last.formerName);
    const after = stateIn(last.after, finding.renamedTo ?? last.name);
    return before || after ? { ...facts, holderPath, before, after } : undefined;
  }
  if (!parameter) return undefined;
  const stateIn = (side: 'before' | 'after'): State | undefined => {
    const { name, schema, required } = parameter[side] ?? {};
    if (typeof name !== 'string') return undefined;
    return { name, node: context[side].graph.nodeOf([schema]), isRequired: required === true };
  };
  return { ...facts, holderPath: [], before: stateIn('before'), after: stateIn('after') };
}

/** Whether it empties an object that could be absent or `null`. A move cannot say that of its fields. */
export function flattensOptional({ move, members: [{ before, after }] }: Edit): boolean {
  if (!before || after || !move?.from.startsWith(`${before.name}.`)) return false;
  const { nullable, required } = before.node.shape;
  return nullable || (!before.isRequired && required.size > 0);
}

/** The findings inside an object that was renamed, which the diff has not looked into. They go by the rename's change. */
export function membersInside({ kind, members, guesses, path }: Edit): Member[] {
  const [{ change, evidence, before, after }, old] = members;
  // A rename that the diff has found itself has its `after`, and is compared already.
  const isUncompared = kind === 'renamed' && !guesses && !old?.after;
  if (!isUncompared || !before || !after) return [];
  const { context } = evidence;
  const site = { ...evidence.site, parameter: undefined };
  return context.schemas[site.flow].between(before.node, after.node).flatMap((finding) => {
    const member = memberOf(change, { context, site, finding });
    if (!member) return [];
    const level = context.levels[`${site.flow}-${finding.rule}`];
    const { owner } = finding.place;
    return { ...member, level, owner, holderPath: [...path, ...member.holderPath] };
  });
}

/**
 * The edits that explain the findings in one object, or in the parameters of one place. The surest
 * explanation is tried first, and each takes its findings away from those that follow.
 */
export function editsOf(members: readonly Member[]): Edit[] {
  const gone = new Set(members.filter(({ after }) => !after));
  const fresh = new Set(members.filter(({ before }) => !before));
  const renamed = new Set(members.filter(({ finding }) => finding.rule.endsWith('-renamed')));
  const altered = members.filter((own) => own.before && own.after && !renamed.has(own));
  const edits = altered.map((member) => editOf('altered', [member]));
  const take = (...taken: Edit[]): void => {
    edits.push(...taken);
    for (const member of taken.flatMap((edit) => edit.members))
      for (const left of [gone, fresh, renamed]) left.delete(member);
  };

  // An object that is renamed takes its fields along, so those have not moved.
  for (const old of gone) {
    const twin = [...fresh].find((member) => isSameObject(old, member));
    if (twin) take(...explainByRename(old, [twin]));
  }
  const moves = new Map<SchemaNode, Move[]>();
  for (const member of [...gone, ...fresh, ...renamed]) take(...explainByMoves(member, moves));
  const mayGuess = (gone.size + renamed.size) * (fresh.size + renamed.size) <= MAX_GUESSES;
  for (const old of mayGuess ? [...gone, ...renamed] : [])
    take(...explainByReshaping(old, [...gone, ...renamed], [...fresh, ...renamed]));
  for (const old of renamed) take(...explainByRename(old, [old]));
  const candidates = mayGuess ? [...fresh] : [];
  for (const old of gone) take(...explainByRename(old, successorsOf(old, candidates, [...gone])));
  for (const member of gone) edits.push(editOf('removed', [member]));
  for (const member of fresh) edits.push(editOf('added', [member]));
  return edits;
}

function editOf(kind: Edit['kind'], members: Edit['members'], more: Partial<Edit> = {}): Edit {
  const [{ holderPath, before, after, owner }] = members;
  const path = [...holderPath, `${(after ?? before)?.name}`];
  return { kind, members, path, owner, ...more };
}

// The diff has not compared a field with a successor that it did not know of, so that is done here.
function explainByRename(old: Member, successors: readonly Member[]): Edit[] {
  const { before, evidence } = old;
  const after = successors[0]?.after;
  if (!before || !after) return [];
  const member = { ...old, after };
  const isGuess = !old.after && !isSameObject(old, member);
  const guesses = isGuess ? successors.map((successor) => `${successor.after?.name}`) : undefined;
  const rename = editOf('renamed', [member, old, ...successors], { guesses });
  if (successors.length > 1) return [rename];

  const { flow } = evidence.site;
  const { schemas, levels } = evidence.context;
  const inside = schemas[flow].between(before.node, after.node);
  const findings: Finding[] = inside.filter(({ place }) => place.field === undefined);
  if (after.isRequired && !before.isRequired)
    findings.push({ rule: 'property-became-required', text: '' });
  const alterations = findings.map((finding) => {
    const level = levels[`${flow}-${finding.rule}`];
    return editOf('altered', [{ ...member, finding, level }]);
  });
  return [rename, ...alterations];
}

// Gives the new members that are most like an old one, except those that are more like another.
function successorsOf(old: Member, fresh: readonly Member[], gone: readonly Member[]): Member[] {
  const rank = ({ before }: Member, { after }: Member): number =>
    before && after ? likenessOf(before.name, after.name) * 2 + Number(isAlike(before, after)) : 0;
  const free = fresh.filter((own) => gone.every((rival) => rank(rival, own) <= rank(old, own)));
  const best = Math.max(1, ...free.map((member) => rank(old, member)));
  return free.filter((member) => rank(old, member) === best);
}

// A field has moved within the object that has it, or else within the one around that.
function explainByMoves(member: Member, known: Map<SchemaNode, Move[]>): Edit[] {
  const { holderPath, finding } = member;
  const fields = finding.place ? fieldsOnPath(finding.place) : [];
  for (const depth of [1, 2]) {
    const holder = fields.at(-depth);
    if (!holder) break;
    const path = fields.slice(-depth).map(({ name }) => `${name}.`);
    const isUnder = (end: string): boolean => `${end}.`.startsWith(path.join(''));
    const all = known.get(holder.after) ?? movesBetween(holder.before, holder.after);
    known.set(holder.after, all);
    const moves = all.filter(({ from, to }) => isUnder(from) || isUnder(to));
    const isRenamedHolder = finding.renamedTo && moves.every(({ from }) => from.includes('.'));
    if (moves.length === 0 || isRenamedHolder) continue;
    const outerPath = holderPath.slice(0, holderPath.length + 1 - depth);
    return moves.map((move) =>
      editOf('moved', [member], {
        path: [...outerPath, move.to.replace(/\..*/, '')],
        owner: holder.after.name,
        move,
      }),
    );
  }
  return [];
}

// One field that gives way to several of its type was split, and the reverse was joined.
function explainByReshaping(
  old: Member,
  lost: readonly Member[],
  fresh: readonly Member[],
): Edit[] {
  const gone = lost.filter(({ before }) => isAlike(old.before, before));
  const parts = fresh.filter(({ after }) => isAlike(old.before, after));
  const [first] = parts;
  if (!first || old.evidence.site.parameter) return [];
  const isSplit = gone.length === 1 && parts.length > 1;
  const isJoined = parts.length === 1 && gone.length > 1;
  if (!isSplit && !isJoined) return [];
  // A rename stands, unless the other names hold the single one too, as `surname` holds `name`.
  const single = lettersOf(`${isSplit ? old.before?.name : first.after?.name}`);
  const several = isSplit ? parts.map(({ after }) => after) : gone.map(({ before }) => before);
  const hasRename = gone.some(({ after }) => after);
  if (hasRename && !several.every((own) => lettersOf(`${own?.name}`).includes(single))) return [];
  const guesses = parts.map(({ after }) => `${after?.name}`);
  return [editOf('reshaped', [first, ...gone, ...parts], { guesses })];
}

/** The types of a field as text, to compare with another's. */
export function typeOf(state: State | undefined): string {
  return [...(state?.node.shape.types ?? [])].join();
}

function isAlike(one: State | undefined, other: State | undefined): boolean {
  if (!one || !other) return false;

  return one.isRequired === other.isRequired && typeOf(one) === typeOf(other);
}

function isSameObject({ before, evidence }: Member, { after }: Member): boolean {
  if (!before || !after) return false;
  const { fingerprints } = evidence.context.schemas.response;
  const objectIn = ({ node }: State): SchemaNode =>
    node.shape.types?.has('array') ? node.shape.items : node;
  const { name, shape } = objectIn(before);
  if (shape.properties.size === 0) return false;
  const hasSameName = !!name && name === objectIn(after).name && isAlike(before, after);
  return hasSameName || fingerprints.of(before.node) === fingerprints.of(after.node);
}
