/* global hook, codeOf, createSync, cubbyfs */
import { describe, expect, test } from 'vitest';
import { PLAIN_HTTP_HOST } from '../support/chromium.js';
import { loseNextTransaction } from '../support/forcedClose.js';
import {
  expectState,
  FORMS,
  limitQuota,
  PASTED,
  setUpForms,
  strayBlocks,
  unstableFunctions,
  upgradeDatabase,
} from '../support/pasted.js';

const app = setUpForms('useChat');
const NAMES = ['你好', '再见', 'A', 'a', '..', 'a/b', 'CON', 'con', '', '%', 'x'.repeat(1000)];

const range = (count, from = 1) => Array.from({ length: count }, (_, at) => from + at);
const call = (page, ...given) => page.evaluate(([method, ...args]) => hook[method](...args), given);
const codeOfCall = (page, ...given) =>
  page.evaluate(([method, ...args]) => codeOf(hook[method](...args)), given);
const onFs = (page, ...given) =>
  page.evaluate(([method, ...args]) => cubbyfs.indexedDbFs()[method](...args), given);
const add = (page, convId, message) => call(page, 'addMessage', { convId, message });
const addAll = (page, convId, texts) =>
  page.evaluate(
    ([id, all]) =>
      Promise.all(all.map((content) => hook.addMessage({ convId: id, message: { content } }))),
    [convId, texts.map(String)],
  );
const idsOf = async (page, options) =>
  (await call(page, 'loadHistory', { convId: 'c', ...options })).map(({ id }) => id);
const listOf = async (page, options) =>
  (await call(page, 'listConversations', options)).map(({ convId }) => convId);
const withIds = (ids) => ids.map((id) => ({ id }));

/** All that the methods tell of a space. */
const everything = (page, space) =>
  page.evaluate(
    async (options) => {
      const list = (archived) => hook.listConversations({ ...options, pageSize: 1000, archived });
      // The pasted hook has no read marks.
      const withoutUnread = ({ unread, ...summary }) => summary;
      const listed = [...(await list(false)), ...(await list(true))].map(withoutUnread);
      const read = async ({ convId }) => [
        withoutUnread(await hook.getConversationPreview(convId, options)),
        await hook.getLatestMessage(convId, options),
        await hook.loadHistory({ ...options, convId, limit: 1000 }),
        await hook.loadHistory({ ...options, convId, limit: 2, beforeId: 6 }),
      ];
      return { listed, conversations: await Promise.all(listed.map(read)) };
    },
    { space },
  );

