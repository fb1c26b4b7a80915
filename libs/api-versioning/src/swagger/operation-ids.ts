import type { SwaggerDocumentOptions } from '@nestjs/swagger';
import type { Operation } from '../changes/index.js';
import { metadataOf, SWAGGER_METADATA } from '../nest/metadata.js';
import type { Endpoint } from '../routes/endpoint.js';
import { claimsVersions } from '../routes/version-claim.js';
import { groupBy } from '../support/group-by.js';

type Factory = NonNullable<SwaggerDocumentOptions['operationIdFactory']>;

/**
 * Makes ids unique in each document, while a handler keeps one id across documents. It works from the
 * decorators, so that no other version's document has to be built.
 */
export class OperationIds {
  private readonly made = new Map<string, string>();
  private readonly neutral: ReadonlySet<string>;

  constructor(
    private readonly endpoints: readonly Endpoint[],
    /** The indexes of the documented versions that serve an endpoint. */
    private readonly versionsOf: (endpoint: Endpoint) => number[],
    private readonly factory: Factory | undefined,
  ) {
    const versioned = new Set(
      endpoints.filter(({ claim }) => claimsVersions(claim)).map(({ label }) => label),
    );
    this.neutral = new Set(
      endpoints.map(({ label }) => label).filter((label) => !versioned.has(label)),
    );
  }

  /** The app's `operationIdFactory`, given the version as Nest would. It is asked once for each id. */
  factoryFor(version: string): Factory | undefined {
    const { factory, made } = this;
    if (!factory) return undefined;
    return (controller, method) => {
      const label = `${controller}.${method}`;
      const given = this.neutral.has(label) ? undefined : version;
      const key = `${label} ${given}`;
      if (!made.has(key)) made.set(key, factory(controller, method, given));
      return made.get(key) as string;
    };
  }

  /** What is put after the ids of the endpoints that share theirs with another of some version. */
  suffixesFor(version: string): Map<Endpoint, string> {
    const factory = this.factoryFor(version) ?? ((controller, method) => `${controller}_${method}`);
    const wanted = ({ callback, controller, methodName, method }: Endpoint): string =>
      (metadataOf<Operation>(SWAGGER_METADATA.operation, callback)?.operationId ??
        factory(controller.name, methodName)) + (method === 'ALL' ? '_all' : '');
    const suffixes = new Map<Endpoint, string>();
    for (const rivals of groupBy(this.endpoints, wanted).values()) {
      if (rivals.length === 1) continue;
      for (const [endpoint, number] of this.numberRivals(rivals))
        if (number > 1) suffixes.set(endpoint, `_${number}`);
    }
    return suffixes;
  }

  // Gives each endpoint the lowest number that is free in all of its versions, the oldest endpoint first.
  private numberRivals(rivals: readonly Endpoint[]): Map<Endpoint, number> {
    const served = rivals
      .map((endpoint) => ({ endpoint, versions: this.versionsOf(endpoint) }))
      .filter(({ versions }) => versions.length > 0)
      .sort((a, b) => (a.versions[0] ?? 0) - (b.versions[0] ?? 0));
    const byVersion = new Map<number, { taken: Set<number>; lowestFree: number }>();
    const numbers = new Map<Endpoint, number>();
    for (const { endpoint, versions } of served) {
      const slots = versions.map((version) => {
        const slot = byVersion.get(version) ?? { taken: new Set<number>(), lowestFree: 1 };
        byVersion.set(version, slot);
        return slot;
      });
      let number = Math.max(...slots.map(({ lowestFree }) => lowestFree));
      while (slots.some(({ taken }) => taken.has(number))) number++;
      for (const slot of slots) {
        slot.taken.add(number);
        while (slot.taken.has(slot.lowestFree)) slot.lowestFree++;
      }
      numbers.set(endpoint, number);
    }
    return numbers;
  }
}
