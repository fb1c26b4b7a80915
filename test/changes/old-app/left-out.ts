// What is not generated, since the two apps are known to differ in all of their answer. Each rule has
// its sentence in docs/limits.md, under "What still differs from the old app".

/** The key of an envelope that a handler builds. It cannot always be told from a field of that name. */
export const HANDLER_ENVELOPE_KEY = 'result';

/** A query takes a renamed parameter under its newest name on purpose, for the sake of links. */
export const isTakenUnderNewestName = (newestField, oldFields) =>
  newestField.isInQuery && oldFields.some(({ column }) => column === newestField.column);

const isNullUnderLooserBound = (field, { setup }) =>
  field.hadLooserRule && setup.style !== 'classes' && setup.coercion === 'declared';

const isNullInNestedUpdate = (field, { route, path }) =>
  route.method === 'PATCH' && path.length > 0 && field.changes.includes('fieldRequired');

/** Whether `null` is left out for a field of the object at a `path`. */
export const isNullLeftOut = (field, place) =>
  isNullUnderLooserBound(field, place) || isNullInNestedUpdate(field, place);
