import type { FieldStep } from '../history/step.js';
import { type Fields, type Model, type TypeNode, UNKNOWN } from '../types/type-node.js';
import { type Data, put, settled, toPlain } from './plain.js';

/** What is known of the objects of one response. */
export interface Trace {
  /** The models of objects whose place does not tell. */
  readonly models: Map<object, Model>;
  /** Whether to note every object's model, because a function is about to move them around. */
  readonly notesAll: boolean;
}

/** Takes a value from one version's shape to an older one's. It never changes the value. */
export type Mapper = (value: unknown, trace: Trace) => unknown;

/** Gives the mapper of a type between two versions; `undefined` if there is nothing to do. */
export type Compile = (
  type: TypeNode,
  newer: number,
  older: number,
  copies: boolean,
) => Mapper | undefined;

/** The way of one field through a segment. */
interface Track {
  readonly source: string | ((data: Data) => unknown);
  readonly mappers: Mapper[];
  type: TypeNode;
  /** The version whose shape the value has after its mappers. */
  version: number;
  /** Whether the value may still be the handler's own. */
  borrowed: boolean;
}

/** Fuses the field changes of many versions into one pass over an object. */
export class Segment {
  /** By the field's name after the steps so far. */
  private tracks = new Map<string, Track>();
  private hasSteps = false;

  constructor(
    private readonly compile: Compile,
    private readonly fields: Fields,
    private readonly version: number,
    /** Whether the result must share nothing with the source. */
    private readonly copies: boolean,
  ) {
    for (const [name, { type }] of fields) {
      this.tracks.set(name, { source: name, mappers: [], type, version, borrowed: copies });
    }
  }

  /** Whether the source is, as it stands, plain data in the shape of a version. */
  isIdle(version: number): boolean {
    if (this.copies || this.hasSteps) return false;
    return [...this.fields.values()].every(
      ({ type }) => !this.compile(type, this.version, version, false),
    );
  }

  add({ version, older, altered, added, renamed, removed }: FieldStep): void {
    this.hasSteps = true;
    for (const change of altered.toReversed()) {
      const track = this.tracks.get(change.field);
      if (!track) continue;
      this.advance(track, version);
      if (change.kind === 'fieldConverted') {
        const { down } = change;
        track.mappers.push((value) =>
          value === null || value === undefined ? value : toPlain(settled(down(value))),
        );
      } else {
        const replace = (value: unknown): unknown =>
          value === change.value ? change.fallback : value;
        track.mappers.push((value) => (Array.isArray(value) ? value.map(replace) : replace(value)));
      }
    }
    for (const { field } of added) this.tracks.delete(field);
    this.tracks = new Map(
      [...this.tracks].map(([name, track]) => [renamed.get(name) ?? name, track]),
    );
    for (const { field, value } of removed) {
      if (value === undefined) continue;
      const source = (data: Data): unknown =>
        toPlain(
          typeof value === 'function' ? settled((value as (data: Data) => unknown)(data)) : value,
        );
      this.tracks.set(field, { source, mappers: [], type: UNKNOWN, version, borrowed: false });
    }
    for (const [name, track] of this.tracks) track.type = older.get(name)?.type ?? track.type;
  }

  /** The pass, which leaves all that the object holds in the shape of a version. */
  finish(version: number): (data: Data, trace: Trace) => Data {
    const rules = new Map<string, { name: string; map?: Mapper } | null>();
    for (const name of [...this.fields.keys(), ...this.tracks.keys()]) rules.set(name, null);
    const computed: { name: string; compute: (data: Data) => unknown; map?: Mapper }[] = [];
    for (const [name, track] of this.tracks) {
      this.advance(track, version);
      const map = chain(track.mappers);
      if (typeof track.source === 'string') rules.set(track.source, { name, map });
      else computed.push({ name, compute: track.source, map });
    }
    const undeclared = this.compile(UNKNOWN, this.version, version, this.copies);

    // The objects of a list have their keys in one order, so the last one's rules save the look-ups.
    const lastKeys: string[] = [];
    const lastRules: ReturnType<typeof rules.get>[] = [];

    return (data, trace) => {
      const result: Data = {};
      let at = 0;
      for (const key in data) {
        if (!Object.prototype.hasOwnProperty.call(data, key)) continue;
        const rule = lastKeys[at] === key ? lastRules[at] : rules.get(key);
        if (at < rules.size) {
          lastKeys[at] = key;
          lastRules[at++] = rule;
        }
        const value = data[key];
        if (rule) result[rule.name] = rule.map ? rule.map(value, trace) : value;
        else if (rule === undefined)
          put(result, key, undeclared ? undeclared(value, trace) : value);
      }
      for (const { name, compute, map } of computed) {
        const value = compute(data);
        if (value !== undefined) result[name] = map ? map(value, trace) : value;
      }
      return result;
    };
  }

  private advance(track: Track, version: number): void {
    const map = this.compile(track.type, track.version, version, track.borrowed);
    if (map) track.mappers.push(map);
    track.version = version;
    track.borrowed = false;
  }
}

function chain([first, ...rest]: readonly Mapper[]): Mapper | undefined {
  const next = rest.length > 0 ? chain(rest) : undefined;
  return first && next ? (value, trace) => next(first(value, trace), trace) : first;
}
