import type { DetailedChange } from '../diff/contract-change.js';
import type { Evidence } from '../diff/evidence.js';
import { type Operation, pathOperations } from '../diff/operations.js';
import type { ApiDocument } from '../document/api-document.js';
import { listOf, textOf } from '../document/json.js';
import type { AppCode } from '../document/versions.js';
import { type Group, groupsOf } from '../groups.js';
import { attach, type Line, nameOfModels } from './code.js';
import { isAnswered, withdrawRepeats } from './declared.js';
import {
  type Edit,
  editsOf,
  flattensOptional,
  type Member,
  memberOf,
  membersInside,
} from './edits.js';
import { enumLines, fieldLines, isOfEnum } from './field-lines.js';
import { type Handler, moveLines, operationLines, parameterLines } from './handler-lines.js';
import type { History } from './history.js';
import { type Located, modelsToName, placeOf, type WholeEnum, wholeEnumsIn } from './targets.js';

/** One edit to the code, as one finding shows it. Those with the same key get the same lines. */
interface Proposal {
  readonly key: string;
  readonly changes: readonly DetailedChange[];
  readonly edit?: Edit;
  /** The class to name, or the schema that stands for it. */
  readonly model?: string;
  /** Writes the lines for all proposals with this key. */
  write(all: readonly Proposal[]): Line[];
}

/**
 * Gives changes their `fix` and their `advice`. Findings become edits, each edit is named as today's
 * code names it, those that are then the same are joined, and the newest version that shows one
 * gives its lines. Without a history and the app, the documents' own names have to do.
 */
export class Advisor {
  private readonly operations = new Map<ApiDocument, Map<string, Operation>>();
  private readonly classes = new Map<string, string[][]>();
  private readonly code?: AppCode;

  constructor(private readonly history?: History) {
    this.code = history?.code;
  }

  /** Writes the advice into the given changes, and returns them without those that need no mending. */
  advise<Given extends DetailedChange>(given: readonly Given[]): Given[] {
    const { history } = this;
    const changes = given.filter(
      (change) => !isIdleDefault(change) && !(history && isAnswered(change, history)),
    );
    if (changes.every(({ level }) => level === 'safe')) return changes;
    const members: Member[] = [];
    const proposals: Proposal[] = [];
    for (const change of changes) {
      const { evidence } = change;
      if (!evidence) continue;
      const member = evidence.envelopeKey ? undefined : memberOf(change, evidence);
      if (member) members.push(member);
      else if (change.rule === 'operation-removed')
        proposals.push(this.forLostOperation(change, evidence));
      else proposals.push(this.forOperation(change, evidence));
    }
    const edits = editsByObject(members);
    const inner = editsByObject(edits.flatMap(membersInside));
    const located = [...edits, ...inner].map((edit) => this.locate(edit));
    proposals.push(...this.forFields(located));
    for (const group of groupsOf(proposals, ({ key }) => key)) this.attachLines(group);
    if (history) for (const change of changes) withdrawRepeats(change, history);
    return changes;
  }

  private locate(edit: Edit): Located {
    const { path, owner, members } = edit;
    const { site } = members[0].evidence;
    const version = versionOf(members[0].change);
    const { operation, part } = site;
    const found = this.code?.locate({ version, operation, part, path, owner });
    if (found) return { edit, ...found };
    const name = `${path.at(-1)}`;
    // nestjs-zod names the schema of a response after its DTO.
    const models = owner ? [owner.replace(/_Output$/, '')] : [];
    return { edit, models, field: this.history?.newestName(name, owner, version) ?? name };
  }

  private forFields(located: readonly Located[]): Proposal[] {
    const models = modelsToName(located, {
      released: this.history?.released ?? [],
      heirsOf: (base, edit) => this.heirsOf(base, edit.members[0]),
    });
    const enums = wholeEnumsIn(located);
    // A model cannot have a move beside a reshaping, so that takes all its moves.
    const reshaped = new Set(
      located.filter(({ edit }) => flattensOptional(edit)).map((own) => models.get(own)),
    );
    return located.map((own) => {
      const whole = isOfEnum(own.edit.members[0]) ? enums.get(placeOf(own)) : undefined;
      if (whole) return this.forEnum(own, whole);
      const model = models.get(own);
      if (model === undefined) return this.forParameter(own);
      if (!own.edit.move || !reshaped.has(model)) return this.forModel(own, model);
      return this.forModel({ ...own, edit: { ...own.edit, kind: 'reshaped' } }, model);
    });
  }

  private forEnum({ edit, field }: Located, { name, values }: WholeEnum): Proposal {
    const blank = { code: 'theEnum', note: `theEnum: the enum of "${field}".` };
    const target = name ? nameOfModels([name]) : blank;
    return proposalOf(edit, values, () => enumLines(edit.members, [target]));
  }

  private forParameter({ edit, field }: Located): Proposal {
    const [{ change, evidence }] = edit.members;
    const handler = this.handlerOf(change, evidence, evidence.site.operation);
    const key = JSON.stringify([handler, evidence.site.part, edit.kind, field]);
    return proposalOf(edit, key, (all) => parameterLines(editsIn(all), handler));
  }

  private forModel({ edit, field, rulesFor }: Located, model: string): Proposal {
    const from = edit.kind === 'renamed' ? edit.members[0].before?.name : edit.move?.from;
    // Only the app knows which schemas are derived. A change that lists them all reaches each once.
    const key = JSON.stringify([this.code && model, edit.kind, field, from]);
    const write: Proposal['write'] = (all) =>
      fieldLines(editsIn(all), {
        model: nameOfModels([...new Set(all.map((proposal) => `${proposal.model}`))]),
        field,
        rulesFor,
        changed: this.history?.released.flatMap(({ models }) => listOf(models)),
      });
    return { ...proposalOf(edit, key, write), model };
  }

