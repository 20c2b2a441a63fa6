// Playwright keeps its pages visible, and Chromium freezes only a hidden one. Puppeteer does not.
import puppeteer from 'puppeteer-core';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { CHROMIUM_ARGS, findChromium } from '../../scripts/browsers.js';
import { bundle, serve } from '../support/chromium.js';

const source = `
  import * as cubbyfs from 'cubbyfs';
  import { createRoot } from 'react-dom/client';
  import { useIndexedDbFs } from './standalone/useIndexedDbFs.ts';
  window.cubbyfs = cubbyfs;
  const Pasted = () => void (window.pasted = useIndexedDbFs({ name: 'pasted' }).fs);
  createRoot(document.getElementById('root')).render(<Pasted />);`;

let server, browser;
const tabs = [];
beforeAll(async () => {
  server = await serve(await bundle({ source }));
  const args = [...CHROMIUM_ARGS, '--no-sandbox', '--no-proxy-server'];
  browser = await puppeteer.launch({ executablePath: findChromium(), args });
});
afterEach(() => Promise.all(tabs.splice(0).map((tab) => tab.close())));
afterAll(() => (server.close(), browser.close()));

async function open(factory = 'indexedDbFs', name = 'cubbyfs') {
  const tab = await browser.newPage();
  tabs.push(tab);
  await tab.goto(server.url);
  await expect.poll(() => tab.evaluate(() => !!window.pasted)).toBe(true);
  await tab.evaluate(`
    window.fs = cubbyfs.${factory}({ name: '${name}' });
    window.chat = cubbyfs.createChat({ fs });
    window.add = (content) => chat.addMessage({ convId: 'c', message: { content } });
    window.freezes = 0;
    document.addEventListener('freeze', () => freezes++);`);
  await tab.evaluate(() => window.pasted.exists('/'));
  const session = await tab.createCDPSession();
  const become = (state) => session.send('Page.setWebLifecycleState', { state });
  return Object.assign(tab, { become });
}

/** Gives `done` or the error of some work in a tab, and fails if it never ends. */
async function outcomeOf(tab, work) {
  await tab.evaluate(`window.outcome = undefined;
    void (${work})().then(() => 'done', (e) => e.code + ' ' + e.message).then((o) => (outcome = o));`);
  await expect.poll(() => tab.evaluate(() => window.outcome)).toBeDefined();
  return tab.evaluate(() => window.outcome);
}

const ROUNDS = 5;

/** Each keeps busy until `window.isOver`, and gives how many pieces it was told are stored. */
const BUSY = {
  async adds() {
    let count = 0;
    for (; !window.isOver; count++) await window.add('x');
    return count;
  },
  async streams() {
    let count = 0;
    async function* source() {
      for (; !window.isOver; count++) {
        yield 'x';
        await window.chat.loadHistory({ convId: 'c' });
        await window.fs.writeFile('beside', 'x');
      }
    }
    await window.chat.streamMessage({ convId: 'c', source: source() });
    return count;
  },
};

test.each(['adds', 'streams'])('others go on while a tab that %s is frozen', async (name) => {
  const [busy, other] = [await open('indexedDbFs', name), await open('indexedDbFs', name)];
  await busy.evaluate(() => window.fs.exists('/'));
  await busy.evaluate(`void (window.working = ({ ${BUSY[name]} }).${name}())`);
  for (let round = 0; round < ROUNDS; round++) {
    await busy.become('frozen');
    expect(await outcomeOf(other, () => window.add('o'))).toBe('done');
    expect(await outcomeOf(other, () => window.chat.loadHistory({ convId: 'c' }))).toBe('done');
    await busy.become('active');
  }
  const count = await busy.evaluate(() => ((window.isOver = true), window.working));
  const history = await other.evaluate(() => window.chat.loadHistory({ convId: 'c', limit: 1e4 }));
  const letters = history.flatMap(({ content }) => [...content]).sort();
  expect(letters.join('')).toBe('o'.repeat(ROUNDS) + 'x'.repeat(count));
  expect(await busy.evaluate(() => window.freezes)).toBe(ROUNDS);
});

