import {
  createChat,
  encryptedFs,
  exportZip,
  importZip,
  memoryFs,
  versionedFs,
  zipNameEncodings,
} from 'cubbyfs/core';
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import * as disk from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { needPrograms } from '../support/programs.js';
import { dump, PASSPHRASE, vaultsOver } from '../support/vault.js';

const TREE = {
  '/café.txt': 'é',
  '/d': null,
  '/d/你好 😀.txt': 'hi'.repeat(999),
  '/empty': null,
  '/zero': '',
};
const bytesOf = async (stream) => Buffer.from(await new Response(stream).arrayBuffer());

async function filled(tree, fs = memoryFs()) {
  for (const [path, text] of Object.entries(tree)) {
    await (text === null ? fs.mkdir(path) : fs.writeFile(path, text));
  }
  return fs;
}

async function treeOf(fs) {
  const tree = {};
  for await (const { path, kind } of fs.walk('/')) {
    tree[path] = kind === 'file' ? await fs.readText(path) : null;
  }
  return tree;
}

async function imported(zip, options) {
  const fs = memoryFs();
  await importZip(fs, zip, '/', options);
  return treeOf(fs);
}

function scratch() {
  const folder = disk.mkdtempSync(join(tmpdir(), 'cubbyfs-zip-'));
  onTestFinished(() => disk.rmSync(folder, { recursive: true }));
  return folder;
}

const run = (cwd, program, ...args) =>
  execFileSync(program, args, { cwd, env: { ...process.env, LC_ALL: 'C.UTF-8' } });

/** A zip by Python. `add` takes a name's exact bytes, and the system that is said to have made it. */
function pythonZip(context, body) {
  needPrograms(context, 'python3');
  const script = `
import io, sys, zipfile
class Raw(zipfile.ZipInfo):
    def _encodeFilenameFlags(self): return self.raw, self.flag_bits
out = io.BytesIO()
z = zipfile.ZipFile(out, 'w', zipfile.ZIP_DEFLATED)
def add(raw, data='', system=3):
    info = Raw(raw.decode('latin1')); info.raw = raw; info.create_system = system
    z.writestr(info, data, zipfile.ZIP_DEFLATED)
${body}
z.close()
sys.stdout.buffer.write(out.getvalue())`;
  return run('.', 'python3', '-W', 'ignore', '-c', script);
}

test('a tree comes back exactly, with odd names, types and metadata', async () => {
  const odd = {
    '/ space ': '1',
    '/back\\slash': '2',
    '/e\u0301': '3',
    '/__MACOSX': '4',
    '/a:b': '5',
  };
  const fs = await filled({ ...TREE, ...odd });
  await fs.writeFile('zero', '', { type: 'text/x-own', metadata: { tag: 'é' } });
  const copy = memoryFs();
  expect(await importZip(copy, exportZip(fs, '/'), '/')).toEqual({ imported: 8, skipped: [] });
  expect(await treeOf(copy)).toEqual({ ...TREE, ...odd });
  expect(await copy.stat('zero')).toMatchObject({ type: 'text/x-own', metadata: { tag: 'é' } });
});

test('a folder, one file or nothing can be exported, and imported anywhere', async () => {
  const fs = await filled(TREE);
  const copy = memoryFs();
  await importZip(copy, exportZip(fs, 'd'), 'a/b');
  await importZip(copy, exportZip(fs, 'café.txt'), 'a');
  await importZip(copy, exportZip(fs, 'empty'), 'c');
  expect(Object.keys(await treeOf(copy))).toEqual([
    '/a',
    '/a/b',
    '/a/b/你好 😀.txt',
    '/a/café.txt',
    '/c',
  ]);
  await expect(bytesOf(exportZip(fs, 'missing'))).rejects.toMatchObject({ code: 'NOT_FOUND' });
});

