import { createChat, encryptedFs, exportChats, importChats, memoryFs } from 'cubbyfs/core';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { contents, convIds, filesHolding, openChat, range, STORAGES } from '../support/chats.js';
import { seededRandom } from '../support/random.js';

const convId = 'c';
const [me, bob] = [{ id: 'me' }, { id: 'bob', name: 'Bob' }];
const options = { order: 'time', me };
const at = (ts, key = `k${ts}`, $author = bob) => ({ key, ts, content: key, $author });
const keys = (messages) => messages.map(({ key }) => key);
const byPlace = (a, b) => a.ts - b.ts || (a.key < b.key ? -1 : a.key > b.key ? 1 : 0);
const put = (chat, ...messages) => chat.putMessages({ convId, messages });

/** Every message, read in pages from the end and from the start. */
async function bothWays(chat, limit) {
  let [back, forth] = [await chat.loadHistory({ convId, limit }), []];
  for (let page = back; page.length > 1 || (page === back && page.length);) {
    page = await chat.loadHistory({ convId, beforeId: back[0].id, limit: limit + 1 });
    back = [...page.slice(0, -1), ...back];
  }
  for (
    let page;
    (page = await chat.loadHistory({ convId, afterId: forth.at(-1)?.id ?? 0, limit })).length;
  )
    forth = [...forth, ...page];
  expect(back).toEqual(forth);
  return forth;
}

describe.each(Object.entries(STORAGES))('%s', (_, storage) => {
  test('a history in any order and batching, with repeats, moves and deletions, from two chats at once, pages as the sorted model', async () => {
    const step = fc.record({
      batches: fc.tuple(
        fc.array(fc.nat(29), { maxLength: 8 }),
        fc.array(fc.nat(29), { maxLength: 8 }),
      ),
      other: fc.constantFrom('none', 'delete', 'move', 'read'),
      n: fc.nat(29),
      ts: fc.nat(12),
    });
    const times = fc.array(fc.nat(12), { minLength: 30, maxLength: 30 });
    const property = fc.asyncProperty(
      times,
      fc.array(step, { minLength: 1, maxLength: 12, size: 'max' }),
      fc.integer({ min: 1, max: 7 }),
      async (given, steps, limit) => {
        const { chat, reopen } = openChat(storage, { ...options, chunkSize: 4 });
        const chats = [chat, reopen()];
        const history = given.map((ts, n) => at(ts, `k${n}`, n % 3 ? bob : me));
        const [arrived, deleted] = [new Set(), new Set()];
        const model = () =>
          history.filter((_, n) => arrived.has(n) && !deleted.has(n)).sort(byPlace);
        let mark;
        await chat.createConversation({ convId });
        for (const { batches, other, n, ts } of steps) {
          const calls = batches.map((batch, index) =>
            put(chats[index], ...batch.map((each) => history[each])),
          );
          if (other === 'delete') {
            calls.push(chats[n % 2].deleteMessage({ convId, key: `k${n}` }));
            deleted.add(n);
          }
          await Promise.all(calls);
          for (const each of batches.flat()) arrived.add(each);
          if (!model().includes(history[n])) continue;
          if (other === 'move') await put(chats[n % 2], (history[n] = { ...history[n], ts }));
          if (other === 'read') await chats[n % 2].markRead({ convId, key: `k${n}` });
          if (other === 'read' && (!mark || byPlace(history[n], mark) > 0)) mark = history[n];
        }
        const unread = model().filter(
          (each) => each.$author === bob && (!mark || byPlace(each, mark) > 0),
        ).length;
        for (const each of [...chats, reopen()]) {
          expect(await bothWays(each, limit)).toMatchObject(model());
          const [summary] = await each.listConversations();
          expect([summary.lastPreview?.content, summary.unread]).toEqual([
            model().at(-1)?.content,
            unread,
          ]);
        }
        expect((await reopen().verify()).problems).toEqual([]);
      },
    );
    await fc.assert(property, { seed: 18, numRuns: 40, endOnFailure: true });
  });

  test('a long timeline keeps its order across many files, and without them', async () => {
    const { chat, reopen, fs } = openChat(storage, options);
    const random = seededRandom(18);
    const history = range(3500).map((n) => at(Math.floor(random() * 40), `k${n}`));
    for (const start of range(7)) await put(chat, ...history.slice(start * 500, start * 500 + 500));
    await chat.deleteMessage({ convId, key: 'k1234' });
    const expected = keys(history.filter(({ key }) => key !== 'k1234').sort(byPlace));
    const files = await fs.readdir('/chat/conv/c/order');
    expect([files.length > 3, await filesHolding(fs, '"k1234"')]).toEqual([true, []]);
    expect(keys(await bothWays(reopen(), 700))).toEqual(expected);
    expect(await put(reopen(), ...history.slice(1200, 1300))).toEqual({ added: 0, updated: 0 });

    await fs.rm(files[1].path);
    expect(keys(await bothWays(reopen(), 700))).toEqual(expected);
    expect((await reopen().repair()).problems).toMatchObject([{ kind: 'stale' }]);
    expect([
      (await reopen().verify()).problems,
      (await fs.readdir('/chat/conv/c/order')).length,
    ]).toEqual([[], 4]);
  });

  test('two tabs that react at once both count', async () => {
    const { chat, reopen } = openChat(storage, options);
    await put(chat, at(1));
    const react = (name) =>
      reopen().updateMessage({
        convId,
        key: 'k1',
        patch: ({ likes = [] }) => ({ likes: [...likes, name] }),
      });
    const tag = (name) =>
      reopen().updateConversation(convId, ({ tags = [] }) => ({ tags: [...tags, name] }));
    await Promise.all([...'abc'].flatMap((name) => [react(name), tag(name)]));
    expect((await chat.getMessage({ convId, key: 'k1' })).likes.sort()).toEqual([...'abc']);
    expect((await chat.getConversationPreview(convId)).tags.sort()).toEqual([...'abc']);
  });
});

