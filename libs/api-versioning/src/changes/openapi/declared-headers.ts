import { metadataOf, NEST_METADATA, SWAGGER_METADATA } from '../../nest/metadata.js';
import type { ChangeOf } from '../declaration/change-data.js';
import type { EndpointTypes } from '../http/endpoint-types.js';

type Header = { name?: string; in?: string };
type Responses = Record<string, { headers?: object }>;

/** The headers that an endpoint declares in its requests or its responses, in lower case. */
export function headersOf(
  { endpoint, parameters }: EndpointTypes,
  flow: ChangeOf<'headerRenamed'>['in'],
): string[] {
  const { controller, callback } = endpoint;
  const names: (string | undefined)[] = [];
  if (flow === 'request') {
    const documented = [
      ...(metadataOf<Header[]>(SWAGGER_METADATA.parameters, callback) ?? []),
      ...(metadataOf<Header[]>(SWAGGER_METADATA.headers, controller) ?? []),
    ];
    for (const { name, in: place } of documented) if (place === 'header') names.push(name);
    for (const { key, source } of parameters) if (source === 'header') names.push(key);
  } else {
    for (const { name } of metadataOf<Header[]>(NEST_METADATA.headers, callback) ?? [])
      names.push(name);
    for (const target of [controller, callback]) {
      const responses = metadataOf<Responses>(SWAGGER_METADATA.responses, target) ?? {};
      for (const { headers = {} } of Object.values(responses)) names.push(...Object.keys(headers));
    }
  }
  return names.flatMap((name) => name?.toLowerCase() ?? []);
}
