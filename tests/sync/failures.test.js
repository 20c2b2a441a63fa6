// Rounds that meet a user's writes, a failing or full device, and a remote that is silent or late.
import { createChatStore, FsError, memoryFs } from 'cubbyfs/core';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { pagedDav } from '../support/pagedDav.js';
import { copyAll, device, intercepted, pair, settle, treeOf } from './devices.js';
import { spyOnTimeouts } from './mortalDevice.js';

const note = (first, last) => `${first}\n2\n3\n4\n5\n6\n${last}\n`;
const statusOf = ({ sync }) => sync.getState().status;
const packsOf = async (remote) =>
  (await remote.readdir('/packs')).filter(({ name }) => name.endsWith('.pack'));

/** Two devices. `hooks.remote` and `hooks.local` are awaited before each of B's calls. */
function hooked() {
  const [remote, storage, hooks] = [memoryFs(), memoryFs(), {}];
  const open = () =>
    device(
      intercepted(remote, (...call) => hooks.remote?.(...call)),
      { fs: intercepted(storage, (...call) => hooks.local?.(...call)) },
    );
  return { remote, storage, hooks, open, a: device(remote), b: open() };
}

describe('a note that is saved while it is merged', () => {
  async function edited(text = note) {
    const all = hooked();
    await all.a.fs.writeFile('/n.md', text('1', '7'));
    await settle(all.a, all.b);
    await all.a.fs.writeFile('/n.md', text('A', '7'));
    await all.a.fs.writeFile('/z.md', 'later');
    await all.a.sync.run();
    await all.storage.writeFile('/n.md', text('1', 'B'));
    return all;
  }
  async function treeEverywhere({ a, b, remote }) {
    const fresh = device(remote);
    await settle(b, a, fresh);
    const tree = await treeOf(a.fs);
    for (const each of [a, b, fresh])
      expect([await treeOf(each.fs), statusOf(each)]).toEqual([tree, 'idle']);
    return tree;
  }
  const savesAtBlob = ({ hooks, storage }, text) =>
    (hooks.remote = (method, path) => {
      if (method !== 'readFile' || !path.startsWith('/blobs')) return;
      hooks.remote = undefined;
      return storage.writeFile('/n.md', text);
    });

  test('ends as one merged file', async () => {
    const all = await edited();
    savesAtBlob(all, note('1', 'B again'));
    await all.b.sync.run();
    expect(statusOf(all.b)).toBe('waiting');
    expect(await treeEverywhere(all)).toEqual({ '/n.md': note('A', 'B again'), '/z.md': 'later' });
  });

  test('ends so too if the round fails on a later file', async () => {
    const all = await edited();
    all.hooks.local = (method, path) => {
      if (method === 'writeFile' && path === '/z.md') throw new FsError('UNKNOWN');
    };
    await expect(all.b.sync.run()).rejects.toMatchObject({ code: 'UNKNOWN' });
    all.hooks.local = undefined;
    await all.storage.update('/n.md', (text) => text.replace('A', 'A by B'));
    expect(await treeEverywhere(all)).toEqual({ '/n.md': note('A by B', 'B'), '/z.md': 'later' });
  });

  test('keeps the last content of both if it is binary', async () => {
    const binary = (...lines) => `\0${note(...lines)}`;
    const all = await edited(binary);
    savesAtBlob(all, binary('1', 'B again'));
    await all.b.sync.run();
    expect(Object.values(await treeEverywhere(all))).toEqual(
      expect.arrayContaining([binary('A', '7'), binary('1', 'B again')]),
    );
  });
});

