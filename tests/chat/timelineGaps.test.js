import {
  createChat,
  createChatStore,
  encryptedFs,
  exportChats,
  importChats,
  memoryFs,
} from 'cubbyfs/core';
import { createSync } from 'cubbyfs/sync';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { range, STORAGES } from '../support/chats.js';
import { at, convId, me, open, until } from '../support/timelines.js';

const NEWEST = range(50, 471);

/** Gives pages of the messages 1 to 520. */
const server = () =>
  vi.fn(({ oldest }) =>
    range(520, 1)
      .filter((ts) => !oldest || ts < oldest.ts)
      .slice(-50)
      .map(at),
  );

/** A device that has read 1 to 20, and has then stored the newest page. */
async function afterAbsence(options) {
  const app = await open({ stored: range(20, 1), ...options });
  await app.chat.markRead({ convId });
  await app.state().jumpToLatest();
  await app.putPage(NEWEST);
  await expect.poll(app.shown).toEqual(NEWEST);
  return app;
}

/** Reads back to the start, and gives all that was shown. Each view must be unbroken. */
async function readBack({ state, shown }) {
  const seen = new Set(shown());
  while (state().hasOlder) {
    await state().loadOlder();
    expect([state().olderError, shown()]).toEqual([null, range(shown().length, shown()[0])]);
    for (const ts of shown()) seen.add(ts);
  }
  return [...seen].sort((a, b) => a - b);
}

describe.each(Object.entries(STORAGES))('%s', (_, storage) => {
  test('a gap outlives a reload, and is filled a page at a time, only as it is read', async () => {
    const fetchOlder = server();
    const { fs, store } = await afterAbsence({ fs: storage()(), fetchOlder });
    store.dispose();
    const formatOf = async () => (await fs.readJson('/chat/conv/c/meta.json')).format;
    const app = await open({ fs, fetchOlder });
    expect([app.shown(), app.state().hasOlder, fetchOlder.mock.calls, await formatOf()]).toEqual([
      NEWEST,
      true,
      [],
      3,
    ]);
    await app.state().loadOlder();
    expect([app.shown(), fetchOlder.mock.calls.length]).toEqual([range(100, 421), 1]);
    expect(await readBack(app)).toEqual(range(520, 1));
    expect(fetchOlder.mock.calls.map(([{ oldest }]) => oldest.ts)).toEqual([
      471, 421, 371, 321, 271, 221, 171, 121, 71, 21, 1,
    ]);
    expect([await formatOf(), (await app.chat.verify()).problems]).toEqual([2, []]);
  });
});

test('a page that joins what is stored makes no gap, unless it joins only what the user has sent', async () => {
  const fetchOlder = server();
  const app = await open({ stored: range(20, 1), fetchOlder });
  await app.putPage(range(10, 15));
  await expect.poll(app.shown).toEqual(range(24, 1));
  const own = [300, 471].map((ts) => ({ ...at(ts), $author: me, $delivery: 'sent' }));
  await app.chat.putMessages({ convId, messages: own });
  await app.putPage(NEWEST);
  await app.state().jumpToLatest();
  expect(await readBack(app)).toEqual(range(520, 1));
});

test('messages that arrive inside a gap, and deletions at its ends, do not hide it', async () => {
  const app = await afterAbsence({ fetchOlder: server() });
  await app.put(300, 430);
  const gone = [20, ...range(160, 361)];
  for (const ts of gone) await app.chat.deleteMessage({ convId, key: `k${ts}` });
  await expect.poll(app.shown).toEqual([]);
  const seen = new Set();
  while (app.state().hasOlder) {
    await app.state().loadOlder();
    for (const ts of app.shown()) seen.add(ts);
  }
  expect([...seen].sort((a, b) => a - b)).toEqual(range(520, 1).filter((ts) => !gone.includes(ts)));
});

test('an edit of a message from before the fetched history does not make the history skip', async () => {
  const app = await open({ fetchOlder: server() });
  await expect.poll(app.shown).toEqual(NEWEST);
  await app.put(5);
  expect(await readBack(app)).toEqual(range(520, 1));
});

test('the unread count says that there is more, and grows as the gap fills', async () => {
  const app = await afterAbsence({ fetchOlder: server() });
  const unread = async () => {
    const summary = await app.chat.getConversationPreview(convId);
    return [summary.unread, summary.hasMoreUnread];
  };
  expect(await unread()).toEqual([50, true]);
  await app.state().loadOlder();
  expect(await unread()).toEqual([100, true]);
  await readBack(app);
  expect(await unread()).toEqual([500, undefined]);
});

test('a reader on the older side stays there, and with no fetchOlder both sides can be reached', async () => {
  const { state, shown, putPage } = await open({ stored: range(20, 1) });
  await state().jumpTo(5);
  await putPage(NEWEST);
  await expect.poll(() => state().hasNewer).toBe(true);
  expect(shown()).toEqual(range(20, 1));
  await state().loadNewer();
  expect([shown(), state().hasOlder, state().hasNewer]).toEqual([NEWEST, true, false]);
  await state().loadOlder();
  expect([shown(), state().hasOlder, state().hasNewer]).toEqual([range(20, 1), false, true]);
});

