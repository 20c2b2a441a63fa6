import { createChat, createChatStore, FsError, memoryFs } from 'cubbyfs/core';
import { expect, onTestFinished, test, vi } from 'vitest';
import {
  contents,
  convIds,
  filesHolding,
  ids,
  manualSource,
  numbered,
  range,
} from '../support/chats.js';

const convId = 'c';

async function open({ count = 0, fs = memoryFs(), ...options } = {}) {
  const other = createChat({ fs });
  await other.addMessages({ convId, messages: numbered(count) });
  const store = createChatStore(createChat({ fs }), options);
  onTestFinished(store.dispose);
  const state = store.getState;
  await expect.poll(() => state().status).toBe('ready');
  return { fs, other, state, store, shown: () => contents(state().messages) };
}

function failWrites(fs) {
  return vi.spyOn(fs, 'batch').mockRejectedValue(new FsError('QUOTA_EXCEEDED'));
}

test('it opens the latest conversation at its last page, unless told otherwise', async () => {
  const { state, fs } = await open({ count: 120 });
  expect(state()).toMatchObject({ activeId: convId, hasOlder: true, hasNewer: false });
  expect(ids(state().messages)).toEqual(range(50, 71));
  expect((await open({ fs, convId: null })).state().messages).toEqual([]);
});

test('paging goes to either end, holding at most 300 messages', async () => {
  const { state } = await open({ count: 1000 });
  const [kept] = state().messages;
  await Promise.all([state().loadOlder(), state().loadOlder()]);
  expect([state().messages.length, state().messages[50] === kept]).toEqual([100, true]);
  while (state().hasOlder) await state().loadOlder();
  expect(ids(state().messages)).toEqual(range(300, 1));
  while (state().hasNewer) await state().loadNewer();
  expect(ids(state().messages)).toEqual(range(300, 701));
});

test('jumpTo loads the page around a message, on any branch', async () => {
  const { state, other } = await open({ count: 500 });
  await other.addMessage({ convId, message: { parentId: 10 } });
  await expect.poll(() => ids(state().messages)).toEqual([...range(10, 1), 501]);
  await state().jumpTo(200);
  expect([ids(state().messages), state().hasNewer]).toEqual([range(50, 176), true]);
  await state().jumpTo(9999);
  expect(state()).toMatchObject({ status: 'ready', errorCode: 'NOT_FOUND' });
  await state().jumpToLatest();
  expect(state().messages.at(-1).id).toBe(500);
});

test('it follows another chat, and changing the window stores nothing', async () => {
  const { state, other, shown } = await open({ count: 60, pageSize: 3 });
  const [first] = state().messages;
  await other.addMessage({ convId, message: { content: 'new' } });
  await other.updateMessage({ convId, id: 60, patch: { content: 'edited' } });
  await other.deleteMessage({ convId, id: 59 });
  await expect.poll(shown).toEqual(['m58', 'edited', 'new']);
  expect(state().messages[0]).toBe(first);
  await state().send('mine');
  expect(await other.loadHistory({ convId, limit: 99 })).toHaveLength(61);
  await other.deleteConversation(convId);
  await expect.poll(state).toMatchObject({ activeId: null, messages: [], conversations: [] });
});

test('the list pages with no duplicate or gap while its order changes', async () => {
  const { state, other, fs } = await open();
  for (const n of range(65)) await other.createConversation({ convId: `c${n}` });
  const fresh = (await open({ fs })).state;
  expect(fresh().conversations).toHaveLength(20);
  for (let n = 45; fresh().hasMoreConversations; n -= 20) {
    await Promise.all([
      other.addMessage({ convId: `c${n}`, message: {} }),
      other.setConversationTitle('c2', 'T'),
      fresh().loadMoreConversations(),
    ]);
  }
  await other.updateConversation('c30', { archived: true });
  const expected = convIds(await other.listConversations({ pageSize: 99 }));
  await expect.poll(() => convIds(fresh().conversations)).toEqual(expected);
  expect(convIds(state().conversations.slice(0, 20))).toEqual(expected.slice(0, 20));
});

test('a sent message shows at once and never twice, and names its new conversation', async () => {
  const { state, store, shown } = await open({
    respond: async ({ history }) => `re: ${contents(await history())}`,
  });
  const counts = new Set();
  const sending = state().send('Hello');
  expect(state().messages).toMatchObject([{ content: 'Hello', status: 'sending' }]);
  store.subscribe(() => counts.add(shown().filter((text) => text === 'Hello').length));
  expect([(await sending).id, state().isReplying]).toEqual([1, true]);
  await expect.poll(() => state().isReplying).toBe(false);
  expect([shown(), [...counts]]).toEqual([['Hello', 're: Hello'], [1]]);
  expect(state().conversations).toMatchObject([{ title: 'Hello' }]);
});

test('a message that cannot be stored stays, marked, until a retry stores it', async () => {
  const { state, fs, other } = await open({ count: 1 });
  const failing = failWrites(fs);
  expect(await state().send('kept')).toBeNull();
  await state().select(null);
  await state().select(convId);
  expect(state().messages[1]).toMatchObject({ content: 'kept', status: 'failed' });
  failing.mockRestore();
  const { id } = state().messages[1];
  await Promise.all([state().retry(id), state().retry(id)]);
  expect(state().messages).toEqual(await other.loadHistory({ convId }));
  expect([ids(state().messages), state().error]).toEqual([[1, 2], null]);
});

