import { toIso } from '../catalog/moment.js';
import type { Schedule } from '../catalog/schedule.js';
import { isRecord } from '../support/is-record.js';
import { serializable } from '../support/serializable.js';

/** A copy of a JSON object body with `meta.deprecation`. Any other body is given back as it is. */
export function withDeprecationMeta(
  value: object,
  { deprecatedAt, sunsetAt, link }: Schedule,
): unknown {
  const body = serializable(value);
  if (!isRecord(body)) return value;
  const meta = serializable(body.meta ?? {});
  if (!isRecord(meta)) return value;
  const deprecation = {
    at: toIso(deprecatedAt),
    sunset: toIso(sunsetAt),
    link: link === undefined ? undefined : { rel: 'deprecation', url: link },
  };
  return { ...body, meta: { ...meta, deprecation } };
}
