// Drives Chromium from Node, with a profile on disk. The benchmark uses it too.
import { build } from 'esbuild';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium } from 'playwright';
import { aliases } from '../../scripts/aliases.js';
import { CHROMIUM_ARGS, findChromium } from '../../scripts/browsers.js';

/** Resolves to loopback in the test browser. Unlike localhost, it is not a secure context. */
export const PLAIN_HTTP_HOST = 'plain.test';

/** Bundles a file, or else source text, for the browser. Gives `{ '/app.js': …, '/app.css': … }`. */
export async function bundle({ file, source, mode = 'development', ...options }) {
  const { outputFiles } = await build({
    ...(file
      ? { entryPoints: [file] }
      : { stdin: { contents: source, loader: 'jsx', resolveDir: process.cwd() } }),
    alias: aliases,
    bundle: true,
    // A bundle is one file, so Mermaid's megabytes would slow every page. `external: []` brings it in.
    external: ['*/DrawnDiagram.js'],
    format: 'esm',
    jsx: 'automatic',
    define: { 'process.env.NODE_ENV': JSON.stringify(mode) },
    outfile: 'app.js',
    write: false,
    ...options,
  });
  return Object.fromEntries(
    outputFiles.map(({ path, text }) => [path.endsWith('.css') ? '/app.css' : '/app.js', text]),
  );
}

const PAGE = `<!doctype html><html lang="en"><meta charset="utf-8"><title>Test</title>
<meta name="viewport" content="width=device-width"><link rel="icon" href="data:,">
<link rel="stylesheet" href="/app.css"><div id="root"></div><script type="module" src="/app.js"></script>`;
const TYPES = { js: 'text/javascript', css: 'text/css' };

/** Serves `files` on loopback. A value is a body, or a function that handles the request. */
export async function serve(files) {
  const routes = { '/': PAGE, '/app.css': '', ...files };
  const server = createServer((request, response) => {
    const { pathname } = new URL(request.url, 'http://localhost');
    const route = routes[pathname];
    if (typeof route === 'function') return route(request, response);
    const type = TYPES[pathname.split('.').at(-1)] ?? 'text/html';
    response.writeHead(route === undefined ? 404 : 200, { 'content-type': type }).end(route);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}

/** Starts Chromium on a new profile. `prepare` may put files in the profile's folder first. */
export async function launch({ prepare, args = [], ...options } = {}) {
  const profile = mkdtempSync(join(tmpdir(), 'cubbyfs-profile-'));
  await prepare?.(profile);
  const start = () =>
    chromium.launchPersistentContext(profile, {
      executablePath: findChromium(),
      args: [
        ...CHROMIUM_ARGS,
        '--no-proxy-server',
        `--host-resolver-rules=MAP ${PLAIN_HTTP_HOST} 127.0.0.1`,
        ...args,
      ],
      ...options,
    });
  const browser = {
    context: await start(),
    /** Uncaught errors and console errors of every tab. */
    errors: [],
    async open(url) {
      const page = await browser.context.newPage();
      page.on('pageerror', (error) => browser.errors.push(error.message));
      page.on('console', (line) => line.type() === 'error' && browser.errors.push(line.text()));
      await page.goto(url);
      return page;
    },
    async restart() {
      await browser.context.close();
      browser.context = await start();
    },
    async close() {
      await browser.context.close();
      rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
    },
  };
  return browser;
}