test('others go on while a tab with the single-file hook is frozen', async () => {
  const [busy, other] = [await open(), await open()];
  await busy.evaluate(() => {
    window.working = (async () => {
      let count = 0;
      for (; !window.isOver; count++) await window.pasted.appendFile('log', 'x');
      return count;
    })();
  });
  for (let round = 0; round < ROUNDS; round++) {
    await busy.become('frozen');
    expect(await outcomeOf(other, () => window.pasted.appendFile('log', 'o'))).toBe('done');
    await busy.become('active');
  }
  const count = await busy.evaluate(() => ((window.isOver = true), window.working));
  expect(await other.evaluate(() => window.pasted.readText('log'))).toHaveLength(count + ROUNDS);
});

test('a tab that is frozen while it waits for a lock does not take it', async () => {
  const [waiter, other] = [await open('opfsFs', 'waits'), await open('opfsFs', 'waits')];
  await other.evaluate(
    () =>
      new Promise((held) =>
        navigator.locks.request(
          'cubbyfs:opfs:waits',
          () => new Promise((release) => held(void (window.release = release))),
        ),
      ),
  );
  await waiter.evaluate(() => void (window.writing = window.fs.appendFile('log', 'frozen')));
  const pending = () => other.evaluate(async () => (await navigator.locks.query()).pending.length);
  await expect.poll(pending).toBe(1);
  await waiter.become('frozen');
  await expect.poll(pending).toBe(0);
  expect(
    await outcomeOf(other, () => (window.release(), window.fs.appendFile('log', 'other,'))),
  ).toBe('done');
  await waiter.become('active');
  await waiter.evaluate(() => window.writing);
  expect(await other.evaluate(() => window.fs.readText('log'))).toBe('other,frozen');
});

test('a tab that is frozen in mid-write to OPFS is named, and its write ends later', async () => {
  const [writer, other] = [await open('opfsFs', 'held'), await open('opfsFs', 'held')];
  await writer.evaluate(
    () =>
      new Promise((reached) => {
        const { move } = FileSystemFileHandle.prototype;
        FileSystemFileHandle.prototype.move = async function (...args) {
          FileSystemFileHandle.prototype.move = move;
          reached();
          await new Promise((resolve) => document.addEventListener('resume', resolve));
          return move.apply(this, args);
        };
        window.writing = window.add('frozen');
      }),
  );
  await writer.become('frozen');
  expect(await outcomeOf(other, () => window.add('other'))).toMatch(/^NO_ACCESS .*frozen tab/);
  await writer.become('active');
  await writer.evaluate(() => window.writing);
  await other.evaluate(() => window.add('other'));
  const history = await other.evaluate(() => window.chat.loadHistory({ convId: 'c' }));
  expect(history.map(({ content }) => content)).toEqual(['frozen', 'other']);
});

test('a long wait for a tab that gives no sign is explained in the console', async () => {
  const tab = await open();
  const warnings = [];
  tab.on('console', (line) => line.type() === 'warn' && warnings.push(line.text()));
  await tab.evaluate(async () => {
    const stores = [window.cubbyfs.indexedDbFs(), window.cubbyfs.opfsFs()];
    await Promise.all(stores.map((fs) => fs.writeFile('a', 'x')));
    const request = indexedDB.open('cubbyfs');
    await new Promise((resolve) => (request.onsuccess = resolve));
    const entries = request.result.transaction('entries', 'readwrite').objectStore('entries');
    const keepBusy = () => window.isOver || (entries.get('').onsuccess = keepBusy);
    keepBusy();
    navigator.locks.request('cubbyfs:opfs:cubbyfs', () => new Promise((r) => (window.release = r)));
    window.reading = Promise.all([...stores, ...stores].map((fs) => fs.readText('a')));
  });
  await expect.poll(() => warnings.join()).toMatch(/IndexedDB database "cubbyfs"/);
  await expect.poll(() => warnings.join()).toMatch(/lock "opfs:cubbyfs"/);
  const finish = () => ((window.isOver = true), window.release(), window.reading);
  expect(await tab.evaluate(finish)).toEqual(['x', 'x', 'x', 'x']);
  expect(warnings).toHaveLength(2);
});