test('a reply that cannot be stored keeps its whole text until a retry stores it', async () => {
  const { source, push, end } = manualSource();
  const { state, fs, other, shown } = await open({ convId, respond: () => source });
  await state().send('q');
  push('one');
  await expect.poll(shown).toEqual(['q', 'one']);
  const failing = failWrites(fs);
  push(' two');
  end();
  await expect
    .poll(() => state().messages[1])
    .toMatchObject({ content: 'one two', status: 'failed' });
  failing.mockRestore();
  await state().retry(2);
  expect(await other.getLatestMessage(convId)).toEqual(state().messages[1]);
  expect([shown(), state().messages[1].status]).toEqual([['q', 'one two'], undefined]);
});

test('switching in mid-reply, or while a page loads, sends text only to its own conversation', async () => {
  const { source, push } = manualSource();
  const { state, other, shown } = await open({ count: 80, respond: () => source });
  await other.addMessage({ convId: 'b', message: { content: 'b1' } });
  await state().send('q');
  push('one');
  await Promise.all([state().loadOlder(), state().select('b')]);
  push(' two');
  await expect.poll(() => other.getLatestMessage(convId)).toMatchObject({ content: 'one two' });
  expect([shown(), state().isReplying]).toEqual([['b1'], false]);
  await state().select(convId);
  expect([shown().at(-1), state().isReplying]).toEqual(['one two', true]);
  state().stop();
  await expect.poll(() => state().messages.at(-1).status).toBe('stopped');
});

test('a respond that throws leaves a failed reply, and retry answers on a new branch', async () => {
  const respond = vi
    .fn(async ({ history }) => `saw ${contents(await history())}`)
    .mockRejectedValueOnce(new Error('offline'));
  const { state, other, shown } = await open({ convId, respond });
  await state().send('q');
  await expect
    .poll(() => state().messages[1])
    .toMatchObject({ status: 'failed', $error: 'offline' });
  await state().retry(2);
  expect([shown(), ids(await other.listBranches({ convId, id: 3 }))]).toEqual([
    ['q', 'saw q'],
    [2, 3],
  ]);
});

test('each conversation has its own draft, which a new store finds', async () => {
  const { state, fs, other } = await open({ count: 1 });
  for (const text of ['h', 'he', 'hello']) state().setDraft(text);
  await state().select(null);
  expect(state().draft).toBe('');
  await expect.poll(() => filesHolding(fs, 'hello')).toHaveLength(1);
  expect((await open({ fs })).state().draft).toBe('hello');
  await other.deleteConversation(convId);
  expect(await filesHolding(fs, 'hello')).toEqual([]);
});

test('damage shows as an error, which leaves when another conversation is opened', async () => {
  const { state, fs } = await open({ count: 3 });
  await fs.appendFile('/chat/conv/c/chunks/0.ndjson', 'junk\n');
  await expect.poll(state).toMatchObject({ status: 'error', errorCode: 'CORRUPT' });
  await state().select(null);
  await expect.poll(state).toMatchObject({ status: 'ready', conversations: [{ convId }] });
});

test('a conversation that cannot be read keeps its title, and its error names repair', async () => {
  const { fs, other } = await open({ count: 3 });
  await other.setConversationTitle(convId, 'Trip');
  const path = '/chat/conv/c/chunks/0.ndjson';
  await fs.update(path, (text) => text.replace('"id":2', '"id":'));
  const store = createChatStore(createChat({ fs }));
  onTestFinished(store.dispose);
  await expect
    .poll(store.getState)
    .toMatchObject({ title: 'Trip', error: expect.stringContaining('repair()') });
});

test.each([
  ['a number', 42],
  ['a message', { role: 'assistant', content: 'hi' }],
])('a respond that returns %s leaves a failed reply that says what to return', async (_, value) => {
  const { state } = await open({ convId, respond: () => value });
  await state().send('q');
  await expect
    .poll(() => state().messages[1])
    .toMatchObject({
      status: 'failed',
      $error: expect.stringMatching(/^What respond returns must/),
    });
});

function deferred() {
  let resolve;
  return Object.assign(new Promise((given) => (resolve = given)), { resolve });
}

test('history gives the branch of the question, though another is shown by then', async () => {
  const switched = deferred();
  const respond = vi.fn(async ({ history }) => {
    await switched;
    return `saw ${contents(await history())} and ${contents(await history(1))}`;
  });
  const { state, other } = await open({ convId, respond });
  await other.addMessages({
    convId,
    messages: [{ content: 'top' }, { content: 'left' }, { content: 'right', parentId: 1 }],
  });
  await state().send('q');
  await expect.poll(() => respond).toHaveBeenCalled();
  await other.switchBranch({ convId, id: 2 });
  switched.resolve();
  await expect
    .poll(() => other.getLatestMessage(convId))
    .toMatchObject({ parentId: 4, content: 'saw top,right,q and q' });
});

