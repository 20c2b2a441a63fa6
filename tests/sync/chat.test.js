import {
  createChat,
  createChatStore,
  createFs,
  exportChats,
  importChats,
  memoryFs,
} from 'cubbyfs/core';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { CHATGPT } from '../support/exports.js';
import { plainDriver } from '../support/plainDriver.js';
import { vaultsOver } from '../support/vault.js';
import { copyAll, device, intercepted, pair, remoteText, settle } from './devices.js';
import { messagesOf } from './simulate.js';

const summary = ({ chat }, convId = 'c') => chat.getConversationPreview(convId);
const convIds = async ({ chat }) =>
  (await chat.listConversations({ pageSize: 100 })).map(({ convId }) => convId);

function setClock(time) {
  vi.useFakeTimers({ toFake: ['Date'], now: time });
  onTestFinished(() => vi.useRealTimers());
}

/** Two devices that both have these messages. */
async function sharing(texts, options) {
  const both = pair(options);
  for (const text of texts) await both.a.add(text);
  await settle(both.a, both.b);
  return both;
}

test('every space arrives with its branches, attachments, large messages, details and times', async () => {
  const { a, b } = pair();
  const file = new File(['picture'], '<b>.png', { type: 'image/png' });
  const first = await a.add('question', { key: 'q', $attachments: [file], mine: { deep: [1] } });
  await a.add('x'.repeat(40_000), { role: 'assistant' });
  await a.add(undefined, {
    role: 'assistant',
    parentId: first.id,
    parts: [{ type: 'text', text: 'second' }],
  });
  await a.chat.setConversationTitle('c', 'Named');
  await a.chat.updateConversation('c', {
    pinned: true,
    tags: ['z', 'a'],
    metadata: { model: 'm' },
  });
  const space = 'A very long name for a tenant. '.repeat(4);
  await a.chat.addMessage({ space, convId: 'c', message: { content: 'elsewhere' } });
  await a.chat.createConversation({ convId: 'empty' });

  expect(await a.sync.run()).toEqual({ pushed: 7, pulled: 0, conflicts: 0 });
  expect(await b.sync.run()).toEqual({ pushed: 0, pulled: 7, conflicts: 0 });
  const plain = (messages) => messages.map(({ $attachments, id, parentId, ...rest }) => rest);
  expect(plain(await b.history())).toEqual(plain(await a.history()));
  const [{ $attachments }, answer] = await b.history();
  expect($attachments).toMatchObject([{ name: '<b>.png', type: 'image/png', size: 7 }]);
  expect(await b.fs.readText($attachments[0].path)).toBe('picture');
  expect(await b.chat.listBranches({ convId: 'c', id: answer.id })).toHaveLength(2);
  const { title, pinned, tags, metadata, updatedAt } = await summary(a);
  expect(await summary(b)).toMatchObject({ title, pinned, tags, metadata, updatedAt });
  expect(await convIds(b)).toEqual(await convIds(a));
  expect(await b.chat.loadHistory({ space, convId: 'c' })).toMatchObject([
    { content: 'elsewhere' },
  ]);
  for (const { sync, chat } of [b, a]) {
    expect(await sync.run()).toEqual({ pushed: 0, pulled: 0, conflicts: 0 });
    expect(await chat.verify()).toEqual({ problems: [] });
  }
});

