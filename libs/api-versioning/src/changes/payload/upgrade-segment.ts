import type { ChangeOf } from '../change-data.js';
import type { FieldStep } from '../history/step.js';
import { type Field, type Fields, type TypeNode, UNKNOWN } from '../types/type-node.js';
import { chain, KeyRules } from './key-rules.js';
import { fromText, violationTest } from './old-value.js';
import { type Data, toPlain } from './plain.js';
import { runUp, type Upgrade, type UpgradeRun } from './upgrade-run.js';

/** Gives the upgrade of a field's type between two versions; `undefined` if there is nothing to do. */
export type CompileUpgrade = (type: TypeNode, older: number, newer: number) => Upgrade | undefined;

/** The way of one field through a segment. */
interface Track {
  /** The key that it comes in under, or the change that gives its default. */
  readonly source: string | { readonly change: ChangeOf<'fieldAdded'>; readonly field?: Field };
  /** What the client calls it. */
  readonly clientName: string;
  readonly upgrades: Upgrade[];
  type: TypeNode;
  /** The version whose shape the value has after its upgrades. */
  version: number;
}

/** What a pass does with one key of an object. Without a name, the value is dropped. */
interface Rule {
  readonly name?: string;
  readonly clientName?: string;
  readonly upgrade?: Upgrade;
  /** Whether only a later version has the key. */
  readonly isLater?: boolean;
}

/**
 * Fuses the field changes of many versions into one pass over an object of a request. Each field is
 * followed through the steps once, which leaves a rule for its old key: a new name, and what to call.
 */
export class UpgradeSegment {
  /** By the field's name after the steps so far. */
  private tracks = new Map<string, Track>();
  private readonly laterKeys = new Set<string>();

  constructor(
    private readonly compile: CompileUpgrade,
    private readonly fields: Fields,
    version: number,
    clientNameOf: (name: string) => string,
    /** Whether the object is merged into a stored one. */
    private readonly isMerged: boolean,
  ) {
    for (const [name, { type }] of fields)
      this.tracks.set(name, {
        source: name,
        clientName: clientNameOf(name),
        upgrades: [],
        type,
        version,
      });
  }

  add({ version, newer, renamed, added, removed, altered }: FieldStep): void {
    for (const name of [...renamed.keys(), ...added.map(({ field }) => field)])
      this.laterKeys.add(name).add(newer.get(name)?.property ?? name);
    for (const { field } of removed) this.tracks.delete(field);
    const newNames = new Map([...renamed].map(([to, from]) => [from, to]));
    this.tracks = new Map(
      [...this.tracks].map(([name, track]) => [newNames.get(name) ?? name, track]),
    );
    for (const change of altered) {
      const track = this.tracks.get(change.field);
      if (!track) continue;
      this.advance(track, version);
      track.upgrades.push(change.kind === 'fieldConverted' ? converting(change) : refusing(change));
    }
    for (const change of added) {
      if (change.default === undefined || this.isMerged) continue;
      const source = { change, field: newer.get(change.field) };
      this.tracks.set(change.field, {
        source,
        clientName: change.field,
        upgrades: [],
        type: UNKNOWN,
        version,
      });
    }
    for (const [name, track] of this.tracks) track.type = newer.get(name)?.type ?? track.type;
  }

  /** The pass, which leaves all that the object holds in the shape of a version. */
  finish(version: number): (data: Data, run: UpgradeRun) => Data {
    // Copied onto an instance, `__proto__` would become the prototype and bring later fields with it.
    const byKey = new Map<string, Rule>([['__proto__', {}]]);
    for (const key of this.laterKeys) byKey.set(key, { isLater: true });
    for (const key of this.fields.keys()) byKey.set(key, {});
    const defaults: ((result: Data, run: UpgradeRun) => void)[] = [];
    for (const [name, track] of this.tracks) {
      this.advance(track, version);
      const { source, clientName } = track;
      const upgrade = chain(track.upgrades);
      if (typeof source === 'string') byKey.set(source, { name, clientName, upgrade });
      else {
        defaults.push((result, run) => {
          if (!getsDefault(source.change, source.field, run.method)) return;
          const value = toPlain(source.change.default);
          result[name] = upgrade ? run.under(clientName, value, upgrade) : value;
        });
      }
    }
    const rules = new KeyRules(byKey);
    const { lastKeys, lastRules } = rules;

    return (data, run) => {
      const result: Data = {};
      let at = 0;
      for (const key in data) {
        if (!Object.prototype.hasOwnProperty.call(data, key)) continue;
        const rule = lastKeys[at] === key ? lastRules[at] : rules.lookUp(key, at);
        at++;
        const value = data[key];
        if (!rule) result[key] = value;
        else if (rule.name !== undefined)
          result[rule.name] = rule.upgrade
            ? run.under(rule.clientName ?? key, value, rule.upgrade)
            : value;
        else if (rule.isLater) run.noteUnknown(key);
      }
      for (const addDefault of defaults) addDefault(result, run);
      return result;
    };
  }

  private advance(track: Track, version: number): void {
    const upgrade = this.compile(track.type, track.version, version);
    if (upgrade) track.upgrades.push(upgrade);
    track.version = version;
  }
}

// For an object that replaces a stored one. In a PATCH that is an item of a nested list.
function getsDefault(
  { onPut }: ChangeOf<'fieldAdded'>,
  field: Field | undefined,
  method?: string,
): boolean {
  if (field?.isUncertain) return false;
  return method === 'PUT' ? onPut !== 'omit' : method !== 'PATCH' || !field?.optional;
}

function converting({ schema, up }: ChangeOf<'fieldConverted'>): Upgrade {
  const violationOf = violationTest(schema);
  return (sent, run) => {
    if (sent === undefined || sent === null) return sent;
    const value = run.isText
      ? fromText(sent, schema)
      : typeof sent === 'object'
        ? toPlain(sent)
        : sent;
    const expected = violationOf(value);
    if (expected) throw run.error('isType', `must be ${expected}`);
    return runUp(run.path, up, value);
  };
}

function refusing({ value }: ChangeOf<'enumValueAdded'>): Upgrade {
  // As text too, since a pipe may convert the one into the other.
  const text = String(value);
  const isLater = (it: unknown): boolean =>
    (typeof it === 'string' || typeof it === 'number') && String(it) === text;
  return (sent, run) => {
    if (Array.isArray(sent) ? sent.some(isLater) : isLater(sent))
      throw run.error('isEnum', `must not be ${text}`);
    return sent;
  };
}
