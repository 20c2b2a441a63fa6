import { toNodeFs } from 'cubbyfs/compat';
import { memoryFs } from 'cubbyfs/core';
import fc from 'fast-check';
import real from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test, vi } from 'vitest';

const path = fc
  .array(fc.constantFrom('a', 'b'), { minLength: 1, maxLength: 3 })
  .map((names) => names.join('/'));
const text = fc.constantFrom('', 'é', 'longer text');
const describeEntry = (entry) => [
  entry.name,
  entry.isFile(),
  entry.isDirectory(),
  entry.isSymbolicLink(),
];

const CALLS = [
  (fs, one, _, data) => fs.writeFile(one, data),
  (fs, one, _, data) => fs.writeFile(one, data, { flag: 'wx', encoding: 'latin1' }),
  (fs, one, _, data) => fs.appendFile(one, Buffer.from(data)),
  (fs, one) => fs.readFile(one),
  (fs, one) => fs.readFile(one, 'utf8'),
  (fs, one) => fs.mkdir(one),
  async (fs, one) => (await fs.mkdir(one, { recursive: true }))?.split('/').at(-1),
  (fs, one) => fs.rmdir(one),
  (fs, one) => fs.unlink(one),
  (fs, one) => fs.rm(one),
  (fs, one) => fs.rm(one, { recursive: true }),
  (fs, one, two) => fs.rename(one, two),
  // Linux removes the destination of a directory that it fails to copy.
  async (fs, one, two) => (await fs.stat(one)).isFile() && fs.copyFile(one, two),
  (fs, one) => fs.truncate(one, 4),
  (fs, one) => fs.access(one),
  (fs, one) => fs.readlink(one),
  async (fs, one) => (await fs.readdir(one, { withFileTypes: true })).map(describeEntry).sort(),
  async (fs, one) => (await fs.lstat(one)).isFile() && (await fs.stat(one)).size,
];

// Other systems give other codes, such as EPERM for unlinking a directory.
test.runIf(process.platform === 'linux')(
  'random calls give the results and error codes of node:fs',
  async () => {
    const calls = fc.array(fc.tuple(fc.constantFrom(...CALLS), path, path, text), {
      minLength: 40,
      maxLength: 40,
    });
    const property = fc.asyncProperty(calls, async (steps) => {
      const dir = real.mkdtempSync(join(tmpdir(), 'cubbyfs-compat-'));
      onTestFinished(() => real.rmSync(dir, { recursive: true }));
      const ours = toNodeFs(memoryFs()).promises;
      const outcome = (promise) =>
        promise.then(
          (value) => ({ value }),
          ({ code }) => ({ code }),
        );
      for (const [call, one, two, data] of steps) {
        expect(await outcome(call(ours, one, two, data)), `${call} ${one} ${two}`).toEqual(
          await outcome(call(real.promises, join(dir, one), join(dir, two), data)),
        );
      }
      const listing = async (fs, root) => (await fs.readdir(root, { recursive: true })).sort();
      expect(await listing(ours, '/')).toEqual(await listing(real.promises, dir));
    });
    await fc.assert(property, { seed: 20261224, numRuns: 150, endOnFailure: true });
  },
);

test("the callback API has Node's shapes", async () => {
  const fs = toNodeFs(memoryFs());
  await promisify(fs.writeFile)('/a', 'x');
  const stats = await promisify(fs.stat)('/a');
  expect([stats instanceof fs.Stats, stats.size, stats.mode, stats.mtime.getTime()]).toEqual([
    true,
    1,
    0o100644,
    stats.mtimeMs,
  ]);
  await expect(promisify(fs.readFile)('/b', 'utf8')).rejects.toMatchObject({
    message: "ENOENT: no such file or directory, open '/b'",
    code: 'ENOENT',
    errno: -2,
    syscall: 'open',
    path: '/b',
  });
  await expect(fs.promises.symlink('/a', '/l')).rejects.toMatchObject({ code: 'ENOSYS' });
  expect(() => fs.stat('/a')).toThrow('callback');
});

test.each(['utf8', 'latin1', 'base64', 'hex'])(
  '%s works where there is no Buffer',
  async (encoding) => {
    const { promises } = toNodeFs(memoryFs());
    const expected = Buffer.from('\ufeffé你').toString(encoding);
    vi.stubGlobal('Buffer', undefined);
    const read = await promises
      .writeFile('a', expected, encoding)
      .then(() => Promise.all([promises.readFile('a', encoding), promises.readFile('a', 'utf-8')]))
      .finally(vi.unstubAllGlobals);
    expect(read).toEqual([expected, '\ufeffé你']);
  },
);
