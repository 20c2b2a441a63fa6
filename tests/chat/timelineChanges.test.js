// Edits, deletions and reactions, on their way through the outbox.
import { createChat, exportChats, memoryFs } from 'cubbyfs/core';
import { createSync } from 'cubbyfs/sync';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { contents, filesHolding, STORAGES } from '../support/chats.js';
import { at, convId, open } from '../support/timelines.js';

afterEach(() => vi.useRealTimers());

const fail = () => Promise.reject(new Error('Offline'));
const down = { deliver: fail, deliverChange: fail };
const isEmpty = (fs) => expect.poll(() => fs.readdir('/chat/outbox')).toEqual([]);

/** A server that takes everything, and notes what it got. */
function recorder() {
  const got = [];
  return {
    got,
    deliver: ({ message }) => void got.push(`send ${message.content}`),
    deliverChange: ({ type, key, patch }) => void got.push(`${type} ${patch?.content ?? key}`),
  };
}

/** A function that waits for the test to call `answer`. */
function held() {
  const answers = [];
  const ask = vi.fn(() => new Promise((resolve) => answers.push(resolve)));
  const isAsked = () => expect.poll(() => answers.length).toBe(1);
  return { ask, isAsked, answer: async (value) => (await isAsked(), answers.pop()(value)) };
}

describe.each(Object.entries(STORAGES))('%s', (_, storage) => {
  test('changes made offline outlive a reload and a replay, and two tabs deliver each once, in order', async () => {
    const { fs, state, store } = await open({ fs: storage()(), stored: [1, 2], ...down });
    await state().sendUpdate({ id: 1, patch: { content: 'edited' } });
    await state().send('new');
    await state().sendDelete({ id: 2 });
    expect(state().messages).toMatchObject([
      { content: 'edited', $changeStatus: 'pending' },
      { content: 'new' },
    ]);
    store.dispose();

    const reloaded = await open({ fs, ...down });
    expect(reloaded.texts()).toEqual(['edited', 'new']);
    await reloaded.chat.putMessages({ convId, messages: [{ ...at(1), likes: 1 }, at(2)] });
    await expect.poll(() => reloaded.state().messages[0].likes).toBe(1);
    expect(reloaded.texts()).toEqual(['edited', 'new']);
    const seen = new Set();
    reloaded.store.subscribe(({ messages }) => seen.add(contents(messages).join()));

    const { got, ...server } = recorder();
    await Promise.all([open({ fs, ...server }), open({ fs, ...server })]);
    await isEmpty(fs);
    expect(got).toEqual(['update edited', 'send new', 'delete k2']);
    await expect.poll(() => reloaded.state().messages[0].$changeStatus).toBeUndefined();
    expect([...seen]).toEqual(['edited,new']);
    expect(contents(await reloaded.chat.loadHistory({ convId }))).toEqual(['edited', 'new']);
  });
});

test('an edit right after sending follows its message, and outlasts the echo of the first text', async () => {
  const [deliver, change] = [held(), held()];
  const { state, chat, texts, fs } = await open({
    deliver: deliver.ask,
    deliverChange: change.ask,
  });
  const sending = state().send('first');
  const [{ id, key }] = state().messages;
  await Promise.all([sending, state().sendUpdate({ id, patch: { content: 'second' } })]);
  await deliver.isAsked();
  await chat.putMessages({ convId, messages: [{ key, content: 'first', ts: 5 }] });
  await expect.poll(() => state().messages).toMatchObject([{ ts: 5, content: 'second' }]);
  expect([deliver.ask.mock.calls[0][0].message.content, change.ask.mock.calls]).toEqual([
    'first',
    [],
  ]);
  await deliver.answer();
  await change.answer();
  await isEmpty(fs);
  expect(change.ask.mock.calls).toMatchObject([
    [{ convId, key, type: 'update', patch: { content: 'second' } }],
  ]);
  expect([texts(), (await chat.getMessage({ convId, key })).content]).toEqual([
    ['second'],
    'second',
  ]);
});

