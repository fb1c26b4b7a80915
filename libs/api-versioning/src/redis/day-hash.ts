import { DAY } from '../catalog/moment.js';
import {
  emptyCount,
  isNamedClient,
  OTHERS,
  type UsageCount,
  wasServed,
} from '../usage/usage-store.js';

const FIELD = 'field:';
const LAST_DATE = 8.64e15;

/** What tells the counts of one day apart. */
type SeriesName = Pick<UsageCount, 'version' | 'method' | 'route' | 'client'>;

/** What the names of a count's fields start with. A sum has nothing for what it is summed over. */
export function prefixOf({ version, method, route, client }: SeriesName): string {
  return `${JSON.stringify([version, method, route, client])}\n`;
}

/** A count as the write script takes it. Numbers go as text, which Lua would otherwise round. */
export function rowOf(count: UsageCount): object {
  const { version, method, route, client } = count;
  const { requests, errors, lastSeen, deprecatedFields = {} } = count;
  const namesOf = (name: string): object => ({
    count: prefixOf({ version, method, route, client: name }),
    sum: prefixOf({ version, method: '', route: '', client: name }),
  });
  const fields = Object.entries(deprecatedFields).map(
    ([name, sent]) => [FIELD + name, String(sent)] as const,
  );
  return {
    member: isNamedClient(client) ? JSON.stringify([version, client]) : undefined,
    ...(wasServed(count) ? { place: 1, pool: version } : { place: 0, pool: `${version}\nrefused` }),
    own: namesOf(client),
    others: namesOf(OTHERS),
    route: prefixOf({ version, method, route, client: '' }),
    // An absent number is read as 0, and most counts have no errors.
    add: {
      requests: String(requests),
      errors: errors > 0 ? String(errors) : undefined,
      ...Object.fromEntries(fields),
    },
    lastSeen: String(lastSeen),
  };
}

/** A client on a route in a version, with its count on the day that is being read. */
interface Series extends SeriesName {
  count?: UsageCount;
  /** The list that has that count. */
  list?: UsageCount[];
}

/** What a field of a hash is. A deprecated field's measure is its name, with `FIELD` before it. */
interface Meaning {
  readonly series: Series;
  readonly measure: string;
}

/** What ends the names of a count's fields, apart from those for deprecated fields. */
export const MEASURES = ['requests', 'errors', 'lastSeen'];
const MAX_KNOWN_FIELDS = 400_000;

/**
 * Puts counts together from the fields of hashes, which come in no order, and skips any foreign field.
 * Most days have the same fields, so the meaning of each is worked out once for a reading.
 */
export class HashReader {
  private readonly meanings = new Map<string, Meaning>();
  private readonly series = new Map<string, Series>();
  private readonly texts = new Map<string, string>();
  private counts: UsageCount[] = [];
  private day = NaN;

  /** Begins a day, and gives the list that its counts are added to. */
  begin(day: number): UsageCount[] {
    if (this.meanings.size > MAX_KNOWN_FIELDS)
      for (const map of [this.meanings, this.series, this.texts]) map.clear();
    this.day = day;
    this.counts = [];
    return this.counts;
  }

  /** Takes names and values in turn. A field that comes twice does no harm. */
  add(entries: readonly string[]): void {
    for (let index = 0; index < entries.length; index += 2) {
      const value = Number(entries[index + 1]);
      if (!(value > 0 && value <= LAST_DATE)) continue;
      const name = entries[index] as string;
      const meaning = this.meanings.get(name) ?? this.learn(name);
      if (!meaning) continue;
      const { series, measure } = meaning;
      const count =
        series.list === this.counts && series.count ? series.count : this.newCount(series);
      if (measure === 'requests') count.requests = value;
      else if (measure === 'lastSeen') count.lastSeen = value;
      else if (measure === 'errors') count.errors = value;
      else {
        count.deprecatedFields ??= {};
        count.deprecatedFields[measure.slice(FIELD.length)] = value;
      }
    }
  }

  private newCount(series: Series): UsageCount {
    series.count = emptyCount(this.day, series, series.client);
    series.count.lastSeen = this.day * DAY;
    series.list = this.counts;
    this.counts.push(series.count);
    return series.count;
  }

  private learn(name: string): Meaning | null {
    const [subject = '', given = ''] = name.split('\n');
    const measure = given.startsWith(FIELD) ? given : MEASURES.find((known) => known === given);
    const series = measure && (this.series.get(subject) ?? this.seriesOf(subject));
    const meaning = series ? { series, measure } : null;
    if (meaning) this.meanings.set(name, meaning);
    return meaning;
  }

  private seriesOf(subject: string): Series | undefined {
    try {
      const parts: unknown = JSON.parse(subject);
      if (
        !Array.isArray(parts) ||
        parts.length !== 4 ||
        parts.some((part) => typeof part !== 'string')
      )
        return undefined;
      const [version = '', method = '', route = '', client = ''] = (parts as string[]).map((part) =>
        this.shared(part),
      );
      const series = { version, method, route, client, count: undefined, list: undefined };
      this.series.set(subject, series);
      return series;
    } catch {
      return undefined;
    }
  }

  private shared(text: string): string {
    if (!this.texts.has(text)) this.texts.set(text, text);
    return this.texts.get(text) ?? text;
  }
}
