import { createChat, memoryFs } from 'cubbyfs/core';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { filesHolding, manualSource, openChat, range, STORAGES } from '../support/chats.js';

const convId = 'c';
async function* yielding(values, error) {
  yield* values;
  if (error) throw error;
}

afterEach(() => vi.useRealTimers());

describe.each(Object.entries(STORAGES))('%s', (_, storage) => {
  test('a reply shows in another chat as it arrives, and is folded in once', async () => {
    const { chat, reopen, fs } = openChat(storage);
    const { source, push, end } = manualSource();
    const replying = chat.streamMessage({ convId, source, message: { model: 'm' } });
    push('Hello');
    const latest = () => reopen().getLatestMessage(convId);
    await expect.poll(latest).toMatchObject({ content: 'Hello', status: 'streaming' });
    await reopen().updateMessage({ convId, id: 1, patch: { liked: true } });
    for (const byte of new TextEncoder().encode(' 世界')) push(Uint8Array.of(byte));
    end();
    const expected = {
      id: 1,
      role: 'assistant',
      content: 'Hello 世界',
      parentId: null,
      model: 'm',
      liked: true,
    };
    expect(await replying).toEqual({ ...expected, ts: expect.any(Number) });
    expect(await latest()).toEqual(await replying);
    expect(await fs.readdir('/chat/conv/c/replies')).toEqual([]);
  });

  test('a source that throws keeps its text, marked as failed', async () => {
    const { chat, reopen } = openChat(storage);
    const reply = await chat.streamMessage({
      convId,
      source: yielding(['so ', 'far'], new Error('503')),
    });
    expect(reply).toMatchObject({ content: 'so far', status: 'failed', $error: '503' });
    expect(await reopen().getLatestMessage(convId)).toEqual(reply);
  });

  test('a stalled source can be stopped', async () => {
    const { chat } = openChat(storage);
    const controller = new AbortController();
    async function* stalling() {
      yield 'text';
      controller.abort();
      await new Promise(() => {});
    }
    const reply = await chat.streamMessage({
      convId,
      source: stalling(),
      signal: controller.signal,
    });
    expect(reply).toMatchObject({ content: 'text', status: 'stopped' });
  });

  test('a reply whose conversation is deleted does not bring it back', async () => {
    const { chat, reopen, fs } = openChat(storage);
    const { source, push } = manualSource();
    const replying = chat.streamMessage({ convId, source }).catch((error) => error.code);
    push('secret');
    await expect.poll(() => filesHolding(fs, 'secret')).toHaveLength(1);
    const deleting = reopen().deleteConversation(convId);
    push('secret');
    await deleting;
    expect([await replying, await filesHolding(fs, 'secret')]).toEqual(['NOT_FOUND', []]);
  });
});

test('parts add up: reasoning and text join, and a tool call is updated in place', async () => {
  const source = yielding([
    { type: 'start' },
    { type: 'reasoning', text: 'Let ' },
    { type: 'reasoning-delta', delta: 'me see' },
    { type: 'tool-input-available', toolCallId: 't', toolName: 'sum', input: [1, 2] },
    'It ',
    { type: 'tool-output-available', toolCallId: 't', output: 3 },
    { type: 'text-delta', delta: 'is 3' },
  ]);
  const { content, parts } = await createChat({ fs: memoryFs() }).streamMessage({ convId, source });
  expect(content).toBe('It is 3');
  expect(parts).toEqual([
    { type: 'reasoning', text: 'Let me see' },
    { type: 'tool-sum', toolCallId: 't', state: 'output-available', input: [1, 2], output: 3 },
    { type: 'text', text: 'It is 3' },
  ]);
});

test('what is stored trails by at most 250 ms, and grows in line with the reply', async () => {
  vi.useFakeTimers({
    toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'performance', 'Date'],
  });
  const fs = memoryFs();
  const batch = vi.spyOn(fs, 'batch');
  const { source, push, end } = manualSource();
  const replying = createChat({ fs }).streamMessage({ convId, source });
  for (const n of range(2000, 1)) {
    push('token ');
    await vi.advanceTimersByTimeAsync(5);
    if (n % 70) continue;
    const { content } = await createChat({ fs }).getLatestMessage(convId);
    expect(n - content.length / 6).toBeLessThanOrEqual(250 / 5);
  }
  // A copy of the files is what a reload would find.
  const copy = memoryFs();
  for await (const { kind, path } of fs.walk('/'))
    if (kind === 'file') await copy.writeFile(path, await fs.readFile(path));
  await vi.advanceTimersByTimeAsync(3500);
  expect((await createChat({ fs: copy }).getLatestMessage(convId)).status).toBe('interrupted');
  expect((await createChat({ fs }).getLatestMessage(convId)).status).toBe('streaming');
  end();
  const written = batch.mock.calls.flat(2).reduce((sum, { data = '' }) => sum + data.length, 0);
  expect(written).toBeLessThan((await replying).content.length * 1.3);
});
