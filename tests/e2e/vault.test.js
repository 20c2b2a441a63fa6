import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { setUpApp } from '../support/app.js';
import { PLAIN_HTTP_HOST } from '../support/chromium.js';

const app = setUpApp({ file: 'tests/support/vaultApp.jsx' });

/** Opens the app under a policy that allows no worker, WebAssembly or eval. */
async function open() {
  await app.browser.context.route(`${app.url}/`, async (route) => {
    const response = await route.fetch();
    const policy = "default-src 'self'; img-src data:; worker-src 'none'";
    await route.fulfill({
      response,
      headers: { ...response.headers(), 'content-security-policy': policy },
    });
  });
  return app.open();
}

const click = (tab, name) => tab.getByRole('button', { name, exact: true }).click();
const shows = (tab, text) => tab.getByText(text).first().waitFor();

async function submit(tab, action, fields) {
  for (const [label, value] of Object.entries(fields))
    await tab.getByLabel(label, { exact: true }).fill(value);
  await click(tab, action);
}

async function setPassphrase(tab) {
  await click(tab, 'Set a passphrase');
  await submit(tab, 'Encrypt', { 'New passphrase': 'one', 'Repeat it': 'one' });
  await shows(tab, 'Change passphrase');
}

async function fill(tab) {
  await shows(tab, 'Export a zip');
  await tab.evaluate(async () => {
    await window.fs.writeFile('SECRET.txt', 'SECRET'.repeat(5000));
    await window.cubbyfs
      .createChat({ fs: window.fs })
      .addMessage({ convId: 'c', message: { content: 'SECRET' } });
  });
}

const historyOf = (tab) =>
  tab.evaluate(async () => {
    const messages = await window.cubbyfs
      .createChat({ fs: window.fs })
      .loadHistory({ convId: 'c' });
    return messages.map(({ content }) => content);
  });

/** Every key and value of every IndexedDB database, as text. */
const storedText = (tab) =>
  tab.evaluate(async () => {
    const result = (request) =>
      new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
    const found = [{ ...localStorage }];
    for (const { name } of await indexedDB.databases()) {
      const db = await result(indexedDB.open(name));
      for (const store of db.objectStoreNames) {
        for (const method of ['getAllKeys', 'getAll']) {
          found.push(await result(db.transaction(store).objectStore(store)[method]()));
        }
      }
      db.close();
    }
    return JSON.stringify(found, (_, value) =>
      ArrayBuffer.isView(value) ? new TextDecoder().decode(value) : value,
    );
  });

test('a passphrase makes what was stored unreadable, and gives it back after a reload', async () => {
  const tab = await open();
  await fill(tab);
  expect(await storedText(tab)).toContain('SECRET');
  await click(tab, 'Set a passphrase');
  await submit(tab, 'Encrypt', { 'New passphrase': 'one', 'Repeat it': 'eno' });
  await shows(tab, 'The two passphrases differ');
  await click(tab, 'Cancel');
  await setPassphrase(tab);
  await click(tab, 'Change passphrase');
  await submit(tab, 'Change', {
    'Current passphrase': 'one',
    'New passphrase': 'two',
    'Repeat it': 'two',
  });
  await shows(tab, 'SECRET.txt');
  await click(tab, 'Lock');
  await shows(tab, 'Unlock');
  expect((await storedText(tab)) + (await tab.content())).not.toMatch(/SECRET|ndjson/);

  await tab.reload();
  await submit(tab, 'Unlock', { Passphrase: 'one' });
  await shows(tab, 'Wrong passphrase');
  await submit(tab, 'Unlock', { Passphrase: 'two' });
  await shows(tab, 'SECRET.txt');
  expect([await historyOf(tab), app.browser.errors]).toEqual([['SECRET'], []]);
});