test('unzip and Python accept ours', async (context) => {
  needPrograms(context, 'unzip', 'python3');
  const folder = scratch();
  const fs = await filled(TREE);
  const photo = randomBytes(5_000_000);
  await fs.writeFile('photo.jpg', photo, { metadata: { a: 1 } });
  disk.writeFileSync(join(folder, 'a.zip'), await bytesOf(exportZip(fs, '/')));
  expect(`${run(folder, 'unzip', '-t', 'a.zip')}`).toContain('No errors detected');
  run(folder, 'unzip', 'a.zip', '-d', 'unzip');
  run(folder, 'python3', '-m', 'zipfile', '-e', 'a.zip', 'python');
  for (const tool of ['unzip', 'python']) {
    const names = disk.readdirSync(join(folder, tool), { recursive: true });
    expect(names.map((name) => `/${name}`).sort()).toEqual(
      [...Object.keys(TREE), '/photo.jpg'].sort(),
    );
    expect(disk.readFileSync(join(folder, tool, 'photo.jpg')).equals(photo)).toBe(true);
  }
});

test.for([[], ['-0'], ['-fz'], ['-fd']])(
  'a zip from Info-ZIP %s imports',
  async (flags, context) => {
    needPrograms(context, 'zip');
    const folder = scratch();
    for (const [path, text] of Object.entries(TREE)) {
      if (text === null) disk.mkdirSync(join(folder, path));
      else disk.writeFileSync(join(folder, path), text);
    }
    // Debian's zip 3.0-13 refuses a link when it writes data descriptors.
    const skipped = flags.includes('-fd') ? [] : ['/link'];
    if (skipped.length) disk.symlinkSync('zero', join(folder, 'link'));
    run(folder, 'zip', '-qry', ...flags, 'a.zip', '.');
    const fs = memoryFs();
    const result = await importZip(fs, disk.readFileSync(join(folder, 'a.zip')), '/');
    expect([result, await treeOf(fs)]).toEqual([{ imported: 3, skipped }, TREE]);
  },
);

test('a zip from Python imports: zip64, no folder entries, a name twice', async (context) => {
  const zip = pythonZip(
    context,
    `
with z.open('d/é.txt', 'w', force_zip64=True) as f: f.write(b'x')
z.writestr('./a', 'old'); z.writestr('a', 'new')`,
  );
  expect(await imported(zip)).toEqual({ '/a': 'new', '/d': null, '/d/é.txt': 'x' });
});

test('the habits of macOS are undone: unmarked UTF-8, split accents, resource forks', async (context) => {
  const zip = pythonZip(
    context,
    `
add('cafe\\u0301.txt'.encode(), 'x'); add(b'__MACOSX/'); add(b'__MACOSX/._cafe.txt', 'fork')`,
  );
  expect(await imported(zip)).toEqual({ '/café.txt': 'x' });
});

test('the habits of Windows are undone: backslashes and code pages', async (context) => {
  const zip = pythonZip(
    context,
    `add('d\\\\café.txt'.encode('cp437'), 'x', 0); add(b'empty\\\\', '', 0)`,
  );
  expect(await imported(zip, { nameEncoding: 'cp437' })).toEqual({
    '/d': null,
    '/d/café.txt': 'x',
    '/empty': null,
  });
  // The second byte of this character is a backslash.
  const japanese = pythonZip(context, `add('表.txt'.encode('shift_jis'), 'x', 0)`);
  expect(await imported(japanese, { nameEncoding: 'shift_jis' })).toEqual({ '/表.txt': 'x' });
});

test.for([
  ['cp437', 'cp437', 'Größe.txt'],
  ['windows-1250', 'cp1250', 'Dziękuję.txt'],
  ['ibm866', 'cp866', 'Отчёт.txt'],
  ['shift_jis', 'shift_jis', '会議の記録を表示.txt'],
  ['gb18030', 'gbk', '会议记录.txt'],
  ['euc-kr', 'cp949', '똠방각하.txt'],
])(
  'unmarked names in %s are refused until it is chosen',
  async ([encoding, codec, name], context) => {
    const zip = new Blob([
      pythonZip(context, `add(b'plain', 'x'); add('${name}'.encode('${codec}'), 'x', 0)`),
    ]);
    const fs = memoryFs();
    await expect(importZip(fs, zip)).rejects.toMatchObject({
      code: 'UNSUPPORTED',
      message: expect.stringMatching(/not UTF-8.*nameEncoding/),
    });
    expect(await treeOf(fs)).toEqual({});
    expect(await zipNameEncodings(zip)).toContainEqual({ encoding, preview: name });
    expect(await imported(zip, { nameEncoding: encoding })).toEqual({
      '/plain': 'x',
      [`/${name}`]: 'x',
    });
  },
);

