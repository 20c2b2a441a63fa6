// Installs the package as a user would, in a folder outside the checkout.
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { firstBlock } from '../support/firstBlock.js';
import { run } from '../support/processes.js';

export async function tarball(scratch) {
  await run('.', 'npm', 'pack', '--pack-destination', scratch);
  const { name, version } = JSON.parse(readFileSync('package.json', 'utf8'));
  return join(scratch, `${name}-${version}.tgz`);
}

/** Makes a repository of the files as they are now, committed or not, and gives its path. */
export async function snapshot(scratch) {
  const repository = join(scratch, 'repository');
  const files = await run('.', 'git', 'ls-files', '--cached', '--others', '--exclude-standard');
  for (const file of files.split('\n').filter((each) => each && existsSync(each))) {
    cpSync(file, join(repository, file));
  }
  const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid'];
  const git = (...args) => run(repository, 'git', ...author, ...args);
  await git('init');
  await git('add', '.');
  await git('commit', '--no-gpg-sign', '-m', 'Snapshot');
  return repository;
}

export const gitUrl = async (scratch) => `git+file://${await snapshot(scratch)}`;

/** Makes `vite/` and `next/` in `folder`, each with the README's first example as its `App.tsx`. */
export async function installApps(folder, { source, react, next }) {
  cpSync('tests/package/apps', folder, { recursive: true });
  const example = firstBlock('README.md', 'tsx');
  for (const app of ['vite', 'next']) writeFileSync(join(folder, app, 'App.tsx'), example);
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  const packages = [
    ...['react', 'react-dom', '@types/react', '@types/react-dom'].map((name) => `${name}@${react}`),
    ...[`next@${next}`, 'vite@8', '@vitejs/plugin-react@6', 'typescript@5', '@types/node@20'],
  ];
  await run(folder, 'npm', 'install', '--prefer-offline', '--no-audit', source, ...packages);
}