test('two tabs share a vault: each locks alone, and they lose no message', async () => {
  const tabs = [await open(), await app.open()];
  await setPassphrase(tabs[0]);
  await submit(tabs[1], 'Unlock', { Passphrase: 'one' });
  await shows(tabs[1], 'Export a zip');
  const add = async (tag) => {
    const chat = window.cubbyfs.createChat({ fs: window.fs });
    for (let n = 0; n < 40; n++)
      await chat.addMessage({ convId: 'c', message: { content: tag + n } });
  };
  await Promise.all(tabs.map((tab, index) => tab.evaluate(add, 'ab'[index])));
  const messages = await tabs[0].evaluate(() =>
    window.cubbyfs.createChat({ fs: window.fs }).loadHistory({ convId: 'c', limit: 99 }),
  );
  expect([messages.at(-1).id, new Set(messages.map(({ content }) => content)).size]).toEqual([
    80, 80,
  ]);
  await tabs[0].evaluate(() => window.fs.writeFile('news', 'x'));
  await click(tabs[0], 'Lock');
  await shows(tabs[1], 'news');
});

test.each(['Export a zip', 'Export it still encrypted'])(
  '“%s” outlives the site’s data',
  async (button) => {
    const tab = await open();
    await fill(tab);
    await setPassphrase(tab);
    const [download] = await Promise.all([tab.waitForEvent('download'), click(tab, button)]);
    const zip = await download.path();
    const isEncrypted = button.includes('encrypted');
    expect(readFileSync(zip).includes('SECRET')).toBe(!isEncrypted);

    await tab.evaluate(() => void indexedDB.deleteDatabase('cubbyfs'));
    await shows(tab, 'Set a passphrase');
    await tab.getByLabel('Zip to import').setInputFiles(zip);
    if (isEncrypted) await submit(tab, 'Unlock', { Passphrase: 'one' });
    else {
      await shows(tab, /Imported \d+ files/);
      await tab.getByLabel('Zip to import').setInputFiles(zip);
      await shows(tab, 'Nothing was missing');
    }
    await shows(tab, 'SECRET.txt');
    expect([await historyOf(tab), app.browser.errors]).toEqual([['SECRET'], []]);
  },
);

test('timers keep running while a key is derived', async () => {
  const ticks = await (
    await open()
  ).evaluate(async () => {
    const { encryptedFs, memoryFs } = window.cubbyfs;
    let count = 0;
    const timer = setInterval(() => count++, 1);
    await encryptedFs(memoryFs()).create('one');
    clearInterval(timer);
    return count;
  });
  expect(ticks).toBeGreaterThan(10);
});

test('on plain http a vault is UNSUPPORTED, and the app works without one', async () => {
  const tab = await app.open(app.url.replace('127.0.0.1', PLAIN_HTTP_HOST));
  await fill(tab);
  await shows(tab, 'needs https');
  const code = await tab.evaluate(() =>
    window.cubbyfs
      .encryptedFs(window.fs)
      .create('one')
      .catch((error) => error.code),
  );
  expect(code).toBe('UNSUPPORTED');
});

test('a 256 MB stream goes in and out in under 64 MB', async () => {
  const tab = await open();
  await setPassphrase(tab);
  const session = await app.browser.context.newCDPSession(tab);
  const samples = [];
  await tab.exposeFunction('sample', async () => {
    await session.send('HeapProfiler.collectGarbage');
    const { usedSize, backingStorageSize } = await session.send('Runtime.getHeapUsage');
    samples.push(usedSize + backingStorageSize);
  });
  const size = await tab.evaluate(async () => {
    let count = 0;
    await window.sample();
    const pull = async (controller) => {
      if (count % 17 === 16) await window.sample();
      if (count++ < 256) controller.enqueue(new Uint8Array(1 << 20).fill(count));
      else controller.close();
    };
    await window.fs.writeFile('large', new ReadableStream({ pull }));
    let read = 0;
    for await (const chunk of await window.fs.readStream('large')) {
      if (chunk[0] !== ((read >> 20) + 1) % 256) throw new Error(`Wrong byte at ${read}`);
      read += chunk.length;
      if (count++ % 17 === 0) await window.sample();
    }
    return read;
  });
  expect([size, samples.length > 20]).toEqual([256 << 20, true]);
  expect(Math.max(...samples) - samples[0]).toBeLessThan(64e6);
});
