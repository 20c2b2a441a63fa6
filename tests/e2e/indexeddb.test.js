import { expect, test } from 'vitest';
import { setUpApp } from '../support/app.js';
import { PLAIN_HTTP_HOST } from '../support/chromium.js';

const app = setUpApp();

test.each(['127.0.0.1', PLAIN_HTTP_HOST])(
  'tabs on %s see each other and lose no update',
  async (host) => {
    const url = app.url.replace('127.0.0.1', host);
    const tabs = [await app.open(url), await app.open(url)];
    expect(await tabs[0].evaluate(() => 'locks' in navigator)).toBe(host !== PLAIN_HTTP_HOST);
    await tabs[0].evaluate(() => {
      window.seen = [];
      window.cubbyfs.indexedDbFs().watch('/notes', (change) => window.seen.push(change));
    });
    await tabs[1].evaluate(() => window.cubbyfs.indexedDbFs().writeFile('/notes/a.txt', 'x'));
    await expect
      .poll(() => tabs[0].evaluate(() => window.seen))
      .toEqual([{ type: 'write', path: '/notes/a.txt' }]);

    const count = async () => {
      const fs = window.cubbyfs.indexedDbFs();
      for (let n = 0; n < 100; n++) await fs.update('count', (text = '0') => `${+text + 1}`);
    };
    await Promise.all(tabs.map((tab) => tab.evaluate(count)));
    expect(await tabs[0].evaluate(() => window.cubbyfs.indexedDbFs().readText('count'))).toBe(
      '200',
    );
  },
);

test('a 300 MB file is stored in small records, and outlives the browser', async () => {
  const largestRecord = await (
    await app.open()
  ).evaluate(async () => {
    let largest = 0;
    const { put } = IDBObjectStore.prototype;
    IDBObjectStore.prototype.put = function (value, key) {
      largest = Math.max(largest, (value.tail ?? value).buffer?.byteLength ?? 0);
      return put.call(this, value, key);
    };
    const words = new Uint32Array(75_000_000).map((_, index) => index);
    await window.cubbyfs.indexedDbFs().writeFile('big', words);
    return largest;
  });
  expect(largestRecord).toBe(256 * 1024);

  await app.browser.restart();
  const read = await (
    await app.open()
  ).evaluate(async () => {
    const words = new Uint32Array((await window.cubbyfs.indexedDbFs().readFile('big')).buffer);
    return { length: words.length, firstWrong: words.findIndex((word, index) => word !== index) };
  });
  expect(read).toEqual({ length: 75_000_000, firstWrong: -1 });
});

test('a full disk is QUOTA_EXCEEDED, keeps the old content, and fails no other write', async () => {
  const tab = await app.open();
  const session = await app.browser.context.newCDPSession(tab);
  await session.send('Storage.overrideQuotaForOrigin', { origin: app.url, quotaSize: 10_000_000 });
  const result = await tab.evaluate(async () => {
    const noise = (size) => new Uint32Array(size / 4).map(() => Math.random() * 2 ** 32);
    const codeOf = (promise) =>
      promise.then(
        () => 'stored',
        (error) => error.code,
      );
    const fs = window.cubbyfs.indexedDbFs();
    await fs.writeFile('a', 'old');
    const streamed = await codeOf(fs.writeFile('a', noise(40_000_000)));
    const afterStream = await codeOf(fs.writeFile('b', 'small'));
    const batch = ['a', 'x', 'y', 'z'].map((path) => ({
      op: 'write',
      path,
      data: noise(4_000_000),
    }));
    const together = await Promise.all([fs.batch(batch), fs.writeFile('c', 'small')].map(codeOf));
    const names = (await fs.readdir('/')).map((entry) => entry.name);
    return { streamed, afterStream, together, names, text: await fs.readText('a') };
  });
  expect(result).toEqual({
    streamed: 'QUOTA_EXCEEDED',
    afterStream: 'stored',
    together: ['QUOTA_EXCEEDED', 'stored'],
    names: ['a', 'b', 'c'],
    text: 'old',
  });
});

test.each(['indexedDbFs', 'opfsFs'])(
  '%s asks for persistence once, after the first write, unless persist is false',
  async (factory) => {
    const tab = await app.open();
    const counts = await tab.evaluate(async (factory) => {
      let count = 0;
      navigator.storage.persist = async () => !!++count;
      const fs = window.cubbyfs[factory]();
      const seen = [];
      for (const step of [
        () => fs.readdir('/'),
        () => fs.writeFile('a', '', { ifVersion: 'other' }).catch(() => {}),
        () => window.cubbyfs[factory]({ persist: false }).writeFile('a', ''),
        () => fs.writeFile('a', ''),
        () => fs.writeFile('b', ''),
      ]) {
        await step();
        seen.push(count);
      }
      return seen;
    }, factory);
    expect(counts).toEqual([0, 0, 0, 1, 1]);
  },
);
