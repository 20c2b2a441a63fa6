// What becomes of edits that an editor could not save, when the next one opens the file.
import { act, cleanup, renderHook } from '@testing-library/react';
import { encryptedFs, FsError, indexedDbFs, useVersionedFile, versionedFs } from 'cubbyfs';
import { afterEach, expect, test } from 'vitest';
import { freshName } from '../support/fsSuite.js';

afterEach(cleanup);

const LINES = 'one\ntwo\nthree\nfour\n';
const recordsOf = (name) => Object.entries(localStorage).filter(([key]) => key.includes(name));

async function open(fs, path = 'a.md') {
  const hook = renderHook(() => useVersionedFile(fs, path, { autosaveMs: Infinity }));
  await expect.poll(() => hook.result.current.status).toBe('ready');
  return hook;
}

/** Types `text` in an editor whose saves all fail. `fs` is the same storage, and works. */
async function typeInVain(start, text) {
  const name = freshName();
  const fs = versionedFs(indexedDbFs({ name }));
  await fs.writeFile('a.md', start);
  const batch = () => Promise.reject(new FsError('QUOTA_EXCEEDED'));
  const { result, unmount } = await open(versionedFs({ ...indexedDbFs({ name }), batch }));
  act(() => result.current.setContent(text));
  async function leave() {
    const lock = `cubbyfs:kept:${recordsOf(name)[0][0].split(':plain:')[1]}`;
    unmount();
    await navigator.locks.request(lock, () => {});
  }
  return { name, fs, leave };
}

test.each([
  ['a short text', LINES],
  ['a long text', `${LINES}${'x'.repeat(6_000_000)}\n`],
])('edits to %s are merged with a change that came meanwhile', async (_, start) => {
  const { name, fs, leave } = await typeInVain(start, start.replace('four', 'mine'));
  expect(recordsOf(name).join()).toContain('mine');
  await leave();
  await fs.writeFile('a.md', start.replace('one', 'theirs'));
  const { result } = await open(fs);
  expect(result.current.isDirty).toBe(true);
  await act(() => result.current.save());
  const merged = start.replace('one', 'theirs').replace('four', 'mine');
  expect([(await fs.readText('a.md')) === merged, recordsOf(name)]).toEqual([true, []]);
});

test('edits to a line that was changed meanwhile become a conflict copy', async () => {
  const { fs, leave } = await typeInVain('old', 'mine');
  await leave();
  await fs.writeFile('a.md', 'theirs');
  const { result } = await open(fs);
  const copy = (await fs.readdir('/')).find(({ name }) => name.includes('conflict'));
  expect([result.current.content, await fs.readText(copy.path)]).toEqual(['theirs', 'mine']);
});

test('edits that are still on screen elsewhere are left alone', async () => {
  const { name, fs } = await typeInVain('old', 'mine');
  const { result } = await open(fs);
  expect([result.current.content, recordsOf(name).length]).toEqual(['old', 1]);
});

test('edits that were left behind follow a rename, and go with their file', async () => {
  const moved = await typeInVain('old', 'mine');
  await moved.leave();
  await moved.fs.rename('a.md', 'd/b.md');
  const { result } = await open(moved.fs, 'd/b.md');
  expect(result.current.content).toBe('mine');

  const removed = await typeInVain('old', 'mine');
  await removed.leave();
  await removed.fs.rm('a.md');
  expect(recordsOf(removed.name)).toEqual([]);
});

test('a new passphrase encrypts them too, and erasing the vault erases them', async () => {
  const { name, leave } = await typeInVain('old', 'SECRET');
  await leave();
  const vault = encryptedFs(indexedDbFs({ name }));
  await vault.create('one');
  await vault.encryptExisting();
  expect(recordsOf(name).join()).not.toContain('SECRET');
  const { result } = await open(versionedFs(vault));
  expect([result.current.content, recordsOf(name).length]).toEqual(['SECRET', 1]);
  await act(() => vault.erase());
  expect(recordsOf(name)).toEqual([]);
});
