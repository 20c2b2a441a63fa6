import { download, indexedDbFs, listDownloads, opfsFs } from 'cubbyfs/core';
import { respondWithFile } from 'cubbyfs/sw';
import { expect, test } from 'vitest';

const SIZE = 5 << 20;
const bytes = Uint8Array.from({ length: SIZE }, (_, index) => index % 251);

test.each([
  ['IndexedDB', indexedDbFs],
  ['OPFS', opfsFs],
])('a file of several pieces is downloaded to %s, and served in ranges', async (_, open) => {
  const fs = open({ name: crypto.randomUUID() });
  const url = URL.createObjectURL(new Blob([bytes]));
  await Promise.all([download(fs, url, 'a.mp4'), download(fs, url, 'a.mp4')]);
  expect(await listDownloads(fs)).toEqual([]);

  const request = new Request('/', { headers: { range: 'bytes=1000-' } });
  const response = await respondWithFile(fs, 'a.mp4', request);
  const rest = new Uint8Array(await response.arrayBuffer());
  expect([response.status, rest.length]).toEqual([206, SIZE - 1000]);
  expect(rest.every((byte, index) => byte === bytes[index + 1000])).toBe(true);
});

test.runIf(navigator.userAgent.includes('AppleWebKit/6'))(
  'room that WebKit counts as used, but is free, does not refuse a download',
  async () => {
    const fs = indexedDbFs({ name: crypto.randomUUID() });
    // A removed file stays in the reported usage, and the quota is about a gigabyte.
    for (let count = 0; count < 300; count++) {
      const { quota, usage } = await navigator.storage.estimate();
      if (quota - usage < SIZE) break;
      await fs.writeFile('scratch', bytes.subarray(0, 4 << 20));
      await fs.rm('scratch');
    }
    const entry = await download(fs, URL.createObjectURL(new Blob([bytes])), 'a.mp4');
    expect(entry.size).toBe(SIZE);
  },
);
