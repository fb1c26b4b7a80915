import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { send } from './http';
import { findTool, freePort, startServer } from './tools';

const stops = [];
afterEach(() => Promise.all(stops.splice(0).map((stop) => stop())));

/** Starts nginx with the given body of its `http` block. It is stopped after the test. */
export async function startNginx(httpBlock) {
  const folder = mkdtempSync(join(tmpdir(), 'nginx-'));
  // Workers started by root run as another user.
  chmodSync(folder, 0o777);
  const port = await freePort();
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (it) => `${it}_temp_path ${it};`,
  );
  const config = `daemon off; pid nginx.pid; events {} http { access_log off; ${temporary.join(' ')} ${httpBlock(port)} }`;
  writeFileSync(join(folder, 'nginx.conf'), config);
  const server = await startServer(
    findTool('nginx'),
    ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'],
    port,
  );
  stops.push(() => server.stop().then(() => rmSync(folder, { recursive: true })));
  return { get: (path, headers = {}) => send(`http://127.0.0.1:${port}`, path, { headers }) };
}
