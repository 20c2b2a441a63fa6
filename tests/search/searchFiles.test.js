import { createChat, memoryFs, searchFiles, versionedFs } from 'cubbyfs/core';
import { expect, test, vi } from 'vitest';
import { TextCache } from '../../src/search/TextCache.js';
import { range } from '../support/chats.js';
import { vaultsOver } from '../support/vault.js';

async function withFiles(files, fs = memoryFs()) {
  await fs.batch(Object.entries(files).map(([path, data]) => ({ op: 'write', path, data })));
  return fs;
}
const found = async (fs, query, options) =>
  (await searchFiles(fs, { query, ...options })).map(({ path }) => path);
const marked = ({ snippet, matches }) => matches.map(({ start, end }) => snippet.slice(start, end));

test.each([
  ['tea cake', 'cake and tea', ['cake', 'tea']],
  ['tea cake', 'only tea', []],
  ['"green tea" cafe', 'Café: green\n tea, tea', ['Café', 'green\n tea']],
  ['“green tea”', 'tea, green', []],
  ['"green te', 'green tea', ['green te']],
  ['tea teapot', 'a teapot', ['teapot']],
  ['天气 .*', '.* 今天天气', ['.*', '天气']],
  ['""', 'a ""', []],
])('the words %s in %j match alike in files and in a chat', async (query, content, expected) => {
  const hits = await searchFiles(await withFiles({ a: content }), { query });
  expect(hits.flatMap(marked)).toEqual(expected);
  const chat = createChat({ fs: memoryFs() });
  await chat.addMessage({ convId: 'c', message: { content } });
  expect((await chat.search({ query, match: 'words' })).flatMap(marked)).toEqual(expected);
});

test('a chat takes its query as words unless it is told otherwise', async () => {
  const chat = createChat({ fs: memoryFs() });
  await chat.addMessage({ convId: 'c', message: { content: 'cake and tea' } });
  expect(await chat.search({ query: 'tea cake' })).toHaveLength(1);
  expect(await chat.search({ query: 'tea cake', match: 'phrase' })).toEqual([]);
  await expect(chat.search({ query: 'tea', match: 'all' })).rejects.toThrow(/^match must/);
});

test('hits give their line in any encoding, and binary files are skipped', async () => {
  const fs = await withFiles({
    'a.txt': 'one\r\ntwo\rthree\ntea',
    'b.txt': Buffer.from('\ufeff\ntea', 'utf16le'),
    'c.bin': 'tea\0\x01\x02 and more',
    'd.txt': `${'天\n'.repeat(100_000)}tea`,
  });
  const hits = await searchFiles(fs, { query: 'tea' });
  expect(hits.map(({ path, line }) => `${path}:${line}`)).toEqual([
    '/a.txt:4',
    '/b.txt:2',
    '/d.txt:100001',
  ]);
});

test('pages cover every hit once, within a path and a glob', async () => {
  const names = range(150).map((n) => `/notes/${n % 7}/${n}.${n % 2 ? 'md' : 'txt'}`);
  const fs = await withFiles(Object.fromEntries([...names, '/x.md'].map((name) => [name, 'tea'])));
  const options = { query: 'tea', path: 'notes', glob: '*.md' };
  const hits = [];
  for (let page; (page = await searchFiles(fs, { ...options, after: hits.at(-1)?.cursor })).length;)
    hits.push(...page);
  expect(hits.map(({ path }) => path)).toEqual(names.filter((name) => /md$/.test(name)).sort());
});

test('a second search reads only what changed, even when no event told of it', async () => {
  const inner = await withFiles({ a: 'tea', b: 'cake', c: 'jam' });
  const fs = { ...inner, watch: () => () => {}, readFile: vi.fn(inner.readFile) };
  await found(fs, 'tea');
  await inner.rm('a');
  await inner.writeFile('b', 'tea');
  fs.readFile.mockClear();
  expect(await found(fs, 'tea')).toEqual(['/b']);
  expect(fs.readFile.mock.calls).toEqual([['/b']]);
});

test('deleted text is not found among earlier versions', async () => {
  const fs = await withFiles({ a: 'tea' });
  await versionedFs(fs).writeFile('a', 'cake');
  expect(await found(fs, 'tea')).toEqual([]);
});

test('in a vault nothing is stored, and text is forgotten on deletion and on locking', async () => {
  const inner = memoryFs();
  const [fs] = await vaultsOver(inner);
  await withFiles({ 'd/a': 'tea', b: 'tea' }, fs);
  const entries = [await fs.stat('d/a'), await fs.stat('b')];
  const remembered = () => entries.map(({ path }) => TextCache.of(fs, 'folded').peek(path)?.text);
  const changed = vi.fn();
  inner.watch('/', changed);
  expect(await found(fs, 'tea')).toEqual(['/b', '/d/a']);
  expect(changed).not.toHaveBeenCalled();
  await fs.rm('d', { recursive: true });
  await expect.poll(remembered).toEqual([undefined, 'tea']);
  await fs.lock();
  await expect.poll(remembered).toEqual([undefined, undefined]);
  await expect(found(fs, 'tea')).rejects.toMatchObject({ code: 'LOCKED' });
});

test('an abort stops the reading', async () => {
  const inner = await withFiles(Object.fromEntries(range(500).map((n) => [n, 'x'])));
  const stop = new AbortController();
  const readFile = vi.fn((path) => (stop.abort(), inner.readFile(path)));
  const searching = found({ ...inner, readFile }, 'tea', { signal: stop.signal });
  await expect(searching).rejects.toMatchObject({ code: 'ABORTED' });
  expect(readFile.mock.calls.length).toBeLessThan(100);
});

test.each([
  [{ query: 1 }, /^query/],
  [{ limit: 0 }, /^limit/],
  [{ glob: /a/ }, /^glob/],
  [{ after: 'x' }, /^after/],
  [{ path: 'missing' }, /^\/missing/],
])('the options %o are refused', async (options, message) => {
  await expect(found(memoryFs(), 'tea', options)).rejects.toThrow(message);
});
