// Finds, and if need be installs, the model servers that the tests run against.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** Each has a folder of its own, since Ollama crashes on llama.cpp's libraries. */
const SERVERS = {
  'llama-server': { variable: 'LLAMA_SERVER_PATH', recipe: 'llama.cpp=*=cpu*' },
  ollama: { variable: 'OLLAMA_PATH', recipe: 'ollama=*=cpu*' },
};

const prefixOf = (name) => fileURLToPath(new URL(`../.cache/${name}`, import.meta.url));

/** The program that its variable names, else the copy that `installModelServers` made. */
export const findModelServer = (name) =>
  [process.env[SERVERS[name].variable], `${prefixOf(name)}/bin/${name}`].find(
    (path) => path && existsSync(path),
  );

/** Without micromamba this does nothing, and the tests say that they were skipped. */
export function installModelServers() {
  for (const [name, { recipe }] of Object.entries(SERVERS)) {
    if (findModelServer(name)) continue;
    const options = ['-q', '-y', '-p', prefixOf(name), '-c', 'conda-forge'];
    spawnSync('micromamba', ['create', ...options, recipe], { stdio: 'inherit' });
  }
}
