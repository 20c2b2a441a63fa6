/* global cubbyfs, mount, unmount, install, playFrom, fs, cache, events, file */
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { afterEach, beforeAll, beforeEach, expect, test } from 'vitest';
import { bundle, launch, serve } from '../support/chromium.js';
import { fileHost } from '../support/fileHost.js';

const VIDEO = readFileSync('demo/public/sample.webm');
const SCRIPT = '<script>localStorage.ran = "yes"</script>';
const MARKUP = {
  'a.html': `<p>page</p>${SCRIPT}`,
  'a.svg': `<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7">${SCRIPT}</svg>`,
};
const NAMES = ['a.bin', 'b.bin', 'c.bin', 'pin.bin', 'big.bin', 'skip.bin', 'film.webm'];

let app, server, browser, hosts, worker;
beforeAll(async () => {
  app = await bundle({ file: 'tests/support/offlineApp.jsx' });
});
beforeEach(async () => {
  hosts = Object.fromEntries(NAMES.map((name) => [name, fileHost(randomBytes(100_000))]));
  hosts['film.webm'] = fileHost(VIDEO, { headers: { 'content-type': 'video/webm' } });
  // The file cache does not keep what is marked no-store.
  for (const host of Object.values(hosts)) host.cacheControl = null;
  server = await serve({
    ...app,
    ...Object.fromEntries(NAMES.map((name) => [`/media/${name}`, hosts[name].handle])),
    '/sw.js': (_request, response) =>
      response.writeHead(200, { 'content-type': 'text/javascript' }).end(worker),
  });
  browser = await launch();
});
afterEach(async () => {
  await browser.close();
  server.close();
});

async function open() {
  const tab = await browser.open(server.url);
  await tab.evaluate(() => {
    window.events = [];
    mount('cache', () => cubbyfs.useFileCache({ onEvent: (event) => events.push(event) }));
  });
  await tab.waitForFunction(() => window.cache?.status === 'ready');
  return tab;
}

async function setWorker(code) {
  const source = `import { createFileCache, respondWithFile, serveFileUrls } from 'cubbyfs/sw';
    import { opfsFs } from 'cubbyfs/core';
    addEventListener('activate', (event) => event.waitUntil(clients.claim()));
    ${code}`;
  worker = (await bundle({ source, format: 'iife', mode: 'production' }))['/app.js'];
}

async function openWith(code, prepare) {
  await setWorker(code);
  await prepare?.();
  const tab = await open();
  await tab.evaluate(() => install('/sw.js'));
  return tab;
}

const withCache = (options, prepare) =>
  openWith(`createFileCache({ include: '/media/**', ${options} }).listen()`, prepare);

const get = (tab, url, headers) =>
  tab.evaluate(
    async ([url, headers]) => {
      const response = await fetch(url, { headers });
      const body = (await response.bytes()).toHex();
      return { status: response.status, body, ...Object.fromEntries(response.headers) };
    },
    [url, headers],
  );
const holds = (tab, names) =>
  expect
    .poll(() => tab.evaluate(() => cache.files.map(({ url }) => url.split('/').pop())))
    .toEqual(names);
const heard = (tab) => tab.evaluate(() => events.map(({ type }) => type));
const peek = (tab, name) => get(tab, `/media/${name}`, { range: 'bytes=10-19' });
const slice = (name) => hosts[name].body.toString('hex', 10, 20);
const wholeRequests = (name) => hosts[name].requests.filter(({ range }) => !range).length;

async function stopWorker(tab) {
  const session = await browser.context.newCDPSession(tab);
  await session.send('ServiceWorker.enable');
  await session.send('ServiceWorker.stopAllWorkers');
}

test.each([
  ['by itself', `createFileCache({ cacheControl: 'max-age=9' }).listen()`],
  [
    'on OPFS, as a Workbox route',
    `import { registerRoute } from 'workbox-routing';
    const cache = createFileCache({ fs: opfsFs(), include: '*.{webm,bin}', cacheControl: 'max-age=9' });
    registerRoute(cache.match, cache.handle);`,
  ],
])('the cache %s keeps what was played, and serves it after a restart', async (_, code) => {
  const date = new Date(0).toUTCString();
  hosts['a.bin'].always = {
    headers: { etag: '"a"', 'last-modified': date, 'content-type': 'x/y' },
  };
  const [tab, otherTab] = [await openWith(code), await open()];
  await tab.evaluate(() => playFrom('/media/film.webm', 1));
  expect(await peek(tab, 'a.bin')).toMatchObject({ status: 206, body: slice('a.bin') });
  await expect.poll(() => heard(otherTab)).toEqual(['stored', 'stored']);

  server.close();
  await stopWorker(tab);
  expect(await peek(tab, 'a.bin')).toMatchObject({
    ...{ status: 206, body: slice('a.bin'), 'content-range': 'bytes 10-19/100000' },
    ...{ etag: '"a"', 'last-modified': date, 'content-type': 'x/y', 'cache-control': 'max-age=9' },
  });
  await tab.bringToFront();
  expect(await tab.evaluate(() => playFrom('/media/film.webm#t=3', 25))).toBeGreaterThan(24.5);
});

