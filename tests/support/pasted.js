// Runs one set of tests on the package's hook, and on each single file pasted into an empty app.
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, afterEach, beforeAll, beforeEach, expect } from 'vitest';
import { bundle, launch, serve } from './chromium.js';

export const PASTED = ['ts', 'js'];
export const FORMS = ['package', ...PASTED];

/** A new folder outside the checkout, with the file, React, and what its first comment asks for. */
export function pasteIntoEmptyApp(file) {
  const folder = mkdtempSync(join(tmpdir(), 'cubbyfs-pasted-'));
  cpSync(join('standalone', file), join(folder, file));
  const needs = /Needs: (.*)\./.exec(readFileSync(join(folder, file), 'utf8'))[1].split(', ');
  expect(['react', 'idb', 'zustand']).toEqual(expect.arrayContaining(needs));
  for (const name of [...needs, 'react-dom', '@types/react']) {
    const link = join(folder, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(realpathSync(join('node_modules', name)), link, 'junction');
  }
  return { folder, remove: () => rmSync(folder, { recursive: true, force: true }) };
}

/** Sets `window.hook` to the latest result, and `window.first` to the first. */
const PROBE = `function App(options) {
  const result = useHook(options);
  React.useEffect(() => {
    window.first ??= result;
    window.hook = result;
  });
  // The package's useChat renders only for the fields that are read.
  return void { ...result };
}`;

/** `codeOf` gives the code that a call fails with, or else "resolved". */
const MAIN = `
  import * as React from 'react';
  import { flushSync } from 'react-dom';
  import { createRoot } from 'react-dom/client';
  const root = createRoot(document.getElementById('root'));
  window.show = (props) => flushSync(() => root.render(<React.StrictMode><App {...props} /></React.StrictMode>));
  window.codeOf = (call) => call.then(() => 'resolved', (error) => error.name === 'FsError' ? error.code : String(error));`;

async function bundleForm(hook, form, component) {
  if (form === 'package') {
    const imports = `import * as cubbyfs from 'cubbyfs'; import { createSync } from 'cubbyfs/sync';
      Object.assign(window, { cubbyfs, createSync });`;
    return bundle({ source: `${imports} const useHook = cubbyfs.${hook}; ${MAIN} ${component}` });
  }
  const { folder, remove } = pasteIntoEmptyApp(`${hook}.${form}`);
  const contents = `import useHook from './${hook}.${form}'; ${MAIN} ${component}`;
  const stdin = { contents, loader: 'jsx', resolveDir: folder };
  return bundle({ stdin, alias: {}, absWorkingDir: folder }).finally(remove);
}

/** Serves each form of `hook` as a page. A test's pages share an origin, which is new for it. */
export function setUpForms(hook, { component = PROBE, ...launchOptions } = {}) {
  const routes = {};
  const pages = [];
  let server;
  const app = {
    async open(form, props = {}, { host = '127.0.0.1', prepare } = {}) {
      const page = await app.browser.open(`${server.url.replace('127.0.0.1', host)}/${form}`);
      pages.push(page);
      await prepare?.(page);
      await page.evaluate((given) => window.show(given), props);
      return page;
    },
  };
  beforeAll(async () => {
    for (const form of FORMS) {
      routes[`/${form}.js`] = (await bundleForm(hook, form, component))['/app.js'];
      routes[`/${form}`] = `<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">
        <div id="root"></div><script type="module" src="/${form}.js"></script>`;
    }
    app.browser = await launch(launchOptions);
  });
  // Every server stays up to the end, so that no port, and so no storage, is used twice.
  const servers = [];
  beforeEach(async () => {
    servers.push((server = await serve(routes)));
    app.url = server.url;
  });
  afterEach(async () => {
    await Promise.all(pages.splice(0).map((page) => page.close()));
    expect(app.browser.errors.splice(0)).toEqual([]);
  });
  afterAll(async () => {
    for (const each of servers) each.close();
    await app.browser.close();
  });
  return app;
}

/** Waits until the hook's result has these fields. */
export function expectState(page, fields) {
  const read = (names) => Object.fromEntries(names.map((name) => [name, window.hook?.[name]]));
  return expect.poll(() => page.evaluate(read, Object.keys(fields))).toMatchObject(fields);
}

/** Renders again, and gives the names of the functions that are no longer the same. */
export const unstableFunctions = (page, props = {}) =>
  page.evaluate((given) => {
    window.show(given);
    const { first, hook } = window;
    return Object.keys(hook).filter(
      (name) => typeof hook[name] === 'function' && hook[name] !== first[name],
    );
  }, props);

/** Counts the blocks in the default database that no file names, and those that are too large. */
export const strayBlocks = (page) =>
  page.evaluate(async () => {
    const resultOf = (request) =>
      new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
    const db = await resultOf(indexedDB.open('cubbyfs'));
    const tx = db.transaction(['entries', 'blocks']);
    const [entries, blocks] = ['entries', 'blocks'].map((name) => tx.objectStore(name));
    const [rows, keys, values] = await Promise.all(
      [entries.getAll(), blocks.getAllKeys(), blocks.getAll()].map(resultOf),
    );
    db.close();
    const bodies = new Set(rows.map(({ body }) => body));
    return keys.filter(
      ([body], at) => !bodies.has(body) || values[at].buffer.byteLength > 256 << 10,
    ).length;
  });

/** Lets the page's origin store this much. Call it before the first write. */
export async function limitQuota(page, quotaSize) {
  const session = await page.context().newCDPSession(page);
  await session.send('Storage.overrideQuotaForOrigin', {
    origin: new URL(page.url()).origin,
    quotaSize,
  });
}

/** Upgrades the default database, as a later release would. It ends only if every tab lets go. */
export const upgradeDatabase = (page) =>
  page.evaluate(
    () =>
      new Promise((resolve) => {
        indexedDB.open('cubbyfs', 2).onsuccess = ({ target }) => resolve(target.result.close());
      }),
  );