test('an encoding that does not fit is refused, and UTF-8 needs no choice', async (context) => {
  const zip = pythonZip(context, `add('é.txt'.encode('cp1252'), 'x', 0)`);
  await expect(imported(zip, { nameEncoding: 'gbk' })).rejects.toThrow('are not in gbk');
  await expect(imported(zip, { nameEncoding: 'klingon' })).rejects.toThrow('nameEncoding must be');
  const unmarked = pythonZip(context, `add('é.txt'.encode(), 'x')`);
  expect(await zipNameEncodings(new Blob([unmarked]))).toEqual([]);
});

test.for(['../x', 'a/../../x', '/x', '..\\x', 'C:\\x', '\\\\host\\x'])(
  'a zip that holds %s is refused whole',
  async (name, context) => {
    const zip = pythonZip(context, `add(b'fine', 'x'); add(${JSON.stringify(name)}.encode(), 'x')`);
    const fs = memoryFs();
    await expect(importZip(fs, zip, 'a/b')).rejects.toMatchObject({ code: 'INVALID_PATH' });
    expect(await treeOf(fs)).toEqual({});
  },
);

test('what cannot be unpacked is refused with its cause', async (context) => {
  needPrograms(context, 'zip');
  const folder = scratch();
  disk.writeFileSync(join(folder, 'a'), 'x');
  run(folder, 'zip', '-P', 'secret', 'a.zip', 'a');
  const whole = await bytesOf(exportZip(await filled(TREE), '/'));
  for (const [zip, code, words] of [
    [disk.readFileSync(join(folder, 'a.zip')), 'UNSUPPORTED', 'password'],
    [pythonZip(context, `z.writestr('a', 'x', zipfile.ZIP_BZIP2)`), 'UNSUPPORTED', 'method 12'],
    [pythonZip(context, `add(b'a', 'x'); add(b'a/b', 'x')`), 'CORRUPT', 'a file and a folder'],
    [whole.subarray(0, -40), 'CORRUPT', 'incomplete'],
    [new Blob([]), 'CORRUPT', 'not a zip'],
    ['a.zip', 'INVALID_ARGUMENT', 'a Blob'],
  ]) {
    await expect(imported(zip)).rejects.toMatchObject({
      code,
      message: expect.stringContaining(words),
    });
  }
});

test('limits hold, against a zip that understates its size too', async () => {
  const zip = await bytesOf(exportZip(await filled({ '/a': 'x'.repeat(3e6), '/b': '' }), '/'));
  await expect(imported(zip, { maxBytes: 3e6 - 1 })).rejects.toMatchObject({ code: 'TOO_LARGE' });
  await expect(imported(zip, { maxEntries: 1 })).rejects.toMatchObject({ code: 'TOO_LARGE' });
  zip.writeUInt32LE(10, zip.indexOf('PK\x01\x02') + 24);
  const fs = memoryFs();
  await expect(importZip(fs, zip, '/', { maxBytes: 99 })).rejects.toMatchObject({
    code: 'CORRUPT',
  });
  expect(await fs.exists('a')).toBe(false);
});

test.each([100, 2e6])('a damaged file of %i bytes does not replace a good one', async (size) => {
  const zip = await bytesOf(exportZip(await filled({ '/a.png': 'x'.repeat(size) }), '/'));
  zip[zip.indexOf('xxxx')] ^= 1;
  const fs = await filled({ '/a.png': 'good' });
  await expect(importZip(fs, zip, '/', { overwrite: true })).rejects.toMatchObject({
    code: 'CORRUPT',
    path: '/a.png',
  });
  expect(await fs.readText('a.png')).toBe('good');
});

test('an existing file is replaced or passed over only when asked', async () => {
  const zip = await bytesOf(exportZip(await filled({ '/a': 'new', '/b': 'new' }), '/'));
  const fs = await filled({ '/b': 'old' });
  expect(await importZip(fs, zip, '/', { skipExisting: true })).toEqual({
    imported: 1,
    skipped: ['/b'],
  });
  expect(await treeOf(fs)).toEqual({ '/a': 'new', '/b': 'old' });
  await importZip(fs, zip, '/', { overwrite: true });
  expect(await fs.readText('b')).toBe('new');
});

