/** The major of Nest under test. */
export const NEST = process.env.NEST === 'oldest' ? 10 : Number.parseInt(process.env.NEST ?? '12');

/** Whether these are the oldest releases that the peer ranges admit. */
export const IS_OLDEST = process.env.NEST === 'oldest';

/** `it`, for what Nest itself has only from a major on. */
export const itSince = (major) => (NEST >= major ? it : it.skip);

/** A path with its wildcard as this Nest writes it. */
export const inGrammar = (path, wildcard = '*') =>
  NEST > 10 ? path : path.replace(/\{\*\w+\}|\*\w*/g, wildcard).replace(/\{(\/?)(:\w+)\}/, '$1$2?');