test.each(['compacts', 'adds'])(
  'after a reload and a failed write of sync’s notes, a deletion holds when the other device %s',
  async (action) => {
    const { a, b, hooks, open } = hooked();
    await a.add('one');
    await settle(a, b);
    const reloaded = open();
    const turns = async (count) => {
      while (count--) await new Promise(setImmediate);
    };
    let reads = 0;
    hooks.local = async (method, target) => {
      const path = target[0]?.path ?? target;
      if (/^(write|batch)/.test(method) && path.startsWith('/.cubby-sync/files')) {
        await turns(5);
        throw new FsError('UNKNOWN');
      }
      // The chat's notes are still being opened when that write fails.
      if (/^(write|batch)/.test(method) && !reads++) await turns(10);
    };
    await expect(reloaded.sync.run()).rejects.toMatchObject({ code: 'UNKNOWN' });
    await turns(20);
    hooks.local = undefined;
    await reloaded.chat.deleteConversation('c');
    await reloaded.sync.run();
    if (action === 'adds') await a.add('two');
    await a.sync.run({ compact: true });
    await settle(reloaded, a);
    for (const each of [a, reloaded])
      expect(await each.texts()).toEqual(action === 'adds' ? ['two'] : []);
  },
);

test('every attachment arrives from a server that lists in pages', async () => {
  const open = pagedDav(750);
  const [a, b] = [device(open()), device(open())];
  for (let n = 0; n < 800; n++)
    await a.add(`${n}`, { $attachments: [new File([`${n}`], 'a.txt')] });
  await a.sync.run();
  await b.sync.run();
  expect([await b.texts(), statusOf(b)]).toEqual([await a.texts(), 'idle']);
});

describe.each(['readdir', 'readFile', 'writeFile', 'rm'])(
  'a remote that never answers %s',
  (silent) => {
    async function hanging(signal) {
      const { a, b, hooks } = hooked();
      await a.add('from a');
      await a.sync.run();
      await b.add('from b', {}, 'other');
      const { timeouts, restore } = spyOnTimeouts();
      onTestFinished(restore);
      let round;
      await new Promise((resolve) => {
        hooks.remote = (method) => method === silent && new Promise(() => resolve());
        round = b.sync.run({ signal, compact: true });
      });
      hooks.remote = undefined;
      return { a, b, round, timeouts };
    }

    test('is offline after a time-out, and the next round goes on', async () => {
      const { a, b, round, timeouts } = await hanging();
      timeouts.at(-1)();
      await expect(round).rejects.toMatchObject({ code: 'NO_ACCESS' });
      expect(b.sync.getState()).toMatchObject({
        status: 'offline',
        error: 'The remote did not answer in time.',
      });
      await settle(b, a);
      expect([await b.texts(), await a.texts('other')]).toEqual([['from a'], ['from b']]);
    });

    test('holds up no abort, of its own round or of one that waits for it', async () => {
      const [first, second] = [new AbortController(), new AbortController()];
      const { b, round } = await hanging(first.signal);
      const queued = b.sync.run({ signal: second.signal });
      await new Promise(setImmediate);
      second.abort();
      await expect(queued).rejects.toMatchObject({ code: 'ABORTED' });
      first.abort();
      await expect(round).rejects.toMatchObject({ code: 'ABORTED' });
      expect(statusOf(b)).toBe(silent === 'readFile' ? 'waiting' : 'idle');
    });
  },
);

test.each([
  ['has no room for a download', (_, path) => /big/.test(path)],
  ['can store nothing at all', () => true],
])('a device that %s still uploads, and only once', async (_, isRefused) => {
  const { a, b, hooks, remote } = hooked();
  await settle(b);
  await a.add('from a', {}, 'other');
  await a.fs.writeFile('/big', 'big');
  await a.sync.run();
  await b.add('from b');
  await b.fs.writeFile('/mine', 'mine');
  hooks.local = (method, path) => {
    if (/^(write|batch)/.test(method) && isRefused(method, path))
      throw new FsError('QUOTA_EXCEEDED');
  };
  const fails = () => expect(b.sync.run()).rejects.toMatchObject({ code: 'QUOTA_EXCEEDED' });
  await fails();
  const packs = await packsOf(remote);
  await fails();
  expect([await packsOf(remote), statusOf(b)]).toEqual([packs, 'error']);
  await a.sync.run();
  expect([await a.texts(), await a.fs.readText('/mine')]).toEqual([['from b'], 'mine']);
  hooks.local = undefined;
  await settle(b, a);
  expect([await b.texts(), await b.texts('other'), await treeOf(b.fs)]).toEqual([
    ['from b'],
    ['from a'],
    { '/big': 'big', '/mine': 'mine' },
  ]);
});

