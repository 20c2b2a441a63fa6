import { createFs, FsError, memoryFs, paths } from 'cubbyfs/core';
import { describe, expect, test, vi } from 'vitest';
import { freshName, fsSuite } from '../support/fsSuite.js';
import { plainDriver } from '../support/plainDriver.js';

describe('a driver with only the required steps', () => {
  fsSuite(() => {
    const driver = plainDriver(freshName());
    return [createFs(driver), createFs(driver)];
  });

  test('refuses metadata instead of dropping it', async () => {
    const fs = createFs(plainDriver());
    await expect(fs.writeFile('a', 'x', { metadata: { a: 1 } })).rejects.toMatchObject({
      code: 'UNSUPPORTED',
    });
    expect(await fs.exists('a')).toBe(false);
  });
});

test("a driver's error becomes an FsError with the path and the cause", async () => {
  const cause = new DOMException('full', 'QuotaExceededError');
  const fs = createFs({ ...plainDriver(), write: () => Promise.reject(cause) });
  const error = await fs.writeFile('a', 'x').catch((thrown) => thrown);
  expect(error).toBeInstanceOf(FsError);
  expect(error).toMatchObject({ code: 'QUOTA_EXCEEDED', path: '/a', cause });
});

test('a read-only driver refuses every change', async () => {
  const fs = createFs({ ...plainDriver(), capabilities: { writable: false } });
  for (const call of [fs.writeFile('a', 'x'), fs.mkdir('a'), fs.rm('a'), fs.rename('a', 'b')]) {
    await expect(call).rejects.toMatchObject({ code: 'PERMISSION_DENIED' });
  }
});

test('a listener that throws fails neither the write nor other listeners', async () => {
  const report = vi.spyOn(console, 'error').mockImplementation(() => {});
  const fs = memoryFs();
  const listener = vi.fn();
  fs.watch('/', () => JSON.parse('{'));
  fs.watch('/', listener);
  await fs.writeFile('a', 'x');
  expect(listener.mock.calls).toEqual([[{ type: 'write', path: '/a' }]]);
  expect(report).toHaveBeenCalledOnce();
  report.mockRestore();
});

test('path helpers', () => {
  expect(paths.join('a', '../b/', './c.txt')).toBe('/b/c.txt');
  expect([paths.dirname('a/b'), paths.dirname('/'), paths.basename('a/b/')]).toEqual([
    '/a',
    '/',
    'b',
  ]);
  expect(['a.tar.gz', '.env', 'a.b/c'].map(paths.extname)).toEqual(['.gz', '', '']);
  expect(() => paths.join('a', '../..')).toThrow('climb above the root');
});

test('update refuses a file that is not UTF-8, instead of replacing its letters', async () => {
  const fs = memoryFs();
  const bytes = Uint8Array.of(0x63, 0x61, 0x66, 0xe9);
  await fs.writeFile('a', bytes);
  await expect(fs.update('a', (text) => `${text}s`)).rejects.toThrow('/a: This file is not UTF-8');
  expect(await fs.readFile('a')).toEqual(bytes);
});