describe('two devices, apart', () => {
  test('both add: sibling branches, the later one active on both, with a notice', async () => {
    const { a, b } = await sharing(['root']);
    await b.add('early');
    setClock(Date.now() + 1000);
    await a.add('late');
    await settle(a, b);
    for (const each of [a, b]) {
      expect(await each.texts()).toEqual(['root', 'late']);
      expect(await each.sync.conflicts()).toMatchObject([{ kind: 'branch', lost: 'early' }]);
    }
    await a.sync.resolve((await a.sync.conflicts())[0].id, 'restore');
    await settle(a, b);
    expect(await b.texts()).toEqual(['root', 'early']);
    expect(await b.sync.conflicts()).toEqual([]);
  });

  test('both add to a timeline: they interleave, and a deleted key stays deleted', async () => {
    const { a, b } = pair({ chatOptions: { order: 'time' } });
    const put = ({ chat }, ...times) =>
      chat.putMessages({
        convId: 'c',
        messages: times.map((ts) => ({ key: `k${ts}`, ts, content: `${ts}` })),
      });
    await put(a, 1, 3, 5, 6);
    await put(b, 2, 3, 4);
    await a.chat.deleteMessage({ convId: 'c', key: 'k6' });
    await settle(a, b);
    await put(b, 6);
    for (const each of [a, b]) expect(await each.texts()).toEqual(['1', '2', '3', '4', '5']);
    expect(await b.sync.conflicts()).toEqual([]);
  });

  test.each(['restore', 'discard'])(
    'both edit: fields merge, and the loser can be given to %s',
    async (choice) => {
      const { a, b } = await sharing(['old']);
      await a.edit('old', { content: 'by a', star: true });
      await b.edit('old', { content: 'by b', note: 'n' });
      await a.sync.run();
      expect((await b.sync.run()).conflicts).toBe(1);
      await settle(a, b);
      const [conflict] = await a.sync.conflicts();
      expect(await b.sync.conflicts()).toEqual([conflict]);
      expect([conflict.kept, conflict.lost].sort()).toEqual(['by a', 'by b']);
      for (const each of [a, b])
        expect(await each.history()).toMatchObject([
          { content: conflict.kept, star: true, note: 'n' },
        ]);
      await b.sync.resolve(conflict.id, choice);
      await settle(a, b);
      expect(await a.texts()).toEqual([choice === 'restore' ? conflict.lost : conflict.kept]);
      expect(await a.sync.conflicts()).toEqual([]);
      await expect(a.sync.resolve(conflict.id, choice)).rejects.toMatchObject({
        code: 'NOT_FOUND',
      });
    },
  );

  test('one edits, one deletes a message: it stays deleted, and the edit is a conflict', async () => {
    const { a, b } = await sharing(['one', 'two', 'three']);
    await a.remove('two');
    await b.edit('two', { content: 'edited' });
    await settle(a, b);
    for (const each of [a, b]) {
      expect(await each.texts()).toEqual(['one', 'three']);
      expect(await each.sync.conflicts()).toMatchObject([
        { kind: 'deleted', lost: { content: 'edited', role: 'user' } },
      ]);
    }
    await a.sync.resolve((await a.sync.conflicts())[0].id, 'restore');
    await settle(a, b);
    expect(await b.texts()).toEqual(['one', 'three', 'edited']);
    expect(await b.sync.conflicts()).toEqual([]);
  });

  test.each([0, 1])(
    'one adds, one deletes the conversation: only the new message lives on (order %i)',
    async (order) => {
      const { a, b } = await sharing(['seen']);
      await a.chat.setConversationTitle('c', 'Kept');
      await settle(a, b);
      await a.chat.deleteConversation('c');
      await b.add('new');
      if (!order) await a.sync.run({ compact: true });
      await settle(b, a);
      for (const each of [a, b]) {
        expect(await each.texts()).toEqual(['new']);
        expect((await summary(each)).title).toBe('Kept');
      }
    },
  );

  test('details merge one by one, a default title never wins, and the later read mark does', async () => {
    const { a, b } = pair();
    for (const text of ['1', '2', '3']) await a.add(text, { role: 'assistant', ts: 5 });
    await a.chat.updateConversation('c', { tags: ['old', 'both'], metadata: { x: 0, y: 0 } });
    await b.chat.createConversation({ convId: 'c' });
    await settle(a, b);
    await a.chat.setConversationTitle('c', 'Named');
    await a.chat.updateConversation('c', {
      pinned: true,
      tags: ['both', 'a'],
      metadata: { x: 1, y: 0 },
    });
    await b.chat.updateConversation('c', {
      archived: true,
      tags: ['old', 'both', 'b'],
      metadata: { x: 0, y: 2 },
    });
    await a.chat.markRead({ convId: 'c', id: 2 });
    await b.chat.markRead({ convId: 'c', id: 1 });
    await settle(a, b);
    const merged = await summary(a);
    expect(merged).toMatchObject({
      title: 'Named',
      pinned: true,
      archived: true,
      metadata: { x: 1, y: 2 },
      unread: 1,
    });
    expect(merged.tags.toSorted()).toEqual(['a', 'b', 'both']);
    expect(await summary(b)).toMatchObject({
      title: 'Named',
      tags: merged.tags,
      metadata: merged.metadata,
      unread: 1,
    });
    expect(await a.sync.conflicts()).toEqual([]);
  });
});

