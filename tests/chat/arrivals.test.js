// A chat's files that arrive by zip, by mirror or by hand.
import {
  createChat,
  createChatStore,
  exportZip,
  importZip,
  memoryFs,
  mirror,
  versionedFs,
} from 'cubbyfs/core';
import { describe, expect, test, vi } from 'vitest';
import { contents, convIds, numbered, range, STORAGES } from '../support/chats.js';
import { vaultsOver } from '../support/vault.js';

const PLACES = {
  ...Object.fromEntries(Object.entries(STORAGES).map(([name, open]) => [name, () => open()()])),
  'with versions over a vault': async () => versionedFs((await vaultsOver(memoryFs()))[0]),
};

const convId = 'c';
const zipOf = (fs) => new Response(exportZip(fs, '/')).blob();
const say = (chat, id, content = id) => chat.addMessage({ convId: id, message: { content } });
const listed = async (chat) => convIds(await chat.listConversations({ pageSize: 999 })).sort();
const history = async (chat) => contents(await chat.loadHistory({ convId, limit: 999 }));

/** Two storages know nothing of each other, so only the clock orders their conversations. */
const letTimePass = () => new Promise((resolve) => setTimeout(resolve, 5));

async function fill(chat, count, prefix = 'c') {
  const ids = range(count).map((n) => `${prefix}${n}`);
  for (const id of ids) await say(chat, id);
  return ids.sort();
}

/** Copies file by file, as a file manager would. */
async function copyByHand(from, to, folder) {
  for await (const { path, kind } of from.walk(folder))
    if (kind === 'file') await to.writeFile(path, await from.readFile(path));
}

const WAYS = {
  zip: async (from, to) => importZip(to, await zipOf(from), '/', { overwrite: true }),
  mirror: (from, to) => mirror(from, to),
  hand: (from, to) => copyByHand(from, to, '/chat'),
};

