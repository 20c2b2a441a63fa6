// Backups, uploads and passphrases, as a person meets them in the demo.
import { createChat, exportChats, exportZip, memoryFs } from 'cubbyfs/core';
import { expect, test } from 'vitest';
import { setUpApp } from '../support/app.js';
import { range } from '../support/chats.js';

const app = setUpApp({
  source: `import './demo/main.tsx'; import * as cubbyfs from 'cubbyfs'; window.cubbyfs = cubbyfs;`,
  // The package says that it has no side effects, which would drop the demo from the bundle.
  ignoreAnnotations: true,
});

const click = (tab, name) => tab.getByRole('button', { name, exact: true }).click();
const go = (tab, name) => tab.getByRole('link', { name }).click();
const shows = (tab, text) => tab.getByText(text).first().waitFor();
const fileOf = async (name, stream) => ({
  name,
  mimeType: 'application/octet-stream',
  buffer: Buffer.from(await new Response(stream).arrayBuffer()),
});

async function setPassphrase(tab) {
  await click(tab, 'Set a passphrase');
  for (const label of ['New passphrase', 'Repeat it']) await tab.getByLabel(label).fill('one');
  await click(tab, 'Encrypt');
  await shows(tab, 'Change passphrase');
}

async function unlock(tab) {
  await tab.getByLabel('Passphrase', { exact: true }).fill('one');
  await click(tab, 'Unlock');
  await shows(tab, 'Change passphrase');
}

/** Drops files whose reading stops half-way, until `window.release()` is called. */
async function startUploads(tab, names, sizeMb) {
  await tab.getByRole('button', { name: 'Upload' }).waitFor();
  const dataTransfer = await tab.evaluateHandle(
    ([names, size]) => {
      const { promise, resolve } = Promise.withResolvers();
      window.release = resolve;
      File.prototype.slice = function (start, end) {
        const part = Blob.prototype.slice.call(this, start, end);
        if (start < size / 2) return part;
        window.isHeld = true;
        const read = part.arrayBuffer.bind(part);
        return Object.assign(part, { arrayBuffer: () => promise.then(read) });
      };
      const transfer = new DataTransfer();
      for (const name of names) transfer.items.add(new File([new Uint8Array(size)], name));
      return transfer;
    },
    [names, sizeMb << 20],
  );
  await tab.locator('.cubby-files').dispatchEvent('drop', { dataTransfer });
  await tab.waitForFunction(() => window.isHeld);
}

const storedFiles = (tab) =>
  tab.evaluate(async () => {
    const files = [];
    for await (const { kind, path, size } of window.cubbyfs.indexedDbFs().walk('/'))
      if (kind === 'file') files.push({ path, size });
    return files;
  });

test('uploads that a passphrase or a lock overtakes finish, or say so and can be retried', async () => {
  const tab = await app.open(`${app.url}#files`);
  await startUploads(tab, ['SECRET-a', 'SECRET-b'], 12);
  await setPassphrase(tab);
  await tab.evaluate(() => window.release());
  for (const name of ['a', 'b']) await shows(tab, `SECRET-${name} was not uploaded`);
  await tab.getByRole('button', { name: 'Retry' }).first().click();
  await tab.locator('.cubby-files-body').getByText('SECRET-a').waitFor();
  expect(JSON.stringify(await storedFiles(tab))).not.toContain('SECRET');

  await tab.evaluate(() => (window.isHeld = false));
  await startUploads(tab, ['late'], 300);
  await click(tab, 'Lock');
  await tab.evaluate(() => window.release());
  await unlock(tab);
  await tab.locator('.cubby-files-body').getByText('late').waitFor();
  const sizes = (await storedFiles(tab)).map(({ size }) => size >> 20).filter(Boolean);
  expect(sizes.sort((a, b) => a - b)).toEqual([12, 300]);
}, 120_000);

test('a reload in mid-upload asks first, and is reported afterwards', async () => {
  const tab = await app.open(`${app.url}#files`);
  await go(tab, 'Browse');
  await startUploads(tab, ['big'], 300);
  const asked = [];
  tab.on('dialog', (dialog) => (asked.push(dialog.type()), dialog.accept()));
  await tab.reload();
  await shows(tab, 'An upload stopped');
  expect(asked).toEqual(['beforeunload']);
});

test('the key file’s name is refused, and a forgotten passphrase has a way out', async () => {
  const tab = await app.open(`${app.url}#files`);
  const files = await Promise.all(['cubbyfs-vault.json', 'mine'].map((name) => fileOf(name, '{}')));
  await tab.locator('input[type=file]').setInputFiles(files);
  await shows(tab, 'cubbyfs-vault.json is a reserved name');
  await setPassphrase(tab);
  await click(tab, 'Lock');
  await click(tab, 'I forgot my passphrase');
  await tab.getByLabel(/for good/).check();
  await click(tab, 'Erase');
  await shows(tab, 'This folder is empty.');
  expect(await storedFiles(tab)).toEqual([]);
});

