import { once } from 'node:events';
import { createServer } from 'node:http';
import { createVersionedFetch, SunsetVersionError } from 'nestjs-api-versioning/client';

let server, url, served;
const quiet = () => undefined;
const json = { 'content-type': 'application/json' };

// Version 1 is past its sunset, except at /pay.
async function answer(request, response) {
  const { method, headers } = request;
  const { pathname, searchParams } = new URL(request.url, url);
  let body = '';
  for await (const chunk of request) body += chunk;
  if (pathname === '/pay')
    return (
      served.push(method),
      response.writeHead(Number(searchParams.get('status')), { location: '/' }).end()
    );
  if (pathname === '/open')
    return response.writeHead(429, { 'content-type': searchParams.get('type') }).write('{"a":1}\n');
  if (pathname === '/relay')
    return (
      served.push(method),
      response.writeHead(410, { ...json, 'api-version': '1' }).end('{"code":"version_sunset"}')
    );
  if (headers['x-api-version'] === '1')
    return response.writeHead(410, json).end('{"code":"version_sunset"}');
  const seen = JSON.stringify({
    method,
    body,
    headers: { ...headers, 'x-api-version': undefined },
  });
  response
    .writeHead(200, { ...json, ...Object.fromEntries(searchParams) })
    .end(seen.replace(/formdata-undici-\d+/g, 'boundary'));
}

beforeEach(async () => {
  served = [];
  server = createServer((request, response) => void answer(request, response).catch(quiet)).listen(
    0,
    '127.0.0.1',
  );
  await once(server, 'listening');
  url = `http://127.0.0.1:${server.address().port}`;
});
afterEach(() => (server.closeAllConnections(), new Promise((resolve) => server.close(resolve))));

const post = (body, more = {}) => ({ method: 'POST', body, ...more });
const form = () => {
  const data = new FormData();
  data.set('a', '1');
  return data;
};
class Options {
  get method() {
    return 'DELETE';
  }
}

const CALLS = {
  'a URL object': () => [new URL(url)],
  'null for options': () => [url, null],
  'a Request for options': () => [url, new Request(url, { method: 'POST', headers: { a: '1' } })],
  'options with getters': () => [url, new Options()],
  'inherited options': () => [url, Object.create(post('a'))],
  'frozen options': () => [url, Object.freeze(post('a', { headers: Object.freeze({ a: '1' }) }))],
  'a Request with a body': () => [new Request(url, post('a', { headers: json }))],
  'a Request with a referrer': () => [new Request(url, { referrer: `${url}/from` })],
  'a Request whose headers are replaced': () => [
    new Request(url, { headers: { a: '1' } }),
    { headers: [['b', '2']] },
  ],
  'a Request whose body is replaced': () => [new Request(url, post('a')), { body: 'b' }],
  'a form': () => [url, post(form())],
  'search parameters': () => [url, post(new URLSearchParams({ a: '1' }))],
  'a blob': () => [url, post(new Blob(['a'], { type: 'text/x' }))],
  'a method in lower case': () => [url, { method: 'put', body: new Uint8Array([65]) }],
  'a manual redirect': () => [`${url}/pay?status=303`, { redirect: 'manual' }],
  'an aborted signal': () => [url, { signal: AbortSignal.abort() }],
  'a body with GET': () => [url, { body: 'a' }],
  'a bad header': () => [url, { headers: { 'a b': '1' } }],
  'no URL': () => ['nothing'],
};

const outcomeOf = (send, args) =>
  send(...args).then(
    async (response) => [response.status, await response.text()],
    (error) => error.name,
  );
const sorted = (outcome) =>
  Array.isArray(outcome) && outcome[1] ? [outcome[0], JSON.parse(outcome[1])] : outcome;

describe.each([
  ['alone', { version: '2' }],
  ['with a fallback that it does not need', { version: '2', fallbackVersion: '3' }],
  ['through its fallback', { version: '1', fallbackVersion: '2' }],
])('the client, %s, does what fetch does with', (_, options) => {
  it.each(Object.entries(CALLS))('%s', async (_name, args) => {
    const api = createVersionedFetch({ ...options, onDeprecation: quiet });
    expect(sorted(await outcomeOf(api, args()))).toEqual(sorted(await outcomeOf(fetch, args())));
  });
});

describe('the client', () => {
  const falling = () =>
    createVersionedFetch({ version: '1', fallbackVersion: '2', onDeprecation: quiet });

  it.each([302, 303, 307])(
    'does not repeat a POST that was answered with %s before the refusal',
    async (status) => {
      await expect(falling()(`${url}/pay?status=${status}`, post('a'))).rejects.toThrow(
        SunsetVersionError,
      );
      expect(served).toEqual(['POST']);
    },
  );

  it('does not repeat a request that its version served, whatever the answer says', async () => {
    expect([(await falling()(`${url}/relay`, post('a'))).status, served]).toEqual([410, ['POST']]);
  });

  it('sends a body again as it was at the call', async () => {
    const bytes = new Uint8Array([65]);
    const answered = falling()(url, post(bytes));
    bytes[0] = 66;
    expect((await (await answered).json()).body).toBe('A');
  });

  it.each(['application/x-ndjson', 'application/json'])(
    'gives an error whose %s stays open, with its body whole',
    async (type) => {
      const response = await falling()(`${url}/open?type=${type}`);
      const { value } = await response.body.getReader().read();
      expect([response.status, Buffer.from(value).toString()]).toEqual([429, '{"a":1}\n']);
    },
  );

  it('ends as fetch does when it is aborted while the JSON of an error stays open', async () => {
    const outcome = (send) =>
      outcomeOf(send, [`${url}/open?type=application/json`, { signal: AbortSignal.timeout(200) }]);
    expect([await outcome(falling()), await outcome(fetch).catch(({ name }) => name)]).toEqual([
      'TimeoutError',
      'TimeoutError',
    ]);
  });

  it('logs a callback that rejects', async () => {
    const logged = jest.spyOn(console, 'error').mockImplementation(quiet);
    const failure = new Error('no logger');
    await createVersionedFetch({ version: '2', onDeprecation: () => Promise.reject(failure) })(
      `${url}/?deprecation=true`,
    );
    await new Promise(setImmediate);
    expect(logged).toHaveBeenCalledWith(failure);
    logged.mockRestore();
  });

  it('can take the place of the global fetch', async () => {
    const own = fetch;
    globalThis.fetch = createVersionedFetch({ version: '2' });
    const response = await fetch(url).finally(() => (globalThis.fetch = own));
    expect(response.status).toBe(200);
  });

  it.each([
    ['Sun, 06 Nov 2033 08:49:37 GMT', '2033-11-06T08:49:37Z'],
    ['Sunday, 06-Nov-33 08:49:37 GMT', '2033-11-06T08:49:37Z'],
    ['Sun Nov  6 08:49:37 2033', '2033-11-06T08:49:37Z'],
    ['2033-11-06T09:49:37+01:00', '2033-11-06T08:49:37Z'],
    ['@2014879777', '2033-11-06T08:49:37Z'],
    ...['1', 'version 2', 'true', '@0', '@99999999999999999', 'Thu, 31 Feb 2033 08:49:37 GMT'].map(
      (it) => [it, undefined],
    ),
  ])('reads the Deprecation %j as %s', async (header, expected) => {
    const notices = [];
    await createVersionedFetch({ version: '2', onDeprecation: (it) => notices.push(it) })(
      `${url}/?deprecation=${encodeURIComponent(header)}`,
    );
    expect(notices.map((it) => it.deprecatedAt)).toEqual([expected && new Date(expected)]);
  });
});
