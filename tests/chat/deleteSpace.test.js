import { createChat, encryptedFs, memoryFs, versionedFs } from 'cubbyfs/core';
import { createSync } from 'cubbyfs/sync';
import { describe, expect, test, vi } from 'vitest';
import { contents, convIds, STORAGES } from '../support/chats.js';
import { at, convId, open } from '../support/timelines.js';

const fail = () => Promise.reject(new Error('Offline'));

/** The paths whose name or content has `word` in it. */
async function traces(fs, word, folder = '/') {
  const found = [];
  for (const { path, kind } of await fs.readdir(folder)) {
    if (kind === 'directory') found.push(...(await traces(fs, word, path)));
    if (`${path} ${kind === 'file' ? await fs.readText(path) : ''}`.includes(word))
      found.push(path);
  }
  return found;
}

async function vault() {
  const fs = encryptedFs(memoryFs());
  await fs.create('a long passphrase');
  return fs;
}

async function fill(chat, space) {
  for (const n of [1, 2, 3]) {
    const message = {
      content: `${space} text`,
      $attachments: [new File([`${space} file`], 'a.txt')],
    };
    await chat.addMessage({ space, convId: `${space}-${n}`, message });
  }
}

test.each([...Object.entries(STORAGES), ['with a vault', () => vault]])(
  'it leaves no conversation, draft or outbox, and open stores save and fetch nothing again, %s',
  async (_, storage) => {
    const fs = await storage()();
    const fetchOlder = vi.fn(() => [at(1)]);
    const options = { fs, space: 'zoe', deliver: fail, deliverChange: fail, fetchOlder };
    const tabs = [
      await open({ ...options, stored: [2] }),
      await open({ ...options, convId: null }),
    ];
    const [{ chat, state }] = tabs;
    await fill(chat, 'bob');
    await state().send('zoe waits');
    await state().sendUpdate({ id: 1, patch: { content: 'zoe edits' } });
    for (const tab of tabs) tab.state().setDraft('zoe types');
    await expect.poll(() => traces(fs, 'zoe types')).toHaveLength(2);

    await chat.deleteSpace('zoe');
    for (const tab of tabs) {
      await expect.poll(tab.state).toMatchObject({
        isLoading: false,
        messages: [],
        conversations: [],
        draft: '',
        hasOlder: false,
      });
      await tab.state().loadOlder();
    }
    expect([await traces(fs, 'zoe'), fetchOlder.mock.calls]).toEqual([[], []]);
    expect(await chat.listConversations({ space: 'bob' })).toHaveLength(3);
  },
);

test('an answer that comes after it brings nothing back', async () => {
  const answers = [];
  const deliverChange = () => new Promise((resolve) => answers.push(resolve));
  for (const answer of [undefined, { refused: 'No' }]) {
    const { fs, chat, state } = await open({ space: 'zoe', stored: [1], deliverChange });
    await state().sendDelete({ id: 1 });
    await expect.poll(() => answers.length).toBe(1);
    await chat.deleteSpace('zoe');
    const last = vi.spyOn(fs, answer ? 'writeJson' : 'rm');
    answers.pop()(answer);
    await expect.poll(() => last.mock.settledResults[0]?.type).toMatch(/fulfilled|rejected/);
    expect(await traces(fs, 'zoe')).toEqual([]);
  }
});

test('the space with no name keeps the others, and a space must be named', async () => {
  const fs = memoryFs();
  const chat = createChat({ fs });
  await fill(chat, 'bob');
  await chat.addMessage({ convId, message: { content: 'plain' } });
  await expect(chat.deleteSpace()).rejects.toThrow('space must be a string');
  await chat.deleteSpace('');
  expect((await fs.readdir('/chat')).map(({ name }) => name)).toEqual(['spaces']);
  expect(await chat.listConversations({ space: 'bob' })).toHaveLength(3);
});

test('earlier versions keep nothing of it', async () => {
  const storage = memoryFs();
  const options = { fs: versionedFs(storage), space: 'zoe', deliver: fail, deliverChange: fail };
  const { chat, state } = await open({ ...options, stored: [1] });
  await state().sendUpdate({ id: 1, patch: { content: 'zoe edits' } });
  await createSync({ chat, remote: memoryFs() }).run();
  await chat.deleteSpace('zoe');
  expect(await traces(storage, 'zoe')).toEqual([]);
});

describe.each([
  ['of that space', 'zoe'],
  ['of all spaces', undefined],
])('with a sync %s', (_, space) => {
  async function twoDevices() {
    const remote = memoryFs();
    const device = (fs = memoryFs()) => {
      const chat = createChat({ fs, space });
      return { fs, chat, sync: createSync({ chat, remote }) };
    };
    const [one, other] = [device(), device()];
    await fill(one.chat, 'zoe');
    await fill(one.chat, 'bob');
    for (const { sync } of [one, other]) await sync.run();
    return { one, other, device, remote };
  }
  const listed = async ({ chat }) => convIds(await chat.listConversations({ space: 'zoe' })).sort();
  const ALL = ['zoe-1', 'zoe-2', 'zoe-3'];

  test('it is no deletion, pauses nothing, stays away, and comes back whole', async () => {
    const { one, other, device } = await twoDevices();
    await one.chat.deleteSpace('zoe');
    await other.chat.addMessage({ space: 'zoe', convId: 'zoe-1', message: { content: 'later' } });
    await other.sync.run();
    await one.sync.run({ compact: true });
    await other.sync.run();
    expect([one.sync.getState().status, await traces(one.fs, 'zoe')]).toEqual(['idle', []]);
    expect(await listed(other)).toEqual(ALL);

    const again = device(one.fs);
    if (!space) await again.chat.createConversation({ space: 'zoe', convId: 'zoe-1' });
    await again.sync.run();
    const history = await again.chat.loadHistory({ space: 'zoe', convId: 'zoe-1' });
    expect([await listed(again), contents(history)]).toEqual([ALL, ['zoe text', 'later']]);
    expect(await again.fs.readText(history[0].$attachments[0].path)).toBe('zoe file');
  });

  test('it waits for a round that is under way', async () => {
    const { one, other, remote } = await twoDevices();
    await other.chat.addMessage({ space: 'zoe', convId: 'zoe-4', message: { content: 'later' } });
    await other.sync.run();
    let deleting;
    const { readFile } = remote;
    vi.spyOn(remote, 'readFile').mockImplementation(async (...given) => {
      deleting ??= one.chat.deleteSpace('zoe');
      await vi.dynamicImportSettled();
      return readFile(...given);
    });
    await one.sync.run();
    await deleting;
    for (const { sync } of [one, other]) await sync.run();
    expect([await traces(one.fs, 'zoe'), await listed(other)]).toEqual([[], [...ALL, 'zoe-4']]);
  });

  test('cut short at any write, it deletes nothing elsewhere, and a second call finishes it', async () => {
    for (let allowed = 0, isCut = true; isCut; allowed++) {
      const { one, other } = await twoDevices();
      const { batch } = one.fs;
      let left = allowed;
      const spy = vi
        .spyOn(one.fs, 'batch')
        .mockImplementation((all) => (left-- > 0 ? batch(all) : fail()));
      isCut = await one.chat.deleteSpace('zoe').then(
        () => false,
        () => true,
      );
      spy.mockRestore();
      for (const { sync } of [one, other]) await sync.run();
      expect([one.sync.getState().status, await listed(other)]).toEqual(['idle', ALL]);
      await one.chat.deleteSpace('zoe');
      expect(await traces(one.fs, 'zoe')).toEqual([]);
    }
  });
});