test('precached files can be listed, tested, deleted and cleared from the page', async () => {
  const urls = JSON.stringify(['a', 'b', 'skip'].map((name) => `/media/${name}.bin`));
  const tab = await withCache(`exclude: 'skip.*', precache: async () => ${urls}`);
  await holds(tab, ['a.bin', 'b.bin']);
  await peek(tab, 'skip.bin');
  expect(await tab.evaluate(() => cache.list())).toMatchObject([{ size: 100_000 }, {}]);
  const twice = () => Promise.all([cache.delete('/media/a.bin'), cache.delete('/media/a.bin')]);
  expect(await tab.evaluate(twice)).toEqual([true, false]);
  const has = () => Promise.all([cache.has('/media/a.bin'), cache.has('/media/b.bin')]);
  expect(await tab.evaluate(has)).toEqual([false, true]);
  await tab.evaluate(() => cache.clear());
  await holds(tab, []);
  expect(wholeRequests('skip.bin')).toBe(0);
});

test('the least recently used file is evicted, and a pinned one never', async () => {
  const precache = JSON.stringify(['pin', 'a', 'b'].map((name) => `/media/${name}.bin`));
  const tab = await withCache(`maxBytes: 350000, pinned: '**/pin.*', precache: ${precache}`);
  await peek(tab, 'a.bin');
  await get(tab, '/media/c.bin');
  await holds(tab, ['a.bin', 'c.bin', 'pin.bin']);
  await expect
    .poll(() => tab.evaluate(() => events.slice(3)))
    .toMatchObject([
      { type: 'limit-reached' },
      { type: 'evicted', evicted: [`${server.url}/media/b.bin`] },
      { type: 'stored' },
    ]);
  expect(hosts['c.bin'].requests).toHaveLength(1);
});

test.each([
  ['a known size', {}, 0],
  ['an unknown size', { hasNoLength: true, ignoresRange: true }, 1],
])('a file of %s that cannot fit evicts nothing, and is left alone', async (_, quirks, fetches) => {
  Object.assign(hosts['big.bin'], { body: randomBytes(300_000), always: quirks });
  const tab = await openWith(`
    navigator.storage.estimate = async () => ({ quota: 1e6, usage: 0 });
    createFileCache({ quotaShare: 0.25, precache: ['/media/a.bin'] }).listen()`);
  await peek(tab, 'big.bin');
  await expect.poll(() => heard(tab)).toEqual(['stored', 'limit-reached', 'write-skipped']);
  await stopWorker(tab);
  await peek(tab, 'big.bin');
  await expect.poll(async () => (await heard(tab)).slice(3)).toEqual(['write-skipped']);
  expect(wholeRequests('big.bin')).toBe(fetches);
  await holds(tab, ['a.bin']);
});

test('a full disk is reported, and the page still gets its bytes', async () => {
  hosts['big.bin'].body = randomBytes(9 << 20);
  const tab = await withCache('quotaShare: 1', async () => {
    const session = await browser.context.newCDPSession(await browser.open(server.url));
    await session.send('Storage.overrideQuotaForOrigin', {
      origin: server.url,
      quotaSize: 2 << 20,
    });
  });
  expect((await peek(tab, 'big.bin')).body).toBe(slice('big.bin'));
  await expect.poll(() => heard(tab)).toEqual(['quota-exceeded', 'write-skipped']);
  await holds(tab, []);
});

test('error pages and short bodies are never kept', async () => {
  hosts['a.bin'].plan.push({}, { dropAfter: 500 });
  hosts['b.bin'].plan.push({}, { status: 404 });
  hosts['film.webm'].always = { status: 200 };
  const tab = await withCache('');
  for (const name of ['a.bin', 'b.bin', 'film.webm']) await peek(tab, name);
  await expect.poll(() => heard(tab)).toEqual(Array(3).fill('write-failed'));
  const errors = await tab.evaluate(() => events.map(({ error }) => error).sort());
  expect(errors.join('|')).toMatch(/connection ended.*\|.*404.*\|.*web page/);
  await holds(tab, []);
});

