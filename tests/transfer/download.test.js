import { cancelDownload, download, listDownloads, memoryFs, versionedFs } from 'cubbyfs/core';
import { faultyFs } from 'cubbyfs/testing';
import { randomBytes } from 'node:crypto';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { serve } from '../support/chromium.js';
import { digest, fileHost } from '../support/fileHost.js';

const PATH = '/a/film.mp4';
const OLD_DATE = 'Tue, 01 Jan 2019 00:00:00 GMT';

let fs, host, server, url;
beforeEach(async () => {
  fs = memoryFs();
  host = fileHost();
  server = await serve({ '/file': host.handle });
  url = `${server.url}/file`;
});
afterEach(() => {
  server.close();
  vi.unstubAllGlobals();
});

const names = async () => (await fs.readdir('/')).map(({ name }) => name);
const loaded = async () => (await listDownloads(fs))[0]?.loaded;
/** Whether each request asked for a range. */
const ranged = () => host.requests.map(({ range }) => !!range);

async function expectWhole() {
  expect(digest(await fs.readFile(PATH))).toBe(digest(host.body));
  expect(await names()).toEqual(['a']);
}

/** Stores exactly 100,000 more bytes. */
async function interrupt(source = url) {
  const controller = new AbortController();
  const goal = ((await loaded()) ?? 0) + 100_000;
  host.plan.push({ stallAfter: 100_000 });
  const onProgress = ({ loaded }) => loaded === goal && controller.abort();
  await expect(
    download(fs, source, PATH, { signal: controller.signal, onProgress }),
  ).rejects.toMatchObject({ code: 'ABORTED', path: PATH });
}

test.each([
  ['a length', {}, 300_000],
  ['no length', { hasNoLength: true }, undefined],
  ['compression', { gzip: true }, undefined],
])('a body with %s arrives whole, with honest progress', async (_, quirks, total) => {
  host.always = quirks;
  const seen = [];
  const entry = await download(fs, url, PATH, { onProgress: (each) => seen.push(each) });
  await expectWhole();
  expect(entry).toMatchObject({ path: PATH, size: 300_000, type: 'video/mp4' });
  expect(seen.pop()).toEqual({ loaded: 300_000, total: 300_000 });
  expect(new Set(seen.map((each) => each.total))).toEqual(new Set([total]));
});

test('an empty file is a file', async () => {
  host.body = Buffer.alloc(0);
  await download(fs, url, PATH);
  await expectWhole();
});

test('an aborted download is listed, keeps the old file, and resumes with If-Range', async () => {
  await fs.writeFile(PATH, 'old');
  await interrupt();
  expect(await fs.readText(PATH)).toBe('old');
  expect(await listDownloads(fs)).toEqual([
    { path: PATH, url, loaded: 100_000, total: 300_000, isActive: false },
  ]);
  await download(fs, url, PATH);
  expect(host.requests[1]).toMatchObject({
    range: 'bytes=100000-',
    'if-range': `"${digest(host.body)}"`,
  });
  await expectWhole();
});

const change = (size) => () => (host.body = randomBytes(size));
test.each([
  ['ignores Range', { ignoresRange: true }, [false, true]],
  ['has a new file', { before: change(300_000) }, [false, true]],
  ['ignores If-Range', { before: change(300_000), ignoresIfRange: true }, [false, true, false]],
  ['has a shorter file', { before: change(10), ignoresIfRange: true }, [false, true, false]],
  ['sends less than was asked', { rangeBytes: 50_000 }, [false, true, true]],
  ['fails for a moment', { status: 503 }, [false, true, true]],
])('resuming from a server that %s gives the right bytes', async (_, quirks, expected) => {
  await interrupt();
  host.plan.push(quirks);
  await download(fs, url, PATH);
  await expectWhole();
  expect(ranged()).toEqual(expected);
});

test.each([
  ['an old date', { etag: null, 'last-modified': OLD_DATE }, true, OLD_DATE],
  ['a weak tag and a date', { etag: 'W/"1"', 'last-modified': OLD_DATE }, true, undefined],
  ['a weak tag', { etag: 'W/"1"' }, false, undefined],
  [
    'a date of this second',
    { etag: null, date: OLD_DATE, 'last-modified': OLD_DATE },
    false,
    undefined,
  ],
  ['no validator', { etag: null }, false, undefined],
])('only a strong validator allows resuming: %s', async (_, headers, resumes, ifRange) => {
  host.always = { headers };
  await interrupt();
  await download(fs, url, PATH);
  await expectWhole();
  expect([ranged(), host.requests[1]['if-range']]).toEqual([[false, resumes], ifRange]);
});

test('another URL never continues the bytes of the first', async () => {
  host.always = { headers: { etag: '"same"' } };
  await interrupt(`${url}?id=1`);
  host.body = randomBytes(300_000);
  await download(fs, `${url}?id=2`, PATH);
  await expectWhole();
});

test('each request has a newly signed URL and the headers, and neither is stored', async () => {
  let count = 0;
  const source = async () => new Request(`${url}?secret=${++count}`, { headers: { a: 'secret' } });
  await interrupt(source);
  for await (const { path, kind } of fs.walk('/')) {
    if (kind === 'file') expect(await fs.readText(path)).not.toContain('secret');
  }
  host.plan.push({ dropAfter: 50_000 });
  await download(fs, source, PATH, { headers: { b: 'two' } });
  await expectWhole();
  expect(ranged()).toEqual([false, true, true]);
  expect(host.requests[2]).toMatchObject({ url: '/file?secret=3', a: 'secret', b: 'two' });
});

