import { createFs, memoryFs, versionedFs } from 'cubbyfs/core';
import { createSync } from 'cubbyfs/sync';
import { expect, test } from 'vitest';
import { memoryDriver } from '../../src/drivers/memory.js';
import { plainDriver } from '../support/plainDriver.js';
import { agreed, device, intercepted, pair, remoteText, settle, treeOf } from './devices.js';

async function sharing(files) {
  const both = pair();
  for (const [path, text] of Object.entries(files)) await both.a.fs.writeFile(path, text);
  await settle(both.a, both.b);
  return both;
}

test('a tree arrives with its types, metadata and empty folders, and without hidden folders', async () => {
  const remote = memoryFs();
  const [from, to] = [versionedFs(memoryFs()), memoryFs()];
  await device(remote, { fs: from }).add('a chat that is not synced');
  await from.writeFile('/notes/__proto__ %41.bin', 'old');
  await from.writeFile('/notes/__proto__ %41.bin', 'new', { type: 'x/y', metadata: { by: 'me' } });
  await from.writeFile('/empty.txt', '');
  await from.mkdir('/hollow');
  await createSync({ remote, files: { fs: from } }).run();
  await createSync({ remote, files: { fs: to, path: '/in' } }).run();
  expect(await treeOf(to)).toEqual({
    '/in': null,
    '/in/empty.txt': '',
    '/in/hollow': null,
    '/in/notes': null,
    '/in/notes/__proto__ %41.bin': 'new',
  });
  expect(await to.stat('/in/notes/__proto__ %41.bin')).toMatchObject({
    type: 'x/y',
    metadata: { by: 'me' },
  });
});

test('a large file travels in pieces, once, also after a failure and a move', async () => {
  const remote = memoryFs();
  const sent = [];
  const a = device(
    intercepted(remote, (method, path) => {
      if (method === 'writeFile' && path.startsWith('/blobs') && sent.push(path) === 2)
        throw new Error('Cut');
    }),
  );
  const b = device(remote);
  const bytes = Buffer.concat([1, 2, 3].map((fill) => Buffer.alloc(3 << 20, fill)));
  await a.fs.writeFile('/film', bytes);
  await expect(a.sync.run()).rejects.toThrow('Cut');
  await settle(a, b);
  await a.fs.rename('/film', '/moved');
  await settle(a, b);
  expect([sent.length, new Set(sent).size]).toEqual([4, 3]);
  expect(bytes.equals(await b.fs.readFile('/moved'))).toBe(true);
  expect(await b.fs.exists('/film')).toBe(false);
});

test('edits of different lines merge, even after the remote has dropped the base', async () => {
  const { a, b } = await sharing({ '/n.md': 'one\r\ntwo\r\nthree\r\nfour' });
  await a.fs.writeFile('/n.md', 'ONE\r\ntwo\r\nthree\r\nfour');
  await a.sync.run({ compact: true });
  await b.fs.writeFile('/n.md', 'one\r\ntwo\r\nthree\r\nFOUR');
  expect(await agreed(a, b)).toEqual({ '/n.md': 'ONE\r\ntwo\r\nthree\r\nFOUR' });
  expect(await a.sync.conflicts()).toEqual([]);
});

test.each([
  ['one line', ''],
  ['a binary file', '\0\nx\ny\n'],
])('edits of %s leave a conflict copy', async (_, rest) => {
  const { a, b } = await sharing({ '/n.md': `old${rest}` });
  await a.fs.writeFile('/n.md', `by a${rest}`);
  await b.fs.writeFile('/n.md', rest ? `old${rest}by b` : 'by b');
  const texts = [await a.fs.readText('/n.md'), await b.fs.readText('/n.md')];
  const tree = await agreed(a, b);
  expect(Object.values(tree).sort()).toEqual(texts.sort());
  const [conflict] = await a.sync.conflicts();
  expect(conflict).toMatchObject({
    kind: 'file',
    path: '/n.md',
    lost: expect.stringMatching(/^\/n \(conflict \w+\)\.md$/),
  });
  await a.sync.resolve(conflict.id, 'restore');
  expect(await agreed(a, b)).toEqual({ '/n.md': tree[conflict.lost] });
});

