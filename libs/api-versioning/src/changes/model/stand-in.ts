import type { StandardSchema } from '../../support/standard-schema.js';
import type { Class } from '../declaration/change-data.js';
import type { Model, TypeNode } from './type-node.js';

/** What a stand-in knows of its object. */
export interface SchemaFacts {
  /** Missing for an object within a schema whose vendor does not tell which schema that is. */
  readonly schema?: StandardSchema;
  readonly isStrict: boolean;
  /** Whether it comes from `pick`, `omit` or `partial`, if its vendor tells. zod 3 does so only beside a related schema. */
  readonly isMapped: (related?: StandardSchema) => boolean;
  readonly isPartial: () => boolean;
  /** The type of its other keys, if it declares one beside its fields. */
  readonly rest: () => TypeNode;
}

const FACTS = Symbol('schema');

/** A class that stands for one object of a Standard Schema, so that all else needs to know only classes. */
export function standInFor(name: string, facts: SchemaFacts): Class {
  const type = class {};
  return Object.defineProperties(type, {
    name: { value: name, configurable: true },
    [FACTS]: { value: facts },
  });
}

/** `undefined` for a class of the app's. */
export function schemaFactsOf(type: Class): SchemaFacts | undefined {
  return Reflect.get(type, FACTS) as SchemaFacts | undefined;
}

/** The stand-in among a model's classes, if a schema describes it. */
export function standInOf({ classes }: Model): Class | undefined {
  return classes.find(schemaFactsOf);
}