  private forOperation(change: DetailedChange, evidence: Evidence): Proposal {
    const { site } = evidence;
    const handler = this.handlerOf(change, evidence, site.operation);
    const part = change.rule.includes('success-status') ? 'status' : site.part;
    const write: Proposal['write'] = (all) =>
      operationLines(all.flatMap(changesIn), evidence, handler);
    return { key: JSON.stringify([handler, site.flow, part]), changes: [change], write };
  }

  private forLostOperation(change: DetailedChange, evidence: Evidence): Proposal {
    const { site, context } = evidence;
    // A handler keeps its operation's id when it moves.
    const before = this.operationsOf(context.before.document).get(site.operation);
    const id = before?.definition.operationId;
    const after = [...this.operationsOf(context.after.document).values()].find(
      ({ definition }) => id !== undefined && definition.operationId === id,
    );
    if (!before || !after) return { key: site.operation, changes: [change], write: () => [] };
    const handler = this.handlerOf(change, evidence, after.label);
    const prefix = this.prefixOf(after, change, evidence);
    return {
      key: JSON.stringify(handler),
      changes: [change],
      write: () => moveLines(before, after, prefix, evidence, handler),
    };
  }

  // Gives the global prefix and the version that a path starts with, like `/api/v1`.
  private prefixOf(
    { path, label }: Operation,
    change: DetailedChange,
    { context }: Evidence,
  ): string {
    const segmentsOf = (whole: string): string[] => whole.split('/').filter(Boolean);
    const segments = segmentsOf(path);
    const handler = this.code?.handlerOf(versionOf(change), label);
    const length = handler
      ? segments.length - segmentsOf(handler.path).length
      : segments.indexOf(`${textOf(context.after.document.versioning.pathSegment)}`) + 1;
    return ['', ...segments.slice(0, length)].join('/');
  }

  // An edit shows in every version up to the newest. What shows only in older ones comes of a released change.
  private attachLines(group: readonly Proposal[]): void {
    const { history } = this;
    const orderOf = ({ changes }: Proposal): number =>
      history?.names.indexOf(changes[0]?.version ?? '') ?? 0;
    const newestOrder = Math.max(...new Set(group.map(orderOf)));
    const newest = group.filter((proposal) => orderOf(proposal) === newestOrder);
    const first = newest.find(({ edit, changes }) =>
      (edit?.members ?? changes).some(({ level }) => level !== 'safe'),
    );
    const [change] = first?.changes ?? [];
    if (!first || !change) return;

    const fields = first.edit?.members.flatMap(({ before, after }) => [before?.name, after?.name]);
    if (history?.mayComeOfReleasedChange(versionOf(change), fields ?? [], change.operation)) return;
    const lines = first.write([first, ...newest.filter((own) => own !== first)]);
    const entry = { version: history?.openVersion, newest: history?.names.at(-1) };
    for (const own of new Set(group.flatMap(changesIn)))
      if (own.level !== 'safe') attach(own, lines, entry);
  }

  private handlerOf(change: DetailedChange, { context }: Evidence, operation: string): Handler {
    const known = this.code?.handlerOf(versionOf(change), operation);
    if (known) return [{ code: known.controller }, known.method];
    const id = textOf(
      this.operationsOf(context.after.document).get(operation)?.definition.operationId,
    );
    const [, controller, method] =
      /^([A-Z]\w*?)_([a-z]\w*?)(?:_v?\d[\w.-]*)?$/.exec(id ?? '') ?? [];
    if (controller && method) return [{ code: controller }, method];
    return [{ code: 'controller', note: `Name the handler of ${operation}.` }, 'handler'];
  }

  private heirsOf(base: string, { change, evidence }: Member): string[] {
    const version = versionOf(change);
    const operations = this.operationsOf(evidence.context.after.document);
    const classes =
      this.classes.get(version) ?? this.code?.classesOf(version, [...operations.keys()]) ?? [];
    this.classes.set(version, classes);
    return classes.filter((names) => names.includes(base)).map(([name]) => `${name}`);
  }

  private operationsOf(document: ApiDocument): Map<string, Operation> {
    const operations =
      this.operations.get(document) ??
      new Map(pathOperations(document).map((own) => [own.label, own]));
    this.operations.set(document, operations);
    return operations;
  }
}

// No old request lacks a field that was required, so none gets its new default.
function isIdleDefault(change: DetailedChange): boolean {
  if (change.rule !== 'request-default-added' || !change.evidence) return false;
  return !!memberOf(change, change.evidence)?.before?.isRequired;
}

function editsByObject(members: readonly Member[]): Edit[] {
  const keyOf = ({ change, evidence, holderPath, owner }: Member): string => {
    const { operation, flow, part, parameter } = evidence.site;
    return JSON.stringify([change.version, operation, flow, part, !parameter, holderPath, owner]);
  };
  return groupsOf(members, keyOf).flatMap(editsOf);
}

function proposalOf(edit: Edit, key: string, write: Proposal['write']): Proposal {
  return { edit, changes: edit.members.map(({ change }) => change), key, write };
}

function changesIn({ changes }: Proposal): readonly DetailedChange[] {
  return changes;
}

function editsIn(proposals: readonly Proposal[]): Group<Edit> {
  return proposals.map(({ edit }) => edit) as Group<Edit>;
}

function versionOf({ version = '' }: DetailedChange): string {
  return version;
}
