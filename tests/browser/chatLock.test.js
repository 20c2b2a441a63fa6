import { createChat, createFs } from 'cubbyfs/core';
import { expect, test } from 'vitest';
import { plainDriver } from '../support/plainDriver.js';

const say = (chat) => chat.addMessage({ convId: 'c', message: { content: 'hi' } });

test('a chat does not wait for a slow chat on other storage', async () => {
  const slow = createFs(plainDriver());
  const [reached, released] = [Promise.withResolvers(), Promise.withResolvers()];
  async function batch(operations) {
    reached.resolve();
    await released.promise;
    return slow.batch(operations);
  }
  const waiting = say(createChat({ fs: { ...slow, batch } }));
  await reached.promise;
  const quick = say(createChat({ fs: createFs(plainDriver()) }));
  expect((await navigator.locks.query()).pending).toEqual([]);
  expect(await quick).toMatchObject({ id: 1 });
  released.resolve();
  await waiting;
});

test('a lock that another tab never lets go of holds nobody up for good', async () => {
  await navigator.locks.request('cubbyfs:chat:/held', async () => {
    const chat = createChat({ fs: createFs(plainDriver()), namespace: 'held' });
    for (const id of [1, 2, 3]) expect(await say(chat)).toMatchObject({ id });
  });
});
