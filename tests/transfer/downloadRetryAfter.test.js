import { download, memoryFs } from 'cubbyfs/core';
import { afterEach, expect, test, vi } from 'vitest';

const URL = 'http://127.0.0.1/file';

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

test.each([
  [429, { 'retry-after': '3' }],
  [503, { 'retry-after': 'Tue, 01 Jan 2019 00:00:03 GMT', date: 'Tue, 01 Jan 2019 00:00:00 GMT' }],
])('after a %i, a download waits as long as %j asks', async (status, headers) => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
  const times = [];
  vi.stubGlobal('fetch', async () =>
    times.push(Date.now()) > 1 ? new Response('whole') : new Response('', { status, headers }),
  );
  const fs = memoryFs();
  const downloading = download(fs, URL, 'a.txt');
  while (times.length < 2) await vi.advanceTimersByTimeAsync(100);
  await downloading;
  expect([times[1] - times[0], await fs.readText('a.txt')]).toEqual([3000, 'whole']);
});

test('a wait that is too long is reported as it is, with no word of credentials', async () => {
  const fetch = vi.fn(
    async () => new Response('', { status: 429, headers: { 'retry-after': '3600' } }),
  );
  vi.stubGlobal('fetch', fetch);
  await expect(download(memoryFs(), URL, 'a.txt')).rejects.toThrow(
    /limiting requests. Try again in 3600 seconds.$/,
  );
  expect(fetch).toHaveBeenCalledOnce();
});
