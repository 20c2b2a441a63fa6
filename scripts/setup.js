// Installs what a fresh clone lacks: the packages and, with --chromium, --browsers and --servers,
// what the tests run against.
import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';

const modifiedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (modifiedAt('node_modules/.package-lock.json') < modifiedAt('package-lock.json')) {
  execSync('npm install --ignore-scripts', { stdio: 'inherit' });
}
if (process.argv.includes('--browsers') || process.argv.includes('--chromium')) {
  const { installBrowsers } = await import('./browsers.js');
  installBrowsers({ onlyChromium: !process.argv.includes('--browsers') });
}
if (process.argv.includes('--servers')) {
  const { installWeed } = await import('./seaweedfs.js');
  installWeed();
  (await import('./webdavServers.js')).installWebdavServers();
  (await import('./modelServers.js')).installModelServers();
}