test('imports go on while the user is on another page', async () => {
  const [zipped, loose] = [memoryFs(), createChat({ fs: memoryFs() })];
  for (const n of range(45)) {
    const message = { content: `text ${n}` };
    await createChat({ fs: zipped }).addMessage({ convId: `zip${n}`, message });
    await loose.addMessage({ convId: `json${n}`, message });
  }
  const tab = await app.open();
  await shows(tab, 'No messages yet.');
  const leaveOnImport = () =>
    tab.evaluate(() =>
      addEventListener('change', () => (location.hash = 'editor'), { once: true }),
    );

  await leaveOnImport();
  await tab.locator('.demo-page > input').setInputFiles(await fileOf('a.json', exportChats(loose)));
  await go(tab, 'Backup');
  await leaveOnImport();
  await tab.getByLabel('Zip to import').setInputFiles(await fileOf('a.zip', exportZip(zipped)));
  await go(tab, 'Backup');
  await shows(tab, 'Imported 90 files.');
  await go(tab, 'Chat');
  await shows(tab, 'Imported 45;');
  const listed = await tab.evaluate(() => {
    const { createChat, indexedDbFs } = window.cubbyfs;
    return createChat({ fs: indexedDbFs() }).listConversations({ pageSize: 999 });
  });
  expect(listed).toHaveLength(90);
  expect(app.browser.errors).toEqual([]);
});

async function restore(tab, zip) {
  // The field is disabled until the storage is open.
  await tab.getByLabel('Zip to import').and(tab.locator(':enabled')).setInputFiles(zip);
}

test('a restore with the defaults brings back a folder, and keeps a newer message', async () => {
  const tab = await app.open(`${app.url}#backup`);
  const say = (content) =>
    tab.evaluate(async (content) => {
      const chat = window.cubbyfs.createChat({ fs: window.cubbyfs.indexedDbFs() });
      await chat.addMessage({ convId: 'c', message: { content } });
      return (await chat.loadHistory({ convId: 'c' })).map((message) => message.content);
    }, content);
  await say('old');
  await tab.evaluate(() => window.cubbyfs.indexedDbFs().writeFile('/trip/plan.md', 'Lisbon'));
  const [download] = await Promise.all([tab.waitForEvent('download'), click(tab, 'Export a zip')]);
  await tab.evaluate(() => window.cubbyfs.indexedDbFs().rm('/trip', { recursive: true }));
  await say('newer');
  await restore(tab, await download.path());
  await shows(tab, 'Imported 1 file.');
  expect(await storedFiles(tab)).toContainEqual({ path: '/trip/plan.md', size: 6 });

  // Replacing would drop that message, so it asks first.
  await tab.getByLabel('If a file exists').selectOption('Replace mine');
  const asked = new Promise((resolve) =>
    tab.once('dialog', (dialog) => dialog.dismiss().then(() => resolve(dialog.message()))),
  );
  await restore(tab, await download.path());
  expect(await asked).toContain('later messages are deleted');
  expect(await say('last')).toEqual(['old', 'newer', 'last']);
});

test('a zip’s names that are not UTF-8 are chosen by their preview, and the choice is remembered', async () => {
  const fs = memoryFs();
  await fs.writeFile('Dzi_kuj_.txt', 'x');
  const zip = await fileOf('polish.zip', exportZip(fs));
  const text = zip.buffer.toString('latin1').replaceAll('Dzi_kuj_', 'Dzi\xEAkuj\xEA');
  zip.buffer = Buffer.from(text, 'latin1');
  // This bit of each header's flags marks its name as UTF-8.
  zip.buffer[7] &= ~8;
  zip.buffer[zip.buffer.indexOf('PK\x01\x02') + 9] &= ~8;

  const tab = await app.open(`${app.url}#backup`);
  await restore(tab, zip);
  await shows(tab, 'are not UTF-8');
  expect(await storedFiles(tab)).toEqual([]);
  await click(tab, 'Dziękuję.txt windows-1250');
  await shows(tab, 'Imported 1 file.');
  expect(await storedFiles(tab)).toEqual([{ path: '/Dziękuję.txt', size: 1 }]);
  await tab.reload();
  await restore(tab, zip);
  await shows(tab, 'Dziękuję.txt');
  await click(tab, 'Import with these names');
  await shows(tab, 'Nothing was missing.');
});
