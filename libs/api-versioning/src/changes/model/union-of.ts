import { lazy } from '../../support/memoized.js';
import type { Discriminator, TypeNode, Union } from './type-node.js';

/**
 * The type of a value that is one of several. Unions among them are flattened, and their lists and
 * their maps are each joined into one, so that a value's option is chosen once and in one place.
 */
export function unionOf(given: readonly TypeNode[], discriminator?: Discriminator): Union {
  const inner = given.filter((type) => type.kind === 'union');
  const flat = new Set(given.flatMap((type) => (type.kind === 'union' ? type.options : type)));
  const options = [...flat].filter(({ kind }) => kind !== 'list' && kind !== 'map');
  for (const kind of ['list', 'map'] as const) {
    const items = [...flat].flatMap((type) => (type.kind === kind ? type.item : []));
    if (items.length > 0) options.push({ kind, item: oneOrUnionOf(items) });
  }
  const discriminators = inner.flatMap((union) => union.discriminators);
  if (discriminator) discriminators.unshift(discriminator);
  return { kind: 'union', options, discriminators };
}

/** Like `unionOf`, but a single type stays itself. */
export function oneOrUnionOf(types: readonly TypeNode[]): TypeNode {
  const [first] = types;
  return first && types.length === 1 ? first : unionOf(types);
}

/** A discriminator whose mapping is read on first use, since an option may hold the union. */
export function lazyDiscriminator(
  property: string,
  read: () => Discriminator['mapping'],
): Discriminator {
  const mapping = lazy(read);
  return {
    property,
    get mapping() {
      return mapping();
    },
  };
}