test('an empty answer closes a gap, and one with nothing older is an error that leaves it', async () => {
  const fetchOlder = vi.fn().mockReturnValueOnce(NEWEST.map(at)).mockReturnValue([]);
  const { state, shown } = await afterAbsence({ fetchOlder });
  await state().loadOlder();
  expect([state().olderError, shown()]).toEqual([
    expect.stringContaining('older than oldest'),
    NEWEST,
  ]);
  await state().loadOlder();
  expect([shown(), state().hasOlder]).toEqual([[...range(20, 1), ...NEWEST], false]);
});

test('jumpTo a key fetches back only as far as its message, and says if there is none', async () => {
  const fetchOlder = server();
  const { state, shown, chat } = await afterAbsence({ fetchOlder });
  await state().jumpTo({ key: 'k400' });
  expect([shown(), fetchOlder.mock.calls.length]).toEqual([range(50, 376), 2]);
  await chat.deleteMessage({ convId, key: 'k100' });
  await state().jumpTo({ key: 'k100' });
  expect([state().errorCode, fetchOlder.mock.calls.length]).toEqual(['NOT_FOUND', 2]);
  await state().jumpTo({ key: 'none' });
  expect([state().error, fetchOlder.mock.calls.length]).toEqual([
    expect.stringContaining('cannot be found'),
    11,
  ]);
});

test('gapBefore needs a timeline, and a repair keeps a gap', async () => {
  const putting = createChat({ fs: memoryFs() }).putMessages({
    convId,
    messages: [at(1)],
    gapBefore: true,
  });
  await expect(putting).rejects.toThrow('gapBefore needs a timeline');
  const { fs, store } = await afterAbsence();
  store.dispose();
  await fs.update('/chat/conv/c/chunks/0.ndjson', (text) => text.replace('"id":3,', '"id":,'));
  expect((await createChat({ fs }).repair()).problems).not.toEqual([]);
  const again = await open({ fs });
  await again.state().loadOlder();
  expect(again.state().hasNewer).toBe(true);
});

test('a gap goes through an export into a vault', async () => {
  const { chat } = await afterAbsence();
  const fs = encryptedFs(memoryFs());
  await fs.create('a long passphrase');
  await importChats(createChat({ fs }), await new Response(exportChats(chat)).blob());
  expect(await readBack(await open({ fs, fetchOlder: server() }))).toEqual(range(520, 1));
});

test('a gap reaches another device by sync, and so does its filling, with no conflict', async () => {
  const [remote, fs, fetchOlder] = [memoryFs(), memoryFs(), server()];
  const first = await afterAbsence({ fetchOlder });
  const syncs = [first.chat, createChat({ fs })].map((chat) => createSync({ chat, remote }));
  for (const sync of syncs) await sync.run();
  const second = await open({ fs, fetchOlder });
  await first.state().loadOlder();
  expect(await readBack(second)).toEqual(range(520, 1));
  for (const sync of [...syncs, ...syncs]) await sync.run();
  expect(await readBack(first)).toEqual(range(520, 1));
  expect(await Promise.all(syncs.map((sync) => sync.conflicts()))).toEqual([[], []]);
});

test('a room that was empty, or whose stored messages were all deleted, still gets what was missed', async () => {
  const fetchOlder = server().mockReturnValueOnce([]);
  const empty = await open({ fetchOlder });
  await expect.poll(() => empty.state().hasOlder).toBe(false);
  await empty.putPage(NEWEST);
  await empty.state().jumpToLatest();
  expect(await readBack(empty)).toEqual(range(520, 1));

  const emptied = await open({ stored: [1], fetchOlder });
  await emptied.state().loadOlder();
  await emptied.putPage(NEWEST);
  await emptied.chat.deleteMessage({ convId, key: 'k1' });
  await emptied.state().jumpToLatest();
  expect(await readBack(emptied)).toEqual(range(519, 2));
});

test('a page that is stored while another tab opens the timeline is not seen without its gap', async () => {
  const { fs, chat, putPage, store } = await open({ stored: range(20, 1) });
  await chat.markRead({ convId });
  store.dispose();
  const reader = createChat({ fs });
  const { readFile } = fs;
  const spy = vi.spyOn(fs, 'readFile').mockImplementation(async (path) => {
    const bytes = await readFile(path);
    if (!path.endsWith('meta.json')) return bytes;
    spy.mockRestore();
    return putPage(NEWEST).then(() => bytes);
  });
  const tab = createChatStore(reader, { convId });
  onTestFinished(tab.dispose);
  await until(tab, ({ messages }) => messages.length);
  expect(tab.getState().messages.map(({ ts }) => ts)).not.toEqual(
    expect.arrayContaining([20, 471]),
  );
});
