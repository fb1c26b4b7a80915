import type { ApiDocument } from '../document/api-document.js';
import { canonicalJson, type Json, listOf, objectOf, textOf } from '../document/json.js';

/** One set of credentials that lets a client in: all of these schemes, each with its scopes. */
export type Requirement = readonly {
  name: string;
  kind: string;
  flows: string[];
  scopes: string[];
}[];

/** The requirements of an operation, any of which will do. An open operation has one, which asks nothing. */
export function requirementsOf(
  document: ApiDocument,
  operation: Json,
  other: ApiDocument,
): Requirement[] {
  const schemesOf = ({ root }: ApiDocument): Json =>
    objectOf(objectOf(root.components).securitySchemes);
  const schemes = schemesOf(document);
  const requirements = listOf(operation.security ?? document.root.security).map((requirement) =>
    Object.entries(objectOf(requirement)).map(([name, scopes]) => {
      const scheme = document.resolve(schemes[name]);
      const flows = Object.entries(objectOf(scheme.flows)).map(([flow, urls]) => {
        const { authorizationUrl, tokenUrl, deviceAuthorizationUrl } = objectOf(urls);
        return canonicalJson([flow, authorizationUrl, tokenUrl, deviceAuthorizationUrl]);
      });
      // A name that both documents have was not renamed, so it tells two schemes of one kind apart.
      const kind = kindOf(name, scheme) + (Object.hasOwn(schemesOf(other), name) ? name : '');
      return { name, kind, flows, scopes: listOf(scopes).map(String) };
    }),
  );
  return requirements.length > 0 ? requirements : [[]];
}

/** The requirements in `held` that meet none of those `asked`. */
export function unmet(
  held: readonly Requirement[],
  asked: readonly Requirement[],
  { comparesFlows }: { comparesFlows: boolean },
): Requirement[] {
  const meets = (credentials: Requirement, requirement: Requirement): boolean =>
    requirement.every((scheme) =>
      credentials.some(
        ({ kind, scopes, flows }) =>
          kind === scheme.kind &&
          scheme.scopes.every((scope) => scopes.includes(scope)) &&
          (!comparesFlows || flows.every((flow) => scheme.flows.includes(flow))),
      ),
    );
  return held.filter(
    (credentials) => !asked.some((requirement) => meets(credentials, requirement)),
  );
}

/** A requirement in words, for a message. */
export function describeRequirement(requirement: Requirement): string {
  return (
    requirement
      .map(({ name, scopes }) => (scopes.length > 0 ? `${name} (${scopes.join(', ')})` : name))
      .join(' and ') || 'no credentials'
  );
}

// A scheme is known by what a client sends, not by its name.
function kindOf(name: string, scheme: Json): string {
  if (scheme.type === undefined) return name;
  const key = scheme.in === 'header' ? textOf(scheme.name)?.toLowerCase() : scheme.name;
  return canonicalJson([
    scheme.type,
    scheme.in,
    key,
    textOf(scheme.scheme)?.toLowerCase(),
    scheme.openIdConnectUrl,
  ]);
}