describe.each(FORMS)('%s', (form) => {
  test('asks the browser once to keep the data, after the first write', async () => {
    const page = await app.open(form);
    const counts = await page.evaluate(async () => {
      let count = 0;
      navigator.storage.persist = async () => !!++count;
      const write = async () => (
        await hook.addMessage({ convId: 'c', message: { content: 'a' } }),
        count
      );
      return [await write(), await write()];
    });
    expect(counts).toEqual([1, 1]);
  });

  test('adds messages in call order, and pages them across chunks of any size', async () => {
    const page = await app.open(form, { chunkSize: 3 });
    await call(page, 'init');
    const added = await addAll(page, 'c', range(10));
    expect(added[1]).toStrictEqual({
      id: 2,
      role: 'user',
      content: '2',
      ts: expect.any(Number),
      parentId: 1,
    });
    const again = await app.open(form, { chunkSize: 7 });
    const last = await add(again, 'c', {
      id: 999,
      tool: { a: 1 },
      parts: [{ type: 'text', text: 'p' }],
    });
    expect(last).toMatchObject({ id: 11, content: 'p', tool: { a: 1 } });
    expect(await call(again, 'loadHistory', { convId: 'c' })).toStrictEqual([...added, last]);
    expect(await idsOf(again, { limit: 2 })).toEqual([10, 11]);
    expect(await idsOf(again, { beforeId: 7, limit: 4 })).toEqual([4, 5, 6, 7]);
    expect(await idsOf(again, { afterId: 2, limit: 3 })).toEqual([3, 4, 5]);
    expect(await idsOf(again, { beforeId: 0 })).toEqual([]);
    expect(await idsOf(again, { convId: 'none' })).toEqual([]);
    expect(await call(again, 'getLatestMessage', 'c')).toStrictEqual(last);
    expect(await call(again, 'getLatestMessage', 'none')).toBe(null);
  });

  test('a key is added once, and a parentId starts a branch', async () => {
    const page = await app.open(form, { chunkSize: 2 });
    const first = await add(page, 'c', { key: 'k', content: 'first' });
    await addAll(page, 'c', range(4));
    expect(await add(page, 'c', { key: 'k', content: 'again' })).toStrictEqual(first);
    await add(page, 'c', { parentId: 2 });
    await add(page, 'c', {});
    expect(await idsOf(page)).toEqual([1, 2, 6, 7]);
    await add(page, 'c', { parentId: null });
    expect(await idsOf(page)).toEqual([8]);
  });

  test('lists each conversation once, newest first, even if the clock goes back', async () => {
    const page = await app.open(form);
    await page.evaluate(
      (ids) => Promise.all(ids.map((id) => hook.createConversation({ convId: `c${id}` }))),
      range(45),
    );
    const later = await app.open(form);
    await later.evaluate(() => void (Date.now = () => 1000));
    await add(later, 'c3', { content: `${'x'.repeat(118)}👩‍👩‍👧`, ts: 5 });
    expect(await call(later, 'setConversationTitle', 'c7', 'Seven')).toBe(true);
    await call(later, 'deleteConversation', 'c45');
    const order = [
      7,
      3,
      ...range(44)
        .reverse()
        .filter((id) => id !== 7 && id !== 3),
    ].map((id) => `c${id}`);
    for (const at of [1, 2, 3])
      expect(await listOf(page, { page: at })).toEqual(order.slice(at * 20 - 20, at * 20));
    const [top, second] = await call(page, 'listConversations');
    expect(top).toMatchObject({ title: 'Seven', updatedAt: 1000, lastId: 0, lastPreview: null });
    expect(second.lastPreview).toEqual({ id: 1, role: 'user', content: 'x'.repeat(118), ts: 5 });
    expect(await call(page, 'getConversationPreview', 'c3')).toStrictEqual(second);
    expect(await listOf(page, { after: second.cursor, pageSize: 2 })).toEqual(['c44', 'c43']);

    const view = await app.open(form);
    const shown = (count) => order.slice(0, count).map((convId) => ({ convId }));
    await expectState(view, {
      activeId: 'c7',
      conversations: shown(20),
      hasMoreConversations: true,
    });
    await call(view, 'loadMoreConversations');
    await expectState(view, { conversations: shown(40) });
  });

  test('refuses what is wrong with its code, and stores none of it', async () => {
    const page = await app.open(form);
    await call(page, 'createConversation', { convId: 'c' });
    expect(await codeOfCall(page, 'createConversation', { convId: 'c' })).toBe('ALREADY_EXISTS');
    expect(await codeOfCall(page, 'addMessage', { convId: 'd', message: { parentId: 4 } })).toBe(
      'NOT_FOUND',
    );
    const codes = await page.evaluate(() => {
      const loop = {};
      loop.loop = loop;
      const messages = [
        null,
        loop,
        { a: NaN },
        { a: new Map() },
        { content: 1 },
        { ts: '1' },
        { $seq: 1 },
        { parts: [1] },
        { parentId: 0 },
      ];
      const calls = [
        ...messages.map((message) => hook.addMessage({ convId: 'd', message })),
        hook.addMessage({ convId: 1, message: {} }),
        hook.setConversationTitle('d', 1),
        hook.loadHistory({ convId: 'c', limit: 0 }),
        hook.loadHistory({ convId: 'c', afterId: -1 }),
        hook.listConversations({ page: 0 }),
        hook.listConversations({ after: 'c' }),
      ];
      return Promise.all(calls.map(codeOf));
    });
    expect(codes).toEqual(Array(15).fill('INVALID_ARGUMENT'));
    expect(await listOf(page)).toEqual(['c']);
  });

  test('the view sends, pages, switches, and follows a deletion', async () => {
    const page = await app.open(form, { pageSize: 3 });
    await expectState(page, { status: 'ready', activeId: null, messages: [], conversations: [] });
    const sent = await page.evaluate(() =>
      Promise.all([' Plan a trip\nto Rome', { content: 'b' }].map(hook.send)),
    );
    await expectState(page, {
      messages: sent,
      conversations: [{ title: 'Plan a trip', lastId: 2 }],
    });
    const convId = await page.evaluate(() => hook.activeId);
    await addAll(page, 'c', range(8));
    await call(page, 'select', 'c');
    await expectState(page, { messages: withIds([6, 7, 8]), hasOlder: true });
    await page.evaluate(() => Promise.all([hook.loadOlder(), hook.loadOlder()]));
    await call(page, 'send', 'nine');
    await expectState(page, { messages: withIds(range(7, 3)), hasOlder: true });
    await call(page, 'loadOlder');
    await expectState(page, { messages: withIds(range(9)), hasOlder: false });

    await page.evaluate((id) => Promise.all([hook.loadOlder(), hook.select(id)]), convId);
    await expectState(page, { activeId: convId, messages: sent });
    await call(page, 'deleteConversation', convId);
    await expectState(page, { activeId: null, messages: [], conversations: [{ convId: 'c' }] });
    expect(await unstableFunctions(page, { pageSize: 3, convId: 'c' })).toEqual([]);
    await expectState(page, { activeId: 'c', messages: withIds([7, 8, 9]), error: null });
    await expectState(await app.open(form, { convId: null }), { status: 'ready', activeId: null });
    await call(page, 'deleteConversation', 'c');
    await expectState(page, { activeId: 'c', messages: [], conversations: [] });
  });

  test.each([...new Set([form, 'package'])])(
    'on plain http, adding at the same time as a %s tab loses nothing, and both show all',
    async (other) => {
      const open = (each) =>
        app.open(each, { convId: 'c', chunkSize: 7, pageSize: 100 }, { host: PLAIN_HTTP_HOST });
      const pages = [await open(form), await open(other)];
      const texts = (tab) => range(30).map((n) => `${tab} ${n}`);
      const added = (
        await Promise.all(pages.map((page, tab) => addAll(page, 'c', texts(tab))))
      ).flat();
      expect(added.map(({ content }) => content)).toEqual([...texts(0), ...texts(1)]);
      const messages = added.sort((a, b) => a.id - b.id);
      expect(messages).toMatchObject(withIds(range(60)));
      for (const page of pages)
        await expectState(page, { messages, conversations: [{ lastId: 60 }], error: null });
    },
  );

  test('a send that does not fit gives null, and the history stays', async () => {
    const page = await app.open(
      form,
      { convId: 'c' },
      { prepare: (blank) => limitQuota(blank, 1 << 20) },
    );
    await call(page, 'send', 'one');
    const sendNoise = () => hook.send(Array.from({ length: 300_000 }, Math.random).join());
    expect(await page.evaluate(sendNoise)).toBe(null);
    await expectState(page, { status: 'ready', errorCode: 'QUOTA_EXCEEDED' });
    await add(page, 'c', {});
    expect([await idsOf(page), await strayBlocks(page)]).toEqual([[1, 2], 0]);
  });

  test('leaves damage and newer formats as they are', async () => {
    const [page, files] = [await app.open(form), await app.open('package', { namespace: 'none' })];
    for (const convId of ['bad', 'new', 'good']) await add(page, convId, { content: convId });
    const [chunk, meta] = ['chat/conv/bad/chunks/0.ndjson', 'chat/conv/new/meta.json'];
    await onFs(files, 'writeFile', chunk, 'not JSON\n');
    await onFs(files, 'rm', 'chat/list', { recursive: true });
    const fresh = await app.open(form, { convId: null });
    expect((await listOf(fresh)).sort()).toEqual(['bad', 'good', 'new']);
    expect(await codeOfCall(fresh, 'loadHistory', { convId: 'bad' })).toBe('CORRUPT');
    expect(await codeOfCall(fresh, 'addMessage', { convId: 'bad', message: {} })).toBe('CORRUPT');
    expect(await onFs(files, 'readText', chunk)).toBe('not JSON\n');
    await call(fresh, 'deleteConversation', 'bad');
    expect(await listOf(fresh)).toEqual(['good', 'new']);

    await onFs(files, 'writeFile', meta, '{"format":2}');
    expect(await codeOfCall(fresh, 'setConversationTitle', 'new', 'x')).toBe('UNSUPPORTED');
    expect(await codeOfCall(fresh, 'deleteConversation', 'new')).toBe('UNSUPPORTED');
    expect(await onFs(files, 'readText', meta)).toBe('{"format":2}');
    await onFs(files, 'writeFile', 'chat/list/top.ndjson', '{"format":2}\n');
    expect(await codeOfCall(fresh, 'addMessage', { convId: 'good', message: {} })).toBe(
      'UNSUPPORTED',
    );
    await upgradeDatabase(files);
    await expectState(await app.open(form), { status: 'error', errorCode: 'UNSUPPORTED' });
  });
});

