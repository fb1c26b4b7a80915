import { request } from 'node:http';

/** One request over a real socket. Unlike `fetch`, it sends `Host` and repeated headers as given. */
export function send(
  base,
  path,
  { method = 'GET', headers = {}, body = undefined, agent = false } = {},
) {
  const payload = body === undefined || typeof body === 'string' ? body : JSON.stringify(body);
  const typed =
    payload === undefined ? headers : { 'content-type': 'application/json', ...headers };
  return new Promise<Answer>((resolve, reject) => {
    const outgoing = request(base, { path, method, headers: typed, agent }, (response) => {
      let text = '';
      response.setEncoding('utf8');
      response.on('data', (chunk) => (text += chunk));
      response.on('error', reject);
      response.on('end', () => {
        const isJson = text && /json/.test(response.headers['content-type'] ?? '');
        const { statusCode: status, headers } = response;
        resolve({ status, headers, text, body: isJson ? JSON.parse(text) : text });
      });
    });
    outgoing.on('error', reject).end(payload);
  });
}

interface Answer {
  status: number;
  headers: Record<string, string | string[]>;
  text: string;
  body: ReturnType<typeof JSON.parse>;
}

/** Headers that name a version. */
export const v = (version) => ({ 'x-api-version': version });
