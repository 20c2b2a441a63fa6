import { indexedDbFs } from 'cubbyfs/core';
import { deleteDB, openDB } from 'idb';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { loseNextTransaction } from '../support/forcedClose.js';
import { freshName, fsSuite } from '../support/fsSuite.js';

function open() {
  const name = freshName();
  onTestFinished(() => deleteDB(name));
  return { name, fs: indexedDbFs({ name }), other: indexedDbFs({ name }) };
}

async function countBlocks(name) {
  const db = await openDB(name);
  return db.count('blocks').finally(() => db.close());
}

afterEach(() => vi.restoreAllMocks());

fsSuite(() => {
  const { fs, other } = open();
  return [fs, other];
});

test('a write that starts from a wrong idea of its file stores the right thing, once', async () => {
  const { fs, other } = open();
  const { version } = await fs.writeFile('d/log', 'a');
  await other.appendFile('d/log', 'b');
  await expect(fs.appendFile('d/log', 'x', { ifVersion: version })).rejects.toMatchObject({
    code: 'CONFLICT',
  });
  const current = await other.appendFile('d/log', 'c');
  await fs.appendFile('d/log', 'd', { ifVersion: current.version });
  await other.appendFile('d/log', 'e');
  await fs.appendFile('d/log', 'f');
  expect(await other.readText('d/log')).toBe('abcdef');

  await other.rm('d', { recursive: true });
  await fs.writeFile('d/new', 'x');
  await other.mkdir('d/taken');
  await expect(fs.writeFile('d/taken', 'x')).rejects.toMatchObject({ code: 'NOT_A_FILE' });
  expect((await other.readdir('d')).map((entry) => entry.name)).toEqual(['new', 'taken']);
});

test('making an Fs opens nothing', () => {
  const spy = vi.spyOn(IDBFactory.prototype, 'open');
  indexedDbFs({ name: freshName() });
  expect(spy).not.toHaveBeenCalled();
});

test('a write issued before the first read has finished keeps old and new data', async () => {
  const { fs, other } = open();
  await fs.writeFile('log', 'old');
  const [read] = await Promise.all([other.readText('log'), other.appendFile('log', ' new')]);
  expect([read, await fs.readText('log')]).toEqual(['old', 'old new']);
});

test('writes issued together share one transaction', async () => {
  const { fs } = open();
  await fs.mkdir('d');
  const spy = vi.spyOn(IDBDatabase.prototype, 'transaction');
  await Promise.all(Array.from({ length: 2500 }, (_, n) => fs.writeFile(`d/${n}`, 'x')));
  expect(spy).toHaveBeenCalledOnce();
  expect(await fs.readdir('d')).toHaveLength(2500);
  await fs.rename('d', 'e');
  expect(await fs.readdir('e')).toHaveLength(2500);
});

test('when the database is deleted, it lets go, tells watchers and reopens', async () => {
  const { name, fs } = open();
  await fs.writeFile('a', 'x');
  const listener = vi.fn();
  fs.watch('a', listener);
  await deleteDB(name);
  expect(listener).toHaveBeenCalledWith({ type: 'remove', path: '/' });
  await fs.writeFile('b', 'y');
  expect((await fs.readdir('/')).map((entry) => entry.name)).toEqual(['b']);
});

test('a newer format is UNSUPPORTED, says to upgrade, and is left alone', async () => {
  const { name, fs } = open();
  await fs.writeFile('a', 'x');
  const newer = await openDB(name, 2);
  const error = await fs.writeFile('b', 'x').catch((thrown) => thrown);
  expect([error.code, error.message]).toEqual(['UNSUPPORTED', expect.stringContaining('Upgrade')]);
  expect(await newer.count('entries')).toBe(1);
  newer.close();
});

test("another program's database is left alone", async () => {
  const { name, fs } = open();
  const theirs = await openDB(name, 1, { upgrade: (db) => db.createObjectStore('theirs') });
  await expect(fs.readdir('/')).rejects.toMatchObject({ code: 'UNSUPPORTED' });
  expect([...theirs.objectStoreNames]).toEqual(['theirs']);
  theirs.close();
});