test('a refused deletion brings the message back with the reason, also after a reload, and can be retried', async () => {
  const change = held();
  const options = { deliverChange: change.ask };
  const { state, fs, store } = await open({ stored: [1, 2], ...options });
  await state().sendDelete({ id: 2 });
  await expect.poll(() => state().conversations[0].lastPreview.content).toBe('1');
  await change.answer({ refused: 'Too old' });
  const back = [{ content: '1' }, { content: '2', $changeStatus: 'refused', $error: 'Too old' }];
  await expect.poll(() => state().messages).toMatchObject(back);
  await expect.poll(() => state().conversations[0].lastPreview.content).toBe('2');
  store.dispose();
  const again = await open({ fs, ...options });
  expect([again.state().messages, change.ask.mock.calls.length]).toMatchObject([back, 1]);
  await again.state().retry(2);
  await change.answer();
  await isEmpty(fs);
  await expect.poll(again.shown).toEqual([1]);
});

test('a refused edit goes back to what the server has now, and holds up nothing', async () => {
  const change = held();
  const { state, chat, fs, marks } = await open({
    stored: [1],
    deliver() {},
    deliverChange: change.ask,
  });
  await state().sendUpdate({ id: 1, patch: { content: 'rude' } });
  await state().send('next');
  await chat.putMessages({ convId, messages: [{ key: 'k1', content: 'moderated' }] });
  await change.answer(new Response(null, { status: 403 }));
  await expect.poll(marks).toEqual([undefined, 'sent']);
  expect(state().messages[0]).toMatchObject({
    content: 'moderated',
    $error: 'The server answered 403.',
  });
  await chat.deleteMessage({ convId, key: 'k1' });
  await expect.poll(() => filesHolding(fs, 'rude')).toEqual([]);
});

test("a reaction's guess yields to the server's result, and an edit can remove a field", async () => {
  const change = held();
  const { state, chat, fs } = await open({ stored: [1], deliverChange: change.ask });
  const patch = ({ likes = [] }) => ({ likes: [...likes, 'me'] });
  await state().sendUpdate({ id: 1, patch, data: { like: true } });
  await change.isAsked();
  await chat.putMessages({ convId, messages: [{ key: 'k1', likes: ['bob', 'me'] }] });
  await change.answer();
  await isEmpty(fs);
  expect(change.ask.mock.calls[0][0]).toMatchObject({
    patch: { likes: ['me'] },
    data: { like: true },
  });
  await expect.poll(() => state().messages[0].likes).toEqual(['bob', 'me']);
  await state().sendUpdate({ id: 1, patch: { likes: undefined } });
  expect(state().messages[0]).not.toHaveProperty('likes');
  await change.answer();
  await isEmpty(fs);
  expect(await chat.getMessage({ convId, id: 1 })).not.toHaveProperty('likes');
});

test.each([10_000, 600_000])(
  'an outage of %i ms keeps the order, at whichever request it ends',
  async (ms) => {
    const { got, ...server } = recorder();
    let [endsAt, failuresLeft] = [Infinity, 1];
    // The first request after the outage fails too, which is when a later one could overtake it.
    const deliver = (request) =>
      Date.now() < endsAt || failuresLeft-- > 0 ? fail() : server.deliver(request);
    const { state, marks } = await open({ deliver });
    await vi.dynamicImportSettled();
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
    endsAt = Date.now() + ms;
    for (const text of '12') await state().send(text);
    await vi.advanceTimersByTimeAsync(ms + 130_000);
    expect([got, marks()]).toEqual([
      ['send 1', 'send 2'],
      ['sent', 'sent'],
    ]);
  },
);

test('news from the server ends a long pause, and deleting a message that is never taken frees the rest', async () => {
  const { got, ...server } = recorder();
  let isDown = true;
  const deliver = (request) =>
    isDown || request.message.content === 'bad' ? fail() : server.deliver(request);
  const { state, put, texts } = await open({
    deliver,
    deliverChange: () => ({ refused: 'Unknown' }),
  });
  await vi.dynamicImportSettled();
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
  const [, bad] = [await state().send('1'), await state().send('bad'), await state().send('2')];
  await vi.advanceTimersByTimeAsync(130_000);
  isDown = false;
  await put();
  await vi.advanceTimersByTimeAsync(1000);
  expect(got).toEqual(['send 1']);
  await vi.advanceTimersByTimeAsync(600_000);
  await state().sendDelete(bad);
  await vi.advanceTimersByTimeAsync(1000);
  expect([got, texts()]).toEqual([
    ['send 1', 'send 2'],
    ['1', '2'],
  ]);
});

