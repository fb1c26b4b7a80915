import { isNamedClient, OTHERS, type UsageCount } from './usage-store.js';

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

/** The counts of one day. Past a limit, new clients are counted together, so no call is lost. */
export class DayTally {
  readonly counts: UsageCount[] = [];
  private readonly bySubject = new Map<string, Map<string, UsageCount>>();
  /** By version, so that a crowd on the newest cannot hide who still calls an old one. */
  private readonly clients = new Map<string, Set<string>>();

  constructor(
    readonly day: number,
    private readonly maxClients: number,
  ) {}

  /** The count to add to. Without `hasRoom`, no client gets a new one of its own. */
  countFor(subject: Subject, client: string, hasRoom: boolean): UsageCount {
    let byClient = this.bySubject.get(subject.key);
    if (!byClient) this.bySubject.set(subject.key, (byClient = new Map<string, UsageCount>()));
    const known = byClient.get(client);
    if (known) return known;
    const { version, method, route } = subject;
    if (isNamedClient(client) && !(hasRoom && this.admits(version, client)))
      return this.countFor(subject, OTHERS, hasRoom);
    const count = {
      day: this.day,
      version,
      method,
      route,
      client,
      requests: 0,
      errors: 0,
      lastSeen: 0,
    };
    byClient.set(client, count);
    this.counts.push(count);
    return count;
  }

  private admits(version: string, client: string): boolean {
    const clients = this.clients.get(version) ?? new Set();
    this.clients.set(version, clients);
    if (clients.size < this.maxClients) clients.add(client);
    return clients.has(client);
  }
}