test('a full remote holds up no arrival', async () => {
  const { a, b, hooks } = hooked();
  await a.fs.writeFile('/n', 'note');
  await a.sync.run();
  await b.add('unsent');
  hooks.remote = (method) =>
    method === 'writeFile' && Promise.reject(new FsError('QUOTA_EXCEEDED'));
  await expect(b.sync.run()).rejects.toMatchObject({ code: 'QUOTA_EXCEEDED' });
  expect(await b.fs.readText('/n')).toBe('note');
});

test.each(['the tool', 'the model'])(
  'a call that is approved is not offered elsewhere while %s runs',
  async (step) => {
    const { a, b } = pair();
    const call = {
      type: 'tool-pay',
      toolCallId: 't',
      state: 'approval-requested',
      input: {},
      approval: { id: 'x' },
    };
    await a.add('question');
    await a.add('', { role: 'assistant', parts: [call] });
    await settle(a, b);
    let finish;
    const held = (at, value) =>
      at === step ? new Promise((resolve) => (finish = () => resolve(value))) : value;
    const run = vi.fn(() => held('the tool', 'paid'));
    const [here, there] = [a, b].map(({ chat }) => {
      const respond = () => held('the model', 'ok');
      const store = createChatStore(chat, {
        convId: 'c',
        respond,
        tools: { pay: { run, needsApproval: true } },
      });
      onTestFinished(store.subscribe(() => {}));
      return store;
    });
    const approve = (store) =>
      store.getState().approveTool({ id: 2, toolCallId: 't', approved: true });
    const approving = approve(here);
    await expect.poll(() => finish).toBeDefined();
    await settle(a, b);
    expect((await b.history())[1].parts[0].state).toMatch(/^output-/);
    await approve(there);
    finish();
    await approving;
    await settle(a, b);
    expect(run).toHaveBeenCalledOnce();
    expect((await b.history())[1]).toMatchObject({
      content: 'ok',
      parts: expect.arrayContaining([expect.objectContaining({ output: 'paid' })]),
    });
    expect(await b.sync.conflicts()).toEqual([]);
  },
);

describe('sync is waiting, and not idle, without', () => {
  async function late(isLate) {
    const { a, remote } = pair();
    await a.add('one');
    await a.sync.run();
    const [first] = await packsOf(remote);
    await a.add('two', { $attachments: [new File(['attached'], 'a.txt')] });
    await a.fs.writeFile('/n', 'note');
    await a.sync.run();
    const copy = await copyAll(remote, memoryFs());
    await isLate(copy, first.path);
    const b = device(copy);
    await b.sync.run();
    return { b, arrive: () => copyAll(remote, copy) };
  }
  const without = (path) => (copy) => copy.rm(path, { recursive: true });

  test.each([
    ['a file’s content', without('/blobs/f'), '“/n”'],
    ['an attachment', without('/blobs/c'), '“New Chat”'],
    ['an earlier message', (copy, pack) => copy.rm(pack), 'Changes to'],
    ['the rest of a pack', (copy, pack) => copy.writeFile(pack, 'half'), 'Changes'],
  ])('%s', async (_, isLate, words) => {
    const { b, arrive } = await late(isLate);
    expect(b.sync.getState()).toMatchObject({
      status: 'waiting',
      lastSyncedAt: null,
      error: expect.stringContaining(words),
    });
    await arrive();
    await b.sync.run();
    expect([statusOf(b), await b.texts(), await treeOf(b.fs)]).toEqual([
      'idle',
      ['one', 'two'],
      { '/n': 'note' },
    ]);
  });

  test('what is lost for good, until the user goes on without it', async () => {
    const { b, arrive } = await late(without('/blobs'));
    await b.sync.stopWaiting();
    await b.sync.run();
    expect([statusOf(b), await b.texts()]).toEqual(['idle', ['one', 'two']]);
    await arrive();
    await b.sync.run();
    expect(await b.fs.readText('/n')).toBe('note');
  });
});
