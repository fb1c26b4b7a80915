import { excerpt } from '../../negotiation/http-syntax.js';
import { isRecord } from '../../support/is-record.js';
import { type FieldHistory, followDown, followUp } from '../history/field-history.js';
import type { History } from '../history/history.js';
import type { TypeNode } from '../model/type-node.js';
import { startsWith } from '../values/path.js';
import type { UpgradeContext } from '../values/upgrade-context.js';
import { since, type VersionRange } from '../values/version-range.js';

/** Gives what a name is on the other side: none if it has no field there, several if that has split. */
type Rename = (name: string) => readonly string[];

// A direction may stand before a name, as in `-title`, or after it, as in `title:desc` and `title desc`.
const TERM = /^(\s*[-+]?)([^\s:]+)(.*)$/s;
const MAX_NAMES = 1000;
const MAX_PATH_LENGTH = 16;

/** Translates a value that names the fields of a model, between two versions. */
export class FieldNameTranslator {
  private readonly known = new Map<string, readonly string[]>();

  constructor(
    private readonly history: History,
    private readonly model: TypeNode,
    private readonly range: VersionRange,
  ) {}

  /** As the older version says it, without the fields that it lacks. `undefined` if none is left. */
  down(value: unknown): unknown {
    return renamed(value, (name) => {
      const { path, isGone } = this.historyOf(name.split('.'));
      return isGone ? [] : [path.join('.')];
    });
  }

  /** As the newer version says it. A name that no version has is for the app to judge. */
  up(value: unknown, context: UpgradeContext): unknown {
    let count = 0;
    return renamed(value, (name) => {
      if (++count > MAX_NAMES)
        throw context.error('isIn', `must not name more than ${MAX_NAMES} fields`);
      const names = this.known.get(name) ?? this.newerNames(name);
      // A link that the handler writes, such as that to the next page, has the newest names.
      if (names.length === 0 && context.isQuery && this.isNewestName(name)) return [name];
      if (names.length === 0) throw context.error('isIn', `must not name ${excerpt(name)}`);
      if (this.known.size < MAX_NAMES && name.length < 100) this.known.set(name, names);
      return names;
    });
  }

  // A later field's name would pass upward as it is, but does not come back down as itself.
  private newerNames(name: string): string[] {
    const path = name.split('.');
    if (path.length > MAX_PATH_LENGTH) return [];
    return followUp(this.history, this.model, path, this.range).flatMap((newer) => {
      const back = this.historyOf(newer);
      return !back.isGone && startsWith(back.path, path) ? [newer.join('.')] : [];
    });
  }

  // The older version has the field under another name, and has no use of its own for this one.
  private isNewestName(name: string): boolean {
    const path = name.split('.');
    if (path.length > MAX_PATH_LENGTH) return false;
    const range = since(this.range.older);
    const newestOf = (older: readonly string[]): string[] =>
      followUp(this.history, this.model, older, range).map((newest) => newest.join('.'));
    const back = followDown(this.history, this.model, path, range);
    return !back.isGone && newestOf(back.path).includes(name) && newestOf(path).includes(name);
  }

  private historyOf(path: readonly string[]): FieldHistory {
    return followDown(this.history, this.model, path, this.range);
  }
}

function renamed(value: unknown, rename: Rename): unknown {
  if (Array.isArray(value)) return value.flatMap((item) => renamed(item, rename) ?? []);
  // As in `?sort[title]=desc`.
  if (isRecord(value))
    return Object.fromEntries(
      Object.entries(value).flatMap(([key, item]) => rename(key).map((name) => [name, item])),
    );
  if (typeof value !== 'string') return value;
  const terms = value.split(',').flatMap((term) => {
    const [, before = '', name, after = ''] = TERM.exec(term) ?? [];
    return name === undefined ? [term] : rename(name).map((other) => before + other + after);
  });
  return terms.length > 0 ? terms.join(',') : undefined;
}
