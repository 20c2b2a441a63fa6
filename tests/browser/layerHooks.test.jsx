import { act, cleanup, renderHook, waitFor } from '@testing-library/react';
import {
  encryptedFs,
  indexedDbFs,
  useChat,
  useDirectory,
  useFile,
  useFileUrl,
  useVault,
  useVersionedFile,
  versionedFs,
} from 'cubbyfs';
import { StrictMode } from 'react';
import { afterEach, expect, test, vi } from 'vitest';
import { freshName } from '../support/fsSuite.js';
import { PASSPHRASE, vaultsOver } from '../support/vault.js';

const strict = { wrapper: StrictMode };
const open = () => indexedDbFs({ name: freshName() });
const soon = (check) => waitFor(check, { timeout: 15_000 });

afterEach(cleanup);

async function edit(fs, options = { autosaveMs: Infinity }) {
  const hook = renderHook((path) => useVersionedFile(fs, path, options), {
    ...strict,
    initialProps: 'a',
  });
  await soon(() => expect(hook.result.current.status).toBe('ready'));
  return hook;
}

test('useVault goes from new to unlocked to locked, and names a wrong passphrase', async () => {
  const vault = encryptedFs(open());
  const { result, rerender } = renderHook((fs) => useVault(fs), { ...strict, initialProps: null });
  expect(result.current.status).toBe('loading');
  rerender(vault);
  await soon(() => expect(result.current.status).toBe('new'));
  const { create, lock, unlock } = result.current;
  expect([await act(() => create('one')), result.current.status]).toEqual([true, 'unlocked']);
  await act(lock);
  expect(await act(() => unlock('two'))).toBe(false);
  expect(result.current).toMatchObject({
    status: 'locked',
    error: expect.stringContaining('Wrong passphrase'),
    create,
  });
  await act(() => unlock('one'));
  expect(result.current).toMatchObject({ status: 'unlocked', error: null });
});

test('a lock empties the file hooks, saving edits first, and an unlock fills them again', async () => {
  const [vault] = await vaultsOver(open());
  const fs = versionedFs(vault);
  await fs.writeFile('SECRET', 'SECRET');
  const { result } = renderHook(
    () => [
      useVersionedFile(fs, 'SECRET', { autosaveMs: Infinity }),
      useFile(vault, 'SECRET'),
      useDirectory(fs, '/'),
      useFileUrl(fs, 'SECRET'),
    ],
    strict,
  );
  const allHave = (key, value) =>
    soon(() => expect(result.current.map((each) => each[key])).toEqual(Array(4).fill(value)));
  await allHave('status', 'ready');
  const { url } = result.current[3];
  act(() => result.current[0].setContent('SECRET, edited'));
  await act(() => vault.lock());
  await allHave('errorCode', 'LOCKED');
  expect(result.current).toMatchObject([
    { content: null, canUndo: false, versions: [] },
    { content: null, entry: null },
    { entries: [] },
    { url: null },
  ]);
  await expect(fetch(url)).rejects.toThrow();
  await act(() => vault.unlock(PASSPHRASE));
  await allHave('status', 'ready');
  expect(result.current[0].content).toBe('SECRET, edited');
});

test('undo steps through edits and on into stored versions, and redo returns', async () => {
  const fs = versionedFs(open());
  for (const text of ['1', '2']) await fs.writeFile('a', text);
  const { result } = await edit(fs);
  for (const text of ['three', 'four']) act(() => result.current.setContent(text));
  await act(() => result.current.save());
  const seen = [];
  for (const [step, can] of [
    ['undo', 'canUndo'],
    ['redo', 'canRedo'],
  ]) {
    while (result.current[can]) {
      await act(() => result.current[step]());
      seen.push(result.current.content);
    }
  }
  expect(seen).toEqual(['three', '2', '1', '2', 'three', 'four']);
});

test('autosave stores a burst of edits as one version, and keeps metadata', async () => {
  const fs = versionedFs(open());
  await fs.writeFile('a', 'old', { metadata: { n: 1 } });
  const { result } = await edit(fs, { autosaveMs: 10 });
  act(() => ['n', 'ne', 'new'].forEach(result.current.setContent));
  await soon(() =>
    expect(result.current).toMatchObject({ isDirty: false, versions: [{ size: 3 }] }),
  );
  expect([await fs.readText('a'), (await fs.stat('a')).metadata]).toEqual(['new', { n: 1 }]);
});

test('edits go to their own file when the path changes, and on unmount', async () => {
  const fs = versionedFs(open());
  const { result, rerender, unmount } = await edit(fs);
  act(() => result.current.setContent('for a'));
  rerender('b');
  act(() => result.current.setContent('for b'));
  unmount();
  await soon(async () =>
    expect(await Promise.all(['a', 'b'].map(fs.readText))).toEqual(['for a', 'for b']),
  );
});

test('text that could not be saved on unmount is there at the next mount', async () => {
  const inner = open();
  const fs = versionedFs(inner);
  const first = await edit(fs);
  const full = vi
    .spyOn(inner, 'batch')
    .mockRejectedValue(new DOMException('', 'QuotaExceededError'));
  act(() => first.result.current.setContent('kept'));
  first.unmount();
  const { result } = renderHook(() => useVersionedFile(fs, '/a'));
  await soon(() =>
    expect(result.current).toMatchObject({
      content: 'kept',
      isDirty: true,
      errorCode: 'QUOTA_EXCEEDED',
    }),
  );
  full.mockRestore();
  expect([await act(() => result.current.save()), await fs.readText('a')]).toEqual([true, 'kept']);
});

test('another writer shows when there are no edits, and is kept as a copy when they touch', async () => {
  const fs = versionedFs(open());
  const { result } = await edit(fs);
  await act(() => fs.writeFile('a', 'theirs'));
  await soon(() => expect(result.current.content).toBe('theirs'));
  act(() => result.current.setContent('mine'));
  await act(() => fs.writeFile('a', 'theirs again'));
  await act(() => result.current.save());
  await soon(() =>
    expect(result.current).toMatchObject({ content: 'mine', versions: { length: 2 } }),
  );
  const copy = (await fs.readdir('/')).find(({ name }) => name.includes('conflict'));
  expect(await fs.readText(copy.path)).toBe('theirs again');
  await act(() => result.current.restore(result.current.versions[0].version));
  expect(result.current.content).toBe('theirs again');
});

test('a lock empties the chat store, in mid-reply too, and an unlock fills it again', async () => {
  const [vault] = await vaultsOver(open());
  let finish;
  async function* respond() {
    yield 'SECRET reply';
    await new Promise((resolve) => (finish = resolve));
    yield ' SECRET end';
  }
  const { result } = renderHook(() => useChat({ fs: vault, respond }), strict);
  const held = () => JSON.stringify(result.current.store.getState());
  await soon(() => expect(result.current.status).toBe('ready'));
  const sending = result.current.send('SECRET question').catch(() => {});
  await soon(() => expect(held()).toContain('SECRET reply'));
  await act(() => vault.lock());
  await soon(() => expect(result.current.error).toContain('Not authenticated'));
  expect(held()).not.toContain('SECRET');
  finish();
  await act(() => sending);
  expect(held()).not.toContain('SECRET');
  await act(() => vault.unlock(PASSPHRASE));
  await soon(() => expect(result.current.status).toBe('ready'));
  await soon(() => expect(result.current.messages[0]?.content).toBe('SECRET question'));
});
