/** The major of Nest under test. */
export const NEST = Number(process.env.NEST ?? 12);

/** `it`, for what Nest itself has only from a major on. */
export const itSince = (major) => (NEST >= major ? it : it.skip);

/** A path with its wildcard as this Nest writes it. */
export const inGrammar = (path, wildcard = '*') =>
  NEST > 10 ? path : path.replace(/\{\*\w+\}|\*\w*/g, wildcard).replace(/\{(\/?)(:\w+)\}/, '$1$2?');
