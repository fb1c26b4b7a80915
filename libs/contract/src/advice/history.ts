import { pathOperations, unnamed } from '../diff/operations.js';
import type { ApiDocument } from '../document/api-document.js';
import { type Json, listOf, objectOf, textOf } from '../document/json.js';
import type { Versions } from '../document/versions.js';
import { fromTo, type Line, lineOf, literal, nameOfModels } from './code.js';

/** A change that a version was released with, as its snapshot describes it. */
export interface Released {
  readonly version: string;
  readonly summary: Json;
  /** Whether the app no longer declares it. */
  readonly isLost: boolean;
}

const RENAMES: unknown[] = ['fieldRenamed', 'parameterRenamed', 'headerRenamed'];

/** The versions of an app and the changes between them, as the documents and the snapshots tell. */
export class History {
  readonly names: readonly string[];
  /** The changes that some version before them still needs. */
  readonly released: readonly Released[];

  constructor(
    private readonly current: Versions,
    /** The snapshots of the versions that may not change. */
    private readonly guarded: Versions,
  ) {
    this.names = [...current.keys()];
    this.released = this.names.slice(1).flatMap((version) =>
      (guarded.get(version)?.declaredChanges ?? []).map((summary) => ({
        version,
        summary,
        isLost: this.isLost(summary, version),
      })),
    );
  }

  /** The version that new changes belong in. It is `undefined` if the newest is released, and one has to be added. */
  get openVersion(): string | undefined {
    const newest = this.names.at(-1);
    return newest === undefined || this.guarded.has(newest) ? undefined : newest;
  }

  /** What the newest version calls a field or a parameter of another; `undefined` if a change has removed it. */
  newestName(name: string, owner: string | undefined, version: string): string | undefined {
    let newest = name;
    for (const later of this.after(version)) {
      const document = this.current.get(later) as ApiDocument;
      const { properties } = objectOf(schemaIn(document, owner));
      const has = (field: unknown): boolean => Object.hasOwn(objectOf(properties), String(field));
      const change = document.declaredChanges.find(({ kind, models, field, from, to }) => {
        const isRemoval = kind === 'fieldRemoved';
        if (!isRemoval && !RENAMES.includes(kind)) return false;
        if ((isRemoval ? field : from) !== newest) return false;
        if (listOf(models).includes(owner)) return true;
        if (!properties) return !isRemoval && owner === undefined;
        // A change names only the base, so a derived class shows by the fields that it has.
        return !has(newest) && (isRemoval || has(to));
      });
      if (change?.kind === 'fieldRemoved') return undefined;
      newest = textOf(change?.to) ?? newest;
    }
    return newest;
  }

  /** Whether a schema of a version is that of a `PartialType`, whose fields a later reshaping describes. */
  isPartialAndReshaped(owner: string | undefined, version: string): boolean {
    const { required } = objectOf(schemaIn(this.current.get(version) as ApiDocument, owner));
    const changes = this.after(version).flatMap(
      (later) => this.current.app?.code?.modelChangesOf(later) ?? [],
    );
    return (
      !required &&
      changes.some(({ kind, models }) => kind === 'modelReshaped' && listOf(models).includes(owner))
    );
  }

  /**
   * The released change to blame for what is broken in a version and not in the next: one of that
   * next version which is about some of these fields, or else about the operation.
   */
  culpritOf(version: string, fields: readonly unknown[], operation: string): Released | undefined {
    const [next] = this.after(version);
    const suspects = this.released.filter(({ version: own, summary }) => {
      if (own !== next) return false;
      const named = [summary.field, summary.from, summary.to].flatMap(
        (name) => textOf(name)?.split('.') ?? [],
      );
      if (named.some((name) => fields.includes(name))) return true;
      return [...listOf(summary.operations), summary.from].some((label) =>
        isOperation(label, operation),
      );
    });
    const lost = suspects.find(({ isLost }) => isLost);
    // An operation that ends with its version may be broken by any new edit.
    return (
      lost ??
      suspects.find((own) =>
        this.hasOperation(
          own.version,
          (label) => withoutVersion(label) === withoutVersion(operation),
        ),
      )
    );
  }

  // A change may go when what it names has gone, and may move to a base or to another kind for the handler.
  private isLost(summary: Json, version: string): boolean {
    const document = this.current.get(version) as ApiDocument;
    const code = this.current.app?.code;
    const overlaps = (one: unknown, other: unknown): boolean =>
      listOf(one).some((name) => listOf(other).includes(name));
    const models = listOf(summary.models).map(String);
    const isKnown = (name: string): boolean => !!(schemaIn(document, name) ?? code?.hasModel(name));
    const standsForIt = (other: Json): boolean => {
      if (summary.operations && !summary.models && other.kind !== summary.kind)
        return overlaps(summary.operations, other.operations) && !this.wasReleased(other, version);
      const isOfEnum = String(other.kind).startsWith('enum') && other.field === undefined;
      const keys = ['kind', 'from', 'to', 'behavior', ...(isOfEnum ? [] : ['field'])];
      if (keys.some((key) => other[key] !== summary[key])) return false;
      if (summary.operations && !isOfEnum) return overlaps(summary.operations, other.operations);
      return isOfEnum || !models.some(isKnown) || overlaps(models, other.models);
    };
    if (document.declaredChanges.some(standsForIt)) return false;
    if (code?.modelChangesOf(version).some(standsForIt)) return false;
    if (summary.models) return models.some(isKnown);
    if (!summary.operations) return true;
    return this.hasOperation(version, (label) =>
      listOf(summary.operations).some((own) => isOperation(own, label)),
    );
  }

  private after(version: string): string[] {
    return this.names.slice(this.names.indexOf(version) + 1);
  }

  private wasReleased({ kind, operations }: Json, version: string): boolean {
    const { declaredChanges = [] } = this.guarded.get(version) ?? {};
    return declaredChanges.some(
      (own) => own.kind === kind && String(own.operations) === String(operations),
    );
  }

  private hasOperation(version: string, test: (label: string) => boolean): boolean {
    return pathOperations(this.current.get(version) as ApiDocument).some(({ label }) =>
      test(label),
    );
  }
}

/** The line of a released change, if its snapshot tells all of it. */
export function restoredLine({ summary }: Released): Line | undefined {
  const { kind, models, from, to, behavior } = summary;
  const note = 'Delete any altered form of this line.';
  if (kind === 'behavior') return lineOf(kind, [{ code: literal(behavior) }], []);
  if (kind !== 'fieldRenamed' && kind !== 'fieldMoved') return undefined;
  return lineOf(kind, [nameOfModels(listOf(models).map(String))], fromTo(from, to), note);
}

/** A document's schema of that name, if it has one. */
export function schemaIn({ root }: ApiDocument, name: string | undefined): unknown {
  return name === undefined ? undefined : objectOf(objectOf(root.components).schemas)[name];
}

// A change has `GET /books/:id` for the `GET /api/v2/books/{id}` of a document.
function isOperation(declared: unknown, label: string): boolean {
  const [method, path] = String(declared).replace(/:\w+/g, '{}').split(' ');
  return !!path && label.startsWith(`${method} `) && unnamed(label).endsWith(path);
}

function withoutVersion(label: string): string {
  return unnamed(label).replace(/\/v?\d[\w.-]*(?=\/|$)/, '');
}
