import { createChat, createFs } from 'cubbyfs/core';
import { expect, test } from 'vitest';
import { memoryDriver } from '../../src/drivers/memory.js';
import { range } from '../support/chats.js';
import { seededRandom } from '../support/random.js';

const convId = 'c';
const content = 'x'.repeat(180);

/** A place whose driver counts what passes through it. A listed entry counts as 100 bytes, and bare names are counted apart. */
function meteredPlace() {
  const driver = memoryDriver();
  const meter = { names: 0, bytes: 0, transactions: 0, reads: 0 };
  const metered = (store) => ({
    ...store,
    read: (...args) =>
      store
        .read(...args)
        .then((found) => (meter.reads++, (meter.bytes += found?.body.length ?? 0), found)),
    list: (path) =>
      store.list(path).then((found) => ((meter.bytes += (found?.length ?? 0) * 100), found)),
    listNames: (path) =>
      store.listNames(path).then((names) => ((meter.names += names.length), names)),
    write: (path, data, options) => (
      (meter.bytes += data.length),
      store.write(path, data, options)
    ),
    append: (path, data, previous) => (
      (meter.bytes += data.length),
      store.append(path, data, previous)
    ),
  });
  const fs = createFs({
    ...driver,
    transact: (scope, work) => (
      meter.transactions++,
      driver.transact(scope, (store) => work(metered(store)))
    ),
  });
  async function cost(work, chat = createChat({ fs })) {
    Object.assign(meter, { names: 0, bytes: 0, transactions: 0, reads: 0 });
    await work(chat);
    return { ...meter };
  }
  return { chat: createChat({ fs }), cost };
}

test.each([100, 100_000])(
  'at %i messages, a new chat adds and pages for under 200 KB',
  async (count) => {
    const { chat, cost } = meteredPlace();
    await chat.addMessages({
      convId,
      messages: range(count).map((n) => ({ content, key: `k${n}` })),
    });
    expect((await cost((fresh) => fresh.init())).bytes).toBe(0);
    for (const work of [
      (fresh) => fresh.addMessage({ convId, message: { content } }),
      (fresh) => fresh.addMessage({ convId, message: { content, key: 'new' } }),
      (fresh) => fresh.addMessage({ convId, message: { content, key: 'k7' } }),
      (fresh) => fresh.loadHistory({ convId }),
      (fresh) => fresh.loadHistory({ convId, beforeId: count / 2 + 20 }),
      (fresh) => fresh.loadHistory({ convId, afterId: 0 }),
      (fresh) => fresh.addMessage({ convId, message: { content, parentId: 10 } }),
      (fresh) => fresh.switchBranch({ convId, id: 11 }),
    ]) {
      expect((await cost(work)).bytes, String(work)).toBeLessThan(200_000);
    }
  },
);

test('the usual addMessage is one transaction, with no read', async () => {
  const { chat, cost } = meteredPlace();
  const add = () => chat.addMessage({ convId, message: { content } });
  await add();
  for (const n of range(250)) {
    const { bytes, ...calls } = await cost(add);
    expect(calls, `message ${n}`).toEqual({ names: 0, transactions: 1, reads: 0 });
    expect(bytes).toBeLessThan(1200);
  }
});

test.each([10, 10_000])(
  'at %i conversations, a new chat lists and adds for under 100 KB',
  async (count) => {
    const { chat, cost } = meteredPlace();
    await chat.createConversation({ convId });
    const { cursor } = await chat.updateConversation(convId, { pinned: true });
    for (const n of range(count)) await chat.addMessage({ convId: `c${n}`, message: { content } });
    for (const work of [
      (fresh) => fresh.listConversations(),
      (fresh) => fresh.listConversations({ page: Math.ceil(count / 40) }),
      (fresh) => fresh.listConversations({ after: cursor }),
      (fresh) => fresh.listConversations({ pinned: true }),
      (fresh) => fresh.addMessage({ convId: 'c5', message: { content } }),
      (fresh) => fresh.createConversation(),
    ]) {
      expect((await cost(work)).bytes, String(work)).toBeLessThan(100_000);
    }
    // The folders' names are read for the first listing alone.
    const list = () => chat.listConversations();
    expect([(await cost(list)).names, (await cost(list)).names]).toEqual([count + 2, 0]);
  },
);

test('a read sees any change, even one that no event has told of', async () => {
  const driver = memoryDriver();
  const chat = createChat({ fs: createFs(driver), chunkSize: 10 });
  await chat.addMessages({ convId, messages: range(100).map(() => ({ content: 'old' })) });
  const page = (beforeId) => chat.loadHistory({ convId, beforeId, limit: 1 });
  for (const id of [9, 8, 7]) await page(id);

  // As another tab's change would be, before its event arrives.
  await driver.transact({ write: true, paths: [] }, async (store) => {
    for (const path of ['conv/c/chunks/0.ndjson', 'conv/c/meta.json', 'list/top.ndjson'].map(
      (name) => `/chat/${name}`,
    )) {
      const { body, entry } = await store.read(path, {});
      const text = Buffer.from(body).toString().replaceAll('old', 'new');
      await store.write(path, new TextEncoder().encode(text), { previous: entry });
    }
  });
  expect(await page(3)).toMatchObject([{ content: 'new' }]);
});

test('a timeline that is filled backwards does not read its newest message for each page', async () => {
  const { chat, cost } = meteredPlace();
  await chat.createConversation({ convId, order: 'time' });
  const random = seededRandom(1);
  const put = (page) =>
    chat.putMessages({
      convId,
      messages: range(50).map((n) => ({ content, key: `${random()}`, ts: 1e6 - page * 50 - n })),
    });
  for (const page of range(21)) await put(page);
  expect(await cost(() => put(21))).toMatchObject({ transactions: 1, reads: 0 });

  await chat.updateMessage({ convId, id: 1, patch: { content: 'edited' } });
  await put(22);
  expect((await chat.listConversations())[0].lastPreview.content).toBe('edited');
});
