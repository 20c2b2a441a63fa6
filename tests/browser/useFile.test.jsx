import { act, cleanup, renderHook, waitFor } from '@testing-library/react';
import { memoryFs, useFile, useOpfs } from 'cubbyfs';
import { faultyFs } from 'cubbyfs/testing';
import { StrictMode } from 'react';
import { afterEach, expect, test, vi } from 'vitest';
import { freshName } from '../support/fsSuite.js';

const soon = (check) => waitFor(check, { timeout: 15_000 });
const latin1 = (text) => Uint8Array.from(text, (char) => char.charCodeAt(0));

async function openFile(data, options) {
  const fs = faultyFs(memoryFs());
  await fs.writeFile('a.txt', data);
  const { result } = renderHook(() => useFile(fs, 'a.txt', options), { wrapper: StrictMode });
  await soon(() => expect(result.current.status).not.toBe('loading'));
  const save = (...args) =>
    act(() =>
      result.current.save(...args).then(
        () => 'saved',
        (error) => error.code,
      ),
    );
  return { fs, result, save };
}

afterEach(() => {
  cleanup();
  vi.restoreAllMocks();
});

test('text is saved back in its encoding and line ends, or refused', async () => {
  const { fs, result, save } = await openFile(latin1('caf\xE9\r\n'), { encoding: 'windows-1252' });
  expect(result.current).toMatchObject({ content: 'café\r\n', encoding: 'windows-1252' });
  expect([await save('café\n€\n'), await save('你好')]).toEqual(['saved', 'INVALID_ARGUMENT']);
  expect(await fs.readFile('a.txt')).toEqual(latin1('caf\xE9\r\n\x80\r\n'));
  await save('你好\n', { encoding: 'utf-8' });
  expect(result.current).toMatchObject({ content: '你好\r\n', encoding: 'utf-8' });
});

test('a draft begun before an outside edit conflicts, until it is forced', async () => {
  const { fs, result, save } = await openFile('first');
  const baseVersion = result.current.entry.version;
  await fs.writeFile('a.txt', 'theirs');
  await soon(() => expect(result.current.content).toBe('theirs'));
  expect([await save('mine', { baseVersion }), await fs.readText('a.txt')]).toEqual([
    'CONFLICT',
    'theirs',
  ]);
  expect(await save('mine', { baseVersion: null })).toBe('CONFLICT');
  await save('mine', { baseVersion, force: true });
  expect(result.current.content).toBe('mine');
});

test('with no options, a draft never replaces what another writer has saved', async () => {
  const { fs, result, save } = await openFile('first');
  await fs.writeFile('a.txt', 'theirs');
  await soon(() => expect(result.current.content).toBe('theirs'));
  expect([await save('mine'), await save('mine')]).toEqual(['CONFLICT', 'CONFLICT']);
  expect([await save((text) => `${text}!`), await save('mine')]).toEqual(['saved', 'CONFLICT']);
  expect(await fs.readText('a.txt')).toBe('theirs!');
  expect(await save('both', { baseVersion: result.current.entry.version })).toBe('saved');
  expect([await save('more'), await fs.readText('a.txt')]).toEqual(['saved', 'more']);
  await fs.rm('a.txt');
  expect([await save('anew'), await fs.readText('a.txt')]).toEqual(['saved', 'anew']);
});

test('a derived edit runs again if it loses a race, and refuses a file with no text', async () => {
  const { fs, save } = await openFile('a');
  await save(async (text) => {
    if (text === 'a') await fs.writeFile('a.txt', 'ab');
    return `${text}c`;
  });
  expect(await fs.readText('a.txt')).toBe('abc');
  await fs.writeFile('a.txt', latin1('caf\xE9'));
  expect(await save((text) => `${text}s`)).toBe('UNSUPPORTED');
});

test('a file that was only touched is no conflict, nor are saves issued together', async () => {
  const { fs, result } = await openFile('first');
  const { entry, save } = result.current;
  await fs.writeFile('a.txt', 'first');
  await act(() =>
    Promise.all([
      save('1', { baseVersion: entry.version }),
      save('2', { baseVersion: entry.version }),
    ]),
  );
  await act(() => Promise.all(['3', '4', '5'].map((text) => save(text))));
  expect(await fs.readText('a.txt')).toBe('5');
});

test.each([
  ['UNSUPPORTED', 'binary', new Uint8Array([137, 80, 0, 0, 0])],
  ['TOO_LARGE', 'limit is 5', 'sixsix'],
])('a file with no text is %s, and says why', async (errorCode, reason, data) => {
  const { result } = await openFile(data, { maxTextBytes: 5 });
  expect(result.current).toMatchObject({ content: null, errorCode, entry: { size: data.length } });
  expect(result.current.error).toContain(reason);
});

test('the content is dropped when the file can no longer be read', async () => {
  const { fs, result } = await openFile('secret');
  fs.inject({ op: 'stat', code: 'LOCKED', times: Infinity });
  await fs.appendFile('a.txt', '!');
  await soon(() => expect(result.current).toMatchObject({ errorCode: 'LOCKED', content: null }));
});

test('useOpfs gives an fs at once, and says that the store is new', async () => {
  const name = freshName();
  const { result } = renderHook(() => useOpfs({ name }), { wrapper: StrictMode });
  await result.current.fs.writeFile('a', 'x');
  await soon(() => expect(result.current).toMatchObject({ status: 'ready', isNew: true }));
});

test('useOpfs is unsupported, with a reason, where OPFS is refused', async () => {
  vi.spyOn(navigator.storage, 'getDirectory').mockRejectedValue(
    new DOMException('No', 'SecurityError'),
  );
  const name = freshName();
  const { result } = renderHook(() => useOpfs({ name }));
  await soon(() => expect(result.current.status).toBe('unsupported'));
  expect(result.current.error).toContain('private windows');
});
