/** A request, and what it must get. */
export interface SoakRequest {
  readonly path: string;
  readonly headers: Record<string, string>;
  /** JSON to post. Without it the request is a GET. */
  readonly body?: string;
  /** The version that it asks for; `'default'`, or `undefined` for junk that must be refused. */
  readonly asks?: string;
}

/** The request with a number. Its junk and its client's name are new each time. */
export function soakRequest(number: number, isAfterSunset: boolean): SoakRequest {
  const version = String(1 + (Math.floor(number / 10) % 4));
  const junk = number.toString(36);
  const path = `/books/${junk}`;
  const kinds: Partial<SoakRequest>[] = [
    { headers: { 'x-api-version': version }, asks: version },
    { path: `/V${version}.0${path}`, asks: version },
    { path: `${path}?version=${version}&${junk}=1`, asks: version },
    {
      headers: {
        accept: `text/${junk}, application/json;version=j${junk}, application/vnd.shop.v${version}+json;q=0.5`,
      },
      asks: version,
    },
    { headers: { accept: `application/x-${junk};a=${junk}` }, asks: 'default' },
    { headers: { 'x-api-version': `${version}, v${version}.0.0` }, asks: version },
    { headers: { 'x-api-version': `9.${number}` } },
    { headers: { 'x-api-version': `<${junk}>`.repeat(1 + (number % 30)) } },
    { path: `/v9${number}${path}` },
    { headers: { accept: `application/vnd.shop.v${number + 5}+json` } },
  ];
  const kind = kinds[number % kinds.length];
  const headers = { ...kind?.headers, 'x-client': `client-${junk}` };
  if (number % 3 > 0) return { path, ...kind, headers };
  // The handler echoes the newest name, so the answer is right only if the body was upgraded.
  const field = `in${kind?.asks === 'default' ? defaultVersion(isAfterSunset) : version}`;
  return {
    path,
    ...kind,
    headers: { ...headers, 'content-type': 'application/json' },
    body: JSON.stringify({ [`_${junk}`]: number, [field]: 'Dune' }),
  };
}

/** Whether an answer is the right one. */
export function isRight(
  { asks }: SoakRequest,
  isAfterSunset: boolean,
  status: number,
  served: unknown,
  body: string,
): boolean {
  if (asks === undefined)
    return (
      [400, 404, 406].includes(status) && served === undefined && body.includes('"code":"version_')
    );
  if (asks === '1' && isAfterSunset) return status === 410 && body.includes('"version_sunset"');
  const version = asks === 'default' ? defaultVersion(isAfterSunset) : asks;
  return status === 200 && served === version && body === `{"in${version}":"Dune"}`;
}

function defaultVersion(isAfterSunset: boolean): string {
  return isAfterSunset ? '2' : '1';
}
