import { FsError, memoryFs } from 'cubbyfs/core';
import { createSync } from 'cubbyfs/sync';
import { expect, onTestFinished, test, vi } from 'vitest';
import { copyAll, device, intercepted, pair, remoteText, settle, treeOf } from './devices.js';

const packs = async (remote) =>
  (await remote.readdir('/packs')).filter(({ name }) => name.endsWith('.pack'));

test('an emptied remote deletes nothing, and is filled again', async () => {
  const { a, b, remote } = pair();
  await a.add('one', { $attachments: [new File(['attached'], 'a.txt')] });
  await a.add('deleted');
  await b.fs.writeFile('/n', 'note');
  await settle(a, b);
  await a.remove('deleted');
  await a.sync.run();
  for (const { path } of await remote.readdir('/')) await remote.rm(path, { recursive: true });
  const c = device(remote);
  await settle(b, a, c);
  for (const each of [a, b, c])
    expect([await each.texts(), await treeOf(each.fs)]).toEqual([['one'], { '/n': 'note' }]);
  expect(await c.fs.readText((await c.history())[0].$attachments[0].path)).toBe('attached');
});

test('litter and a half-copied pack are passed over, and the pack is read once it is whole', async () => {
  const { a, b, remote } = pair();
  await a.add('one');
  await a.sync.run();
  const [{ path }] = await packs(remote);
  const bytes = await remote.readFile(path);
  await remote.writeFile(path, bytes.subarray(0, 20));
  await remote.writeFile(path.replace('.pack', ' (conflicted copy).pack'), 'other');
  await remote.writeFile('/packs/.DS_Store', 'x');
  expect(await b.sync.run()).toMatchObject({ pulled: 0 });
  await remote.writeFile(path, bytes);
  await b.sync.run();
  expect(await b.texts()).toEqual(['one']);
});

test('a message waits for its parent and for its attachment', async () => {
  const { a, remote } = pair();
  await a.add('one');
  await a.sync.run();
  const [first] = await packs(remote);
  await a.add('two', { $attachments: [new File(['attached'], 'a.txt')] });
  await a.sync.run();
  const late = await copyAll(remote, memoryFs());
  await late.rm(first.path);
  await late.rm('/blobs', { recursive: true });
  const b = device(late);
  await b.sync.run();
  expect(await b.texts()).toEqual([]);
  await late.writeFile(first.path, await remote.readFile(first.path));
  await b.sync.run();
  expect(await b.texts()).toEqual(['one']);
  await copyAll(remote, late);
  await b.sync.run();
  expect(await b.texts()).toEqual(['one', 'two']);
});

test('an altered pack is reported and never applied, and its content returns once it is deleted', async () => {
  const { a, b, remote } = pair();
  await a.add('one');
  await a.sync.run();
  const [{ path }] = await packs(remote);
  const bytes = await remote.readFile(path);
  bytes[30] ^= 1;
  await remote.writeFile(path, bytes);
  await a.add('fine', {}, 'other');
  await a.sync.run();
  await expect(b.sync.run()).rejects.toMatchObject({ code: 'CORRUPT', path });
  expect(b.sync.getState()).toMatchObject({ status: 'error', errorCode: 'CORRUPT' });
  expect([await b.texts(), await b.texts('other')]).toEqual([[], ['fine']]);
  await remote.rm(path);
  await settle(a, b);
  expect(await b.texts()).toEqual(['one']);
});

test('a newer format is refused, and left as it is', async () => {
  const { a, remote } = pair();
  await remote.writeFile('/packs/format-3-plain.json', '{}');
  await a.add('one');
  await expect(a.sync.run()).rejects.toMatchObject({ code: 'UNSUPPORTED' });
  expect(await remote.readdir('/packs')).toHaveLength(1);
});

test('a year of daily use keeps the remote small, and a device that missed it catches up', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => vi.useRealTimers());
  const { a, b: away, remote } = pair();
  await a.add('deleted meanwhile', {}, 'old');
  await settle(a, away);
  await away.add('written before leaving', {}, 'mine');
  await a.chat.deleteConversation('old');
  for (let day = 0; day < 365; day++) {
    vi.setSystemTime(Date.now() + 86_400_000);
    await a.add(`day ${day}`);
    await a.fs.writeFile('/diary', `${day}`.repeat(1000));
    await a.sync.run();
  }
  const files = [];
  for await (const entry of remote.walk('/')) if (entry.kind === 'file') files.push(entry);
  expect(files.length).toBeLessThan(40);
  expect(files.reduce((sum, { size }) => sum + size, 0)).toBeLessThan(80_000);
  await settle(away, a);
  expect(await away.texts()).toHaveLength(365);
  expect([await away.texts('old'), await a.texts('mine')]).toEqual([
    [],
    ['written before leaving'],
  ]);
  expect(await treeOf(away.fs)).toEqual({ '/diary': '364'.repeat(1000) });
});