test('a convId and a key that are used again after a deletion start afresh', async () => {
  const { a, b } = pair();
  await a.add('first life', { key: 'k' });
  await a.chat.updateConversation('c', { pinned: true });
  await settle(a, b);
  await a.chat.deleteConversation('c');
  await a.add('second life', { key: 'k' });
  await settle(a, b);
  expect(await b.history()).toMatchObject([{ content: 'second life', key: 'k' }]);
  expect((await summary(b)).pinned).toBe(false);
});

test('deleted text leaves the remote at the next compaction, and every device at once', async () => {
  const { a, b, remote } = await sharing(['stays', 'SECRET one']);
  await a.add('SECRET two', { $attachments: [new File(['SECRET three'], 'SECRET.txt')] }, 'other');
  await a.chat.setConversationTitle('other', 'SECRET title');
  await settle(a, b);
  expect(await remoteText(remote)).toContain('SECRET three');
  await b.remove('SECRET one');
  await b.chat.deleteConversation('other');
  await settle(a, b);
  setClock(Date.now() + 25 * 3_600_000);
  await a.sync.run();
  for (const fs of [remote, a.fs, b.fs]) expect(await remoteText(fs)).not.toContain('SECRET');
  const c = device(remote);
  await settle(c);
  expect([await convIds(c), await c.texts()]).toEqual([['c'], ['stays']]);
});

test('an unfinished reply stays local until it ends', async () => {
  const { a, b } = await sharing(['question']);
  let stream;
  const source = new ReadableStream({
    start: (controller) => (stream = controller).enqueue('half'),
  });
  const reply = a.chat.streamMessage({ convId: 'c', source });
  await expect.poll(() => a.texts()).toEqual(['question', 'half']);
  await settle(a, b);
  expect(await b.texts()).toEqual(['question']);
  stream.enqueue(' and whole');
  stream.close();
  await reply;
  await settle(a, b);
  expect(await b.texts()).toEqual(['question', 'half and whole']);
});

test('a call that waits for approval arrives in an open store, and runs only once it is approved', async () => {
  const { a, b } = await sharing(['question']);
  const run = vi.fn(() => 'done');
  const store = createChatStore(b.chat, {
    convId: 'c',
    respond: () => 'ok',
    tools: { pay: { run, needsApproval: true } },
  });
  onTestFinished(store.subscribe(() => {}));
  const call = {
    type: 'tool-pay',
    toolCallId: 't',
    state: 'approval-requested',
    input: {},
    approval: { id: 'x' },
  };
  await a.add('', { role: 'assistant', parts: [call] });
  await settle(a, b);
  await expect.poll(() => store.getState().messages.at(-1)?.parts).toEqual([call]);
  expect(run).not.toHaveBeenCalled();
  await store.getState().approveTool({ id: 2, toolCallId: 't', approved: true });
  await settle(b, a);
  expect(run).toHaveBeenCalledOnce();
  expect((await a.history())[1].parts[0]).toMatchObject({
    state: 'output-available',
    output: 'done',
  });
});

