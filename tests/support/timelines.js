import { createChat, createChatStore, memoryFs } from 'cubbyfs/core';
import { onTestFinished } from 'vitest';
import { contents } from './chats.js';

export const convId = 'c';
export const me = { id: 'me', name: 'Me' };
export const at = (ts) => ({ key: `k${ts}`, ts, content: String(ts), $author: { id: 'bob' } });

/** Resolves once the state of `store` passes `test`. It uses no timer. */
export const until = (store, test) =>
  new Promise((resolve) => {
    const check = (state) => test(state) && (stop(), resolve());
    const stop = store.subscribe(check);
    check(store.getState());
  });

/** Opens a store on a timeline that holds a message for each time in `stored`. */
export async function open({ fs = memoryFs(), stored = [], space, ...options } = {}) {
  const chat = createChat({ fs, order: 'time', me, space });
  await chat.putMessages({ convId, messages: stored.map(at) });
  const store = createChatStore(chat, { convId, ...options });
  onTestFinished(store.dispose);
  const state = store.getState;
  await until(store, ({ status }) => status === 'ready');
  return {
    fs,
    chat,
    store,
    state,
    put: (...times) => chat.putMessages({ convId, messages: times.map(at) }),
    putPage: (times) => chat.putMessages({ convId, messages: times.map(at), gapBefore: true }),
    shown: () => contents(state().messages).map(Number),
    texts: () => contents(state().messages),
    marks: () => state().messages.map((each) => each.$delivery),
  };
}
