import { createLogger } from '../nest/logger.js';
import type { Subject } from './day-tally.js';
import { OTHERS } from './usage-store.js';

const QUIET_TIME = 3_600_000;

/** Logs a client's deprecated calls once an hour at most. */
export class DeprecationLog {
  private readonly logger = createLogger();
  /** When each client was last logged, oldest first. */
  private readonly logged = new Map<string, number>();

  constructor(private readonly maxClients: number) {}

  note(client: string, { method, route, version }: Subject, time: number): void {
    if (time - (this.logged.get(client) ?? -Infinity) < QUIET_TIME) return;
    for (const [other, loggedAt] of this.logged) {
      if (time - loggedAt < QUIET_TIME) break;
      this.logged.delete(other);
    }
    const name = this.logged.size < this.maxClients ? client : OTHERS;
    if (this.logged.has(name)) return;
    this.logged.set(name, time);
    this.logger.warn(
      `Client ${JSON.stringify(name)} called ${method} ${route} in version ${version}, where it is deprecated`,
    );
  }
}