test('both devices imported the same export: one copy, with the edits and deletions of either', async () => {
  const { a, b } = pair();
  for (const { chat } of [a, b]) await importChats(chat, new Blob([JSON.stringify([CHATGPT])]));
  const [convId] = await convIds(a);
  const [first, second] = await a.texts(convId);
  await a.edit(first, { content: 'edited' }, convId);
  await b.remove(second, convId);
  const { lastId } = await summary(a, convId);
  await settle(a, b);
  expect(await a.texts(convId)).toEqual(await b.texts(convId));
  for (const each of [a, b]) {
    expect(await summary(each, convId)).toMatchObject({ lastId });
    expect((await each.texts(convId))[0]).toBe('edited');
    expect(await each.texts(convId)).not.toContain(second);
  }
});

test('a device that imported an export of another joins with one copy', async () => {
  const { a, b, remote } = await sharing(['one', 'two', 'three']);
  await a.edit('two', { content: 'edited' });
  await settle(a, b);
  const c = device(remote);
  await importChats(c.chat, await new Response(await exportChats(b.chat)).blob());
  await settle(c, a);
  expect((await summary(a)).lastId).toBe(3);
  expect(await c.texts()).toEqual(['one', 'edited', 'three']);
});

describe('backups and clones', () => {
  async function afterBackup() {
    const both = await sharing(['one', 'two', 'three']);
    await both.a.add('gone', {}, 'other');
    await settle(both.a, both.b);
    const backup = await copyAll(both.a.fs, memoryFs());
    await both.a.edit('one', { content: 'edited' });
    await both.a.remove('two');
    await both.a.add('four');
    await both.a.chat.deleteConversation('other');
    await settle(both.a, both.b);
    return { ...both, backup };
  }

  test.each(['everything', 'only the chat', 'the chat, on a new device'])(
    'restoring %s rolls nothing back',
    async (what) => {
      const { a, b, backup, remote } = await afterBackup();
      const fs = what === 'only the chat' ? a.fs : memoryFs();
      if (what !== 'everything') await backup.rm('/.cubby-sync', { recursive: true });
      await fs.rm('/chat', { recursive: true, force: true });
      const restored = device(remote, { fs: await copyAll(backup, fs) });
      await settle(restored, b);
      for (const each of [restored, b]) {
        expect(await each.texts()).toEqual(['edited', 'three', 'four']);
        expect(await convIds(each)).toEqual(['c']);
        expect(await each.sync.conflicts()).toEqual([]);
      }
    },
  );

  test('a clone and its original both keep their edits', async () => {
    const { a, remote } = await sharing(['old']);
    await a.edit('old', { content: 'shared' });
    await a.sync.run();
    const clone = device(remote, { fs: await copyAll(a.fs, memoryFs()) });
    await a.edit('shared', { content: 'by a' });
    await clone.edit('shared', { content: 'by the clone' });
    await settle(a, clone);
    const [{ kept, lost }] = await clone.sync.conflicts();
    expect([kept, lost].sort()).toEqual(['by a', 'by the clone']);
  });
});

test('a clock that is a year ahead does not win for ever', async () => {
  const { a, b } = await sharing(['root']);
  const now = Date.now();
  setClock(now + 365 * 86_400_000);
  await a.add('ahead');
  await a.chat.setConversationTitle('c', 'Ahead');
  await a.sync.run();
  setClock(now);
  await b.sync.run();
  await b.edit('ahead', { content: 'corrected' });
  await b.add('branch', { parentId: 1 });
  await b.chat.setConversationTitle('c', 'Later');
  await settle(b, a);
  expect([await a.texts(), (await summary(a)).title]).toEqual([['root', 'branch'], 'Later']);
  expect(await a.chat.getMessage({ convId: 'c', id: 2 })).toMatchObject({ content: 'corrected' });
});

