import { compareVersionIds, parseVersionId } from '../../catalog/version-id.js';
import { installedVersionOf } from '../../nest/release.js';
import { SetupError } from '../../support/setup-error.js';
import type { FastifyInstance } from './fastify-types.js';

// For each major of Nest, the first releases that run middleware for every request that it covers.
const SAFE_RELEASES = [
  { core: '11.2.0', 'platform-fastify': '11.2.1' },
  { core: '12.0.1', 'platform-fastify': '12.0.1' },
] as const;

/** Warns of a release of Nest that itself skips middleware on Fastify. */
export function unsafeReleaseWarnings(): string[] {
  const names = ['core', 'platform-fastify'] as const;
  const installed = names.map((name) => ({ name, version: installedVersionOf(`@nestjs/${name}`) }));
  const safe = SAFE_RELEASES[Number.parseInt(installed[0]?.version ?? '') >= 12 ? 1 : 0];
  const unsafe = installed.filter(({ name, version }) => version && isBefore(version, safe[name]));
  if (unsafe.length === 0) return [];
  const found = unsafe.map(({ name, version }) => `@nestjs/${name} ${version}`).join(' and ');
  const wanted = names.map((name) => `@nestjs/${name} ${safe[name]}`).join(' and ');
  return [
    `With ${found}, Nest itself skips middleware on Fastify for some requests, such as percent-encoded paths, HEAD, and routes excluded from the global prefix. Upgrade to at least ${wanted}.`,
  ];
}

/** Stops the start-up on a Fastify that cannot be asked for its routes, which is one before 4.26. */
export function expectFindRoute(instance: FastifyInstance): void {
  if (typeof instance.findRoute === 'function') return;
  throw new SetupError(
    'Fastify',
    'this release has no findRoute(). Upgrade @nestjs/platform-fastify to at least 10.3.2.',
  );
}

function isBefore(version: string, other: string): boolean {
  const installed = parseVersionId(version);
  const wanted = parseVersionId(other);
  if (!installed || !wanted) return false;
  return (compareVersionIds(installed, wanted) ?? 0) < 0;
}
