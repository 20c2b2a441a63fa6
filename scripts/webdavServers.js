// Finds, and if need be installs, the WebDAV servers that the tests run against.
import { execSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

export const APACHE_MODULES = '/usr/lib/apache2/modules';

export const findRclone = () => (spawnSync('rclone', ['version']).error ? undefined : 'rclone');

export const findApache = () =>
  existsSync(`${APACHE_MODULES}/mod_dav_fs.so`)
    ? ['/usr/sbin/apache2'].find(existsSync)
    : undefined;

/** Without apt this does nothing, and the WebDAV tests say that they were skipped. */
export function installWebdavServers() {
  if (
    (findRclone() && findApache()) ||
    process.getuid?.() !== 0 ||
    spawnSync('apt-get', ['-v']).error
  )
    return;
  // apache2-bin has the server and its modules, and starts no service.
  const install =
    'DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends rclone apache2-bin';
  execSync(`apt-get update && ${install}`, { stdio: 'inherit' });
}