describe('when most conversations vanish', () => {
  async function three() {
    const both = pair();
    for (const convId of ['x', 'y', 'z']) await both.a.add(convId, {}, convId);
    await settle(both.a, both.b);
    return both;
  }

  test.each([
    ['restore', '/chat/conv', 3],
    ['restore', '/chat', 3],
    ['apply', '/chat/conv', 0],
  ])('sync pauses, and can %s (%s)', async (choice, path, count) => {
    const { a, b } = await three();
    await a.fs.rm(path, { recursive: true });
    await settle(a, b);
    expect(a.sync.getState()).toMatchObject({
      status: 'paused',
      error: expect.stringContaining('3 of 3'),
    });
    expect(await convIds(b)).toHaveLength(3);
    await a.sync.resume(choice);
    await settle(a, b);
    expect(a.sync.getState().status).toBe('idle');
    for (const each of [a, b]) expect(await convIds(each)).toHaveLength(count);
    expect(await a.texts('y')).toEqual(count ? ['y'] : []);
  });

  test('through deleteConversation, it spreads with no pause', async () => {
    const { a, b } = await three();
    for (const convId of ['x', 'y', 'z']) await createChat({ fs: a.fs }).deleteConversation(convId);
    await settle(a, b);
    expect(await convIds(b)).toEqual([]);
  });
});