test('a round takes one request with nothing to do, and two with a new message', async () => {
  const calls = [];
  const a = device(intercepted(memoryFs(), (method) => calls.push(method)));
  await a.add('one');
  await a.sync.run();
  calls.length = 0;
  await a.sync.run();
  expect(calls.splice(0)).toEqual(['readdir']);
  await a.add('two');
  await a.sync.run();
  expect(calls).toEqual(['readdir', 'writeFile']);
});

test.for([undefined, 'secret'])(
  'a remote whose folder has gone says so, and syncs once it is back (passphrase %s)',
  async (passphrase) => {
    let isGone = true;
    const remote = intercepted(memoryFs(), () => {
      if (isGone) return Promise.reject(new FsError('NOT_FOUND', { path: '/packs' }));
    });
    const a = device(remote, { passphrase });
    await a.add('one');
    const missing = { code: 'NOT_FOUND', message: expect.stringMatching(/^The remote is missing/) };
    await expect(a.sync.run()).rejects.toMatchObject(missing);
    isGone = false;
    await a.sync.run();
    expect(a.sync.getState()).toMatchObject({ status: 'idle', pending: 0 });
    isGone = true;
    await expect(a.sync.run()).rejects.toMatchObject(missing);
  },
);

test('an unreachable remote is offline, with what is pending, and an aborted round loses nothing', async () => {
  const remote = memoryFs();
  const outage = new FsError('NO_ACCESS', { path: '/packs', message: 'No answer.' });
  let onCall = () => Promise.reject(outage);
  const a = device(intercepted(remote, () => onCall()));
  await a.add('one');
  await a.fs.writeFile('/n', 'note');
  await expect(a.sync.run()).rejects.toMatchObject({ code: 'NO_ACCESS' });
  expect(a.sync.getState()).toMatchObject({ status: 'offline', pending: 2, lastSyncedAt: null });
  expect(a.sync.getState().error).toBe('No answer.');
  const controller = new AbortController();
  onCall = () => controller.abort();
  await expect(a.sync.run({ signal: controller.signal })).rejects.toMatchObject({
    code: 'ABORTED',
  });
  const b = device(remote);
  await settle(a, b);
  expect(a.sync.getState()).toMatchObject({
    status: 'idle',
    pending: 0,
    error: null,
    lastSyncedAt: expect.any(Number),
  });
  expect([await b.texts(), await treeOf(b.fs)]).toEqual([['one'], { '/n': 'note' }]);
});

test('after start, a local change goes out by itself, and arrives on the interval', async () => {
  const remote = memoryFs();
  const [a, b] = [device(remote, { intervalMs: 3_600_000 }), device(remote, { intervalMs: 20 })];
  for (const { sync } of [a, b]) {
    sync.start();
    onTestFinished(sync.stop);
  }
  await expect.poll(() => a.sync.getState().lastSyncedAt).not.toBeNull();
  await a.add('one');
  await expect.poll(() => b.texts()).toEqual(['one']);
});

test('bad options name their cause', async () => {
  const [remote, fs] = [memoryFs(), memoryFs()];
  expect(() => createSync({ files: { fs } })).toThrow('remote must be an Fs');
  expect(() => createSync({ remote })).toThrow('nothing to sync');
  expect(() => createSync({ remote, chat: {} })).toThrow('chat must be');
  expect(() => createSync({ remote, files: { fs: remote } })).toThrow('other storage');
  expect(() => createSync({ remote, files: { fs }, passphrase: '' })).toThrow('passphrase must be');
  await expect(createSync({ remote, files: { fs } }).resume('yes')).rejects.toThrow(
    "'apply' or 'restore'",
  );
});

test('devices that set up one encrypted remote at once both work, and it learns no text or name', async () => {
  const [one, two] = [memoryFs(), memoryFs()];
  const [a, b] = [one, two].map((remote) => device(remote, { passphrase: 'right' }));
  await a.add('SECRET text', { $attachments: [new File(['SECRET'], 'SECRET.txt')] }, 'SECRET');
  await b.fs.writeFile('/SECRET.md', 'SECRET note');
  await Promise.all([a.sync.run(), b.sync.run()]);
  await copyAll(one, two);
  await copyAll(two, one);
  await settle(a, b);
  expect([await b.texts('SECRET'), await a.fs.readText('/SECRET.md')]).toEqual([
    ['SECRET text'],
    'SECRET note',
  ]);
  const stored = await remoteText(one);
  expect(stored).not.toContain('SECRET');
  for (const passphrase of ['wrong', undefined]) {
    const stranger = device(one, { passphrase });
    await stranger.add('mine');
    await expect(stranger.sync.run()).rejects.toMatchObject({ code: 'LOCKED' });
  }
  expect(await remoteText(one)).toBe(stored);
});
