import type { VersionDefinition } from 'nestjs-api-versioning';

const DAY = 86_400_000;

/** The shop's versions: one sunset, one deprecated, one current. */
export function shopVersions(now = new Date()): VersionDefinition[] {
  // A real API names a fixed day. The demo's sunset keeps its distance, so that it never arrives.
  const sunsetAt = new Date((Math.floor(now.getTime() / DAY) + 180) * DAY);
  const link = 'https://example.com/shop/upgrading';
  return [
    {
      version: '2023-04-01',
      releasedAt: '2023-04-01',
      deprecatedAt: '2024-03-01',
      sunsetAt: '2025-03-01',
      link,
    },
    { version: '2024-03-01', releasedAt: '2024-03-01', deprecatedAt: '2025-09-01', sunsetAt, link },
    { version: '2025-09-01', releasedAt: '2025-09-01' },
  ];
}
