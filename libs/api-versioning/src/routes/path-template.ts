import { compile, match } from 'path-to-regexp';
import { PARAMETER } from './path-pattern.js';

/** The values of a path's parameters by name, as they stand in a URL. */
export type PathValues = Partial<Record<string, string>>;

const BARE_WILDCARD = /\(\.\*\)|\*(?![\p{ID_Continue}$])/gu;

// A parameter with a name, which Express lets stand in quotes, or else a bare wildcard.
const ANY_PARAMETER = new RegExp(
  `${PARAMETER.source}|([:*])("[^"]+")|${BARE_WILDCARD.source}`,
  'gu',
);

/** Reads the parameters out of a URL's path, and puts them into another. It routes no request. */
export class PathTemplate {
  private readonly matches: ReturnType<typeof match>;
  private readonly build: (values: PathValues) => string;

  constructor(routePath: string) {
    this.matches = match(portable(routePath), { decode: false });
    this.build = compile(portable(routePath), { encode: false });
  }

  /** It is `undefined` for a path that does not fit. */
  valuesIn(path: string): PathValues | undefined {
    const found = this.matches(path);
    return found ? (found.params as PathValues) : undefined;
  }

  /** It is `undefined` if a required parameter has no value. */
  fill(values: PathValues): string | undefined {
    try {
      return this.build(values);
    } catch {
      return undefined;
    }
  }
}

/** A route path's parameters with their signs: `/a/:id/*rest` has `:id` and `*rest`. A bare wildcard is `*`. */
export function parametersIn(routePath: string): string[] {
  return [...routePath.matchAll(ANY_PARAMETER)].map(([text, sign, name, , quotedSign]) => {
    if (sign) return `${sign}${name}`;
    return quotedSign ? text : '*';
  });
}

/** The name under which a parameter has its value. */
export function nameOf(parameter: string): string {
  return parameter.slice(1).replaceAll('"', '') || 'rest';
}

/** A route path with other parameters in the places of its own, which keep their tests. */
export function withParameters(routePath: string, parameters: readonly string[]): string {
  const left = [...parameters];
  return routePath.replace(ANY_PARAMETER, (text, _sign, _name, test: string | undefined) => {
    const parameter = left.shift() ?? '*';
    return parameter === '*' ? text : parameter + (test ?? '');
  });
}

/** Translates Fastify's syntax and the older wildcards for path-to-regexp: `/:id?` gives `{/:id}`. */
export function portable(path: string): string {
  return path
    .replace(PARAMETER, (text, sign: string, name: string, test?: string) =>
      test ? `${sign}"${name}"` : text,
    )
    .replace(BARE_WILDCARD, '{*rest}')
    .replace(/(\/:[\w$"]+)\?/, '{$1}')
    .replaceAll('::', '\\:')
    .replace(/(?<!\\)[()[\]?+!]/g, '\\$&');
}
