import { createChat, createChatStore, memoryFs } from 'cubbyfs/core';
import { expect, onTestFinished } from 'vitest';

/** Stores a source as a reply, and gives what a newly opened chat reads. */
export async function stored(source) {
  const fs = memoryFs();
  const reply = await createChat({ fs }).streamMessage({ convId: 'c', source });
  expect(await createChat({ fs }).getLatestMessage('c')).toEqual(reply);
  return reply;
}

export async function* yielding(values, error) {
  yield* values;
  if (error) throw error;
}

/** A body that arrives in pieces of `size` bytes. */
export function bodyOf(text, size = 1) {
  const bytes = new TextEncoder().encode(text);
  let at = 0;
  return new ReadableStream({
    pull: (stream) =>
      at < bytes.length ? stream.enqueue(bytes.slice(at, (at += size))) : stream.close(),
  });
}

export const sse = (...events) =>
  events
    .map((event) => `data: ${typeof event === 'string' ? event : JSON.stringify(event)}\n\n`)
    .join('');

/** A store on the conversation `c`. `ask` sends, and gives the last message once the reply has ended. */
export async function openStore({ fs = memoryFs(), ...options } = {}) {
  const chat = createChat({ fs });
  const store = createChatStore(chat, { convId: 'c', ...options });
  onTestFinished(store.dispose);
  const state = store.getState;
  await expect.poll(() => state().status).toBe('ready');
  async function ask(message = 'question') {
    await state().send(message);
    await expect.poll(() => state().isReplying, { interval: 2 }).toBe(false);
    return state().messages.at(-1);
  }
  return { fs, chat, store, state, ask };
}

/** What a reload would find, once the tab that was writing has been silent for a while. */
export async function afterReload(fs) {
  const copy = memoryFs();
  for await (const { kind, path } of fs.walk('/')) {
    const dead = (text) => text.replace(/(\d+)-h(\w+\.ndjson)/g, '$1-l$2');
    if (kind === 'file') await copy.writeFile(dead(path), dead(await fs.readText(path)));
  }
  return copy;
}