test('both ways report progress, and can be cancelled', async () => {
  const fs = await filled({ '/a': 'x', '/b.png': randomBytes(5e6) });
  const reports = [];
  const onProgress = (report) => reports.push(report);
  const zip = await bytesOf(exportZip(fs, '/', { onProgress }));
  expect(reports.splice(0).at(-1)).toEqual({ loaded: 5e6 + 1, total: 5e6 + 1, path: '/b.png' });
  await importZip(memoryFs(), zip, '/', { onProgress });
  expect(reports.at(-1)).toEqual({ loaded: 5e6 + 1, total: 5e6 + 1, path: '/b.png' });

  const cancelling = () => {
    const controller = new AbortController();
    return {
      signal: controller.signal,
      onProgress: ({ path }) => path === '/b.png' && controller.abort(),
    };
  };
  await expect(bytesOf(exportZip(fs, '/', cancelling()))).rejects.toMatchObject({
    code: 'ABORTED',
  });
  const copy = memoryFs();
  await expect(importZip(copy, zip, '/', cancelling())).rejects.toMatchObject({ code: 'ABORTED' });
  expect(await treeOf(copy)).toEqual({ '/a': 'x' });
});

test('what is moved or written during an export is in the zip, and each conversation is whole', async () => {
  for (let at = 0, reads = Infinity; at < reads; at++) {
    const fs = await filled({ '/a': 'first', '/z/note': 'moved' });
    const chat = createChat({ fs, chunkSize: 2 });
    const say = (content) => chat.addMessage({ convId: 'c', message: { content } });
    await say('1');
    reads = 0;
    async function readFile(path) {
      if (reads++ === at) {
        for (const content of ['2', '3', 'long'.repeat(9999)]) await say(content);
        await fs.rename('/z', '/b');
      }
      return fs.readFile(path);
    }
    const copy = memoryFs();
    await importZip(copy, exportZip({ ...fs, readFile }));
    expect(Object.values(await treeOf(copy))).toContain('moved');
    const restored = createChat({ fs: copy });
    expect([1, 4]).toContain((await restored.loadHistory({ convId: 'c' })).length);
    expect((await restored.verify()).problems.filter(({ kind }) => kind === 'damaged')).toEqual([]);
  }
});

test('an export reads little ahead of its reader, and lets go when cancelled', async () => {
  const fs = await filled({ '/a.png': new Uint8Array(30e6) });
  let [readBytes, isCancelled] = [0, false];
  const readStream = async () =>
    new ReadableStream({
      pull: (controller) => controller.enqueue(new Uint8Array(1e5), (readBytes += 1e5)),
      cancel: () => void (isCancelled = true),
    });
  const reader = exportZip({ ...fs, readStream }, '/').getReader();
  for (let count = 0; count < 5; count++) await reader.read();
  await reader.cancel();
  await expect.poll(() => isCancelled).toBe(true);
  expect(readBytes).toBeLessThan(5e6);
});

test('a vault is backed up still encrypted, and never mixed with another', async () => {
  const inner = memoryFs();
  const [vault] = await vaultsOver(inner);
  const tree = { '/secret': 'secret', [`/${'long'.repeat(99)}`]: 'x' };
  await filled(tree, vault);
  await vault.lock();
  const zip = await bytesOf(exportZip(inner, '/'));
  const copy = memoryFs();
  await importZip(copy, zip, '/');
  expect(await dump(copy)).not.toContain('secret');
  const restored = encryptedFs(copy);
  await restored.unlock(PASSPHRASE);
  expect(await treeOf(restored)).toEqual(tree);

  await restored.writeFile('/secret', 'newer');
  await expect(importZip(copy, zip)).rejects.toThrow('cannot be merged');
  expect(await restored.readText('/secret')).toBe('newer');

  const other = memoryFs();
  await vaultsOver(other);
  await expect(importZip(other, zip, '/', { overwrite: true })).rejects.toThrow('another vault');
});

test('seven notes count as seven files, however many earlier versions come with them', async () => {
  const [from, into] = [memoryFs(), memoryFs()];
  const notes = versionedFs(from);
  for (const name of 'abcdefg')
    for (const text of ['old', 'new']) await notes.writeFile(name, text);
  const zip = await bytesOf(exportZip(from, '/'));
  expect((await importZip(into, zip, '/')).imported).toBe(7);
  expect(await versionedFs(into).versions('a')).toHaveLength(1);
  expect((await importZip(into, zip, '/')).skipped).toHaveLength(7);
});
