import { createChat } from 'cubbyfs/core';
import { nodeFs } from 'cubbyfs/node';
import { build } from 'esbuild';
import { execFile } from 'node:child_process';
import * as disk from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { aliases } from '../../scripts/aliases.js';
import { contents, ids, range } from '../support/chats.js';
import { fsSuite } from '../support/fsSuite.js';
import { vaultsOver } from '../support/vault.js';

function scratch() {
  const dir = disk.mkdtempSync(join(tmpdir(), 'cubbyfs-node-'));
  onTestFinished(() => disk.rmSync(dir, { recursive: true, force: true }));
  return dir;
}

fsSuite(
  () => {
    const dir = join(scratch(), 'not yet made');
    return [nodeFs(dir), nodeFs(dir)];
  },
  { numRuns: 15 },
);

describe('under a vault', () => {
  const create = (dir = scratch()) => vaultsOver(nodeFs(dir), nodeFs(dir));
  fsSuite(create, { numRuns: 3 });
});

test('no path or link leads out of the folder', async () => {
  const [dir, outside] = [scratch(), scratch()];
  disk.writeFileSync(join(outside, 'secret'), 'kept');
  disk.mkdirSync(join(dir, 'd'));
  disk.symlinkSync(outside, join(dir, 'd/folder'));
  disk.symlinkSync(join(outside, 'secret'), join(dir, 'file'));
  disk.symlinkSync(join(outside, 'new'), join(dir, 'dangling'));
  const fs = nodeFs(dir);
  await fs.writeFile('a', 'x');
  const codeOf = (call) =>
    call.then(
      () => 'allowed',
      (error) => error.code,
    );
  for (const path of ['d/folder/secret', 'd/folder/new/x', 'file', 'dangling', '../x']) {
    const calls = [
      fs.readFile(path),
      fs.writeFile(path, 'x'),
      fs.appendFile(path, 'x'),
      fs.mkdir(path),
      fs.rm(path),
    ];
    calls.push(fs.rename('a', path, { overwrite: true }), fs.copy(path, 'b'), fs.readdir(path));
    const expected = path === '../x' ? 'INVALID_PATH' : 'PERMISSION_DENIED';
    expect(new Set(await Promise.all(calls.map(codeOf))), path).toEqual(new Set([expected]));
  }
  expect([await fs.readdir('d'), await codeOf(fs.rm('d'))]).toEqual([[], 'NOT_EMPTY']);
  await fs.rm('d', { recursive: true });
  expect([disk.readdirSync(outside), disk.readFileSync(join(outside, 'secret'), 'utf8')]).toEqual([
    ['secret'],
    'kept',
  ]);
});

test("a write keeps the file's mode, and leaves nothing else in the folder", async () => {
  const dir = scratch();
  disk.writeFileSync(join(dir, 'private'), 'old', { mode: 0o600 });
  disk.writeFileSync(join(dir, '.cubbyfs-tmp-left'), 'by a crash');
  disk.utimesSync(join(dir, '.cubbyfs-tmp-left'), 1, 1);
  await nodeFs(dir).writeFile('private', 'new');
  await expect(nodeFs(dir).writeFile('x'.repeat(300), 'x')).rejects.toMatchObject({
    code: 'INVALID_PATH',
  });
  expect([disk.readdirSync(dir), disk.statSync(join(dir, 'private')).mode & 0o777]).toEqual([
    ['private'],
    0o600,
  ]);
});

test('the lock of a killed process is taken over', async () => {
  const dir = scratch();
  disk.mkdirSync(join(dir, '.cubbyfs-lock'));
  disk.utimesSync(join(dir, '.cubbyfs-lock'), 1, 1);
  expect((await nodeFs(dir).writeFile('a', 'x')).size).toBe(1);
});

test("watch finds another program's changes", async () => {
  const dir = scratch();
  const fs = nodeFs(dir);
  onTestFinished(fs.close);
  const listener = vi.fn();
  fs.watch('/', listener);
  await expect
    .poll(() => (disk.appendFileSync(join(dir, 'theirs'), 'x'), listener.mock.calls.flat()), {
      interval: 300,
    })
    .toContainEqual({ type: 'write', path: '/theirs' });
});

test('watch finds a removal that comes just after the first read', async () => {
  const dir = scratch();
  const deep = join(dir, ...'abcdefgh');
  disk.mkdirSync(deep, { recursive: true });
  disk.writeFileSync(join(deep, 'theirs'), 'x');
  const fs = nodeFs(dir);
  onTestFinished(fs.close);
  const seen = [];
  fs.watch('/', (change) => void seen.push(change));
  await fs.readdir('/');
  disk.rmSync(join(deep, 'theirs'));
  await expect.poll(() => seen).toContainEqual({ type: 'remove', path: '/a/b/c/d/e/f/g/h/theirs' });
});

test('three processes share a counter and a chat, and lose nothing', async () => {
  const dir = scratch();
  const outfile = resolve('.cache/node-writer.mjs');
  const script = `
    import { createChat } from 'cubbyfs/core';
    import { nodeFs } from 'cubbyfs/node';
    const [dir, name] = process.argv.slice(2);
    const fs = nodeFs(dir);
    const chat = createChat({ fs, chunkSize: 16 });
    for (let n = 0; n < 30; n++) {
      await fs.update('count', (text = '100') => String(+text + 1));
      await chat.addMessage({ convId: 'c', message: { content: name + n } });
    }`;
  const stdin = { contents: script, resolveDir: '.' };
  await build({
    stdin,
    alias: aliases,
    bundle: true,
    platform: 'node',
    format: 'esm',
    external: ['proper-lockfile'],
    outfile,
  });
  await Promise.all(
    ['a', 'b', 'c'].map((name) => promisify(execFile)(process.execPath, [outfile, dir, name])),
  );
  const history = await createChat({ fs: nodeFs(dir) }).loadHistory({ convId: 'c', limit: 200 });
  expect([ids(history), new Set(contents(history)).size]).toEqual([range(90, 1), 90]);
  expect(await nodeFs(dir).readText('count')).toBe('190');
});
