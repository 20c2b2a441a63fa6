import { act, cleanup, renderHook, waitFor } from '@testing-library/react';
import { indexedDbFs, useFile, useVersionedFile, versionedFs } from 'cubbyfs';
import { StrictMode } from 'react';
import { afterEach, describe, expect, test } from 'vitest';
import { freshName } from '../support/fsSuite.js';
import { vaultsOver } from '../support/vault.js';

afterEach(cleanup);

const soon = (check) => waitFor(check, { timeout: 15_000 });
const open = (name = freshName()) => indexedDbFs({ name });
const latin1 = (text) => Uint8Array.from(text, (char) => char.charCodeAt(0));
const asksBeforeLeaving = () => !dispatchEvent(new Event('beforeunload', { cancelable: true }));

async function show(use, fs, path = 'd/a') {
  const options = { initialProps: path, wrapper: StrictMode };
  const hook = renderHook(
    (at) => use(fs, at, { autosaveMs: Infinity, encoding: 'windows-1252' }),
    options,
  );
  await soon(() => expect(hook.result.current.status).not.toBe('loading'));
  return hook;
}

describe.each([
  ['plain', async () => versionedFs(open())],
  ['in a vault', async () => versionedFs((await vaultsOver(open()))[0])],
])('useVersionedFile, %s', (_, create) => {
  async function typed() {
    const fs = await create();
    await fs.writeFile('d/a', 'old');
    const hook = await show(useVersionedFile, fs);
    act(() => hook.result.current.setContent('typed'));
    return { fs, ...hook };
  }

  test.each([
    ['the file', 'd/a', 'd/b', '/d/b'],
    ['its directory', 'd', 'e', '/e/a'],
  ])('unsaved and later edits follow a rename of %s', async (_, from, to, path) => {
    const { fs, result, rerender } = await typed();
    await act(() => Promise.all([fs.rename(from, to), result.current.save()]));
    expect([await fs.readText(path), result.current.path]).toEqual(['typed', path]);
    act(() => result.current.setContent('more'));
    rerender(path);
    expect(result.current).toMatchObject({ content: 'more', canUndo: true });
    await act(() => result.current.save());
    expect([await fs.readText(path), await fs.exists(from)]).toEqual(['more', false]);
  });

  test('a removed file stays removed, and undo brings the text back', async () => {
    const { fs, result } = await typed();
    await act(() => Promise.all([fs.rm('d/a'), result.current.save()]));
    expect([await fs.exists('d/a'), result.current.content]).toEqual([false, null]);
    await act(() => result.current.undo());
    await act(() => result.current.save());
    expect(await fs.readText('d/a')).toBe('typed');
  });

  test('a new file under the old name is shown, and the edit stays with its own', async () => {
    const { fs, result } = await typed();
    await act(() => fs.rename('d/a', 'd/b'));
    await act(() => fs.writeFile('d/a', 'new'));
    await soon(() => expect(result.current).toMatchObject({ content: 'new', path: '/d/a' }));
    await soon(async () => expect(await fs.readText('d/b')).toBe('typed'));
  });
});

test('an edit follows a rename whose event comes late, as from another tab', async () => {
  const name = freshName();
  const inner = open(name);
  const held = [];
  const late = {
    ...inner,
    watch: (path, hear) => inner.watch(path, (change) => held.push(() => hear(change))),
  };
  const fs = versionedFs(late);
  await fs.writeFile('d/a', 'old');
  const { result, unmount } = await show(useVersionedFile, fs);
  act(() => result.current.setContent('typed'));
  await versionedFs(open(name)).rename('d/a', 'd/b');
  unmount();
  await fs.exists('d/a');
  for (const deliver of held) deliver();
  await soon(async () => expect(await fs.readText('d/b')).toBe('typed'));
  expect(await fs.exists('d/a')).toBe(false);
});

test.each([
  ['windows-1252', latin1],
  ['utf-8', (text) => new TextEncoder().encode(`\uFEFF${text}`)],
  ['utf-16le', (text) => latin1(`\xff\xfe${text.replace(/./gs, '$&\0')}`)],
])(
  'useVersionedFile keeps the other bytes of a %s file, through undo too',
  async (encoding, encode) => {
    const fs = versionedFs(open());
    await fs.writeFile('d/a', encode('thé\r\n'));
    await fs.writeFile('d/a', encode('café\r\n'));
    const { result } = await show(useVersionedFile, fs);
    expect(result.current).toMatchObject({ content: 'café\r\n', encoding });
    act(() => result.current.setContent('cafés\n'));
    await act(() => result.current.save());
    expect(await fs.readFile('d/a')).toEqual(encode('cafés\r\n'));
    await act(() => result.current.undo());
    await act(() => result.current.undo());
    await act(() => result.current.save());
    expect(await fs.readFile('d/a')).toEqual(encode('thé\r\n'));
  },
);

test('text that the encoding cannot hold is kept until the file is converted', async () => {
  const fs = versionedFs(open());
  await fs.writeFile('d/a', latin1('café\r\n'));
  const { result } = await show(useVersionedFile, fs);
  act(() => result.current.setContent('café 茶\n'));
  await act(() => result.current.save());
  expect(result.current).toMatchObject({ errorCode: 'INVALID_ARGUMENT', isDirty: true });
  act(() => result.current.setEncoding('utf-8'));
  await act(() => result.current.save());
  expect([await fs.readText('d/a'), result.current.isDirty]).toEqual(['café 茶\r\n', false]);
});

test('useVersionedFile does not show a binary file as text', async () => {
  const fs = versionedFs(open());
  await fs.writeFile('d/a', latin1('\x89PNG\0\x01\x02\x03\x04'));
  const { result } = await show(useVersionedFile, fs);
  expect(result.current).toMatchObject({ content: null, errorCode: 'UNSUPPORTED' });
});

test('useFile saves a draft to the renamed file, and asks before leaving meanwhile', async () => {
  const fs = open();
  const { version } = await fs.writeFile('d/a', latin1('café\r\n'));
  const { result } = await show(useFile, fs);
  await act(() => fs.rename('d', 'e'));
  await act(async () => {
    const saving = result.current.save('cafés\n', { baseVersion: version });
    expect(asksBeforeLeaving()).toBe(true);
    expect((await saving).path).toBe('/e/a');
  });
  expect([await fs.readFile('e/a'), await fs.exists('d'), asksBeforeLeaving()]).toEqual([
    latin1('cafés\r\n'),
    false,
    false,
  ]);
});
