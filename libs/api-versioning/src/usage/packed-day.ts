import { DAY } from '../catalog/moment.js';
import { type Subject, subjectOf } from './day-tally.js';
import type { UsageCount } from './usage-store.js';

const COLUMNS = 5;

/** The counts of a past day in 20 bytes each, about a tenth of what their objects take. */
export class PackedDay {
  readonly size: number;
  private readonly subjects: Subject[] = [];
  private readonly clients: string[] = [];
  /** For each count: its subject, its client, its requests, its errors and its last time of day. */
  private readonly cells: Uint32Array;
  private readonly fields = new Map<number, UsageCount['deprecatedFields']>();

  constructor(
    readonly day: number,
    counts: readonly UsageCount[],
  ) {
    this.size = counts.length;
    this.cells = new Uint32Array(counts.length * COLUMNS);
    const routes = new Map<string, number[]>();
    const clients = new Map<string, number>();
    for (const [index, count] of counts.entries()) {
      const { version, method, route, client } = count;
      const alike = routes.get(route) ?? [];
      let subject = alike.find(
        (id) => this.subjects[id]?.version === version && this.subjects[id].method === method,
      );
      if (subject === undefined) {
        subject = this.subjects.push(subjectOf(version, method, route)) - 1;
        routes.set(route, [...alike, subject]);
      }
      if (!clients.has(client)) clients.set(client, this.clients.push(client) - 1);
      const start = index * COLUMNS;
      this.cells[start] = subject;
      this.cells[start + 1] = clients.get(client) ?? 0;
      this.cells[start + 2] = count.requests;
      this.cells[start + 3] = count.errors;
      this.cells[start + 4] = Math.max(0, count.lastSeen - day * DAY);
      if (count.deprecatedFields) this.fields.set(index, count.deprecatedFields);
    }
  }

  /** Its counts, as new objects. */
  get counts(): UsageCount[] {
    const { day, cells, subjects, clients, fields } = this;
    const counts: UsageCount[] = [];
    for (let index = 0; index < this.size; index++) {
      const start = index * COLUMNS;
      const { version, method, route } = subjects[cells[start] ?? 0] as Subject;
      counts.push({
        day,
        version,
        method,
        route,
        client: clients[cells[start + 1] ?? 0] ?? '',
        requests: cells[start + 2] ?? 0,
        errors: cells[start + 3] ?? 0,
        lastSeen: day * DAY + (cells[start + 4] ?? 0),
        deprecatedFields: fields.size > 0 ? fields.get(index) : undefined,
      });
    }
    return counts;
  }
}
