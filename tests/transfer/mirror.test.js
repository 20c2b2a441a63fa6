import { createChat, createFs, memoryFs, mirror } from 'cubbyfs/core';
import { expect, test, vi } from 'vitest';
import { contents } from '../support/chats.js';
import { plainDriver } from '../support/plainDriver.js';

async function holding(files, fs = memoryFs()) {
  for (const [path, text] of Object.entries(files))
    await (text === null ? fs.mkdir(path) : fs.writeFile(path, text));
  return fs;
}

async function filesOf(fs) {
  const files = {};
  for await (const { path, kind } of fs.walk('/'))
    files[path] = kind === 'file' ? await fs.readText(path) : null;
  return files;
}

test('it copies only what changed, of the same size too, and deletes nothing unasked', async () => {
  const from = await holding({ 'd/a': 'one', 'd/b': 'two', empty: null });
  const to = await holding({ extra: 'kept' }, createFs(plainDriver()));
  await from.writeFile('tagged', 'x', { metadata: { a: 1 } });
  expect(await mirror(from, to)).toEqual({ copied: 3, skipped: 0, deleted: 0, failed: [] });
  await from.writeFile('d/a', 'ONE');
  const reads = vi.spyOn(from, 'readFile');
  expect(await mirror(from, to)).toMatchObject({ copied: 1, skipped: 2 });
  expect(new Set(reads.mock.calls.map(([path]) => path))).toEqual(new Set(['/d/a']));
  expect(await filesOf(to)).toEqual({ ...(await filesOf(from)), '/extra': 'kept' });
  await to.writeFile('d/b', 'TWO');
  expect(await mirror(from, to, { deleteExtra: true })).toMatchObject({ copied: 1, deleted: 1 });
  expect(await filesOf(to)).toEqual(await filesOf(from));
});

test('after an abort, new objects on the same storage resume it', async () => {
  const [from, to] = [await holding({ a: '1', b: '2', c: '3' }), memoryFs()];
  const controller = new AbortController();
  const options = { signal: controller.signal, onProgress: () => controller.abort() };
  await expect(mirror(from, to, options)).rejects.toMatchObject({ code: 'ABORTED' });
  expect(await mirror({ ...from }, { ...to })).toMatchObject({ copied: 2, skipped: 1 });
});

test('an entry that cannot be copied is listed, and the rest arrive', async () => {
  const [from, to] = [await holding({ a: 'file', b: 'x' }), await holding({ 'a/theirs': 'kept' })];
  expect((await mirror(from, to)).failed).toEqual([
    { path: '/a', reason: expect.stringContaining('deleteExtra') },
  ]);
  expect(await filesOf(to)).toEqual({ '/a': null, '/a/theirs': 'kept', '/b': 'x' });
  await expect(mirror(from, to, { path: 'typo', deleteExtra: true })).rejects.toMatchObject({
    code: 'NOT_FOUND',
  });
  await expect(mirror(from, from, { toPath: 'inside' })).rejects.toMatchObject({
    code: 'INVALID_ARGUMENT',
  });
});

const numbered = (count, folder = 'd') =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => [`${folder}/${n}`, 'x'.repeat(n)]));

test.each([
  ['its only file', { a: 'x' }, 0],
  ['most files', numbered(12), 0],
  ['its conversation', {}, 1],
  ['its conversations', { kept: 'by the app', also: 'by the app' }, 2],
])(
  'deleteExtra stops when cleared storage has lost %s, unless it is forced',
  async (_, files, chats) => {
    const [from, to] = [await holding(files), memoryFs()];
    const say = (convId) =>
      createChat({ fs: from }).addMessage({ convId, message: { content: convId } });
    for (let n = 0; n < chats; n++) await say(`old${n}`);
    await mirror(from, to, { deleteExtra: true });
    const before = await filesOf(to);
    await from.rm('/', { recursive: true });
    await holding({ kept: 'by the app', also: 'by the app' }, from);
    await say('new');
    await expect(mirror(from, to, { deleteExtra: true })).rejects.toThrow('force: true');
    expect(await filesOf(to)).toEqual(before);
    await mirror(from, to, { deleteExtra: true, force: true });
    expect(await filesOf(to)).toEqual(await filesOf(from));
  },
);

test('a live mirror of all storage follows a move, and stops when that is cleared', async () => {
  const [from, to] = [await holding(numbered(12)), memoryFs()];
  const mirroring = mirror(from, to, { live: true, deleteExtra: true });
  await expect.poll(() => filesOf(to)).toEqual(await filesOf(from));
  await from.rename('d', 'moved');
  const moved = await filesOf(from);
  await expect.poll(() => filesOf(to).catch(() => {})).toEqual(moved);
  await from.rm('/', { recursive: true });
  await expect(mirroring).rejects.toMatchObject({ code: 'NOT_FOUND' });
  expect(await filesOf(to)).toEqual(moved);
});

test('a live mirror follows a chat, and keeps the copy if the source vanishes', async () => {
  const [from, to] = [memoryFs(), memoryFs()];
  const controller = new AbortController();
  const mirroring = mirror(from, to, {
    path: 'chat',
    toPath: 'backup',
    live: true,
    deleteExtra: true,
    signal: controller.signal,
  });
  const [chat, backup] = [createChat({ fs: from }), createChat({ fs: to, namespace: 'backup' })];
  for (const convId of ['kept', 'gone'])
    await chat.addMessage({ convId, message: { content: convId } });
  await expect.poll(() => to.exists('backup/conv/gone')).toBe(true);
  await chat.deleteConversation('gone');
  await expect.poll(() => to.exists('backup/conv/gone')).toBe(false);
  const lookups = vi.spyOn(from, 'exists');
  await from.rm('/', { recursive: true });
  await expect.poll(() => lookups.mock.calls.flat()).toContain('/chat');
  controller.abort();
  expect((await mirroring).failed).toEqual([]);
  expect(contents(await backup.loadHistory({ convId: 'kept' }))).toEqual(['kept']);
});
