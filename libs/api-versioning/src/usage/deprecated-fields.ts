import { parseSchedule } from '../catalog/schedule.js';
import type { VersionCatalog } from '../catalog/version-catalog.js';
import {
  MAX_DEPTH,
  type Model,
  type ModelChanges,
  NEWEST,
  type TypeNode,
} from '../changes/index.js';
import { deprecatedPropertiesOf } from '../lifecycle/deprecated.decorator.js';
import { claimOf, covers, type VersionClaim } from '../routes/version-claim.js';
import { isRecord } from '../support/is-record.js';
import { memoized } from '../support/memoized.js';
import { expectOptions } from '../support/setup-error.js';

/** A DTO property with `@Deprecated`. */
export interface DeprecatedField {
  /** On the wire, in the newest version. */
  readonly name: string;
  /** `Class.field`, by the class that declares it. */
  readonly label: string;
  readonly claim: VersionClaim;
  readonly sunsetAt?: number;
}

/** Knows which fields of which models are deprecated. */
export class DeprecatedFields {
  private readonly declaredOn = memoized((model: Model) => this.readDecorators(model));
  private holders = new Set<TypeNode>();

  constructor(
    private readonly models: ModelChanges,
    private readonly catalog: VersionCatalog,
  ) {}

  /** A model's own, in a version. */
  of(model: Model, version: number): DeprecatedField[] {
    return this.declaredOn(model).filter(({ claim }) => covers(claim, version));
  }

  /** Reads every model that some types can hold, which also checks its decorators. */
  learn(roots: readonly TypeNode[]): void {
    const { graph } = this.models;
    const owners = graph.modelsIn(roots).filter((model) => this.declaredOn(model).length > 0);
    this.holders = graph.holdersWithin(roots)(owners);
  }

  /** Whether one of the types that were learnt, or one within them, holds any at any depth. */
  areWithin(type: TypeNode): boolean {
    return this.holders.has(type);
  }

  /** Adds the labels of those that an upgraded input holds. */
  collect(type: TypeNode, value: unknown, version: number, found: Set<string>, depth = 0): void {
    if (typeof value !== 'object' || value === null) return;
    if (depth > MAX_DEPTH || !this.areWithin(type)) return;
    const visit = (inner: TypeNode | undefined, item: unknown): void => {
      if (inner) this.collect(inner, item, version, found, depth + 1);
    };
    if (type.kind === 'union') visit(this.models.matcher.optionOf(type, value, NEWEST), value);
    else if ('item' in type) {
      for (const item of type.kind === 'map' ? Object.values(value) : [value].flat())
        visit(type.item, item);
    } else if (type.kind === 'model' && isRecord(value)) {
      // The app's interceptor may have respelled the request by now.
      const data = this.models.registry.wireNames.withKeys(value);
      for (const { name, label } of this.of(type, version))
        if (Object.hasOwn(data, name)) found.add(label);
      for (const [name, field] of type.fields) visit(field.type, data[name]);
    }
  }

  private readDecorators(model: Model): DeprecatedField[] {
    const bases = this.models.baseFinder.withBases(model.classes);
    return bases.flatMap((base) =>
      deprecatedPropertiesOf(base).flatMap(({ property, options }) => {
        const place = `@Deprecated on ${base.name}.${property}`;
        expectOptions(options, ['versions', 'deprecatedAt', 'sunsetAt', 'link'], place);
        const { sunsetAt } = parseSchedule(options, place);
        const claim = claimOf(options.versions, this.catalog, place);
        const [name] = [...model.fields].find(([, field]) => field.property === property) ?? [];
        return name === undefined ? [] : [{ name, label: `${base.name}.${name}`, claim, sunsetAt }];
      }),
    );
  }
}
