import { isRecord } from '../../support/is-record.js';
import { memoized } from '../../support/memoized.js';
import type { History } from '../history/history.js';
import type { TypeGraph } from '../history/type-graph.js';
import { type Model, modelsAt, type TypeNode } from '../model/type-node.js';
import { camelCasesOf, keyIn, snakeCase } from '../model/wire-names.js';
import type { Data } from '../values/plain.js';
import { ALL_VERSIONS, NEWEST } from '../values/version-range.js';
import { partsOf } from './body-parts.js';

/** A key of a response that spells a changed field in another way. */
export interface OtherSpelling {
  readonly key: string;
  readonly field: string;
}

/**
 * Knows how an interceptor might have respelled the changed fields of a model, which the changes
 * would then miss. It only serves a warning, and is asked only about keys that nothing declares.
 */
export class OtherSpellings {
  /** The fix is one for the whole app, so the app is told once. */
  isReported = false;
  constructor(
    private readonly history: History,
    private readonly graph: TypeGraph,
  ) {}

  /** The newest names of a model's changed fields, by their other spellings. */
  readonly of = memoized((model: Model): ReadonlyMap<string, string> => {
    const fields = this.history.fieldsAt(model, NEWEST);
    const oldest = this.history.fieldsAt(model, ALL_VERSIONS.older);
    const names = new Map<string, string>();
    for (const [name, field] of fields) {
      if (oldest.get(name) === field && !this.graph.isChanged(field.type, ALL_VERSIONS)) continue;
      for (const key of spellingsOf(name)) if (!keyIn(fields, key)) names.set(key, name);
    }
    return names;
  });

  /** Looks through a body in which a type was not found, as happens when all its keys are respelled. */
  findIn(body: Data, type: TypeNode): OtherSpelling | undefined {
    for (const model of modelsAt(type)) {
      const names = this.of(model);
      for (const { value } of names.size > 0 ? partsOf(body) : []) {
        const data: unknown = Array.isArray(value) ? value[0] : value;
        if (!isRecord(data)) continue;
        for (const [key, field] of names)
          if (key in data && !(field in data)) return { key, field };
      }
    }
    return undefined;
  }
}

function spellingsOf(name: string): string[] {
  const snake = snakeCase(name);
  const [camel = name] = camelCasesOf(name);
  return [
    snake,
    snake.replace(/(?<=[a-z])(?=\d)/g, '_'),
    snake.replaceAll('_', '-'),
    snake.toUpperCase(),
    camel,
    camel.charAt(0).toUpperCase() + camel.slice(1),
  ];
}
