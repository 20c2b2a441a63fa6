// An import, a first sync and an export work on many conversations at a time.
import { createChat, exportChats, importChats, memoryFs } from 'cubbyfs/core';
import { createSync } from 'cubbyfs/sync';
import { describe, expect, test } from 'vitest';
import { convIds, range, STORAGES } from '../support/chats.js';

const COUNT = 200;
const history = () =>
  new File(
    range(COUNT).map(
      (n) => `${JSON.stringify({ messages: [{ role: 'user', content: `m${n}` }] })}\n`,
    ),
    'history.jsonl',
  );
const previews = async (chat) =>
  (await chat.listConversations({ pageSize: COUNT })).map(({ lastPreview }) => lastPreview.content);
const NEWEST_FIRST = range(COUNT).map((n) => `m${COUNT - 1 - n}`);

describe.each(Object.entries(STORAGES))('%s', (_, open) => {
  /** `onCommit` is told how many batches have stored messages, before each of them. */
  function counted(onCommit = () => {}) {
    const inner = open()();
    const commits = [];
    async function batch(operations) {
      if (operations.some(({ path }) => path.includes('/chunks/')))
        onCommit(commits.push(operations));
      return inner.batch(operations);
    }
    return { commits, chat: createChat({ fs: { ...inner, batch } }) };
  }

  test('an import and a first sync take few commits, and keep the order', async () => {
    const [from, to, remote] = [counted(), counted(), memoryFs()];
    await importChats(from.chat, history());
    for (const { chat } of [from, to]) await createSync({ remote, chat }).run();
    for (const { chat, commits } of [from, to]) {
      expect([await previews(chat), (await chat.verify()).problems]).toEqual([NEWEST_FIRST, []]);
      expect(commits.length).toBeLessThan(COUNT / 4);
    }
    const newest = convIds(await from.chat.listConversations({ pageSize: 1 }));
    expect(to.commits[0].some(({ path }) => path.includes(newest[0]))).toBe(true);
  });

  test.each(['fails', 'is cancelled'])(
    'an import that %s goes on where it stopped',
    async (how) => {
      const stop = new AbortController();
      const { chat } = counted((count) => {
        if (count === 6 && how === 'fails') throw new Error('The disk is gone.');
        if (count === 6) stop.abort();
      });
      await expect(importChats(chat, history(), { signal: stop.signal })).rejects.toThrow();
      const { length } = await previews(chat);
      expect([length > 0, length < COUNT]).toEqual([true, true]);
      expect(await importChats(chat, history())).toEqual({
        imported: COUNT - length,
        skipped: length,
        failed: [],
      });
      expect((await previews(chat)).sort()).toEqual(NEWEST_FIRST.toSorted());
      expect((await new Response(exportChats(chat)).json()).length).toBe(1 + 2 * COUNT);
    },
  );
});
