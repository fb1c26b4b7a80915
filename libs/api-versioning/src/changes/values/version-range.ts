/**
 * The history between two versions, by their indexes. It holds the changes that were made after
 * `older`, up to and including `newer`.
 */
export interface VersionRange {
  readonly older: number;
  readonly newer: number;
}

/** Stands for the newest version, whose shape the app's code has. */
export const NEWEST = Infinity;

/** All of the history. */
export const ALL_VERSIONS: VersionRange = { older: -1, newer: NEWEST };

/** The changes that a client of a version does not know. */
export function since(version: number): VersionRange {
  return { older: version, newer: NEWEST };
}

/** The changes of one version. */
export function madeIn(version: number): VersionRange {
  return { older: version - 1, newer: version };
}

/** Whether a range holds the changes of a version. */
export function includes({ older, newer }: VersionRange, version: number): boolean {
  return older < version && version <= newer;
}

/** Keeps what is worked out for an object and a range. */
export class RangeCache<Key extends object, Value> {
  private readonly byKey = new WeakMap<Key, Map<string, Value>>();

  /** `variant` tells apart the values that one range can have. */
  of(key: Key, { older, newer }: VersionRange, variant: string, build: () => Value): Value {
    const values = this.byKey.get(key) ?? new Map<string, Value>();
    this.byKey.set(key, values);
    const name = `${older} ${newer} ${variant}`;
    if (!values.has(name)) values.set(name, build());
    return values.get(name) as Value;
  }
}
