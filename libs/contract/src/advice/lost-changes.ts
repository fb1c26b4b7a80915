import { isRouteOf, pathOperations } from '../diff/operations.js';
import type { ApiDocument } from '../document/api-document.js';
import { canonicalJson, type Json, listOf, objectOf, parseJson, textOf } from '../document/json.js';
import type { Versions } from '../document/versions.js';
import { type Line, lineOf, type Name, nameOfModels } from './code.js';

/** A change that a version was released with, and that it no longer has in that form. */
export interface LostChange {
  readonly version: string;
  /** The change as its snapshot has it. Plain documents, and contracts of earlier releases, have no `options`. */
  readonly summary: Json;
  /** The version that has gained it, if any has. */
  readonly movedTo?: string;
}

/** Compares the changes that an app declares with those in the snapshots of its released versions. */
export class LostChanges {
  constructor(
    private readonly current: Versions,
    private readonly guarded: Versions,
    private readonly declaredIn: (version: string) => readonly Json[],
  ) {}

  find(): LostChange[] {
    const names = [...this.current.keys()];
    // No version needs the changes of the oldest.
    const oldest = this.current.misfit?.unbuilt[0] ?? names[0];
    const lost: LostChange[] = [];
    for (const version of names.filter((name) => name !== oldest)) {
      for (const released of this.releasedIn(version)) {
        const summary = this.withPresentRules(released, version);
        if (!this.isNeeded(summary, version) || this.isDeclared(summary, version)) continue;
        const hasGainedIt = (other: string): boolean =>
          this.isDeclared(summary, other) &&
          !this.releasedIn(other).some((own) => isAlike(own, summary));
        lost.push({ version, summary, movedTo: names.find(hasGainedIt) });
      }
    }
    return lost;
  }

  // A change may go when what it names has gone, or give way to another kind for its handler.
  private isNeeded(summary: Json, version: string): boolean {
    if (objectOf(summary.options).rules === '[]') return false;
    // Only their options tell the changes of a version with a misfit apart.
    if (version === this.current.misfit?.version && !summary.options) return false;
    if (summary.models) return this.presentModels(summary, version).length > 0;
    if (!summary.operations) return true;
    const document = this.current.get(version) as ApiDocument;
    const isNew = ({ kind, operations }: Json): boolean =>
      !this.releasedIn(version).some(
        (own) => own.kind === kind && String(own.operations) === String(operations),
      );
    const replacesIt = (other: Json): boolean =>
      other.kind !== summary.kind && sharesOperation(summary, other) && isNew(other);
    if (document.declaredChanges.some(replacesIt)) return false;
    const saved = this.guarded.get(version) as ApiDocument;
    return pathOperations(document).some(({ label }) =>
      listOf(summary.operations).some((route) => isRouteOf(route, label, saved)),
    );
  }

  // A change may name a base in place of its derived classes, or a whole enum in place of a field.
  private isDeclared(summary: Json, version: string): boolean {
    const { misfit } = this.current;
    const isSame = (other: Json): boolean =>
      isAlike(summary, this.withPresentRules({ ...other, models: summary.models }, version));
    if (version === misfit?.version) return misfit.changes.some(isSame);

    // A comparison of options is costly, so the changes of other models are passed over first.
    const models = listOf(summary.models);
    const mayBeSame = (other: Json): boolean =>
      models.length === 0 ||
      listOf(other.models).some((name) => models.includes(name)) ||
      namesEnum(other);
    const same = this.declaredIn(version).filter((other) => mayBeSame(other) && isSame(other));
    if (same.length === 0) return false;
    if (same.some(namesEnum)) return true;
    if (!summary.models && summary.operations)
      return same.some((other) => sharesOperation(summary, other));
    const reached = same.flatMap(({ models }) => listOf(models));
    return this.presentModels(summary, version).every((name) => reached.includes(name));
  }

  private releasedIn(version: string): Json[] {
    return this.guarded.get(version)?.declaredChanges ?? [];
  }

  private presentModels({ models }: Json, version: string): string[] {
    const document = this.current.get(version);
    return listOf(models)
      .map(String)
      .filter((name) => document?.schemaNamed(name) ?? this.current.app?.code?.hasModel(name));
  }

  // A rule that the field has lost has to leave `rules` too.
  private withPresentRules(change: Json, version: string): Json {
    const options = objectOf(change.options);
    if (!options.rules) return change;
    const model = String(listOf(change.models)[0]);
    const present = this.current.app?.code?.rulesOf(version, model, String(change.field));
    const rules = listOf(parseJson(options.rules)).filter(
      (rule) => !present?.length || present.includes(String(rule)),
    );
    return { ...change, options: { ...options, rules: JSON.stringify(rules.sort()) } };
  }
}

/** The line of a lost change, if its snapshot tells all of it. An option that was code is a blank. */
export function restoredLine({ summary, movedTo }: LostChange): Line | undefined {
  const kind = String(summary.kind);
  const note = movedTo
    ? `Delete this line from version ${movedTo}.`
    : 'Delete any altered form of this line.';
  if (!summary.options && kind !== 'behavior') {
    if (kind !== 'fieldRenamed' && kind !== 'fieldMoved') return undefined;
    return lineOf(kind, targetOf(summary), [{ from: summary.from, to: summary.to }], note);
  }
  const recorded = Object.entries(objectOf(summary.options));
  const options = Object.fromEntries(recorded.map(([name, text]) => [name, parseJson(text)]));
  const blanks = Object.keys(options).filter((name) => options[name] === undefined);
  const onBlanks = blanks.length > 0 ? `${blanks.join(', ')}: the code as it was released. ` : '';
  return lineOf(kind, targetOf(summary), [options], onBlanks + note);
}

// Gives the arguments before a change's options.
function targetOf(summary: Json): (Name | string)[] {
  if (namesEnum(summary)) return [{ code: 'theEnum', note: 'theEnum: the enum with that value.' }];
  const [controller, method] = listOf(summary.handler).map(String);
  if (controller && method) return [{ code: controller }, method];
  const models = summary.models ? [nameOfModels(listOf(summary.models).map(String))] : [];
  const name = textOf(summary.field ?? summary.behavior);
  return name === undefined ? models : [...models, name];
}

// Whether two changes do the same, to whichever model or handler.
function isAlike(released: Json, other: Json): boolean {
  if (released.kind !== other.kind || released.behavior !== other.behavior) return false;
  if (released.field !== other.field && !namesEnum(other)) return false;
  if (!released.options || !other.options)
    return released.from === other.from && released.to === other.to;
  // An unset `onPut` works as `'default'` does.
  const textOfOptions = ({ options }: Json): string =>
    canonicalJson({ onPut: '"default"', ...objectOf(options) });
  return textOfOptions(released) === textOfOptions(other);
}

function sharesOperation(one: Json, other: Json): boolean {
  return listOf(one.operations).some((label) => listOf(other.operations).includes(label));
}

function namesEnum({ kind, field }: Json): boolean {
  return String(kind).startsWith('enum') && field === undefined;
}
