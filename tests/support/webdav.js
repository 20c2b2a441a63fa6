// Starts real WebDAV servers on loopback.
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { request as forward } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, vi } from 'vitest';
import { APACHE_MODULES, findApache, findRclone } from '../../scripts/webdavServers.js';
import { freshName } from './fsSuite.js';
import { listen } from './s3.js';

const credentials = { username: 'tester', password: 'pässword' };
export const WEBDAV_SERVERS = ['rclone', 'Apache'];

function apacheArguments(dir, port) {
  const hash = createHash('sha1').update(credentials.password).digest('base64');
  writeFileSync(join(dir, 'users'), `${credentials.username}:{SHA}${hash}\n`);
  const modules = [
    'mpm_event',
    'auth_basic',
    'authn_core',
    'authn_file',
    'authz_core',
    'authz_user',
    'dav',
    'dav_fs',
  ];
  const lines = [
    ...modules.map((name) => `LoadModule ${name}_module ${APACHE_MODULES}/mod_${name}.so`),
    // Apache refuses to serve as root.
    ...(process.getuid?.() === 0 ? ['User nobody', 'Group nogroup'] : []),
    ...[`Listen 127.0.0.1:${port}`, 'ServerName localhost', 'PidFile pid', 'ErrorLog errors'],
    ...[
      `DocumentRoot ${dir}/share`,
      `DavLockDB ${dir}/locks`,
      `<Directory ${dir}/share>`,
      'Dav On',
    ],
    ...[
      'AuthType Basic',
      'AuthName test',
      `AuthUserFile ${dir}/users`,
      'Require valid-user',
      '</Directory>',
    ],
  ];
  writeFileSync(join(dir, 'apache.conf'), `${lines.join('\n')}\n`);
  return ['-d', dir, '-f', 'apache.conf', '-DFOREGROUND'];
}

/**
 * A proxy that adds CORS headers. `alter(request, response)` may answer itself and give `true`, or
 * give a function that rewrites the text of each listing.
 */
export async function davProxy(endpoint, alter) {
  const { port, close } = await listen((request, response) => {
    const { method, headers } = request;
    response.setHeader('access-control-allow-origin', '*');
    response.setHeader('access-control-expose-headers', 'etag, link, lock-token, retry-after');
    if (method === 'OPTIONS') {
      const allowed = {
        'access-control-allow-methods': '*',
        'access-control-allow-headers': '*, authorization',
      };
      return response.writeHead(204, allowed).end();
    }
    const rewrite = alter?.(request, response);
    if (rewrite === true) return request.resume();
    const upstream = forward(endpoint + request.url, { method, headers }, async (answer) => {
      if (!rewrite || answer.statusCode !== 207)
        return answer.pipe(response.writeHead(answer.statusCode, answer.headers));
      response.writeHead(207).end(rewrite(Buffer.concat(await answer.toArray()).toString()));
    });
    request.pipe(upstream.on('error', () => response.destroy()));
  });
  return { url: `http://127.0.0.1:${port}`, close };
}

/**
 * Starts one of `WEBDAV_SERVERS` for this test file. `options()` gives a new folder on it, and
 * `corsOptions()` one that a page can reach. Without the server the tests skip, but in CI they fail.
 */
export function setUpWebdav(name) {
  const program = name === 'rclone' ? findRclone() : findApache();
  const missing = `${name} was not found. On Debian, install rclone and apache2-bin.`;
  if (!program && process.env.CI) throw new Error(`CI skips no WebDAV test. ${missing}`);
  let dir, server, proxy;
  const dav = {
    options: (url = dav.endpoint) => ({ url: `${url}/${freshName()}`, credentials }),
    corsOptions: () => dav.options(proxy.url),
  };
  beforeEach(({ skip }) => skip(!program, missing));
  beforeAll(async () => {
    if (!program) return;
    dir = mkdtempSync(join(tmpdir(), 'cubbyfs-dav-'));
    mkdirSync((dav.folder = join(dir, 'share')));
    for (const path of [dir, dav.folder]) chmodSync(path, 0o777);
    const { port, close } = await listen();
    await close();
    const login = ['--user', credentials.username, '--pass', credentials.password];
    const rclone = [
      'serve',
      'webdav',
      dav.folder,
      '--addr',
      `127.0.0.1:${port}`,
      '--config',
      '',
      ...login,
    ];
    // In a group of its own, since Apache signals its whole group when it stops.
    server = spawn(program, name === 'rclone' ? rclone : apacheArguments(dir, port), {
      stdio: 'ignore',
      detached: true,
    });
    dav.endpoint = `http://127.0.0.1:${port}`;
    await vi.waitUntil(() => fetch(dav.endpoint).catch(() => false), {
      timeout: 60_000,
      interval: 100,
    });
    proxy = await davProxy(dav.endpoint);
  });
  afterAll(async () => {
    if (!server) return;
    await proxy?.close();
    if (server.exitCode === null)
      await (process.kill(-server.pid, 'SIGKILL'), once(server, 'exit'));
    rmSync(dir, { recursive: true, force: true });
  });
  return dav;
}