test.each([
  [{ status: 404 }, 'NOT_FOUND', /404/],
  [{ status: 403 }, 'PERMISSION_DENIED', /403/],
  [{ status: 500 }, 'UNKNOWN', /500/],
  [{ status: 200 }, 'UNKNOWN', /web page/],
])('the error page %j is never kept, and costs no stored bytes', async (quirks, code, message) => {
  const fails = async () => {
    host.plan.push(quirks);
    const error = await download(fs, url, PATH, { retries: 0 }).catch((thrown) => thrown);
    expect(error).toMatchObject({ code, path: PATH, message: expect.stringMatching(message) });
  };
  await fails();
  expect(await names()).toEqual([]);
  await interrupt();
  await fails();
  expect([await loaded(), await fs.exists(PATH)]).toEqual([100_000, false]);
});

test('a body that is always short fails, and says so', async () => {
  host.always = { dropAfter: 1000, ignoresRange: true };
  await expect(download(fs, url, PATH, { retries: 1 })).rejects.toThrow('1000 of 300000 bytes');
  expect([host.requests.length, await fs.exists(PATH)]).toEqual([2, false]);
});

test('a full disk stops the download, which resumes once there is room', async () => {
  host.body = randomBytes(7 << 20);
  fs = faultyFs(fs, { diskSizeBytes: 3 << 20 });
  await expect(download(fs, url, PATH)).rejects.toMatchObject({
    code: 'QUOTA_EXCEEDED',
    path: PATH,
  });
  expect(await fs.exists(PATH)).toBe(false);
  fs.diskSizeBytes = Infinity;
  await download(fs, url, PATH);
  expect(ranged()).toEqual([false, true]);
  await expectWhole();
});

test('a whole file that could not be put in place is not fetched again', async () => {
  fs = faultyFs(fs);
  fs.inject({ op: 'rename' });
  await expect(download(fs, url, PATH)).rejects.toMatchObject({ code: 'UNKNOWN' });
  await download(fs, url, PATH);
  expect(host.requests[1].range).toBe('bytes=299999-');
  await expectWhole();
});

test('the quota is checked first, unless it does not apply', async () => {
  vi.stubGlobal('navigator', { storage: { estimate: async () => ({ quota: 5000, usage: 1000 }) } });
  await expect(download(fs, url, PATH)).rejects.toThrow('needs 300000 more bytes, and 4000');
  expect(await names()).toEqual([]);
  await download(fs, url, PATH, { checkQuota: false });
  await expectWhole();
});

test('where an append would copy the file, nothing is appended', async () => {
  const capabilities = { ...fs.capabilities, cheapAppend: false };
  fs = { ...fs, capabilities, appendFile: vi.fn() };
  await interrupt();
  await interrupt();
  await download(fs, url, PATH);
  expect(host.requests[2].range).toBe('bytes=200000-');
  expect(fs.appendFile).not.toHaveBeenCalled();
  await expectWhole();
});

test('calls for one file share one request', async () => {
  const entries = await Promise.all([1, 2, 3].map(() => download(fs, url, PATH)));
  expect(new Set(entries.map(({ version }) => version)).size).toBe(1);
  expect(host.requests).toHaveLength(1);
  await expectWhole();
});

test('cancelling stops every call, and leaves nothing', async () => {
  host.plan.push({ stallAfter: 1000 });
  const calls = [1, 2].map(() => download(fs, url, PATH).catch(({ code }) => code));
  await expect.poll(loaded).toBe(1000);
  await cancelDownload(fs, PATH);
  expect(await Promise.all(calls)).toEqual(['ABORTED', 'ABORTED']);
  expect(await names()).toEqual([]);
});

test('the file that a download replaces becomes a version', async () => {
  fs = versionedFs(fs);
  await fs.writeFile(PATH, 'old');
  await interrupt();
  await download(fs, url, PATH);
  await expectWhole();
  expect(await fs.versions(PATH)).toMatchObject([{ size: 3 }]);
});

test('a damaged record starts over, and a newer one is left alone', async () => {
  await interrupt();
  const { path } = (await fs.readdir('/.downloads')).find(({ kind }) => kind === 'file');
  await fs.writeJson(path, { format: 2 });
  await expect(download(fs, url, PATH)).rejects.toMatchObject({ code: 'UNSUPPORTED' });
  await fs.writeJson(path, { format: 1, id: '..', path: PATH });
  await download(fs, url, PATH);
  expect(digest(await fs.readFile(PATH))).toBe(digest(host.body));
});

test('bad arguments are refused before any request', async () => {
  await fs.mkdir('/a');
  const codeOf = (...args) => download(fs, ...args).catch(({ code }) => code);
  expect(await codeOf(url, '/a')).toBe('NOT_A_FILE');
  expect(await codeOf(url, '/.downloads/x')).toBe('INVALID_PATH');
  expect(await codeOf(url, 'cubbyfs-vault.json')).toBe('INVALID_PATH');
  for (const source of [null, '', 5, 'http://', () => undefined]) {
    expect(await codeOf(source, PATH)).toBe('INVALID_ARGUMENT');
  }
  expect(await codeOf(url, PATH, { headers: { a: 'b\nc' } })).toBe('INVALID_ARGUMENT');
  expect(await codeOf(url, PATH, { retries: -1 })).toBe('INVALID_ARGUMENT');
  expect([host.requests, await names()]).toEqual([[], ['a']]);
});