test("a timeline's place and preview are its newest message's, whatever else happens to it", async () => {
  const chat = createChat({ fs: memoryFs(), ...options });
  const list = async () =>
    (await chat.listConversations()).map(({ convId, lastPreview, updatedAt }) => [
      convId,
      lastPreview.content,
      updatedAt,
    ]);
  await put(chat, at(100), at(300));
  await chat.putMessages({ convId: 'other', messages: [at(400), at(200)] });
  await put(chat, at(50), { key: 'k100', content: 'edited' });
  await chat.markRead({ convId });
  await chat.setConversationTitle(convId, 'Team');
  expect(await list()).toEqual([
    ['other', 'k400', 400],
    ['c', 'k300', 300],
  ]);
  await chat.deleteMessage({ convId: 'other', key: 'k400' });
  expect(await list()).toEqual([
    ['c', 'k300', 300],
    ['other', 'k200', 200],
  ]);
});

test('keys, marks, tags and bump: false work in an ordinary conversation', async () => {
  const fs = memoryFs();
  const chat = createChat({ fs, me, chunkSize: 2 });
  expect(await put(chat, at(3), at(1), at(2, 'mine', me), at(4))).toEqual({ added: 4, updated: 0 });
  await chat.createConversation({ convId: 'newer' });
  expect(await put(chat, { key: 'k1', content: 'edited' }, at(3))).toEqual({
    added: 0,
    updated: 1,
  });
  await chat.markRead({ convId, id: 1 });
  await chat.updateMessage({ convId, id: 1, patch: { liked: true }, bump: false });
  await chat.updateConversation(convId, { tags: ['work'] }, { bump: false });
  await chat.setConversationTitle(convId, 'T', { bump: false });
  await chat.deleteMessage({ convId, key: 'k4', bump: false });
  await put(chat, at(4));
  const fresh = createChat({ fs, me });
  expect(contents(await fresh.loadHistory({ convId }))).toEqual(['k3', 'edited', 'mine']);
  expect(await fresh.listConversations()).toMatchObject([
    { convId: 'newer', unread: 0 },
    { convId, unread: 1 },
  ]);
  expect([
    await fresh.getMessage({ convId, key: 'k4' }),
    await fresh.getMessage({ convId: 'none', id: 1 }),
  ]).toEqual([null, null]);
  expect((await fs.readJson('/chat/conv/c/meta.json')).format).toBe(1);
});

test('a tag filters a list of many pages', async () => {
  const chat = createChat({ fs: memoryFs() });
  for (const n of range(150))
    await chat.createConversation({ convId: `c${n}`, tags: n % 30 ? [] : ['work'] });
  expect(convIds(await chat.listConversations({ tag: 'work', pageSize: 2, page: 2 }))).toEqual([
    'c60',
    'c30',
  ]);
});

