import { emptyCount, isNamedClient, OTHERS, type UsageCount } from './usage-store.js';

/** A route in a version. */
export interface Subject {
  readonly version: string;
  readonly method: string;
  readonly route: string;
  /** Equal for equal subjects. */
  readonly key: string;
}

/** Names a route in a version. */
export function subjectOf(version: string, method: string, route: string): Subject {
  return { version, method, route, key: `${version} ${method} ${route}` };
}

/** The counts of one day, while they are added to. */
export class DayTally {
  readonly counts: UsageCount[] = [];
  private readonly bySubject = new Map<string, Map<string, UsageCount>>();

  constructor(readonly day: number) {}

  /** The count to add to. A client that has none yet and gets no place counts with the others, so no call is lost. */
  countFor(subject: Subject, client: string, hasPlace: boolean): UsageCount {
    let byClient = this.bySubject.get(subject.key);
    if (!byClient) {
      byClient = new Map();
      this.bySubject.set(subject.key, byClient);
    }
    const known = byClient.get(client);
    if (known) return known;
    if (isNamedClient(client) && !hasPlace) return this.countFor(subject, OTHERS, hasPlace);
    const count = emptyCount(this.day, subject, client);
    byClient.set(client, count);
    this.counts.push(count);
    return count;
  }
}

/**
 * The clients that are kept apart on one day. Each version has places of its own, so that a crowd on
 * the newest cannot hide who still calls an old one. So have clients that got nothing but errors,
 * since anyone can make up names for calls that are refused.
 */
export class ClientPlaces {
  private readonly byVersion = new Map<string, Record<'served' | 'refused', Set<string>>>();

  constructor(private readonly maxClients: number) {}

  /** Whether a client has a place. It is given one if there is room. */
  admits(version: string, client: string, isServed: boolean): boolean {
    let places = this.byVersion.get(version);
    if (!places) {
      places = { served: new Set(), refused: new Set() };
      this.byVersion.set(version, places);
    }
    const { served, refused } = places;
    if (served.has(client)) return true;
    const own = isServed ? served : refused;
    if (own.size < this.maxClients) own.add(client);
    return own.has(client) || refused.has(client);
  }
}
