import { directoryFs, opfsFs } from 'cubbyfs/core';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { freshName, fsSuite } from '../support/fsSuite.js';

const origin = await navigator.storage.getDirectory();
const isWebKit = navigator.vendor.startsWith('Apple');
const namesIn = async (fs, path = '/') => (await fs.readdir(path)).map((entry) => entry.name);

function open() {
  const name = freshName();
  onTestFinished(() => origin.removeEntry(name, { recursive: true }).catch(() => {}));
  return { name, fs: opfsFs({ name }), other: opfsFs({ name }) };
}

/** Takes methods off the handle classes until the test ends. */
function without(...methods) {
  for (const { prototype } of [FileSystemHandle, FileSystemFileHandle, FileSystemDirectoryHandle]) {
    for (const method of methods) {
      const descriptor = Object.getOwnPropertyDescriptor(prototype, method);
      if (!descriptor) continue;
      delete prototype[method];
      onTestFinished(() => Object.defineProperty(prototype, method, descriptor));
    }
  }
}

afterEach(() => vi.restoreAllMocks());

describe('opfsFs', () => {
  fsSuite(
    () => {
      const { fs, other } = open();
      return [fs, other];
    },
    { numRuns: 10 },
  );
});

test('a file that was used lately is looked up again after it is moved or replaced', async () => {
  const { fs, other } = open();
  const read = (path) => fs.readText(path).catch(({ code }) => code);
  for (const mover of [fs, other]) {
    await fs.writeFile('a/file', 'old');
    expect(await read('a/file')).toBe('old');
    await mover.rename('a/file', 'moved');
    expect([await read('a/file'), await read('moved')]).toEqual(['NOT_FOUND', 'old']);
    await mover.writeFile('a/file', 'new');
    expect(await read('a/file')).toBe('new');
    await mover.rm('moved');
    await mover.writeFile('moved/inner', 'text');
    expect((await fs.stat('moved')).kind).toBe('directory');
    await mover.rm('/', { recursive: true });
    expect(await read('a/file')).toBe('NOT_FOUND');
  }
});

test.for(['move, remove', 'createWritable', 'createWritable, move, remove'])(
  'files are written, moved and removed without %s',
  async (methods, { skip }) => {
    skip(isWebKit && methods.includes('createWritable'), 'WebKitGTK has no sync access handles');
    without(...methods.split(', '));
    const { fs, other } = open();
    await fs.writeFile('d/e/a', 'a long first text');
    await fs.writeFile('d/e/a', 'one');
    await fs.appendFile('d/e/a', ' two');
    await fs.writeFile('d/b', new Blob(['stream']).stream());
    await fs.rename('d', 'moved');
    await fs.writeFile('b', 'replaced by the move');
    await fs.rename('moved/b', 'b', { overwrite: true });
    expect([await other.readText('moved/e/a'), await other.readText('b')]).toEqual([
      'one two',
      'stream',
    ]);
    await fs.rm('moved', { recursive: true });
    expect(await namesIn(other)).toEqual(['b']);
  },
);

test.skipIf(isWebKit)('an append does not copy the file', async () => {
  const { fs } = open();
  await fs.writeFile('log', new Uint8Array(5_000_000));
  const copying = vi.spyOn(FileSystemFileHandle.prototype, 'createWritable');
  const reading = vi.spyOn(Blob.prototype, 'arrayBuffer');
  expect((await fs.appendFile('log', 'x')).size).toBe(5_000_001);
  expect([copying.mock.calls, reading.mock.calls]).toEqual([[], []]);
});

test('names that a disk would refuse or hide are kept apart', async () => {
  const { fs, other } = open();
  const names = ['a\\b', 'a%5Cb', 'a%255Cb', 'x', 'x.crswap', 'x%2Ecrswap', '.cubbyfs-format'];
  names.push(
    'CON',
    'a:b',
    'a?*',
    'dot.',
    ' x',
    '.git',
    'A',
    'a',
    '\u00e9',
    'e\u0301',
    'a\nb',
    '...',
  );
  for (const name of names) await fs.writeFile(name, name);
  await fs.appendFile('x', '');
  expect(await namesIn(other)).toEqual(names.toSorted());
  for (const name of names) expect(await other.readText(name)).toBe(name);
});

