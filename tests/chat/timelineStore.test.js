import { afterEach, expect, test, vi } from 'vitest';
import { contents, convIds, range } from '../support/chats.js';
import { at, convId, me, open } from '../support/timelines.js';

afterEach(() => vi.useRealTimers());

test('messages show in the order of their times, as they arrive', async () => {
  const { put, shown } = await open();
  for (const ts of [2, 1, 4, 3]) await put(ts);
  await expect.poll(shown).toEqual([1, 2, 3, 4]);
});

test('it opens at the first unread message, pages both ways, and a late one leaves the page', async () => {
  const { fs, chat, put } = await open({ stored: range(500, 1).reverse() });
  await chat.markRead({ convId, key: 'k100' });
  const { state, shown } = await open({ fs });
  const { id } = await chat.getMessage({ convId, key: 'k101' });
  expect([shown(), state().target, state().hasNewer]).toEqual([
    range(50, 77),
    { to: 'unread', id },
    true,
  ]);
  const { messages } = state();
  await put(0.5);
  await expect.poll(() => state().lastId).toBe(501);
  expect(state().messages).toBe(messages);
  while (state().hasNewer) await state().loadNewer();
  expect(shown()).toEqual(range(300, 201));
  while (state().hasOlder) await state().loadOlder();
  expect(shown()).toEqual([0.5, ...range(299, 1)]);
});

test('fetchOlder runs once at a time, shows its failure, and is not asked again at the start', async () => {
  const server = range(7, 1).map(at);
  const fetchOlder = vi.fn(async ({ oldest }) =>
    server.filter(({ ts }) => !oldest || ts < oldest.ts).slice(-2),
  );
  const { fs, chat, state, shown } = await open({ fetchOlder });
  await expect.poll(shown).toEqual([6, 7]);
  fetchOlder.mockRejectedValueOnce(new Error('Offline'));
  await Promise.all([state().loadOlder(), state().loadOlder()]);
  expect([state().olderError, fetchOlder.mock.calls.length]).toEqual(['Offline', 2]);
  for (const key of ['k4', 'k5']) await chat.deleteMessage({ convId, key });
  while (state().hasOlder) await state().loadOlder();
  expect([shown(), state().olderError, state().conversations[0].unread]).toEqual([
    [1, 2, 3, 6, 7],
    null,
    0,
  ]);
  expect((await open({ fs, fetchOlder })).state().hasOlder).toBe(false);
});

test('the outbox goes out in order, once, from two tabs after a reload', async () => {
  const first = await open({ deliver: () => Promise.reject(new Error('Offline')) });
  for (const text of '123') await first.state().send(text);
  expect(first.state().messages).toMatchObject(
    range(3).map(() => ({ $delivery: 'pending', $author: me, key: expect.any(String) })),
  );
  first.store.dispose();
  const server = [];
  const deliver = async ({ message }) => ({ ts: server.push(message) });
  const [{ marks, state, chat }] = await Promise.all([
    open({ fs: first.fs, deliver }),
    open({ fs: first.fs, deliver }),
  ]);
  await expect.poll(marks).toEqual(['sent', 'sent', 'sent']);
  expect([contents(server), state().messages.map(({ ts }) => ts)]).toEqual([[...'123'], [1, 2, 3]]);
  const echo = server.map(({ key, content, $author }, n) => ({ key, content, $author, ts: n + 1 }));
  expect(await chat.putMessages({ convId, messages: echo })).toEqual({ added: 0, updated: 0 });
  await expect.poll(() => first.fs.readdir('/chat/outbox')).toEqual([]);
});

test('a message that keeps failing backs off, shows as not sent, keeps its place, and can be retried', async () => {
  let isRefused = true;
  const times = [];
  const deliver = vi.fn(async ({ message }) => {
    if (message.content !== '1' || !isRefused) return;
    times.push(Date.now());
    throw new Error('Refused');
  });
  const { state, marks, fs } = await open({ deliver });
  await vi.dynamicImportSettled();
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
  for (const text of '12') await state().send(text);
  await vi.advanceTimersByTimeAsync(600);
  expect(marks()).toEqual(['pending', 'pending']);
  await vi.advanceTimersByTimeAsync(600_000);
  expect([
    marks(),
    state().messages[0].$error,
    times.length < 25,
    times.at(-1) - times.at(-2),
  ]).toEqual([['failed', 'pending'], 'Refused', true, 60_000]);
  isRefused = false;
  await state().retry(1);
  await vi.advanceTimersByTimeAsync(1);
  expect([marks(), await fs.readdir('/chat/outbox')]).toEqual([['sent', 'sent'], []]);
  expect(deliver.mock.calls.slice(-2).map(([{ message }]) => message.content)).toEqual(['1', '2']);
});

test('a receipt that overtakes the answer stays, and a deleted message is not delivered', async () => {
  let answer;
  const deliver = vi.fn(() => new Promise((resolve) => (answer = resolve)));
  const { state, chat, marks, fs } = await open({ deliver });
  const [{ key }, second] = [await state().send('1'), await state().send('2')];
  await expect.poll(() => answer).toBeDefined();
  await chat.putMessages({ convId, messages: [{ key, $delivery: 'read' }] });
  await chat.deleteMessage({ convId, id: second.id });
  answer({ $delivery: 'sent' });
  await expect.poll(() => fs.readdir('/chat/outbox')).toEqual([]);
  expect([marks(), deliver.mock.calls.length]).toEqual([['read'], 1]);
});

test('setTag filters the live list', async () => {
  const { state, chat } = await open({ stored: [1] });
  await chat.createConversation({ convId: 'work', tags: ['work'] });
  await state().setTag('work');
  expect(convIds(state().conversations)).toEqual(['work']);
  await chat.updateConversation(convId, { tags: ['work'] });
  await chat.updateConversation('work', { tags: [] });
  await expect.poll(() => convIds(state().conversations)).toEqual([convId]);
});
