import type { MiddlewareConsumer } from '@nestjs/common';
import type { Exchange } from '../../http/exchange.js';
import { barePathOf, pathInVersion } from '../../http/versioned-url.js';
import type { VersionSegments } from '../../negotiation/version-segment.js';
import { exclusionTestOf, type MiddlewareRoute } from '../../nest/middleware-consumer.js';
import type { VersionClaim } from '../../routes/version-claim.js';
import { pathOf, tidyPath, withPath } from '../../support/url-path.js';
import type { Visit } from './consumer-mounts.js';
import type { WhenGoing } from './destinations.js';
import type { Destination, SkipTest } from './middleware-gate.js';
import { holdsIn, type ParsedRoute } from './middleware-routes.js';

/**
 * The exclusions that Nest cannot judge by itself, as they hold in some versions only or are written
 * without the version that the URL has. Nest still does the matching: it is shown the right URL.
 */
export class Exclusions {
  constructor(
    private readonly consumer: MiddlewareConsumer,
    private readonly segments: VersionSegments | undefined,
    private readonly whenGoing: WhenGoing,
  ) {}

  /** An exclusion that is given as `{ path, method, version }`. */
  inVersions(parsed: ParsedRoute, claim: VersionClaim): SkipTest {
    const { segments } = this;
    // The route keeps its `version`, which makes Nest keep a wildcard under the global prefix.
    const bare = this.testOf(parsed.given, 'bare');
    // A wildcard alone would match the version's root and the routes outside the global prefix.
    const isWildcard = segments && /^[*{(]/.test(parsed.segment);
    const whole =
      isWildcard &&
      this.testOf(
        parsed.withPath(tidyPath(`${segments.pattern}/${parsed.segment}/${parsed.rest}`)),
        'versioned',
      );
    return this.whenGoing(
      (destination, exchange) =>
        holdsIn(claim, destination.version) &&
        (whole && destination.version ? whole : bare)(destination, exchange),
    );
  }

  /** A path without a version under `strict`, for middleware that is bound by such a path. */
  inEveryVersion({ route }: ParsedRoute): SkipTest {
    return this.whenGoing(this.testOf(route, 'bare'));
  }

  /** A path under plain `fromPath()`, which may be written with a version or without. */
  rewritten(parsed: ParsedRoute, segments: VersionSegments): SkipTest {
    const excludes = exclusionTestOf(this.consumer, parsed.route);
    const asRouted: SkipTest = (exchange) => {
      const { method, rewrite, originalUrl, mountPath } = exchange;
      if (hasCollapsedSlashes(exchange)) return false;
      return excludes(method, rewrite ? mountPath + rewrite.url : originalUrl);
    };
    if (parsed.start === 'text') return asRouted;

    const version = segments.versionIn(parsed.segment);
    const spelled = version
      ? parsed.withPath(`${segments.of(version)}/${parsed.rest}`.replace(/\/$/, ''))
      : parsed.route;
    const withVersion = this.whenGoing(this.testOf(spelled, 'versioned'));
    return (exchange) => {
      const { route, registration } = exchange.expected() ?? {};
      if (!route || !registration?.isVersioned) return asRouted(exchange);
      const startsWithText = route.path.isStaticAt(route.sample.prefixLength);
      // A controller may spell out `v1/legacy`, and a wildcard that matches with and without the
      // version is safe. But `:version/public` must not be taken for `/admin/public`.
      if (parsed.start !== 'pattern') {
        if (withVersion(exchange)) return true;
        return !exchange.rewrite && startsWithText && asRouted(exchange);
      }
      if (!asRouted(exchange)) return false;
      if (!startsWithText) return true;
      const path = pathInVersion(exchange, registration, `${segments.prefix}0`);
      return excludes(exchange.method, exchange.mountPath + path);
    };
  }

  /** Whether an exclusion would hold for a visit, by the rules above. */
  forVisits(
    parsed: ParsedRoute,
    { isWidened }: { isWidened?: boolean },
  ): (visit: Visit) => boolean {
    const { segments } = this;
    const { claim, start } = parsed;
    const excludes = exclusionTestOf(this.consumer, parsed.given);
    return ({ endpoint, version, method, barePath, versionedPath }) => {
      const isBareExcluded = excludes(method, barePath);
      if (claim) return holdsIn(claim, version) && isBareExcluded;
      const isVersionedExcluded = excludes(method, versionedPath);
      if (segments?.isStrict) return isVersionedExcluded || (!!isWidened && isBareExcluded);
      const startsWithText = endpoint.path.isStaticAt(endpoint.prefixLength);
      if (start === 'version') return isVersionedExcluded;
      return isBareExcluded && (start === 'text' || !startsWithText || isVersionedExcluded);
    };
  }

  private testOf(
    route: MiddlewareRoute,
    form: 'bare' | 'versioned',
  ): (destination: Destination, exchange: Exchange) => boolean {
    const { segments } = this;
    const excludes = exclusionTestOf(this.consumer, route);
    return ({ version, forecast }, exchange) => {
      const { method, url, entryUrl, mountPath } = exchange;
      // Nest judges by the URL that came in, so one that middleware has changed is not excluded.
      if (url !== entryUrl) return false;
      if (segments && hasCollapsedSlashes(exchange)) return false;
      if (!segments || !version) return form === 'bare' && excludes(method, mountPath + url);
      // Around an empty segment the version could stand in two places, and Nest excludes only one.
      const isAmbiguous = !segments.isStrict && !exchange.rewrite && pathOf(url).includes('//');
      if (!forecast || isAmbiguous) return false;
      const { registration } = forecast;
      const versioned = pathInVersion(exchange, registration, segments.of(version));
      const isSent = (segment: string): boolean =>
        pathInVersion(exchange, registration, segment).toLowerCase() === pathOf(url).toLowerCase();
      if (segments.isStrict && !segments.allOf(version).some(isSent)) return false;
      const path = form === 'bare' ? barePathOf(exchange, registration) : versioned;
      return excludes(method, withPath(url, mountPath + path));
    };
  }
}

// Nest judges an exclusion by the URL as it was sent, where `//` is not the excluded path's `/`.
function hasCollapsedSlashes({ router, sentUrl }: Exchange): boolean {
  const path = pathOf(sentUrl);
  return router.matcher.collapse(path) !== path;
}