test.each([true, false])(
  'a message that a repair lost is fetched back (marked: %s)',
  async (isMarked) => {
    const { a, b } = pair();
    for (const text of ['1', '2', '3', '4', '5']) await a.add(text, { key: text });
    await settle(a, b);
    const path = '/chat/conv/c/chunks/0.ndjson';
    await b.fs.update(path, (text) => text.replace(/^\{"id":2.*$/m, 'garbage'));
    await b.chat.repair();
    if (!isMarked) await b.fs.update(path, (text) => text.replace(',"$lost":true', ''));
    expect(await b.texts()).toEqual(['1', '3', '4', '5']);
    await settle(b, a);
    for (const each of [a, b]) expect(await each.texts()).toEqual(['1', '2', '3', '4', '5']);
    expect(await b.chat.getMessage({ convId: 'c', key: '2' })).toMatchObject({ content: '2' });
    expect(await b.chat.verify()).toEqual({ problems: [] });
  },
);

test('a damaged conversation is reported, and holds up no other', async () => {
  const { a, b } = await sharing(['one', 'two']);
  await a.add('three');
  await a.add('fine', {}, 'other');
  await a.sync.run();
  await b.fs.update('/chat/conv/c/chunks/0.ndjson', (text) => text.replace(/^.*$/m, 'garbage'));
  await expect(b.sync.run()).rejects.toMatchObject({ code: 'CORRUPT' });
  expect(await b.texts('other')).toEqual(['fine']);
  await b.chat.repair();
  await settle(b, a);
  expect(await b.texts()).toEqual(['one', 'two', 'three']);
});

test('the local side may be a vault, which then holds all of sync’s notes', async () => {
  const { a, remote } = await sharing(['SECRET']);
  const inner = memoryFs();
  const b = device(remote, { fs: (await vaultsOver(inner))[0], unencrypted: true });
  await b.fs.writeFile('/SECRET.txt', 'SECRET');
  await settle(b, a);
  expect([await b.texts(), await a.fs.readText('/SECRET.txt')]).toEqual([['SECRET'], 'SECRET']);
  expect(await remoteText(inner)).not.toMatch(/SECRET|cubby-sync/);
});

test.each([true, false])(
  'writes during a round are neither lost nor undone (atomic: %s)',
  async (isAtomic) => {
    const remote = memoryFs();
    const open = (name) =>
      device(remote, { fs: isAtomic ? memoryFs() : createFs(plainDriver(name)) });
    const [a, b] = [open('a'), open('b')];
    await a.add('root', { key: 'root' });
    await settle(a, b);
    let isWriting = true;
    const rounds = [a, b].map(async ({ sync }) => {
      while (isWriting) await sync.run().then(() => new Promise(setImmediate));
    });
    // Each writer has a chat of its own, as another tab would.
    const writers = Object.entries({ a, b }).map(async ([name, { fs }]) => {
      const chat = createChat({ fs });
      for (let count = 0; count < 30; count++) {
        await chat.addMessage({
          convId: 'c',
          message: { key: name + count, content: name + count },
        });
        await chat.updateMessage({ convId: 'c', key: 'root', patch: { [name]: count } });
        if (count % 3 === 2) await chat.deleteMessage({ convId: 'c', key: name + (count - 1) });
        for (let turns = count % 7; turns; turns--) await new Promise(setImmediate);
      }
    });
    await Promise.all(writers).finally(() => (isWriting = false));
    await Promise.all(rounds);
    await settle(a, b);
    const kept = Array.from({ length: 30 }, (_, count) =>
      count % 3 === 1 ? [] : [`a${count}`, `b${count}`],
    );
    for (const each of [a, b]) {
      const all = await messagesOf(each, 'c');
      expect(all.map(({ content }) => content).sort()).toEqual([...kept.flat(), 'root'].sort());
      expect(all[0]).toMatchObject({ a: 29, b: 29 });
      expect((await each.sync.conflicts()).filter(({ kind }) => kind !== 'branch')).toEqual([]);
    }
    expect(await a.texts()).toEqual(await b.texts());
  },
);

test('what another program writes into the chat’s files is synced too', async () => {
  const { a, b } = await sharing(['one']);
  await a.fs.appendFile('/chat/conv/c/chunks/0.ndjson', '{"id":2,"content":"by hand"}\n');
  await settle(a, b);
  expect(await b.texts()).toEqual(['one', 'by hand']);
  await a.fs.update('/chat/conv/c/chunks/0.ndjson', (text) => text.replace('"one"', '"ONE"'));
  await settle(a, b);
  expect(await b.texts()).toEqual(['ONE', 'by hand']);
  await a.fs.rm('/chat/conv/c', { recursive: true });
  await settle(a, b);
  // Nothing shows that a user deleted it, so it is fetched back.
  for (const each of [a, b]) expect(await each.texts()).toEqual(['ONE', 'by hand']);
});

test('a field that is added while its message is deleted elsewhere is a conflict', async () => {
  const { a, b } = await sharing(['one', 'two']);
  await a.remove('two');
  await b.edit('two', { note: 'mine' });
  await settle(a, b);
  expect(await a.sync.conflicts()).toMatchObject([{ kind: 'deleted', lost: { note: 'mine' } }]);
});

test.each(['another tab', 'a copy by hand'])(
  'a conversation that %s makes just as it arrives keeps both messages',
  async (maker) => {
    const [remote, inner, elsewhere] = [memoryFs(), memoryFs(), memoryFs()];
    const message = { convId: 'c', message: { content: 'here' } };
    await createChat({ fs: elsewhere }).addMessage(message);
    let isMade = false;
    const fs = intercepted(inner, async (method, operations) => {
      if (
        isMade ||
        method !== 'batch' ||
        !operations.some(({ path }) => path.includes('/c/chunks/'))
      )
        return;
      isMade = true;
      if (maker === 'another tab') return createChat({ fs: inner }).addMessage(message);
      for (const name of ['meta.json', 'chunks/0.ndjson'])
        await inner.writeFile(
          `/chat/conv/c/${name}`,
          await elsewhere.readFile(`/chat/conv/c/${name}`),
        );
    });
    const [a, b] = [device(remote), device(remote, { fs })];
    await b.add('earlier', {}, 'other');
    await a.add('there');
    await settle(a, b);
    for (const { chat } of [a, b]) {
      const roots = await chat.listBranches({ convId: 'c', id: 1 });
      expect(roots.map(({ content }) => content).sort()).toEqual(['here', 'there']);
    }
    expect(await b.chat.verify()).toEqual({ problems: [] });
  },
);
