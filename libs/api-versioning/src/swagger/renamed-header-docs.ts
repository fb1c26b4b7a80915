import type { Document, OldNames, Operation } from '../changes/index.js';

/** Gives the headers of an operation their old names. */
export function renameHeaders(
  operation: Operation,
  inRequests: OldNames,
  inResponses: OldNames,
): void {
  operation.parameters &&= operation.parameters.map((parameter) =>
    withOldName(parameter, inRequests),
  );
  if (inResponses.size === 0) return;
  for (const response of Object.values(operation.responses)) {
    response.headers &&= Object.fromEntries(
      Object.entries(response.headers).map(([name, header]) => [
        inResponses.get(name.toLowerCase()) ?? name,
        header,
      ]),
    );
  }
}

/** The same for the header of an API key. */
export function renameSecurityHeaders({ components }: Document, names: OldNames): void {
  const { securitySchemes = {} } = components as { securitySchemes?: Record<string, object> };
  for (const [key, scheme] of Object.entries(securitySchemes))
    securitySchemes[key] = withOldName(scheme, names);
}

/** The headers that hold the API keys of a document, in lower case. */
export function securityHeadersOf({ components }: Document): string[] {
  const { securitySchemes = {} } = components as {
    securitySchemes?: Record<string, { in?: string; name?: string }>;
  };
  const inHeaders = Object.values(securitySchemes).filter((scheme) => scheme.in === 'header');
  return inHeaders.map(({ name = '' }) => name.toLowerCase());
}

function withOldName<Named extends { in?: string; name?: string }>(
  named: Named,
  names: OldNames,
): Named {
  const name = named.in === 'header' ? names.get(named.name?.toLowerCase() ?? '') : undefined;
  return name ? { ...named, name } : named;
}
