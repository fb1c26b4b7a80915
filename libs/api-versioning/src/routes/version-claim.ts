import { VERSION_NEUTRAL } from '@nestjs/common';
import type { VersionCatalog } from '../catalog/version-catalog.js';
import { isRecord } from '../support/is-record.js';
import { expectOptions, SetupError } from '../support/setup-error.js';
import type { VersionSelector } from './version.decorator.js';

/** The versions that a handler asks to serve, by their place in the catalog. */
export interface VersionClaim {
  /** Whether it serves requests without asking for a version. */
  readonly neutral: boolean;
  readonly named: readonly number[];
  readonly range?: { readonly since: number; readonly removedIn: number };
}

/** Checks a selector against the catalog. No selector claims every version. */
export function claimOf(
  selector: VersionSelector | undefined,
  catalog: VersionCatalog,
  place: string,
): VersionClaim {
  const indexOf = (name: unknown): number => catalog.require(name, place).index;
  if (selector === undefined || isRecord(selector)) {
    const range: Record<string, unknown> = selector ?? {};
    expectOptions(range, ['since', 'removedIn'], place);
    const since = range.since === undefined ? 0 : indexOf(range.since);
    const removedIn = range.removedIn === undefined ? Infinity : indexOf(range.removedIn);
    if (removedIn <= since) {
      throw new SetupError(place, 'it covers no version. "removedIn" must be later than "since".');
    }
    return { neutral: false, named: [], range: { since, removedIn } };
  }
  const entries: unknown[] = [selector].flat();
  if (entries.length === 0) throw new SetupError(place, 'the list is empty. Name a version.');
  const named = entries.filter((entry) => entry !== VERSION_NEUTRAL).map(indexOf);
  return { neutral: entries.includes(VERSION_NEUTRAL), named: [...new Set(named)] };
}

/** Whether a claim takes in a version, rivals aside. */
export function covers({ named, range }: VersionClaim, index: number): boolean {
  if (named.includes(index)) return true;
  return !!range && range.since <= index && index < range.removedIn;
}

/** Whether a claim is for any version, and not only for requests that have none. */
export function claimsVersions({ named, range }: VersionClaim): boolean {
  return !!range || named.length > 0;
}

/** The part of a claim from one version up to, and without, another. */
export function limitClaim(claim: VersionClaim, from: number, until: number): VersionClaim {
  const named = claim.named.filter((index) => from <= index && index < until);
  const since = Math.max(claim.range?.since ?? Infinity, from);
  const removedIn = Math.min(claim.range?.removedIn ?? 0, until);
  return { ...claim, named, range: since < removedIn ? { since, removedIn } : undefined };
}
