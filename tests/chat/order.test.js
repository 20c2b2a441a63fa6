// Calls on one chat take effect in the order made, and a late step never touches newer data.
import { createChat, memoryFs } from 'cubbyfs/core';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { contents, convIds, manualSource, openChat, range, STORAGES } from '../support/chats.js';
import { openStore, yielding } from '../support/replies.js';

const file = () => new File(['bytes'], 'a.txt');
const calls = fc.array(
  fc.record({
    kind: fc.constantFrom(
      'add',
      'add',
      'attach',
      'attach',
      'edit',
      'remove',
      'erase',
      'read',
      'list',
    ),
    convId: fc.constantFrom('a', 'b'),
    id: fc.integer({ min: 1, max: 3 }),
  }),
  { maxLength: 25, size: 'max' },
);

/** Makes one call on the chat, and gives it with what a plain model says of it at this moment. */
function issue(chat, model, { kind, convId, id }, content) {
  const texts = model.get(convId);
  const live = () => (texts ?? []).filter((text) => text !== null);
  const store = (next) => (model.delete(convId), next && model.set(convId, next));
  const code = (error) => error.code;
  if (kind === 'read') return [chat.loadHistory({ convId }).then(contents), live()];
  if (kind === 'list') return [chat.listConversations().then(convIds), [...model.keys()].reverse()];
  if (kind === 'erase') return (store(), [chat.deleteConversation(convId), undefined]);
  if (kind === 'edit' || kind === 'remove') {
    const exists = kind === 'edit' ? !!texts?.[id - 1] : id <= texts?.length;
    if (exists) store(texts.with(id - 1, kind === 'edit' ? content : null));
    const call =
      kind === 'edit'
        ? chat.updateMessage({ convId, id, patch: { content } })
        : chat.deleteMessage({ convId, id });
    return [call.then(() => 'done', code), exists ? 'done' : 'NOT_FOUND'];
  }
  store([...(texts ?? []), content]);
  const message = { content, $attachments: kind === 'attach' ? [file()] : [] };
  return [chat.addMessage({ convId, message }).then((added) => added.id), model.get(convId).length];
}

describe.each(Object.entries(STORAGES))('%s', (_, storage) => {
  test('calls that are not awaited give what they would one by one', async () => {
    const property = fc.asyncProperty(calls, async (list) => {
      const { chat, reopen } = openChat(storage, { chunkSize: 2 });
      const model = new Map();
      const issued = list.map((call, n) => issue(chat, model, call, `m${n}`));
      expect(await Promise.all(issued.map(([call]) => call))).toEqual(
        issued.map(([, expected]) => expected),
      );
      expect((await reopen().verify()).problems).toEqual([]);
    });
    await fc.assert(property, { seed: 15, numRuns: 40 });
  });

  test('a reply takes its place when it is asked for', async () => {
    const { chat } = openChat(storage);
    const convId = 'c';
    await Promise.all([
      chat.addMessage({ convId, message: { content: 'one', $attachments: [file()] } }),
      chat.streamMessage({ convId, source: yielding(['two']) }),
      chat.addMessage({ convId, message: { content: 'three' } }),
    ]);
    expect(contents(await chat.loadHistory({ convId }))).toEqual(['one', 'two', 'three']);
  });

  test("another tab's deletion between a file and its message leaves no file missing", async () => {
    const { chat, reopen, fs } = openChat(storage);
    await chat.addMessage({ convId: 'c', message: {} });
    const adder = createChat({
      fs: {
        ...fs,
        batch: vi
          .fn(fs.batch)
          .mockImplementationOnce((all) =>
            fs.batch(all).finally(() => reopen().deleteConversation('c')),
          ),
      },
    });
    const { id, $attachments } = await adder.addMessage({
      convId: 'c',
      message: { $attachments: [file()] },
    });
    expect([id, await fs.readText($attachments[0].path)]).toEqual([1, 'bytes']);
  });

  test.each(range(12))(
    'a reply that ends as its conversation is made again leaves the new message: %i',
    async (turns) => {
      const { chat, reopen } = openChat(storage);
      const { source, push, end } = manualSource();
      const replying = chat.streamMessage({ convId: 'c', source }).catch((error) => error.code);
      push('old');
      await expect
        .poll(() => reopen().getLatestMessage('c'), { interval: 1 })
        .toMatchObject({ content: 'old' });
      end();
      for (let turn = 0; turn < turns * 3; turn++) await null;
      await Promise.all([
        chat.deleteConversation('c'),
        chat.addMessage({ convId: 'c', message: { content: 'new' } }),
        replying,
      ]);
      expect(contents(await reopen().loadHistory({ convId: 'c' }))).toEqual(['new']);
    },
  );
});

test("a late answer does not go to another message that has its question's id", async () => {
  let answer;
  const { state, chat, store } = await openStore({
    respond: () => new Promise((resolve) => (answer = resolve)),
  });
  await state().send({ content: 'old', ts: 1 });
  await expect.poll(() => answer).toBeDefined();
  store.dispose();
  await Promise.all([
    chat.deleteConversation('c'),
    chat.addMessage({ convId: 'c', message: { content: 'new' } }),
  ]);
  answer('late');
  await expect.poll(() => state().isReplying).toBe(false);
  expect(contents(await chat.loadHistory({ convId: 'c' }))).toEqual(['new']);
});

test('a huge convId or too many attachments are refused by name, and store nothing', async () => {
  const fs = memoryFs();
  const chat = createChat({ fs });
  const convId = 'x'.repeat(1 << 20);
  await expect(chat.addMessage({ convId, message: {} })).rejects.toThrow(
    'convId is over the limit of 64 KB',
  );
  await expect(chat.createConversation({ convId })).rejects.toThrow('convId is over the limit');
  await expect(
    chat.addMessage({ convId: 'c', message: { $attachments: range(1000).map(file) } }),
  ).rejects.toThrow('can have 500 attachments');
  expect(await fs.readdir('/')).toEqual([]);
});

test("another library's name for a field still works, with one warning that gives ours", async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  const { state, chat } = await openStore();
  for (const text of ['hi', 'ho']) {
    expect(await state().send({ text })).toMatchObject({ text });
    expect(await chat.listConversations({ limit: 5 })).toHaveLength(1);
  }
  expect(warn.mock.calls.flat()).toEqual([
    expect.stringContaining('`content`'),
    expect.stringContaining('`pageSize`'),
  ]);
  warn.mockRestore();
});
