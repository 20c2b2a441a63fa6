// Runs other programs as a user's shell would.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { promisify } from 'node:util';
import { expect, onTestFinished } from 'vitest';

// npm and Vitest pass their own settings down in the environment, and an app has none of ours.
const OURS = /^(npm_(package|lifecycle|config_local)|VITEST|(NODE_ENV|TEST|MODE|DEV|PROD)$)/;
const env = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !OURS.test(name))),
  NEXT_TELEMETRY_DISABLED: '1',
};

/** Gives what the program printed, or rejects with it. */
export async function run(cwd, program, ...args) {
  try {
    return (await promisify(execFile)(program, args, { cwd, env, maxBuffer: 1 << 26 })).stdout;
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Starts a server that takes `--port`, until the test ends. Gives its URL once it answers. */
export const startServer = (cwd, program, ...args) =>
  startOnFreePort(cwd, program, (port) => ({ args: [...args, '--port', `${port}`] }));

/** As `startServer`. `settingsFor` gets the port, and gives the `args` and any more `variables`. */
export async function startOnFreePort(cwd, program, settingsFor) {
  const port = await freePort();
  const { args, variables } = settingsFor(port);
  // In a group of its own, so that the workers that it starts end with it.
  const child = spawn(program, args, { cwd, env: { ...env, ...variables }, detached: true });
  const closed = once(child, 'close');
  onTestFinished(async () => {
    if (child.exitCode === null) process.kill(-child.pid, 'SIGKILL');
    await closed;
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));

  const url = `http://127.0.0.1:${port}`;
  const isSettled = async () => child.exitCode !== null || !!(await fetch(url).catch(() => false));
  await expect.poll(isSettled, { timeout: 180_000, interval: 250 }).toBe(true);
  expect(child.exitCode, output).toBe(null);
  return url;
}