test('a clock that goes back does not put a change before its message', async () => {
  const { fs, state, store } = await open(down);
  const { id } = await state().send('first');
  store.dispose();
  const [{ path }] = await fs.readdir('/chat/outbox');
  await fs.rename(path, path.replace(/\/0+\d/, '/0003'));
  const later = await open({ fs, ...down });
  await later.state().sendUpdate({ id, patch: { content: 'second' } });
  later.store.dispose();
  const { got, ...server } = recorder();
  await open({ fs, ...server });
  await expect.poll(() => got).toEqual(['send first', 'update second']);
});

test('a waiting change is in no export, on no other device, and in no entry that 0.2.0 reads', async () => {
  const { chat, state, fs } = await open({ stored: [1, 2], ...down });
  await state().sendUpdate({ id: 1, patch: { content: 'secret' } });
  await state().sendDelete({ id: 2 });
  const [remote, other] = [memoryFs(), createChat({ fs: memoryFs() })];
  for (const each of [chat, other]) await createSync({ chat: each, remote }).run();
  expect(contents(await other.loadHistory({ convId }))).toEqual(['1', '2']);
  expect(await new Response(exportChats(chat)).text()).not.toContain('secret');
  const entries = (await fs.readdir('/chat/outbox')).map(({ path }) => fs.readJson(path));
  expect(await Promise.all(entries)).toMatchObject([{ format: 2 }, { format: 2 }]);
  await chat.deleteConversation(convId);
  await isEmpty(fs);
});

test('a bad change is refused by name, and one that cannot be stored says so', async () => {
  const { state, fs } = await open({ stored: [1], ...down });
  const update = (request) => state().sendUpdate({ id: 1, ...request });
  await expect(update({})).rejects.toThrow('patch must be');
  await expect(update({ patch: { key: 'other' } })).rejects.toThrow('patch.key cannot be changed');
  await expect(update({ patch: {}, data: 1n })).rejects.toThrow('data');
  await expect(state().sendDelete({ id: '1' })).rejects.toThrow('id must be');
  expect([await state().sendDelete({ id: 9 }), state().errorCode]).toEqual([false, 'NOT_FOUND']);
  const plain = await open({ fs, deliver: fail });
  await expect(plain.state().sendDelete({ id: 1 })).rejects.toThrow(
    'need the option deliverChange',
  );
  expect(await fs.exists('/chat/outbox')).toBe(false);
});

describe.each(Object.entries(STORAGES))("the server's events, %s", (_, storage) => {
  const openChat = (fs = storage()()) => {
    const chat = createChat({ fs, order: 'time' });
    const put = (...messages) => chat.putMessages({ convId, messages });
    return { fs, chat, put, all: () => chat.loadHistory({ convId }) };
  };

  test('fields for an unknown key add no row, and are applied when the message comes', async () => {
    const { fs, chat, put, all } = openChat();
    await put(at(1));
    expect(await put({ key: 'k2', likes: ['liker'] }, { key: 'k3', likes: ['liker'] })).toEqual({
      added: 0,
      updated: 0,
    });
    await put({ key: 'k2', $delivery: 'read' });
    expect([contents(await all()), (await chat.verify()).problems]).toEqual([['1'], []]);
    await chat.deleteMessage({ convId, key: 'k3' });
    await openChat(fs).put({ ...at(2), likes: [] }, at(3));
    expect(await all()).toMatchObject([at(1), { ...at(2), likes: ['liker'], $delivery: 'read' }]);
    expect(await filesHolding(fs, 'liker')).toHaveLength(1);
  });

  test('an event with a lower $version is passed over, wherever it meets the higher one', async () => {
    const { put, all } = openChat();
    const state = (n, $version) => ({ ...at(n), likes: $version, $version });
    await put(state(1, 2), state(2, 2), state(2, 1), { key: 'k3', likes: 1, $version: 1 });
    await put(state(1, 1), state(3, 2));
    expect(await all()).toMatchObject([1, 2, 3].map((n) => state(n, 2)));
    await expect(put({ ...at(1), $version: '3' })).rejects.toThrow('$version must be a number');
  });
});