test('an edit outlives a deletion of its file and of its folder', async () => {
  const { a, b, remote } = await sharing({ '/d/edited': 'old', '/d/other': 'SECRET' });
  await a.fs.rm('/d', { recursive: true });
  await b.fs.writeFile('/d/edited', 'new');
  expect(await agreed(a, b)).toEqual({ '/d': null, '/d/edited': 'new' });
  await a.sync.run({ compact: true });
  for (const fs of [remote, a.fs, b.fs]) expect(await remoteText(fs)).not.toContain('SECRET');
});

test('a file against a folder keeps both', async () => {
  const { a, b } = pair();
  await a.fs.writeFile('/x', 'file');
  await b.fs.writeFile('/x/inner', 'inner');
  const tree = await agreed(a, b);
  expect(tree).toMatchObject({ '/x': null, '/x/inner': 'inner' });
  expect(Object.values(tree)).toContain('file');
});

test('names that differ only in case are both kept on a disk that ignores case', async () => {
  const driver = plainDriver('disk', memoryDriver());
  const real = async (path) => {
    const folder = path.slice(0, path.lastIndexOf('/'));
    if (folder || path === '/') return path;
    const names = (await driver.list('/')).map(([name]) => `/${name}`);
    return names.find((name) => name.toLowerCase() === path.toLowerCase()) ?? path;
  };
  const blind = (name) => [name, async (path, ...rest) => driver[name](await real(path), ...rest)];
  const remote = memoryFs();
  const a = device(remote);
  const b = device(remote, {
    fs: createFs({
      ...driver,
      ...Object.fromEntries(['stat', 'read', 'write', 'remove'].map(blind)),
    }),
  });
  await a.fs.writeFile('/A.md', 'upper');
  await b.fs.writeFile('/a.md', 'lower');
  expect(await b.fs.readText('/A.md')).toBe('lower');
  expect(Object.values(await agreed(a, b)).sort()).toEqual(['lower', 'upper']);
});

test.each([
  ['restore', 12],
  ['apply', 0],
])('the loss of most files pauses sync, which can %s', async (choice, count) => {
  const { a, b } = await sharing(
    Object.fromEntries(Array.from({ length: 12 }, (_, n) => [`/d/${n}`, `${n}`])),
  );
  await a.fs.rename('/d', '/moved');
  await settle(a, b);
  await a.fs.rm('/moved', { recursive: true });
  await settle(a, b);
  expect(a.sync.getState().status).toBe('paused');
  expect(await b.fs.readdir('/moved')).toHaveLength(12);
  await a.sync.resume(choice);
  expect(Object.values(await agreed(a, b)).filter(Boolean)).toHaveLength(count);
});

test('a file that only won a conflict elsewhere stays deleted', async () => {
  const { a, b } = await sharing({ '/n': 'old' });
  await a.fs.writeFile('/n', 'edited');
  await a.sync.run();
  await b.fs.rm('/n');
  await b.sync.run();
  await a.fs.rm('/n');
  expect(await agreed(a, b)).toEqual({});
});

test.each(['restore', 'discard'])(
  'a conflict gives both texts, and after %s the other is a version',
  async (choice) => {
    const { a, b } = await sharing({ '/n.md': 'old' });
    await a.fs.writeFile('/n.md', 'by a');
    await b.fs.writeFile('/n.md', 'by b');
    const kept = (await agreed(a, b))['/n.md'];
    const lost = kept === 'by a' ? 'by b' : 'by a';
    const [{ id, texts }] = await a.sync.conflicts();
    await a.sync.resolve(id, choice);
    const [chosen, other] = choice === 'restore' ? [lost, kept] : [kept, lost];
    const fs = versionedFs(a.fs);
    const [{ version }] = await fs.versions('/n.md');
    expect([
      texts,
      await agreed(a, b),
      await (await fs.getVersion('/n.md', version)).text(),
    ]).toEqual([{ kept, lost }, { '/n.md': chosen }, other]);
  },
);

test('a round with one edited note lists no folder of notes', async () => {
  const [remote, listed] = [memoryFs(), []];
  const fs = intercepted(memoryFs(), (method, path) => method === 'readdir' && listed.push(path));
  const [a, b] = [device(remote, { fs }), device(remote)];
  await fs.writeFile('/notes/n', 'old');
  await settle(a, b);
  listed.length = 0;
  await fs.writeFile('/notes/n', 'new');
  expect(await a.sync.run()).toMatchObject({ pushed: 1 });
  await a.sync.conflicts();
  expect(listed.filter((path) => /notes|bases/.test(path))).toEqual([]);
  expect(await agreed(a, b)).toEqual({ '/notes': null, '/notes/n': 'new' });
});