describe.each(PASTED)('%s and the package', (form) => {
  test('the package opens all that it stored, under any name, and carries on', async () => {
    const options = { namespace: 'My App', chunkSize: 2 };
    const pasted = await app.open(form, options);
    for (const convId of NAMES) await add(pasted, convId, { content: convId, key: 'k' });
    await addAll(pasted, 'a', ['needle', 'é'.repeat(200_000), 'x'.repeat(9000), 'y', 'z']);
    await add(pasted, 'a', { parentId: 3, content: 'fork' });
    await call(pasted, 'addMessage', { space: 'Tenant', convId: 'a', message: {} });

    const full = await app.open('package', options);
    expect(await listOf(full)).toEqual(['a', ...NAMES.filter((name) => name !== 'a').reverse()]);
    expect(await listOf(full, { space: 'Tenant' })).toEqual(['a']);
    for (const space of ['', 'Tenant'])
      expect(await everything(full, space)).toStrictEqual(await everything(pasted, space));
    expect(await call(full, 'search', { query: 'needle' })).toMatchObject([{ message: { id: 2 } }]);
    expect(await call(full, 'listBranches', { convId: 'a', id: 7 })).toMatchObject(withIds([4, 7]));
    expect(await add(full, 'a', { key: 'k' })).toMatchObject({ id: 1 });
    expect(await strayBlocks(full)).toBe(0);
  });

  test('the package does not write from memory over its change', async () => {
    const [pasted, full] = [await app.open(form), await app.open('package', { namespace: 'none' })];
    // This chat watches nothing, so only a version can tell it. Its third message rewrites meta.json.
    const addAndList = async () => {
      window.chat ??= cubbyfs.createChat({ fs: cubbyfs.indexedDbFs(), chunkSize: 2 });
      await window.chat.addMessage({ convId: 'c', message: {} });
      return window.chat.listConversations();
    };
    await full.evaluate(addAndList);
    await call(pasted, 'setConversationTitle', 'c', 'Renamed');
    for (const lastId of [2, 3])
      expect(await full.evaluate(addAndList)).toMatchObject([{ title: 'Renamed', lastId }]);
    expect(await strayBlocks(full)).toBe(0);
  });

  test('it opens what the package stored, and erases all of a conversation', async () => {
    const full = await app.open('package', { chunkSize: 3, convId: 'c' });
    await addAll(full, 'c', ['secret', 'secret'.repeat(60_000), 3, 4, 5]);
    await full.evaluate(
      async (names) => {
        const convId = 'c';
        await hook.addMessage({
          convId,
          message: { key: 'k', $attachments: [new File(['secret'], 'a.txt')] },
        });
        await hook.streamMessage({
          convId,
          source: (async function* () {
            yield 'reply';
          })(),
        });
        await hook.addMessage({ convId, message: { parentId: 2 } });
        await hook.switchBranch({ convId, id: 3 });
        await hook.deleteMessage({ convId, id: 4 });
        await hook.updateMessage({ convId, id: 3, patch: { content: 'edited' } });
        for (const name of names) await hook.addMessage({ convId: name, message: {} });
        await hook.updateConversation('A', { archived: true });
        await hook.updateConversation('a', { pinned: true, metadata: { a: 1 } });
        await hook.addMessage({ convId, message: { content: 'secret' } });
        await hook.updateMessage({ convId, id: 2, patch: { $summary: 'A secret, in short' } });
        const fs = cubbyfs.indexedDbFs();
        for (const name of ['c.txt', 'c.text.tab.txt', 'c.file-1.tab.bin'])
          await fs.writeFile(`chat/drafts/${name}`, 'secret');
        await fs.writeFile('chat/drafts/cc.text.tab.txt', 'kept');
        const change = { id: '1', type: 'update', patch: { content: 'secret' } };
        await fs.writeJson('chat/outbox/1.json', { format: 2, convId, key: 'k', change });
      },
      [...NAMES, ...range(40).map(String)],
    );

    const pasted = await app.open(form);
    expect(await idsOf(pasted)).toEqual([1, 2, 3, 5, 6, 7, 9]);
    expect(await everything(pasted)).toStrictEqual(await everything(full));
    expect(await listOf(pasted, { pinned: true })).toEqual(['a']);
    expect(await add(pasted, 'c', { key: 'k' })).toMatchObject({ id: 6 });
    for (const convId of ['c', 'a']) await add(pasted, convId, {});
    expect(await everything(full)).toStrictEqual(await everything(pasted));

    const filesWithSecret = async () => {
      const [fs, found] = [cubbyfs.indexedDbFs(), []];
      for await (const { kind, path } of fs.walk('/'))
        if (kind === 'file' && (await fs.readText(path).catch(() => '')).includes('secret'))
          found.push(path);
      return found;
    };
    await add(full, 'c', { content: 'secret' });
    expect(await full.evaluate(filesWithSecret)).toContain('/chat/list/top.ndjson');
    await call(pasted, 'deleteConversation', 'c');
    expect([await full.evaluate(filesWithSecret), await strayBlocks(full)]).toEqual([[], 0]);
    expect(await onFs(full, 'readText', 'chat/drafts/cc.text.tab.txt')).toBe('kept');
    await expectState(full, { messages: [] });
  });

  test('it refuses what only the package can read, and harms none of it', async () => {
    const full = await app.open('package');
    await add(full, 'torn', {});
    await onFs(full, 'appendFile', 'chat/conv/torn/chunks/0.ndjson', '{"id":2,"con');
    await full.evaluate(() => {
      const source = new ReadableStream({ start: (controller) => (window.reply = controller) });
      window.reply.enqueue('half');
      window.replying = hook.streamMessage({ convId: 'c', source });
    });
    await expect.poll(() => idsOf(full)).toEqual([1]);

    const pasted = await app.open(form);
    expect(await listOf(pasted)).toEqual(['c', 'torn']);
    for (const args of [
      ['loadHistory', { convId: 'c' }],
      ['addMessage', { convId: 'torn', message: {} }],
      ['addMessage', { convId: 'c', message: { $attachments: [{}] } }],
    ])
      expect(await codeOfCall(pasted, ...args)).toBe('UNSUPPORTED');
    await add(pasted, 'c', { content: 'next' });
    await full.evaluate(() => (window.reply.close(), window.replying));
    await expectState(pasted, {
      messages: [{ content: 'half' }, { content: 'next' }],
      error: null,
    });
    expect(await add(full, 'torn', {})).toMatchObject({ id: 2 });
  });

  test('what it stored is synced, and it shows what sync has brought', async () => {
    const [pasted, full] = [await app.open(form), await app.open('package')];
    await addAll(pasted, 'c', ['one', 'two']);
    const arrived = await full.evaluate(async () => {
      const remote = cubbyfs.memoryFs();
      const far = cubbyfs.createChat({ fs: cubbyfs.memoryFs() });
      const [here, there] = [hook, far].map((chat) => createSync({ remote, chat }));
      for (const sync of [here, there]) await sync.run();
      await far.addMessage({ convId: 'c', message: { content: 'three' } });
      for (const sync of [there, here]) await sync.run();
      window.devices = { here, there, far };
      return (await far.loadHistory({ convId: 'c' })).map(({ content }) => content);
    });
    expect(arrived).toEqual(['one', 'two', 'three']);
    const history = await call(pasted, 'loadHistory', { convId: 'c' });
    expect(history.map(({ content }) => content)).toEqual(arrived);
    await call(pasted, 'deleteConversation', 'c');
    const left = await full.evaluate(async () => {
      const { here, there, far } = window.devices;
      for (const sync of [here, there]) await sync.run();
      return far.listConversations();
    });
    expect(left).toEqual([]);
  });

  test('it fails a call that the browser never answers, and goes on', async () => {
    const page = await app.open(form, { convId: null });
    await expectState(page, { status: 'ready' });
    await page.evaluate(loseNextTransaction);
    const adding = { convId: 'c', message: { content: 'lost' } };
    expect(await codeOfCall(page, 'addMessage', adding)).toBe('UNKNOWN');
    expect(await add(page, 'c', { content: 'next' })).toMatchObject({ id: 1 });
  });

  test('it refuses an fs, rather than store the text somewhere else', async () => {
    const page = await app.open(form);
    await page.evaluate(() => window.show({ fs: null }));
    await expect.poll(() => app.browser.errors.join()).toContain('needs the cubbyfs package');
    app.browser.errors.length = 0;
  });
});
