import { describe, expect, test } from 'vitest';
import { setUpApp } from '../support/app.js';

const app = setUpApp();
const SIZE_BYTES = 9 << 20;

/** Each runs in the page, and counts the stored bytes of files that are large or unfinished. */
const STORED_BYTES = {
  async indexedDbFs() {
    const resultOf = (request) =>
      new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
    const db = await resultOf(indexedDB.open('cubbyfs'));
    const blocks = await resultOf(db.transaction('blocks').objectStore('blocks').getAll());
    db.close();
    return blocks.reduce((sum, block) => sum + (block.length ?? 0), 0);
  },
  async opfsFs() {
    return (await navigator.storage.estimate()).usageDetails.fileSystem ?? 0;
  },
};

describe.each(Object.keys(STORED_BYTES))('%s', (backend) => {
  const storedMb = async (tab) => (await tab.evaluate(STORED_BYTES[backend])) >> 20;
  const namesIn = (tab) =>
    tab.evaluate(async (backend) => {
      window.fs ??= window.cubbyfs[backend]();
      return (await window.fs.readdir('/')).map(({ name }) => name);
    }, backend);

  async function startUpload() {
    const tab = await app.open();
    await namesIn(tab);
    await tab.evaluate(async (sizeBytes) => {
      await window.fs.writeFile('kept', 'x');
      const { readable, writable } = new TransformStream();
      window.upload = window.fs.writeFile('large', readable);
      window.writer = writable.getWriter();
      await window.writer.write(new Uint8Array(sizeBytes));
    }, SIZE_BYTES);
    await expect.poll(() => storedMb(tab)).toBeGreaterThan(3);
    return tab;
  }

  const uploadLocks = (tab, kind) =>
    tab.evaluate(async (kind) => {
      const locks = (await navigator.locks.query())[kind];
      return locks.filter(({ name }) => name.startsWith('cubbyfs:upload:')).length;
    }, kind);

  test('what a reload cut short is in no backup, and is freed at the next opening', async () => {
    const tab = await startUpload();
    const backedUp = await tab.evaluate(async () => {
      const { exportZip, importZip, memoryFs } = window.cubbyfs;
      const copy = memoryFs();
      await importZip(copy, await new Response(exportZip(window.fs)).blob());
      return (await copy.readdir('/')).map(({ name }) => name);
    });
    expect(backedUp).toEqual(['kept']);
    await tab.reload();
    expect(await namesIn(tab)).toEqual(['kept']);
    await expect.poll(() => storedMb(tab)).toBe(0);
  });

  test('an opening spares the upload of a tab that is still there', async () => {
    const tab = await startUpload();
    const other = await app.open();
    await namesIn(other);
    await expect.poll(() => uploadLocks(other, 'pending')).toBe(1);
    await tab.evaluate(() => window.writer.close().then(() => window.upload));
    await expect.poll(() => uploadLocks(other, 'pending')).toBe(0);
    await expect.poll(() => uploadLocks(other, 'held')).toBe(0);
    const size = await other.evaluate(async () => (await window.fs.readFile('large')).length);
    expect(size).toBe(SIZE_BYTES);
  });
});