test('a long name is stored, or else is INVALID_PATH', async () => {
  const { fs } = open();
  const name = 'n'.repeat(1000);
  const outcome = await fs.writeFile(name, 'x').then(
    () => fs.readText(name),
    (error) => error.code,
  );
  expect([outcome, await namesIn(fs)]).toEqual(isWebKit ? ['INVALID_PATH', []] : ['x', [name]]);
});

test('a stream reads on after an append, and fails with CONFLICT after a write', async () => {
  const { fs } = open();
  await fs.writeFile('a', new Uint8Array(9_000_000));
  const [first, second] = [await fs.readStream('a'), await fs.readStream('a')];
  await fs.appendFile('a', 'more');
  expect((await new Response(first).arrayBuffer()).byteLength).toBe(9_000_000);
  await fs.writeFile('a', new Uint8Array(9_000_004).fill(1));
  await expect(second.getReader().read()).rejects.toMatchObject({ code: 'CONFLICT' });
});

test.each([
  ['an append', (fs) => fs.appendFile('a', 'more'), /^whole$/],
  ['a write', (fs) => fs.writeFile('a', new Uint8Array(30_000_000).fill(2)), /^(whole|CONFLICT)$/],
  ['a removal', (fs) => fs.rm('a'), /^(whole|CONFLICT)$/],
])(
  'a stream that is half read delays no writer, and mixes in nothing of %s',
  async (_, change, ending) => {
    const { fs, other } = open();
    await fs.writeFile('a', new Uint8Array(30_000_000).fill(1));
    const reader = (await fs.readStream('a')).getReader();
    let size = (await reader.read()).value.length;
    await change(other);
    async function readRest() {
      for (let next = await reader.read(); !next.done; next = await reader.read()) {
        if (next.value.some((byte) => byte !== 1)) return 'mixed';
        size += next.value.length;
      }
      return size === 30_000_000 ? 'whole' : 'short';
    }
    expect(await readRest().catch(({ code }) => code)).toMatch(ending);
  },
);

test('a version is the same in stat and readdir, however often the file is read', async () => {
  const { fs, other } = open();
  await fs.writeFile('a', 'x');
  const { version } = await fs.appendFile('a', 'y');
  await other.readText('a');
  expect([(await other.stat('a')).version, (await other.readdir('/'))[0].version]).toEqual([
    version,
    version,
  ]);
});

test('a newer format is UNSUPPORTED, and is left alone', async () => {
  const { name, fs, other } = open();
  await fs.writeFile('a', 'old');
  const marker = await (await origin.getDirectoryHandle(name)).getFileHandle('.cubbyfs-format');
  await new Blob(['2']).stream().pipeTo(await marker.createWritable());
  await expect(other.writeFile('a', 'x')).rejects.toMatchObject({ code: 'UNSUPPORTED' });
  expect(await fs.readText('a')).toBe('old');
});

test('storage that was cleared under an open page starts afresh', async () => {
  const { name, fs } = open();
  await fs.writeFile('a', 'x');
  await origin.removeEntry(name, { recursive: true });
  await fs.writeFile('b', 'y');
  expect(await namesIn(fs)).toEqual(['b']);
});

test('what a dead tab left half written is swept after an hour', async () => {
  const { name, fs, other } = open();
  await fs.writeFile('a', 'x');
  const staging = await (
    await origin.getDirectoryHandle(name)
  ).getDirectoryHandle('.cubbyfs-staging');
  await staging.getFileHandle('.cubbyfs-dead.tmp', { create: true });
  vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 2 * 60 * 60 * 1000);
  await other.writeFile('b', 'y');
  expect(await Array.fromAsync(staging.keys())).toEqual([]);
});

test('directoryFs works on an OPFS directory, and sees what other code writes there', async () => {
  const handle = await origin.getDirectoryHandle(open().name, { create: true });
  const fs = directoryFs(handle);
  onTestFinished(fs.close);
  const seen = [];
  fs.watch('/', ({ path }) => seen.push(path));
  await fs.writeFile('d/a', 'x');
  await fs.appendFile('d/a', 'y');
  const file = await handle.getFileHandle('theirs', { create: true });
  await new Blob(['z']).stream().pipeTo(await file.createWritable());
  await expect.poll(() => seen).toContain('/theirs');
  expect([await fs.readText('d/a'), await namesIn(fs)]).toEqual(['xy', ['d', 'theirs']]);
});