test('a Background Fetch is stored', async () => {
  const tab = await withCache('');
  expect(await tab.evaluate(() => cache.backgroundFetch(['/media/a.bin', '/media/b.bin']))).toBe(
    true,
  );
  await holds(tab, ['a.bin', 'b.bin']);
  server.close();
  expect((await peek(tab, 'b.bin')).body).toBe(slice('b.bin'));
});

test('a vault is served through its page, until it locks', async () => {
  const tab = await openWith(`addEventListener('fetch', serveFileUrls)`);
  await tab.evaluate(async () => {
    window.fs = cubbyfs.encryptedFs(cubbyfs.opfsFs());
    await fs.create('key');
    await cubbyfs.download(fs, '/media/film.webm', '/a #?%.webm');
    fs.getFile = () => Promise.reject(new Error('The whole file was read'));
    mount('file', () => cubbyfs.useFileUrl(fs, '/a #?%.webm', { serve: true }));
  });
  const url = await (await tab.waitForFunction(() => window.file?.url)).jsonValue();
  server.close();
  await stopWorker(tab);
  const tail = VIDEO.toString('hex', VIDEO.length - 5);
  expect(await get(tab, url, { range: 'bytes=-5' })).toMatchObject({ status: 206, body: tail });
  expect(await tab.evaluate(() => playFrom(file.url, 25))).toBeGreaterThan(24.5);
  await tab.evaluate(() => fs.lock());
  await tab.waitForFunction(() => file.errorCode === 'LOCKED');
  expect((await get(tab, url)).status).toBe(404);
});

test('stored HTML and SVG run no script in the origin, unless the app allows it', async () => {
  const tab = await openWith(`addEventListener('fetch', (event) => {
    const { pathname } = new URL(event.request.url);
    if (!serveFileUrls(event) && pathname.startsWith('/a.')) {
      event.respondWith(respondWithFile(opfsFs(), pathname, event.request));
    }
  })`);
  const ranIn = (src) =>
    tab.evaluate(async (src) => {
      localStorage.clear();
      const frame = Object.assign(document.createElement('iframe'), { src });
      await new Promise((resolve) => (document.body.appendChild(frame).onload = resolve));
      return localStorage.ran === 'yes';
    }, src);

  for (const [name, text] of Object.entries(MARKUP)) {
    await tab.evaluate((args) => (window.fs = cubbyfs.opfsFs()).writeFile(...args), [name, text]);
    expect((await get(tab, `/${name}`)).status).toBe(200);
    expect(await ranIn(`/${name}`)).toBe(false);
    for (const options of [{}, { serve: true }]) {
      for (const allowScripts of [false, true]) {
        await tab.evaluate(
          ([name, options]) => {
            window.file = null;
            mount('file', () => cubbyfs.useFileUrl(fs, name, options));
          },
          [name, { ...options, allowScripts }],
        );
        const url = await (await tab.waitForFunction(() => file?.url)).jsonValue();
        expect([url, await ranIn(url)]).toEqual([url, allowScripts]);
        await tab.evaluate(() => unmount());
      }
    }
  }
  const visitor = await browser.open(`${server.url}/a.html`);
  expect(await visitor.evaluate(() => [origin, document.body.innerText])).toEqual(['null', 'page']);
});

test('useFileUrl does not go back to loading when a worker takes the page over', async () => {
  await setWorker(`addEventListener('fetch', serveFileUrls)`);
  const tab = await open();
  await tab.evaluate(async () => {
    const fs = cubbyfs.indexedDbFs();
    await fs.writeFile('there', 'text');
    window.seen = { there: [], missing: [] };
    for (const [path, states] of Object.entries(window.seen)) {
      mount(path, () => {
        const { url, status } = cubbyfs.useFileUrl(fs, path, { serve: true });
        const state = url?.slice(0, 4) ?? status;
        if (states.at(-1) !== state) states.push(state);
      });
    }
  });
  const seen = () => tab.evaluate(() => window.seen);
  const missing = ['loading', 'error'];
  await expect.poll(seen).toEqual({ there: ['loading', 'blob'], missing });
  await tab.evaluate(() => install('/sw.js'));
  await expect.poll(seen).toEqual({ there: ['loading', 'blob', 'http'], missing });
});
