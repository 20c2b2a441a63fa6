import { createChat, exportChats, importChats, memoryFs } from 'cubbyfs/core';
import { describe, expect, test } from 'vitest';
import { filesHolding, STORAGES } from '../support/chats.js';
import { question } from '../support/smallModel.js';
import { openSummarised, summariesIn } from '../support/summaries.js';

/** The id of the question that holds this fact. */
const idOf = (fact) => fact * 2 - 1;
const at = (fact) => ({ convId: 'c', id: idOf(fact) });

describe.each(Object.keys(STORAGES))('%s', (name) => {
  test.each([
    ['deleted', (chat) => chat.deleteMessage(at(5))],
    ['edited', (chat) => chat.updateMessage({ ...at(5), patch: { content: 'Other' } })],
  ])('the text of a message that is %s is in no file and no later request', async (_, change) => {
    const fs = STORAGES[name]()();
    await createChat({ fs, chunkSize: 3 }).createConversation({ convId: 'c' });
    const { chat, ask, requests } = await openSummarised({ fs, count: 14 });
    const earlier = (await summariesIn(chat)).filter(({ id }) => id < idOf(5));
    expect(earlier).not.toEqual([]);
    await change(createChat({ fs }));
    expect([await filesHolding(fs, 'fact5'), await summariesIn(chat)]).toEqual([[], earlier]);
    requests.length = 0;
    await ask();
    expect(requests.join()).not.toContain('fact5');
    expect(requests.at(-1)).toContain('fact4,fact6');
    expect((await chat.verify()).problems).toEqual([]);
  });
});

test("a field of the app's erases no summary, and a large message keeps and loses one like any other", async () => {
  const { chat, fs } = await openSummarised();
  const before = await summariesIn(chat);
  await chat.updateMessage({ ...at(1), patch: { liked: true } });
  await chat.updateMessage({ convId: 'c', id: before[0].id, patch: { notes: 'x'.repeat(20_000) } });
  expect(await summariesIn(chat)).toMatchObject(before);
  await chat.deleteMessage(at(1));
  expect([await filesHolding(fs, 'fact1,'), (await filesHolding(fs, 'xxxxx')).length]).toEqual([
    [],
    1,
  ]);
});

test('a message that is deleted while it is being summarised is in no summary', async () => {
  let beforeSummary;
  const { chat, fs, ask, requests } = await openSummarised({
    count: 3,
    beforeSummary: () => beforeSummary?.(),
  });
  beforeSummary = () => chat.deleteMessage(at(2));
  await ask(question(4, 600));
  expect((await summariesIn(chat)).map(({ $summary }) => $summary)).toEqual(['S:fact1,fact3.']);
  expect([await filesHolding(fs, 'fact2'), requests.at(-1).includes('fact2')]).toEqual([[], false]);
});

test('each branch has its own summaries', async () => {
  const { chat, ask, requests } = await openSummarised();
  const first = await summariesIn(chat);
  await ask({ content: question(20), parentId: 2 });
  for (const n of [21, 22, 23, 24]) await ask(question(n));
  expect(requests.at(-1)).toMatch(/S:fact1,fact20/);
  await chat.deleteMessage({ convId: 'c', id: 21 });
  expect(await summariesIn(chat)).toEqual([]);
  await chat.switchBranch(at(2));
  expect(await summariesIn(chat)).toEqual(first);
});

test('summaries survive an export, but an import brings back none of a deleted message', async () => {
  const { chat, fs, ask } = await openSummarised({ count: 2 });
  const exported = async () => new Response(await exportChats(chat)).blob();
  const early = await exported();
  for (const n of [3, 4, 5, 6, 7, 8]) await ask(question(n));
  const late = await exported();
  const copy = createChat({ fs: memoryFs() });
  await importChats(copy, late);
  expect(await summariesIn(copy)).toEqual(await summariesIn(chat));

  const other = memoryFs();
  await importChats(createChat({ fs: other }), early);
  await createChat({ fs: other }).deleteMessage(at(1));
  await importChats(createChat({ fs: other }), late);
  expect([
    await filesHolding(other, 'fact1'),
    (await filesHolding(other, 'fact8')).length > 0,
  ]).toEqual([[], true]);
  // A message that has gained a summary is still the same message.
  await importChats(chat, early);
  expect((await createChat({ fs }).getConversationPreview('c')).lastId).toBe(16);
});

test('a summary whose messages another program has changed is not sent, and is erased', async () => {
  const { fs, chat, ask, requests } = await openSummarised({ count: 5 });
  expect(await summariesIn(chat)).toHaveLength(1);
  const path = '/chat/conv/c/chunks/0.ndjson';
  await fs.writeFile(path, (await fs.readText(path)).replace('"fact1 ', '"other '));
  await ask();
  expect([requests.at(-1).includes('fact1'), await filesHolding(fs, 'fact1')]).toEqual([false, []]);
});
