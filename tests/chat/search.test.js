import { createChat, memoryFs } from 'cubbyfs/core';
import { expect, test } from 'vitest';
import { TextCache } from '../../src/search/TextCache.js';
import { range } from '../support/chats.js';
import { vaultsOver } from '../support/vault.js';

const marked = ({ snippet, matches }) => matches.map(({ start, end }) => snippet.slice(start, end));

test.each([
  ['cafe', 'Un Café', ['Café']],
  ['CAFÉ', 'cafe\u0301s', ['cafe\u0301']],
  ['天气', '今天天气很好', ['天气']],
  ['น้ำ', 'ดื่มน้ำเย็น', ['น้ำ']],
  ['ガス', 'ｶﾞｽです', ['ｶﾞｽ']],
  ['strasse', 'Straße', ['Straße']],
  ['a "b" c\\d', 'a\n"b"  c\\d', ['a\n"b"  c\\d']],
  ['.*', 'a.*b', ['.*']],
  ['end', `${'é '.repeat(20_000)}END`, ['END']],
  ['role', 'other', []],
  ['nb', 'a\nb', []],
])('the query %s marks the right text', async (query, content, expected) => {
  const chat = createChat({ fs: memoryFs() });
  await chat.addMessage({ convId: 'c', message: { content } });
  expect((await chat.search({ query, match: 'phrase' })).flatMap(marked)).toEqual(expected);
});

test('in a vault, pages run newest first over titles and branches, without deleted text', async () => {
  const [fs] = await vaultsOver(memoryFs());
  const chat = createChat({ fs, chunkSize: 2 });
  for (const n of range(9)) {
    await chat.addMessage({
      convId: `c${n % 3}`,
      message: { content: `hit${n}`, ts: n, parentId: null },
    });
  }
  await chat.deleteMessage({ convId: 'c1', id: 1 });
  await chat.setConversationTitle('c0', 'Hit');
  const found = [];
  for (
    let page;
    (page = await chat.search({ query: 'hit', limit: 2, after: found.at(-1)?.cursor })).length;
  )
    found.push(...page);
  expect(found.map(({ snippet }) => snippet).join()).toBe(
    'Hit,hit8,hit7,hit6,hit5,hit4,hit3,hit2,hit0',
  );
  expect(await chat.search({ query: 'hit', convId: 'c1' })).toHaveLength(2);
  await expect(chat.search({ query: 'hit', signal: AbortSignal.abort() })).rejects.toMatchObject({
    code: 'ABORTED',
  });
});

test('a repeated search reads no message, yet sees every change, and forgets what is deleted or locked', async () => {
  const inner = memoryFs();
  const [vault] = await vaultsOver(inner);
  const reads = [];
  // It stands for a tab whose events are late, so only versions can tell of a change.
  const deaf = {
    ...vault,
    watch: () => () => {},
    readFile: (path) => (reads.push(path), vault.readFile(path)),
  };
  const [chat, other] = [createChat({ fs: deaf }), createChat({ fs: vault })];
  for (const convId of ['a', 'b'])
    await other.addMessage({ convId, message: { content: 'coffee' } });
  const found = async (from, query) => (await from.search({ query })).map(({ convId }) => convId);
  await found(chat, 'te');
  reads.length = 0;
  expect([await found(chat, 'tea'), reads]).toEqual([[], []]);
  await other.updateMessage({ convId: 'a', id: 1, patch: { content: 'teacup' } });
  expect(await found(chat, 'tea')).toEqual(['a']);

  const remembered = () =>
    ['a', 'b'].map(
      (id) => !!TextCache.of(vault, 'stored').peek(`/chat/conv/${id}/chunks/0.ndjson`),
    );
  await found(other, 'absent');
  expect(remembered()).toEqual([true, true]);
  await other.deleteMessage({ convId: 'a', id: 1 });
  await expect.poll(remembered).toEqual([false, true]);
  await vault.lock();
  await expect.poll(remembered).toEqual([false, false]);
});
