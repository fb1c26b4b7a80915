import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { delimiter, join } from 'node:path';

/** The path of an installed program. */
export function findTool(name) {
  const folders = [...process.env.PATH.split(delimiter), '/usr/sbin'];
  return folders.map((folder) => join(folder, name)).find(existsSync);
}

/** `describe`, skipped with a notice when a program is missing. CI never skips. */
export function describeWith(tool) {
  if (findTool(tool)) return describe;
  if (process.env.CI) throw new Error(`${tool} is not installed.`);
  process.stderr.write(`Skipping the tests that need ${tool}: it is not installed.\n`);
  return describe.skip;
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Polls until a check stops throwing. */
export async function eventually(check, attempts = 300) {
  for (let attempt = 1; ; attempt++) {
    try {
      return await check();
    } catch (error) {
      if (attempt === attempts) throw error;
      await new Promise((resolve) => setTimeout(resolve, 50));
    }
  }
}

/** Starts a server process and waits for its port. */
export async function startServer(command, args, port, options = {}) {
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (output += data));
  const exited = once(child, 'exit');
  const stop = async (signal = 'SIGTERM') => (child.kill(signal), exited);
  try {
    await eventually(async () => {
      const socket = connect(port, '127.0.0.1');
      await once(socket, 'connect');
      socket.destroy();
    });
  } catch {
    await stop();
    throw new Error(`${command} did not start:\n${output}`);
  }
  return { stop, output: () => output, pid: child.pid };
}
