import { memoryFs } from 'cubbyfs/core';
import { expect, test } from 'vitest';
import { filesHolding } from '../support/chats.js';
import { question } from '../support/smallModel.js';
import { openSummarised, summariesIn } from '../support/summaries.js';
import { device, remoteText, settle } from '../sync/devices.js';

async function twoDevices(count) {
  const remote = memoryFs();
  const { fs, ask } = await openSummarised({ count });
  const [a, b] = [device(remote, { fs }), device(remote)];
  await settle(a, b);
  async function expectNoTraceOf(text) {
    await settle(a, b);
    for (const each of [a, b]) {
      await each.sync.run({ compact: true });
      await settle(a, b);
    }
    for (const each of [a, b]) {
      expect(await filesHolding(each.fs, text)).toEqual([]);
      expect(await each.sync.conflicts()).toEqual([]);
    }
    expect(await remoteText(remote)).not.toContain(text);
    expect(await b.history()).toEqual(await a.history());
  }
  return { a, b, ask, expectNoTraceOf };
}

test('summaries travel, and a deletion on the other device erases them everywhere', async () => {
  const { a, b, expectNoTraceOf } = await twoDevices(9);
  expect((await summariesIn(a.chat)).length).toBeGreaterThan(1);
  expect(await summariesIn(b.chat)).toEqual(await summariesIn(a.chat));
  await b.remove(question(2));
  await expectNoTraceOf('fact2');
});

test.each([
  ['the summary first', (a, b) => [a, b]],
  ['the deletion first', (a, b) => [b, a]],
])('a summary that is made while another device deletes is erased: %s', async (_, order) => {
  const { a, b, ask, expectNoTraceOf } = await twoDevices(3);
  await b.remove(question(2));
  await ask(question(4, 600));
  expect((await summariesIn(a.chat))[0].$summary).toContain('fact2');
  for (const each of order(a, b)) await each.sync.run();
  expect(await summariesIn(order(a, b)[1].chat)).toEqual([]);
  await expectNoTraceOf('fact2');
});

test('a summary on a message that another device has deleted is no conflict', async () => {
  const { a, b, ask, expectNoTraceOf } = await twoDevices(3);
  await ask(question(4, 600));
  const [{ id }] = await summariesIn(a.chat);
  await b.chat.deleteMessage({ convId: 'c', id });
  await expectNoTraceOf('S:fact');
});
