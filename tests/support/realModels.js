// Starts llama.cpp or Ollama on loopback with the tiny model, until the test ends.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { findModelServer } from '../../scripts/modelServers.js';
import { run, startOnFreePort, startServer } from './processes.js';
import { tinyModel } from './tinyModel.js';

const STARTS = {
  async 'llama-server'(program, folder, window) {
    const options = ['--host', '127.0.0.1', '-c', `${window}`, '-np', '1', '-t', '1', '--offline'];
    const url = await startServer(folder, program, '-m', 'tiny.gguf', ...options);
    await expect.poll(async () => (await fetch(`${url}/health`)).status).toBe(200);
    return url;
  },

  async ollama(program, folder, window) {
    const url = await startOnFreePort(folder, program, (port) => ({
      args: ['serve'],
      variables: {
        HOME: folder,
        OLLAMA_HOST: `127.0.0.1:${port}`,
        OLLAMA_NO_CLOUD: '1',
        OLLAMA_CONTEXT_LENGTH: `${window}`,
      },
    }));
    writeFileSync(join(folder, 'Modelfile'), 'FROM ./tiny.gguf\nPARAMETER num_thread 1\n');
    // It has the name that the README asks for.
    await run(folder, 'env', `HOME=${folder}`, `OLLAMA_HOST=${url}`, program, 'create', 'llama3.2');
    return url;
  },
};

export const REAL_SERVERS = Object.keys(STARTS);

/** Gives the server's URL. Without the server the test is skipped, but in CI it fails. */
export function startRealModel({ skip }, name, window) {
  const program = findModelServer(name);
  const missing = `${name} was not found. Install micromamba, and run npm run test:full.`;
  if (!program && process.env.CI) throw new Error(missing);
  skip(!program, missing);
  const folder = mkdtempSync(join(tmpdir(), 'cubbyfs-model-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  writeFileSync(join(folder, 'tiny.gguf'), tinyModel());
  return STARTS[name](program, folder, window);
}