test.each([
  ['in a new conversation', null, {}],
  ['behind an attachment', convId, { $attachments: [new File(['x'], 'x.txt')] }],
])('messages sent together keep their order %s', async (_, convId, fields) => {
  const { state, shown } = await open({ convId });
  await Promise.all([state().send({ content: 'first', ...fields }), state().send('second')]);
  expect(shown()).toEqual(['first', 'second']);
});

test('a draft that is cleared after it starts a conversation does not come back', async () => {
  const { state, fs } = await open({ convId: null });
  state().setDraft('secret');
  await state().send(state().draft);
  state().setDraft('');
  await expect.poll(() => filesHolding(fs, 'secret')).not.toContain('/chat/drafts/%new.txt');
  expect((await open({ fs })).state()).toMatchObject({ draft: '', activeId: state().activeId });
});

test('a reply goes under its question, though the branch was switched meanwhile', async () => {
  const answer = deferred();
  const { state, other, shown } = await open({ count: 2, respond: () => answer });
  await state().send({ content: 'edited', parentId: null });
  await other.switchBranch({ convId, id: 1 });
  answer.resolve('answer');
  await expect.poll(() => state().isReplying).toBe(false);
  expect(shown()).toEqual(['edited', 'answer']);
});

test('a question that is deleted while it waits gets no reply', async () => {
  const answer = deferred();
  const { state, other, shown } = await open({ count: 2, respond: () => answer });
  await other.deleteMessage({ convId, id: (await state().send('oops')).id });
  answer.resolve('answer to oops');
  await expect.poll(() => state().isReplying).toBe(false);
  expect(shown()).toEqual(['m1', 'm2']);
});

test('a regenerated greeting does not bring back its deleted conversation', async () => {
  const answer = deferred();
  const { state, other } = await open({ convId, respond: () => answer });
  await other.addMessage({ convId, message: { role: 'assistant', content: 'Hello' } });
  const regenerating = state().regenerate(1);
  await expect.poll(() => state().isReplying).toBe(true);
  await other.deleteConversation(convId);
  answer.resolve('Hi');
  await regenerating;
  expect(await other.listConversations()).toEqual([]);
});

test.each([
  ['it', (chat) => chat.deleteMessage({ convId, id: 2 })],
  ['its conversation', (chat) => chat.deleteConversation(convId)],
])('a stalled reply ends when %s is deleted', async (_, remove) => {
  const { source, push } = manualSource();
  const { state, other, fs } = await open({ convId, respond: () => source });
  await state().send('question');
  push('so far');
  await expect.poll(() => filesHolding(fs, 'so far')).toHaveLength(1);
  await remove(other);
  await expect.poll(() => state().isReplying).toBe(false);
});

test('deleting a conversation aborts the respond that it is waiting for', async () => {
  const respond = vi.fn(deferred);
  const { state, other } = await open({ convId, respond });
  await state().send('question');
  await other.deleteConversation(convId);
  await expect.poll(() => state().isReplying).toBe(false);
  expect(respond.mock.calls[0][0].signal.aborted).toBe(true);
});

test('a double click on regenerate gives one new reply', async () => {
  const answer = deferred();
  const respond = vi.fn(() => answer);
  const { state, other } = await open({ count: 1, respond });
  const both = Promise.all([state().regenerate(1), state().regenerate(1)]);
  await expect.poll(() => respond.mock.calls.length).toBe(2);
  answer.resolve('answer');
  await both;
  expect(contents(await other.listBranches({ convId, id: 2 }))).toEqual(['answer']);
});

test('sending a key again brings no second reply', async () => {
  const { state, shown } = await open({ convId, respond: () => 'answer' });
  for (let count = 0; count < 2; count++) {
    await state().send({ key: 'k', content: 'question' });
    await expect.poll(() => state().isReplying).toBe(false);
  }
  expect(shown()).toEqual(['question', 'answer']);
});

test('text that arrives while a page loads is shown, though the reply then stalls', async () => {
  const { source, push } = manualSource();
  const { state, fs, other, shown } = await open({ convId, respond: () => source });
  await other.addMessage({ convId, message: { content: 'x'.repeat(20_000) } });
  await state().send('question');
  push('one');
  await expect.poll(() => shown().at(-1)).toBe('one');
  await state().select(null);
  const [reading, read, readFile] = [deferred(), deferred(), fs.readFile];
  vi.spyOn(fs, 'readFile').mockImplementation(async (path) => {
    if (path.includes('/bodies/')) await (reading.resolve(), read);
    return readFile(path);
  });
  const selecting = state().select(convId);
  await reading;
  push(' two');
  await new Promise((resolve) => setTimeout(resolve, 50));
  read.resolve();
  await selecting;
  await expect.poll(() => shown().at(-1)).toBe('one two');
});

test('a message that was not stored goes with its conversation', async () => {
  const { state, fs, other, shown } = await open({ convId, count: 1 });
  const failing = failWrites(fs);
  await state().send('unsent');
  failing.mockRestore();
  await other.deleteConversation(convId);
  await expect.poll(shown).toEqual([]);
});
