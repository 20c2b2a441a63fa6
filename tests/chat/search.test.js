import { createChat, memoryFs } from 'cubbyfs/core';
import { expect, test } from 'vitest';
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