describe.each(Object.entries(PLACES))('%s', (_, open) => {
  async function setUp(options) {
    const fs = await open();
    return { fs, chat: createChat({ fs, ...options }) };
  }

  test('of 41 conversations, a deleted one comes back with skipExisting', async () => {
    const { fs, chat } = await setUp();
    const ids = await fill(chat, 41);
    const zip = await zipOf(fs);
    await chat.deleteConversation('c7');
    expect(await importZip(fs, zip, '/', { skipExisting: true })).toMatchObject({ imported: 2 });
    expect(await listed(chat)).toEqual(ids);
    expect(convIds(await chat.search({ query: 'c7' }))).toEqual(['c7']);
    expect((await chat.verify()).problems).toEqual([]);
  });

  test.each(Object.keys(WAYS))('45 arrive by %s, and its own stay listed', async (way) => {
    const [source, { fs, chat }] = [memoryFs(), await setUp()];
    const ids = [...(await fill(createChat({ fs: source }), 45)), ...(await fill(chat, 2, 'own'))];
    await listed(chat);
    await WAYS[way](source, fs);
    expect(await listed(chat)).toEqual(ids);
    expect(await listed(createChat({ fs }))).toEqual(ids);
    expect((await chat.verify()).problems).toEqual([]);
  });

  test.each(Object.keys(WAYS))('190 messages restored over 210 by %s stay 190', async (way) => {
    const [backup, { fs, chat }] = [memoryFs(), await setUp()];
    const keyed = (messages) => messages.map((each) => ({ ...each, key: each.content }));
    await chat.addMessages({ convId, messages: keyed(numbered(190)) });
    await copyByHand(fs, backup, '/chat');
    await chat.addMessages({ convId, messages: keyed(numbered(20, 191)) });
    await chat.addMessage({ convId, message: { key: 'm1' } });
    await WAYS[way](backup, fs);
    const stray = { kind: 'damaged', path: '/chat/conv/c/chunks/1.ndjson' };
    expect((await chat.verify()).problems).toMatchObject(way === 'hand' ? [stray] : []);
    for (const message of keyed(numbered(12, 501))) await chat.addMessage({ convId, message });
    await chat.addMessage({ convId, message: { key: 'm501' } });
    expect(await history(createChat({ fs }))).toEqual(
      contents([...numbered(190), ...numbered(12, 501)]),
    );
    expect((await chat.verify()).problems).toEqual([]);
  });

  test('skipExisting never mixes two states, but fills in a lost file', async () => {
    const { fs, chat } = await setUp({ chunkSize: 2 });
    await chat.addMessages({ convId, messages: numbered(5) });
    const zip = await zipOf(fs);
    await fs.rm('/chat/conv/c/chunks/1.ndjson');
    await importZip(fs, zip, '/', { skipExisting: true });
    expect(await history(chat)).toEqual(contents(numbered(5)));
    await chat.deleteConversation(convId);
    await chat.addMessages({ convId, messages: numbered(2, 8) });
    const { skipped } = await importZip(fs, zip, '/', { skipExisting: true });
    expect(skipped).toContain('/chat/conv/c/chunks/2.ndjson');
    expect(await history(createChat({ fs }))).toEqual(['m8', 'm9']);
  });

  test('with no option, a zip brings back what is missing, merges chats, and replaces nothing', async () => {
    const { fs, chat } = await setUp({ chunkSize: 2 });
    const $attachments = [new File(['attached'], 'a.txt')];
    await chat.addMessages({ convId, messages: numbered(3) });
    const {
      $attachments: [lost],
    } = await chat.addMessage({ convId, message: { content: 'm4', $attachments } });
    for (const path of ['/d/gone', '/same', '/edited.md']) await fs.writeFile(path, 'old');
    const [zip, elsewhere] = [await zipOf(fs), memoryFs()];
    await importZip(elsewhere, zip);
    await createChat({ fs: elsewhere }).addMessage({
      convId,
      message: { content: 'elsewhere', $attachments },
    });
    await fs.rm('/d', { recursive: true });
    await fs.rm(lost.path);
    await fs.writeFile('/edited.md', 'new');
    await chat.updateMessage({ convId, id: 1, patch: { content: 'edited' } });
    await letTimePass();
    await say(chat, convId, 'mine');

    const { copies } = await importZip(fs, zip);
    const texts = [...copies, '/edited.md', '/d/gone', lost.path].map((path) => fs.readText(path));
    expect(await Promise.all(texts)).toEqual(['old', 'new', 'old', 'attached']);
    expect(await importZip(fs, await zipOf(elsewhere))).not.toHaveProperty('copies');
    expect(await importZip(fs, zip)).not.toHaveProperty('copies');
    expect(await history(chat)).toEqual(['edited', 'm2', 'm3', 'm4', 'mine']);
    const branches = await chat.listBranches({ convId, id: 5 });
    expect(contents(branches)).toEqual(['mine', 'elsewhere']);
    expect(await fs.readText(branches[1].$attachments[0].path)).toBe('attached');
    expect((await chat.verify()).problems).toEqual([]);
  });

  test('a damaged conversation is replaced only with overwrite, and is reported as skipped', async () => {
    const { fs, chat } = await setUp();
    await chat.addMessages({ convId, messages: numbered(2) });
    const [zip, path] = [await zipOf(fs), '/chat/conv/c/chunks/0.ndjson'];
    await say(chat, convId, 'newer');
    await fs.update(path, (text) => text.replace(/^.*$/m, 'garbage'));
    expect((await importZip(fs, zip)).skipped).toContain(path);
    expect(await fs.readText(path)).toContain('newer');
    await importZip(fs, zip, '/', { overwrite: true });
    expect(await history(chat)).toEqual(['m1', 'm2']);
  });

  test('a backup restores with no option after all was deleted, with a 5 MB attachment', async () => {
    const { fs, chat } = await setUp();
    const attachments = [new File([new Uint8Array(5e6).fill(7)], 'big.bin')];
    await chat.addMessage({
      convId,
      message: { content: 'x'.repeat(20_000), $attachments: attachments },
    });
    const zip = await zipOf(fs);
    await chat.deleteConversation(convId);
    await importZip(fs, zip);
    const [{ content, $attachments }] = await chat.loadHistory({ convId });
    expect([content.length, (await fs.stat($attachments[0].path)).size]).toEqual([20_000, 5e6]);
  });
});

