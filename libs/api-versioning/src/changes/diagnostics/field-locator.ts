import { isDeepStrictEqual } from 'node:util';
import { addTo } from '../../support/group-by.js';
import { lazy, memoized } from '../../support/memoized.js';
import type { Class } from '../declaration/change-data.js';
import { followUp } from '../history/field-history.js';
import type { ModelChanges } from '../model-changes.js';
import { schemaFactsOf, standInOf } from '../model/stand-in.js';
import { type Model, modelsAt, type TypeNode } from '../model/type-node.js';
import { keywordsOfRule } from '../model/validation-rules.js';
import { mappedTypeOf } from '../readers/mapped-bases.js';
import { NEWEST, since } from '../values/version-range.js';

/** Where today's code has a field of some version. */
export interface FieldLocation {
  readonly field: string;
  /** The names of its class and of the bases that the class has it from, the nearest first. */
  readonly models: string[];
  /** The names of its class and of all the bases of that, the nearest first. */
  readonly bases: string[];
  /** What the field calls a rule: `maxLength` is `isLength` under `@Length()`. */
  rulesFor(rule: string): string[];
}

/** Finds the classes that a change of a field would have to name. */
export class FieldLocator {
  constructor(private readonly models: ModelChanges) {}

  /** Follows a version's path from a type. Its last name may be one that the code has lost. */
  locate(root: TypeNode, path: readonly string[], version: number): FieldLocation | undefined {
    const { history, registry } = this.models;
    const [newest = []] = followUp(history, root, path, since(version));
    let holders = modelsAt(root);
    for (const name of newest.slice(0, -1)) {
      const fields = holders.flatMap((holder) => history.fieldsAt(holder, NEWEST).get(name) ?? []);
      holders = fields.flatMap(({ type }) => modelsAt(type));
    }
    const field = newest.at(-1);
    const [holder, rival] = holders;
    if (field === undefined || !holder || rival) return undefined;

    const hasField = (model: Model): boolean => history.fieldsAt(model, NEWEST).has(field);
    const own = holder.classes.find((one) => hasField(registry.modelOf(one)) === hasField(holder));
    if (!own) return undefined;
    const type = standInOf(registry.modelOf(own)) ?? own;
    const { rules = [] } = history.fieldsAt(holder, NEWEST).get(field) ?? {};
    return {
      field,
      models: this.sourcesOf(type, field).map((source) => this.nameOf(source)),
      bases: this.baseNamesOf(own),
      rulesFor: (rule) => {
        const keywords = keywordsOfRule(rule);
        const alike = rules.filter((name) =>
          keywordsOfRule(name).some((keyword) => keywords.includes(keyword)),
        );
        return rules.includes(rule) || alike.length === 0 ? [rule] : alike;
      },
    };
  }

  /** The names of a class and of all its bases, the nearest first. */
  baseNamesOf(type: Class): string[] {
    const own = standInOf(this.models.registry.modelOf(type)) ?? type;
    return this.basesInOrder(own).map((base) => this.nameOf(base));
  }

  /** The app's classes that a change of one reaches. */
  derivedFrom(base: Class): Class[] {
    return this.classesByBase().get(base) ?? [];
  }

  private readonly classesByBase = lazy(() => {
    const byBase = new Map<Class, Class[]>();
    for (const type of this.models.registry.known)
      for (const base of this.basesOf(type).keys()) addTo(byBase, base, type);
    return byBase;
  });

  // A base that reaches no more classes than the one before it may be a mixin, which has no name to import.
  private sourcesOf(type: Class, field: string): Class[] {
    const facts = this.factsOf(type, field);
    const reach = (base: Class): number => this.derivedFrom(base).length;
    const sources = [type];
    const bases = this.basesInOrder(type);
    for (const base of bases.slice(bases.indexOf(type) + 1)) {
      if (this.basesOf(type).get(base)?.picked && !facts) continue;
      const isWider =
        reach(base) > reach(sources.at(-1) ?? type) || this.models.registry.known.has(base);
      if (isWider && isDeepStrictEqual(this.factsOf(base, field), facts)) sources.push(base);
    }
    return sources;
  }

  // Two schemas with the same fields are each other's base, and then the shorter name stands for both.
  private basesInOrder(type: Class): Class[] {
    const bases = [...this.basesOf(type).keys()].filter(
      (base) => base === type || !mappedTypeOf(base),
    );
    const reach = (base: Class): number => this.derivedFrom(base).length;
    const length = (base: Class): number => (schemaFactsOf(base) ? this.nameOf(base).length : 0);
    return bases.sort((a, b) => reach(a) - reach(b) || length(b) - length(a));
  }

  // These are equal for a field and its copy in a derived class, unless that declares it anew.
  private factsOf(type: Class, name: string): unknown[] | undefined {
    const { history, registry, classFields } = this.models;
    const field = history.fieldsAt(registry.modelOf(type), NEWEST).get(name);
    if (!field) return undefined;
    const rules = classFields
      .rulesOf(type, field.property ?? name)
      .filter((rule) => rule.type !== 'conditionalValidation')
      .map((rule) => [rule.name, rule.constraints]);
    return [field.origin, field.values, field.scalar, field.defaultValue?.(), new Set(rules)];
  }

  private readonly basesOf = memoized((type: Class): ReadonlyMap<Class, { picked: boolean }> => {
    const { registry, baseFinder } = this.models;
    const standIn = standInOf(registry.modelOf(type));
    if (!standIn) return baseFinder.of(type);
    const bases = [...baseFinder.of(type), ...baseFinder.amongAllSchemas(standIn)];
    return new Map<Class, { picked: boolean }>(bases).set(standIn, { picked: false });
  });

  // A schema goes by the class that stands for it, if there is one.
  private nameOf(type: Class): string {
    const { registry } = this.models;
    const standsForIt = (other: Class): boolean =>
      other !== type && standInOf(registry.modelOf(other)) === type;
    return (this.derivedFrom(type).find(standsForIt) ?? type).name.replace(/_Output$/, '');
  }
}
