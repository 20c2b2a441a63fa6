import { memoryFs } from 'cubbyfs/core';
import { createFileCache } from 'cubbyfs/sw';
import { faultyFs } from 'cubbyfs/testing';
import { randomBytes } from 'node:crypto';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { serve } from '../support/chromium.js';
import { digest, fileHost } from '../support/fileHost.js';

let fs, host, server, url;
beforeEach(async () => {
  fs = faultyFs(memoryFs());
  host = fileHost(randomBytes(1000), { headers: { 'cache-control': 'no-cache' } });
  server = await serve({ '/a': host.handle });
  url = `${server.url}/a`;
});
afterEach(() => server.close());

/** The digest of the answer, once all that the request set off has ended. */
async function ask(cache, headers) {
  const work = [];
  const response = await cache.handle({
    request: new Request(url, { headers }),
    waitUntil: (each) => work.push(each),
  });
  const bytes = Buffer.from(await response.arrayBuffer());
  await Promise.all(work);
  return digest(bytes);
}

test.each([
  ['*.mp4', 'https://a.test/x/y.mp4?z=1', true],
  ['*.mp4', 'https://a.test/y.txt?z=.mp4', false],
  ['/media/**', 'https://a.test/media/.x/y', true],
  ['/media/**', 'https://a.test/x/media/y', false],
  ['/été 1/*', 'https://a.test/%C3%A9t%C3%A9%201/y', true],
  ['/*', 'https://a.test/100%', true],
  ['https://a.test/**', 'https://a.test/x/y', true],
  ['https://a.test/**', 'https://b.test/x/y', false],
])('the glob %s on %s gives %s', (include, address, expected) => {
  const { match } = createFileCache({ fs, include });
  expect(match({ request: new Request(address) })).toBe(expected);
  expect(match({ request: new Request(address, { method: 'POST' }) })).toBe(false);
});

test('add replaces a file that changed, and a failure keeps the old one', async () => {
  const cache = createFileCache({ fs });
  await cache.add(url);
  host.body = randomBytes(1000);
  await cache.add(url);
  host.plan.push({ status: 404 });
  await expect(cache.add(url)).rejects.toMatchObject({ code: 'NOT_FOUND' });
  expect([await ask(cache), host.requests.length]).toEqual([digest(host.body), 3]);
  expect(await fs.readdir('/.file-cache/default/bodies')).toHaveLength(1);
});

test.each([
  [{ 'cache-control': 'no-store' }, {}, false],
  [{ 'cache-control': 'max-age=60, Private' }, { range: 'bytes=0-9' }, false],
  [{ vary: 'Accept-Encoding, Cookie' }, {}, false],
  [{ vary: '*' }, {}, false],
  [{}, { authorization: 'Bearer ann' }, false],
  [{ 'cache-control': 'public' }, { authorization: 'Bearer ann' }, true],
  [{ vary: 'Accept-Encoding, Origin' }, {}, true],
])('the answer %j to %j is kept unasked: %s; and by name always', async (headers, sent, isKept) => {
  host.always = { headers: { 'cache-control': null, ...headers } };
  const cache = createFileCache({ fs, include: '**' });
  await ask(cache, sent);
  expect([await cache.has(url), host.requests.length]).toEqual([isKept, 1]);
  expect([await cache.add(url), await cache.has(url)]).toEqual([true, true]);
});

test('a file is not kept if only its second, whole answer is private', async () => {
  host.plan.push({}, { headers: { 'cache-control': 'private' } });
  const cache = createFileCache({ fs });
  await ask(cache, { range: 'bytes=0-9' });
  expect([await cache.has(url), host.requests.length]).toEqual([false, 2]);
});

test('a file whose bytes were lost is fetched and kept again', async () => {
  const cache = createFileCache({ fs, include: '**' });
  await ask(cache);
  await fs.rm('/.file-cache/default/bodies', { recursive: true });
  expect([await ask(cache), await ask(cache)]).toEqual(Array(2).fill(digest(host.body)));
  expect(host.requests).toHaveLength(2);
});

test('storage that fails leaves the network working', async () => {
  fs.inject({ times: Infinity });
  expect(await ask(createFileCache({ fs, include: '**' }))).toBe(digest(host.body));
});

test('a disk too full even for a note does not bring the file again', async () => {
  fs.diskSizeBytes = 0;
  const cache = createFileCache({ fs });
  expect([await cache.add(url), await cache.add(url)]).toEqual([false, false]);
  expect(host.requests).toHaveLength(1);
});

test.each([
  { quotaShare: 0 },
  { quotaShare: 50 },
  { name: '../a' },
  { include: [5] },
  { precache: 'a' },
])('the option %j is refused by name', (options) =>
  expect(() => createFileCache({ fs, ...options })).toThrow(Object.keys(options)[0]),
);
