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
    if (!places) this.byVersion.set(version, (places = { served: new Set(), refused: new Set() }));
    const { served, refused } = places;
    if (served.has(client)) return true;
    const own = isServed ? served : refused;
    if (own.size < this.maxClients) own.add(client);
    return own.has(client) || refused.has(client);
  }
}
