import { nodeFs } from 'cubbyfs/node';
import { build } from 'esbuild';
import { execFileSync } from 'node:child_process';
import * as disk from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterEach, beforeAll, beforeEach, expect, test, vi } from 'vitest';
import { aliases } from '../../scripts/aliases.js';

/** Called before each of these calls that nodeFs makes. */
const before = vi.hoisted(() => ({}));
vi.mock('node:fs/promises', async (original) => {
  const real = await original();
  const watched =
    (name) =>
    async (...args) => (before[name]?.(...args), real[name](...args));
  return { ...real, rename: watched('rename'), open: watched('open') };
});

const RIVAL = resolve('.cache/node-rival.mjs');
beforeAll(() => {
  const contents = `
    import { nodeFs } from 'cubbyfs/node';
    const [dir, ifVersion] = process.argv.slice(2);
    await nodeFs(dir).appendFile('a', ',theirs', { ifVersion });`;
  const options = { bundle: true, platform: 'node', format: 'esm', external: ['proper-lockfile'] };
  return build({
    ...options,
    stdin: { contents, resolveDir: '.' },
    alias: aliases,
    outfile: RIVAL,
  });
});

let dir, fs, version;
beforeEach(async () => {
  dir = disk.mkdtempSync(join(tmpdir(), 'cubbyfs-node-'));
  fs = nodeFs(dir);
  ({ version } = await fs.writeFile('a', 'old'));
});
afterEach(() => {
  before.rename = before.open = undefined;
  disk.rmSync(dir, { recursive: true });
});

/** Blocks this process just before it touches the file, while another takes over and writes. */
function stallAt(call) {
  before[call] = (...args) => {
    if (!args.includes(join(dir, 'a'))) return;
    before[call] = undefined;
    // This spares the test the five seconds after which a lock counts as stale.
    disk.utimesSync(join(dir, '.cubbyfs-lock'), 1, 1);
    execFileSync(process.execPath, [RIVAL, dir, version]);
  };
}

test.each([
  ['write', 'rename', () => fs.writeFile('a', 'ours', { ifVersion: version })],
  ['append', 'open', () => fs.appendFile('a', ',ours', { ifVersion: version })],
  ['removal', 'rename', () => fs.rm('a', { ifVersion: version })],
])('a conditional %s that stalls and loses the lock is CONFLICT', async (_, call, change) => {
  stallAt(call);
  await expect(change()).rejects.toMatchObject({ code: 'CONFLICT' });
  expect([await fs.readText('a'), disk.readdirSync(dir)]).toEqual(['old,theirs', ['a']]);
});

test.each([
  ['update', 'rename', () => fs.update('a', (text) => `${text},ours`)],
  ['append', 'open', () => fs.appendFile('a', ',ours')],
])('an %s that stalls goes after the other write', async (_, call, change) => {
  stallAt(call);
  await change();
  expect(await fs.readText('a')).toBe('old,theirs,ours');
});

test('a rename that Windows refuses while the file is open is tried again', async () => {
  let refusals = 0;
  before.rename = () => {
    if (++refusals % 3)
      throw Object.assign(new Error('EPERM'), { code: 'EPERM', syscall: 'rename' });
  };
  await fs.writeFile('a', 'new');
  await fs.rename('a', 'b');
  expect([await fs.readText('b'), disk.readdirSync(dir)]).toEqual(['new', ['b']]);
});
