// @vitest-environment jsdom
import { act, cleanup, renderHook, waitFor } from '@testing-library/react';
import { memoryFs, useDirectory, useFileCache } from 'cubbyfs';
import fc from 'fast-check';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { openCacheStore } from '../../src/offline/cache/cacheStore.js';
import { range, STORAGES } from '../support/chats.js';

afterEach(cleanup);

const soon = (check) => waitFor(check, { interval: 2 });

test.each([
  ['with atomic batches', 0],
  ['with no atomic batch and no lock', 10],
])('writes into a shown directory read at most their own entries, %s', async (storage, lookups) => {
  const fs = STORAGES[storage]()();
  await fs.batch(range(500).map((n) => ({ op: 'write', path: `d/${n}`, data: '' })));
  const { result } = renderHook(() => useDirectory(fs, 'd'));
  await soon(() => expect(result.current.entries).toHaveLength(500));
  const [first] = result.current.entries;
  const [readdir, stat] = [vi.spyOn(fs, 'readdir'), vi.spyOn(fs, 'stat')];
  for (const n of range(10)) await act(() => fs.writeFile(`d/new${n}`, 'x'));
  await soon(() => expect(result.current.entries).toHaveLength(510));
  expect([readdir.mock.calls.length, stat.mock.calls.length]).toEqual([0, lookups]);
  expect(result.current.entries).toEqual(await fs.readdir('d'));
  expect(result.current.entries[0]).toBe(first);
});

test('a run of writes into a large directory shares renders, and none is left out', async () => {
  const fs = memoryFs();
  await fs.batch(range(2000).map((n) => ({ op: 'write', path: `d/${n}`, data: '' })));
  const lengths = new Set();
  renderHook(() => lengths.add(useDirectory(fs, 'd').entries.length));
  await soon(() => expect(lengths).toContain(2000));
  vi.useFakeTimers({ toFake: ['setTimeout'] });
  onTestFinished(() => vi.useRealTimers());
  for (const n of range(10)) await act(() => fs.writeFile(`d/new${n}`, 'x'));
  await act(() => vi.advanceTimersByTimeAsync(2));
  expect([...lengths]).toEqual([0, 2000, 2001, 2010]);
});

test('after any calls, awaited or not, a shown directory equals its listing', async () => {
  const path = fc.constantFrom('d/a', 'd/A', 'd/b', 'd/b/c', 'd/e/f/g', 'd/z', 'd', 'x');
  const call = fc.tuple(
    fc.constantFrom('writeFile', 'mkdir', 'rm', 'rename'),
    path,
    path,
    fc.boolean(),
  );
  const property = fc.asyncProperty(
    fc.array(call, { maxLength: 25, size: 'max' }),
    async (calls) => {
      const fs = memoryFs();
      await fs.mkdir('d');
      const { result, unmount } = renderHook(() => useDirectory(fs, 'd'));
      await soon(() => expect(result.current.status).toBe('ready'));
      await act(async () => {
        const all = [];
        for (const [method, from, to, isAwaited] of calls) {
          all.push(fs[method](from, method === 'rm' ? { recursive: true } : to).catch(() => {}));
          if (isAwaited) await new Promise((resolve) => setTimeout(resolve));
        }
        await Promise.all(all);
      });
      const stored = await fs.readdir('d').catch(() => []);
      await soon(() => expect(result.current.entries).toEqual(stored));
      unmount();
    },
  );
  await fc.assert(property, { seed: 15, numRuns: 60 });
});

test('a change to a shown file cache reads only its own record', async () => {
  const fs = memoryFs();
  const cacheStore = openCacheStore({ fs });
  const url = (n) => `http://127.0.0.1/${n}`;
  const store = (n) =>
    fs.writeJson(cacheStore.recordPath(url(n)), {
      format: 1,
      url: url(n),
      body: 'ab'.repeat(8),
      size: n,
    });
  await Promise.all(range(50).map(store));
  const { result } = renderHook(() => useFileCache({ fs }));
  await soon(() => expect(result.current.files).toHaveLength(50));
  const stat = vi.spyOn(fs, 'stat');
  await act(() => store(50));
  await act(() => fs.rm(cacheStore.recordPath(url(7))));
  await soon(() => expect(result.current.files.map(({ size }) => size)).not.toContain(7));
  expect(stat.mock.calls.length).toBeLessThan(5);
  expect(result.current.files).toEqual(await cacheStore.list());
});
