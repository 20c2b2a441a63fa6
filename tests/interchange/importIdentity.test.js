// An import skips a message only if it is the same one.
import { createChat, exportChats, importChats, memoryFs, mirror } from 'cubbyfs/core';
import { expect, test } from 'vitest';
import { filesHolding, manualSource } from '../support/chats.js';

const convId = 'c';
const exported = (chat) => new Response(exportChats(chat)).blob();
const say = (chat, content, more) =>
  chat.addMessage({ convId, message: { content, ts: 1000, ...more } });

/** The text of every message, on every branch. */
async function texts(chat) {
  const records = JSON.parse(await (await exported(chat)).text());
  return records.flatMap(({ message }) => message?.content.slice(0, 20) ?? []);
}

/** Two devices that both hold the first message. */
async function twoDevices() {
  const [fs, other] = [memoryFs(), memoryFs()];
  await say(createChat({ fs }), 'one');
  await mirror(fs, other);
  return { fs, a: createChat({ fs }), b: createChat({ fs: other }) };
}

test('another device’s message is added, though one was deleted in its place', async () => {
  const { a, b } = await twoDevices();
  await a.deleteMessage({ convId, id: (await say(a, 'mine')).id });
  await say(b, 'theirs');
  expect(await importChats(a, await exported(b))).toMatchObject({ imported: 1 });
  expect(await importChats(a, await exported(b))).toMatchObject({ skipped: 1 });
  expect(await texts(a)).toEqual(['one', 'theirs']);
});

test.each([
  ['text', { content: 'other' }],
  ['field', { rating: 5 }],
])('messages that share parent, time and role differ by one %s', async (_, more) => {
  const { a, b } = await twoDevices();
  await say(a, 'two');
  await say(b, 'two', more);
  await importChats(a, await exported(b));
  expect(await texts(a)).toEqual(['one', 'two', more.content ?? 'two']);
});

test.each([10, 20_000])(
  'edits and deletions of %i characters stay, on either side',
  async (size) => {
    const { a, b, fs } = await twoDevices();
    const attachments = [new File(['x'], 'a.txt')];
    await a.addMessage({
      convId,
      message: { content: 'first'.padEnd(size), $attachments: attachments },
    });
    await say(a, 'SECRET'.padEnd(size), { parentId: 1 });
    const before = await exported(a);
    await importChats(b, before);
    await a.updateMessage({ convId, id: 2, patch: { content: 'edited' } });
    await a.deleteMessage({ convId, id: 3 });
    expect(await importChats(a, before)).toMatchObject({ imported: 0 });
    expect(await importChats(b, await exported(a))).toMatchObject({ imported: 0 });
    const third = createChat({ fs: memoryFs() });
    for (const file of [await exported(a), before]) await importChats(third, file);
    expect([await texts(a), await texts(third)]).toEqual([
      ['one', 'edited'],
      ['one', 'edited'],
    ]);
    expect(await filesHolding(fs, 'SECRET')).toEqual([]);
  },
);

test('what an earlier release edited or deleted is known by the message that follows it', async () => {
  const { a, fs } = await twoDevices();
  for (const content of ['two', 'three', 'four', 'five']) await say(a, content);
  const before = await exported(a);
  await a.updateMessage({ convId, id: 2, patch: { content: 'edited' } });
  await a.deleteMessage({ convId, id: 4 });
  await fs.rm('/chat/conv/c/fingerprints.txt');
  expect(await importChats(a, before)).toMatchObject({ imported: 0 });
});

test('a reply that was exported while it arrived is not added again', async () => {
  const { a } = await twoDevices();
  const { source, push, end } = manualSource();
  const reply = a.streamMessage({ convId, source });
  push('Hel');
  await expect.poll(() => texts(a)).toEqual(['one', 'Hel']);
  const partial = await exported(a);
  push('lo');
  end();
  await reply;
  await importChats(a, partial);
  expect(await texts(a)).toEqual(['one', 'Hello']);
});
