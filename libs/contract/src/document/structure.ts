import { ContractError } from '../contract-error.js';
import { isJson, pointerToken } from './json.js';

/** The HTTP methods that a path item may hold. */
export const METHODS = [
  'get',
  'put',
  'post',
  'delete',
  'options',
  'head',
  'patch',
  'trace',
  'query',
];

const MAX_DEPTH = 200;
const MAX_VALUES = 5_000_000;

// What each kind of object holds: `{kind}` is a map of that kind, and `[kind]` a list.
const GRAMMAR: Record<string, Record<string, string>> = {
  document: {
    paths: '{pathItem}',
    webhooks: '{pathItem}',
    components: 'components',
    security: '[object]',
  },
  components: {
    schemas: '{schema}',
    responses: '{response}',
    parameters: '{parameter}',
    requestBodies: '{body}',
    headers: '{header}',
    securitySchemes: '{object}',
    callbacks: '{callback}',
    pathItems: '{pathItem}',
    mediaTypes: '{media}',
  },
  pathItem: {
    ...allOfKind('operation', METHODS),
    additionalOperations: '{operation}',
    parameters: '[parameter]',
  },
  operation: {
    parameters: '[parameter]',
    requestBody: 'body',
    responses: '{response}',
    callbacks: '{callback}',
    security: '[object]',
  },
  parameter: { schema: 'schema', content: '{media}', examples: '{object}' },
  header: { schema: 'schema', content: '{media}' },
  body: { content: '{media}' },
  response: { content: '{media}', headers: '{header}' },
  media: { schema: 'schema', itemSchema: 'schema', examples: '{object}' },
  schema: {
    ...allOfKind('schema', ['items', 'contains', 'unevaluatedItems', 'not', 'if', 'then', 'else']),
    ...allOfKind('schema', ['additionalProperties', 'propertyNames', 'unevaluatedProperties']),
    ...allOfKind('[schema]', ['allOf', 'oneOf', 'anyOf', 'prefixItems']),
    ...allOfKind('{schema}', ['properties', 'patternProperties', 'dependentSchemas', '$defs']),
  },
};

// Elsewhere, as among properties and headers, `x-` starts a name like any other.
const EXTENSIBLE_MAPS = ['{pathItem}', '{response}'];

/** Refuses a document that YAML anchors, or a cycle, would blow up to more than can be handled. */
export function checkSize(document: object, name: string): void {
  const sizes = new Map<object, number>();
  const sizeOf = (value: unknown, depth: number): number => {
    if (typeof value !== 'object' || value === null) return 1;
    if (depth > MAX_DEPTH)
      throw new ContractError(name, `it nests deeper than ${MAX_DEPTH} levels, or holds itself.`);
    let size = sizes.get(value);
    if (size === undefined) {
      size = 1;
      for (const child of Object.values(value)) size += sizeOf(child, depth + 1);
      sizes.set(value, size);
    }
    if (size > MAX_VALUES)
      throw new ContractError(
        name,
        `it holds more than ${MAX_VALUES.toLocaleString('en')} values.`,
      );
    return size;
  };
  sizeOf(document, 0);
}

/** Checks that all that is compared has the right form, and that every reference leads somewhere. */
export function checkStructure(
  document: object,
  name: string,
  follow: (ref: string, place: string) => unknown,
): void {
  const seen = new Set<object>();
  const pending: [value: unknown, kind: string, pointer: string][] = [[document, 'document', '#']];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [value, kind, pointer] = next;
    // YAML leaves an empty member null, and 3.1 has `true` and `false` for schemas.
    if (value === null || value === undefined) continue;
    if (kind === 'schema' && typeof value === 'boolean') continue;
    const isTuple = kind === 'schema' && pointer.endsWith('/items') && Array.isArray(value);
    const isList = kind.startsWith('[') || isTuple;
    if (isList ? !Array.isArray(value) : !isJson(value)) {
      throw new ContractError(
        `${name}: ${pointer}`,
        `expected ${isList ? 'a list' : 'an object'}.`,
      );
    }
    if (seen.has(value)) continue;
    seen.add(value);

    const isCollection = isList || kind.startsWith('{');
    const ref = isCollection ? undefined : (value as { $ref?: unknown }).$ref;
    if (ref !== undefined) {
      if (typeof ref !== 'string')
        throw new ContractError(
          `${name}: ${pointer}`,
          '$ref must be a string. In YAML, put it in quotes.',
        );
      pending.push([follow(ref, pointer), kind, ref]);
    } else if (kind === 'parameter' && !['name', 'in'].every((key) => Object.hasOwn(value, key))) {
      throw new ContractError(`${name}: ${pointer}`, 'a parameter needs "name" and "in".');
    }
    for (const [key, child] of Object.entries(value)) {
      const childKind = isCollection ? kind.replace(/[[\]{}]/g, '') : kindOfMember(kind, key);
      const isExtension = key.startsWith('x-') && EXTENSIBLE_MAPS.includes(kind);
      if (childKind && !isExtension)
        pending.push([child, childKind, `${pointer}/${pointerToken(key)}`]);
    }
  }
}

function kindOfMember(kind: string, key: string): string | undefined {
  if (kind === 'callback') return key === '$ref' || key.startsWith('x-') ? undefined : 'pathItem';
  const members = GRAMMAR[kind];
  return members && Object.hasOwn(members, key) ? members[key] : undefined;
}

function allOfKind(kind: string, keys: readonly string[]): Record<string, string> {
  return Object.fromEntries(keys.map((key) => [key, kind]));
}