test.each(['zip', 'mirror'])('a restore by %s that is cut short shows no mix', async (way) => {
  const source = memoryFs();
  await createChat({ fs: source, chunkSize: 2 }).addMessages({ convId, messages: numbered(5) });
  const states = [contents(numbered(5)), contents(numbered(7, 11)), 'CORRUPT'];
  let isDone = false;
  for (let cut = 0; !isDone; cut++) {
    const fs = PLACES['with no atomic batch and no lock']();
    await createChat({ fs, chunkSize: 2 }).addMessages({ convId, messages: numbered(7, 11) });
    let left = cut;
    async function batch(operations) {
      const entries = [];
      for (const operation of operations) {
        if (left-- <= 0) throw new Error('The tab was closed');
        entries.push(...(await fs.batch([operation])));
      }
      return entries;
    }
    const writeFile = async (path, data) => (await batch([{ op: 'write', path, data }]))[0];
    isDone = await WAYS[way](source, { ...fs, batch, writeFile }).then(Boolean, () => false);
    expect(states).toContainEqual(await history(createChat({ fs })).catch(({ code }) => code));
    await WAYS[way](source, fs);
    expect(await history(createChat({ fs }))).toEqual(states[0]);
  }
});

test('a repair sets a stray chunk aside, and does not bring its messages back', async () => {
  const [fs, backup] = [memoryFs(), memoryFs()];
  const chat = createChat({ fs, chunkSize: 4 });
  await chat.addMessages({ convId, messages: numbered(3) });
  await copyByHand(fs, backup, '/chat/conv');
  await chat.addMessages({ convId, messages: numbered(3, 4) });
  await copyByHand(backup, fs, '/chat/conv');
  const [{ setAsideAt }] = (await chat.repair()).problems;
  expect(await fs.readText(setAsideAt)).toContain('m6');
  expect(await history(chat)).toEqual(['m1', 'm2', 'm3']);
});

describe.each(Object.entries(STORAGES))('a list of 400, %s', (_, open) => {
  const LONG_ID = 'Long'.repeat(30);
  const first = async (chat) => convIds(await chat.listConversations({ pageSize: 1 }));

  async function setUp() {
    const [source, fs] = [memoryFs(), open()()];
    await fill(createChat({ fs }), 400);
    await letTimePass();
    await say(createChat({ fs: source }), LONG_ID);
    return { fs, arrive: () => copyByHand(source, fs, '/chat/conv') };
  }

  test('shows a folder from outside in the next listing, of a new chat or an old one', async () => {
    const { fs, arrive } = await setUp();
    const chat = createChat({ fs });
    expect(await first(chat)).toEqual(['c399']);
    await arrive();
    expect(await first(chat)).toEqual([LONG_ID]);
    await chat.deleteConversation(LONG_ID);
    // One comes as another goes, far down the list, so that the count stays the same.
    await fs.rm('/chat/conv/c7', { recursive: true });
    await arrive();
    const fresh = createChat({ fs });
    expect(await first(fresh)).toEqual([LONG_ID]);
    expect((await fresh.verify()).problems).toEqual([]);
  });

  test('is shown by a store at once, and a folder from outside soon after', async () => {
    const { fs, arrive } = await setUp();
    await arrive();
    const store = createChatStore(createChat({ fs }));
    const top = () => store.getState().conversations[0]?.convId;
    await vi.waitFor(() => expect(store.getState().status).toBe('ready'), { interval: 5 });
    expect(top()).toBe('c399');
    await vi.waitFor(() => expect(top()).toBe(LONG_ID), 5000);
    store.dispose();
  });
});