test('bad input is refused by name, and stores nothing', async () => {
  const fs = memoryFs();
  const chat = createChat({ fs, ...options });
  await expect(put(chat, at(1), { content: 'x' })).rejects.toThrow('messages.1.key is missing');
  await expect(put(chat, at(1), { ...at(2), parentId: 1 })).rejects.toThrow('parentId');
  await expect(put(chat, { ...at(1), $author: 'bob' })).rejects.toThrow(
    'messages.0.$author must be',
  );
  await expect(put(chat, { ...at(1), $delivery: 'seen' })).rejects.toThrow(
    '$delivery must be one of',
  );
  await expect(chat.createConversation({ order: 'date' })).rejects.toThrow("order must be 'time'");
  await expect(chat.createConversation({ tags: 'work' })).rejects.toThrow('tags must be');
  expect(await fs.readdir('/')).toEqual([]);
});

test('search, exports and an import into a vault keep the order, the marks and the deletions', async () => {
  const chat = createChat({ fs: memoryFs(), ...options, chunkSize: 2 });
  const large = { ...at(20), content: 'k20 '.repeat(9000) };
  await put(chat, at(30), large, at(50), at(10), at(40));
  await chat.deleteMessage({ convId, key: 'k50' });
  await chat.markRead({ convId, key: 'k20' });
  await chat.updateConversation(convId, { tags: ['team'] });
  const first = await chat.search({ query: 'k', limit: 2 });
  const hits = [...first, ...(await chat.search({ query: 'k', after: first[1].cursor }))];
  expect(keys(hits.map(({ message }) => message))).toEqual(['k40', 'k30', 'k20', 'k10']);
  const text = (format) => new Response(exportChats(chat, { format })).text();
  expect(await text('markdown')).toMatch(/## Bob.*k10.*k20.*k30.*k40/s);

  const vault = encryptedFs(memoryFs());
  await vault.create('a long passphrase');
  const [copy, merged] = [
    createChat({ fs: vault, me }),
    createChat({ fs: memoryFs(), ...options }),
  ];
  await put(merged, at(35), at(30));
  for (const each of [copy, merged, copy]) await importChats(each, new Blob([await text('json')]));
  for (const each of [copy, merged]) await put(each, at(50));
  expect(await copy.loadHistory({ convId })).toEqual(await chat.loadHistory({ convId }));
  expect(await copy.listConversations()).toMatchObject([
    { order: 'time', tags: ['team'], unread: 2, updatedAt: 40 },
  ]);
  expect(keys(await merged.loadHistory({ convId }))).toEqual(['k10', 'k20', 'k30', 'k35', 'k40']);
});

test('repair keeps a damaged timeline a timeline', async () => {
  const fs = memoryFs();
  await put(createChat({ fs, ...options, chunkSize: 2 }), at(3), at(1), at(5), at(2), at(4));
  await fs.update('/chat/conv/c/chunks/1.ndjson', (text) => text.replace('"id":3', '"id":'));
  await fs.writeFile('/chat/conv/c/meta.json', '{');
  const chat = createChat({ fs });
  await chat.repair();
  expect(keys(await chat.loadHistory({ convId }))).toEqual(['k1', 'k2', 'k3', 'k4']);
  expect([(await chat.verify()).problems, (await chat.listConversations())[0].updatedAt]).toEqual([
    [],
    4,
  ]);
});

test.each([1000, 60_000])(
  'at %i messages, a new chat pages, and puts a late message, for under 300 KB',
  async (count) => {
    const fs = memoryFs();
    await put(createChat({ fs, ...options }), ...range(count).map((n) => at(n * 10)));
    const [reads, texts, writes] = ['readFile', 'readText', 'batch'].map((name) =>
      vi.spyOn(fs, name),
    );
    await createChat({ fs }).loadHistory({ convId, beforeId: count / 2 });
    await put(createChat({ fs }), at(5));
    const sizes = [...reads.mock.settledResults, ...texts.mock.settledResults].map(
      ({ value }) => value.length ?? 0,
    );
    expect(
      [...sizes, ...writes.mock.calls.flat(2).map(({ data = '' }) => data.length)].reduce(
        (a, b) => a + b,
      ),
    ).toBeLessThan(300_000);
  },
);
