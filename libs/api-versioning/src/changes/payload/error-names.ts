import type { FieldError } from '../../nest/validation-pipe.js';
import type { History } from '../history/history.js';
import type { TypeNode } from '../types/type-node.js';
import { copyError, renameError } from './input-error.js';

/** Validation errors with each field, at any depth, named as an older version spells it. */
export function inOlderNames(
  errors: readonly FieldError[],
  type: TypeNode,
  version: number,
  history: History,
): FieldError[] {
  const withChildren = (error: FieldError, of: TypeNode): FieldError =>
    error.children?.length
      ? copyError(error, { children: inOlderNames(error.children, of, version, history) })
      : error;

  const translate = (error: FieldError, owner: TypeNode): FieldError | undefined => {
    if (owner.kind === 'union')
      return owner.options.map((it) => translate(error, it)).find(Boolean);
    if ('item' in owner) {
      const isItem = owner.kind === 'map' || /^\d+$/.test(error.property);
      return isItem ? withChildren(error, owner.item) : translate(error, owner.item);
    }
    if (owner.kind !== 'model') return undefined;
    const [name, field] =
      [...owner.fields].find(([key, { property = key }]) => property === error.property) ?? [];
    if (name === undefined || !field) return undefined;
    const older = history.olderName(owner, name, Infinity, version);
    return renameError(withChildren(error, field.type), older === name ? error.property : older);
  };

  return errors.map((error) => translate(error, type) ?? error);
}