test('two folders that take the place of two others with like names are found', async () => {
  const [source, fs] = [memoryFs(), memoryFs()];
  for (const id of ['x1', 'x2']) await say(createChat({ fs }), id);
  await fill(createChat({ fs }), 50);
  await letTimePass();
  for (const id of ['x0', 'x3']) await say(createChat({ fs: source }), id);
  for (const id of ['x1', 'x2']) await fs.rm(`/chat/conv/${id}`, { recursive: true });
  await copyByHand(source, fs, '/chat/conv');
  const newest = await createChat({ fs }).listConversations({ pageSize: 2 });
  expect(convIds(newest).sort()).toEqual(['x0', 'x3']);
});

test('comparing a list with its folders reads no page, unless release 0.1.0 wrote it', async () => {
  const fs = memoryFs();
  await fill(createChat({ fs }), 200);
  await fs.writeFile('/chat/conv/.DS_Store', '');
  const readText = vi.spyOn(fs, 'readText');
  await createChat({ fs }).listConversations();
  expect(readText).not.toHaveBeenCalled();

  const withoutChecksum = (text) => text.replaceAll(/\b([\da-f]{10})[\da-f]{8}\b/g, '$1');
  const pages = (await fs.readdir('/chat/list')).filter(({ name }) => name.endsWith('.json'));
  for (const { path } of pages) await fs.rename(path, withoutChecksum(path));
  await fs.update('/chat/list/top.ndjson', withoutChecksum);
  await createChat({ fs }).listConversations();
  expect(readText).toHaveBeenCalledTimes(pages.length);
  await fs.rm('/chat/conv/c7', { recursive: true });
  await createChat({ fs }).listConversations();
  expect((await createChat({ fs }).verify()).problems).toEqual([]);
});

test('a chat’s own changes, and edits of other files, give a listing no reason to look at the folders again', async () => {
  const fs = memoryFs();
  const chat = createChat({ fs });
  await fill(chat, 45);
  await fs.writeFile('/note.txt', 'a');
  await chat.listConversations();
  const readdir = vi.spyOn(fs, 'readdir');
  await say(chat, 'c3');
  await say(chat, 'new');
  await fs.writeFile('/note.txt', 'b');
  await chat.listConversations();
  expect(readdir).not.toHaveBeenCalled();
});

test('a user’s own folders named conv and list are copied as any others', async () => {
  const source = memoryFs();
  const files = ['/a/conv/x/meta.json', '/a/conv/x/chunks/0.ndjson', '/a/list/top.ndjson'];
  for (const path of files) await source.writeFile(path, '{}');
  for (const way of ['zip', 'mirror']) {
    const fs = memoryFs();
    await fs.writeFile('/a/conv/x/chunks/1.ndjson', '{}');
    await WAYS[way](source, fs);
    for (const path of [...files, '/a/conv/x/chunks/1.ndjson'])
      expect(await fs.readText(path)).toBe('{}');
  }
});

test('a live mirror that would close a loop is refused, and the source keeps all', async () => {
  const [a, b, c] = [memoryFs(), memoryFs(), memoryFs()];
  const controller = new AbortController();
  const live = { live: true, signal: controller.signal };
  const running = [mirror(a, b, live), mirror(b, c, live)];
  for (const [from, to] of [
    [b, a],
    [c, versionedFs(a)],
  ])
    await expect(mirror(from, to, live)).rejects.toThrow('createSync from cubbyfs/sync');
  const chat = createChat({ fs: a });
  for (const message of numbered(20)) await chat.addMessage({ convId, message });
  await expect.poll(() => history(createChat({ fs: c })), { timeout: 10_000 }).toHaveLength(20);
  controller.abort();
  await Promise.all(running);
  expect(await history(chat)).toEqual(contents(numbered(20)));

  const apart = new AbortController();
  const both = [
    [a, b, 'out'],
    [b, a, 'in'],
  ].map(([from, to, path]) => mirror(from, to, { path, live: true, signal: apart.signal }));
  apart.abort();
  await Promise.all(both);
});