test('a connection that the browser closed is reopened by the next call', async () => {
  const { fs } = open();
  const spy = vi.spyOn(IDBDatabase.prototype, 'transaction');
  await fs.writeFile('a', 'x');
  spy.mock.contexts.at(-1).close();
  await fs.appendFile('a', 'y');
  spy.mock.contexts.at(-1).close();
  expect(await fs.readText('a')).toBe('xy');
});

test('watchers hear of a database that went while its connection was closed', async () => {
  const { fs } = open();
  const spy = vi.spyOn(IDBDatabase.prototype, 'transaction');
  await fs.writeFile('a', 'x');
  const heard = [];
  onTestFinished(fs.watch('/', (change) => heard.push(change)));
  const connection = spy.mock.contexts.at(-1);
  connection.close();
  await deleteDB(connection.name);
  expect(await fs.exists('a')).toBe(false);
  await expect.poll(() => heard).toMatchObject([{ type: 'remove', path: '/' }]);
});

test('a write whose transaction the browser drops is stored once', async () => {
  const { fs } = open();
  await fs.writeFile('a', 'x');
  vi.spyOn(IDBTransaction.prototype, 'commit').mockImplementationOnce(function () {
    this.abort();
  });
  await fs.appendFile('a', 'y');
  expect(await fs.readText('a')).toBe('xy');
});

test('calls whose transaction the browser never answers run again, once', async () => {
  const { fs } = open();
  await fs.writeFile('a', 'x');
  loseNextTransaction();
  await fs.appendFile('a', 'y');
  loseNextTransaction();
  expect(await fs.readText('a')).toBe('xy');
});

test('a failure to open is an error, deletes nothing, and is not remembered', async () => {
  const { fs, other } = open();
  await fs.writeFile('a', 'x');
  const deletion = vi.spyOn(IDBFactory.prototype, 'deleteDatabase');
  vi.spyOn(IDBFactory.prototype, 'open').mockImplementationOnce(() => {
    throw new DOMException('Internal error', 'UnknownError');
  });
  await expect(other.readText('a')).rejects.toMatchObject({ code: 'NO_ACCESS' });
  expect(await other.readText('a')).toBe('x');
  expect(deletion).not.toHaveBeenCalled();
});

test('a Blob is stored as bytes, which WebKit accepts in private mode too', async () => {
  const { fs } = open();
  const put = vi.spyOn(IDBObjectStore.prototype, 'put');
  for (const size of [10, 5_000_000]) await fs.writeFile('a', new Blob([new Uint8Array(size)]));
  const values = put.mock.calls.flatMap(([value]) => (value.kind ? Object.values(value) : [value]));
  expect(values.length).toBeGreaterThan(20);
  expect(values.filter((value) => value instanceof Blob)).toEqual([]);
});

test('replaced, removed and refused content leaves no blocks behind', async () => {
  const { name, fs } = open();
  const large = new Uint8Array(5_000_000);
  for (const path of ['a', 'b', 'd/c']) await fs.writeFile(path, large);
  await expect(fs.writeFile('a', large, { overwrite: false })).rejects.toThrow();
  await fs.appendFile('a', large);
  await fs.rename('a', 'b', { overwrite: true });
  await fs.writeFile('b', 'small');
  await fs.rm('d', { recursive: true });
  expect(await countBlocks(name)).toBe(0);
});

test('blocks of an abandoned upload are swept, and that upload then fails', async () => {
  const { name, fs, other } = open();
  const { readable, writable } = new TransformStream();
  const writer = writable.getWriter();
  const stalled = fs.writeFile('stalled', readable).catch((error) => error.code);
  await writer.write(new Uint8Array(5_000_000));
  await expect.poll(() => fs.exists('x').then(() => countBlocks(name))).toBeGreaterThan(0);
  vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 2 * 60 * 60 * 1000);
  await other.writeFile('next', new Uint8Array(5_000_000));
  await other.rm('next');
  expect(await countBlocks(name)).toBe(0);
  await writer.close();
  expect([await stalled, await fs.exists('stalled')]).toEqual(['ABORTED', false]);
});

test('a stream fails with CONFLICT instead of mixing two versions', async () => {
  const { fs } = open();
  await fs.writeFile('a', new Uint8Array(9_000_000));
  const reader = (await fs.readStream('a')).getReader();
  await reader.read();
  await fs.writeFile('a', new Uint8Array(9_000_000).fill(1));
  await expect(reader.read()).rejects.toMatchObject({ code: 'CONFLICT', path: '/a' });
});
