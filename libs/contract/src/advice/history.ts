import { isRouteOf, pathOperations, unnamed } from '../diff/operations.js';
import type { ApiDocument } from '../document/api-document.js';
import { type Json, listOf, objectOf, textOf } from '../document/json.js';
import type { AppCode, Versions } from '../document/versions.js';
import { type LostChange, LostChanges } from './lost-changes.js';

const RENAMES: unknown[] = ['fieldRenamed', 'parameterRenamed', 'headerRenamed'];

/** The versions of an app and the changes between them, as the documents and the snapshots tell. */
export class History {
  readonly names: readonly string[];
  /** The changes that the snapshots were saved with. */
  readonly released: readonly Json[];
  readonly lost: readonly LostChange[];
  /** What the app's code calls things, if the app itself gave the documents. */
  readonly code?: AppCode;
  private readonly declared = new Map<string, Json[]>();

  constructor(
    private readonly current: Versions,
    /** The snapshots of the versions that may not change. */
    private readonly guarded: Versions,
  ) {
    this.names = [...current.keys()];
    this.code = current.app?.code;
    this.lost = new LostChanges(current, guarded, (version) => this.declaredIn(version)).find();
    this.released = [...guarded.values()].flatMap(({ declaredChanges }) => declaredChanges);
  }

  /** The version that new changes belong in. It is `undefined` if the newest is released, and one has to be added. */
  get openVersion(): string | undefined {
    const newest = this.names.at(-1);
    return newest === undefined || this.guarded.has(newest) ? undefined : newest;
  }

  /** A version's changes of today. Its document lists only those that show in it, so the app adds its own. */
  declaredIn(version: string): readonly Json[] {
    const changes = this.declared.get(version) ?? [
      ...(this.current.get(version)?.declaredChanges ?? []),
      ...(this.code?.modelChangesOf(version) ?? []),
    ];
    this.declared.set(version, changes);
    return changes;
  }

  /** What the newest version calls a field or a parameter of another; `undefined` if a change has removed it. */
  newestName(name: string, owner: string | undefined, version: string): string | undefined {
    let newest = name;
    for (const later of this.after(version)) {
      const document = this.current.get(later) as ApiDocument;
      const properties = document.schemaNamed(owner)?.properties;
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
    const required = this.current.get(version)?.schemaNamed(owner)?.required;
    const changes = this.after(version).flatMap((later) => this.code?.modelChangesOf(later) ?? []);
    return (
      !required &&
      changes.some(({ kind, models }) => kind === 'modelReshaped' && listOf(models).includes(owner))
    );
  }

  /**
   * Whether a released change may be why a version is broken and the next is not, so that a new line
   * would be wrong: one is lost, or one of the next version is about these fields or this operation.
   */
  mayComeOfReleasedChange(version: string, fields: readonly unknown[], operation: string): boolean {
    const later = this.after(version);
    const isLater = (name = ''): boolean => later.includes(name);
    if (this.lost.some((lost) => isLater(lost.version) || isLater(lost.movedTo))) return true;
    const next = this.guarded.get(later[0] ?? '');
    const same =
      next &&
      pathOperations(next).find(({ label }) => withoutVersion(label) === withoutVersion(operation));
    // An operation that ends with its version may be broken by any new edit.
    if (!same) return false;
    return next.declaredChanges.some(({ field, from, to, operations }) => {
      const named = [field, from, to].flatMap((name) => textOf(name)?.split('.') ?? []);
      if (named.some((name) => fields.includes(name))) return true;
      return [...listOf(operations), from].some((route) => isRouteOf(route, same.label, next));
    });
  }

  /** The versions that are newer than one. */
  after(version: string): string[] {
    return this.names.slice(this.names.indexOf(version) + 1);
  }
}

function withoutVersion(label: string): string {
  return unnamed(label).replace(/\/v?\d[\w.-]*(?=\/|$)/, '');
}
