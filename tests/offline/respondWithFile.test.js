import { memoryFs } from 'cubbyfs/core';
import { respondWithFile } from 'cubbyfs/sw';
import { faultyFs } from 'cubbyfs/testing';
import fc from 'fast-check';
import { beforeEach, expect, test, vi } from 'vitest';

const TEXT = '0123456789';
const [PAST, FUTURE] = ['Tue, 01 Jan 2019 00:00:00 GMT', 'Fri, 01 Jan 2100 00:00:00 GMT'];

let fs;
beforeEach(async () => {
  fs = memoryFs();
  await fs.writeFile('a.txt', TEXT);
});

const ask = (headers, { path = 'a.txt', method, ...options } = {}) =>
  respondWithFile(fs, path, new Request('http://localhost/', { headers, method }), options);

test.each([
  ['bytes=2-4', 206, '234', 'bytes 2-4/10'],
  ['BYTES=0-0', 206, '0', 'bytes 0-0/10'],
  ['bytes=7-', 206, '789', 'bytes 7-9/10'],
  ['bytes=-2', 206, '89', 'bytes 8-9/10'],
  ['bytes=-99', 206, TEXT, 'bytes 0-9/10'],
  [`bytes=8-${'9'.repeat(400)}`, 206, '89', 'bytes 8-9/10'],
  ['bytes=50-60, ,1-1', 206, '1', 'bytes 1-1/10'],
  ['bytes=10-', 416, '', 'bytes */10'],
  ['bytes=-0', 416, '', 'bytes */10'],
  ...['bytes=0-1,4-5', 'bytes=4-2', 'bytes=-', 'bytes=', 'bytes=1.5-2', 'items=0-1', '0-1'].map(
    (range) => [range, 200, TEXT, null],
  ),
])('Range %# is answered as RFC 9110 says', async (range, status, body, contentRange) => {
  const response = await ask({ range });
  expect([response.status, await response.text()]).toEqual([status, body]);
  expect(response.headers.get('content-range')).toBe(contentRange);
  if (body) expect(response.headers.get('content-length')).toBe(`${body.length}`);
});

test('an empty file has no range to give', async () => {
  await fs.writeFile('a.txt', '');
  expect((await ask({ range: 'bytes=0-' })).status).toBe(416);
  expect((await ask({ range: 'bytes=-5' })).status).toBe(200);
});

test('preconditions are weighed in order', async () => {
  const { etag, 'last-modified': date } = Object.fromEntries((await ask()).headers);
  const range = 'bytes=0-1';
  for (const [headers, status] of [
    [{ 'if-none-match': `"a,b", W/${etag}`, range }, 304],
    [{ 'if-none-match': '*' }, 304],
    [{ 'if-none-match': '"x"', 'if-modified-since': FUTURE }, 200],
    [{ 'if-modified-since': date }, 304],
    [{ 'if-modified-since': 'Fri Jan  1 00:00:00 2100' }, 304],
    [{ 'if-modified-since': PAST }, 200],
    [{ 'if-modified-since': '3000' }, 200],
    [{ 'if-match': `W/${etag}`, 'if-none-match': etag }, 412],
    [{ 'if-match': etag, 'if-unmodified-since': PAST }, 200],
    [{ 'if-unmodified-since': PAST }, 412],
    [{ 'if-range': etag, range }, 206],
    [{ 'if-range': date, range }, 206],
    [{ 'if-range': `W/${etag}`, range }, 200],
    [{ 'if-range': FUTURE, range: 'bytes=99-' }, 200],
  ]) {
    expect([headers, (await ask(headers)).status]).toEqual([headers, status]);
  }
  await fs.writeFile('a.txt', TEXT);
  expect((await ask({ 'if-none-match': etag })).status).toBe(200);
});

test('only the bytes asked for are read, and none for HEAD', async () => {
  const read = vi.spyOn(fs, 'readStream');
  const head = await ask({ range: 'bytes=2-4' }, { method: 'HEAD' });
  expect([head.status, head.body, head.headers.get('content-length')]).toEqual([200, null, '10']);
  await ask({ range: 'bytes=2-4' });
  expect(read.mock.calls).toEqual([['a.txt', { start: 2, end: 5 }]]);
});

test('headers and body are of one version, though the file is replaced', async () => {
  const { readStream } = fs;
  vi.spyOn(fs, 'readStream').mockImplementationOnce(async (...args) => {
    await fs.writeFile('a.txt', 'new');
    return readStream(...args);
  });
  const response = await ask();
  expect([response.headers.get('content-length'), await response.text()]).toEqual(['3', 'new']);
});

test('failures become statuses', async () => {
  fs = faultyFs(fs);
  const statusOf = async (options) => (await ask({}, options)).status;
  expect(await statusOf({ path: 'missing' })).toBe(404);
  expect(await statusOf({ path: '/' })).toBe(404);
  expect(await statusOf({ path: '../x' })).toBe(400);
  expect(await statusOf({ method: 'POST' })).toBe(405);
  fs.inject({ code: 'LOCKED' });
  expect(await statusOf()).toBe(403);
  fs.inject({ op: 'read' });
  expect(await statusOf()).toBe(500);
});

test.each([
  ['text/html', true],
  ['IMAGE/SVG+XML; charset=utf-8', true],
  ['application/xhtml+xml', true],
  ['video/mp4;a=b,text/html', true],
  ['video/mp4\r\nx: y', true],
  ['video/mp4', false],
])('a file of type %j is sandboxed: %s', async (type, isSandboxed) => {
  await fs.writeFile('a.txt', TEXT, { type });
  const { status, headers } = await ask();
  expect([status, headers.has('content-security-policy')]).toEqual([200, isSandboxed]);
  expect(headers.get('content-type')).not.toMatch(/[,\n]/);
  const allowed = await ask({}, { allowScripts: true });
  expect(allowed.headers.has('content-security-policy')).toBe(false);
});

test('any file name survives in Content-Disposition, and cannot break it', async () => {
  const unit = fc.constantFrom(...'a "\\;\r\n\t%\'()*,=é日😀');
  await fc.assert(
    fc.asyncProperty(fc.string({ unit, minLength: 1 }), async (path) => {
      await fs.writeFile(path, TEXT);
      const { headers } = await ask({}, { path, attachment: true });
      const form = /^attachment; filename="[^"\\;]+"; filename\*=UTF-8''([\w.~!%-]+)$/;
      expect(decodeURIComponent(form.exec(headers.get('content-disposition'))[1])).toBe(path);
    }),
    { seed: 7 },
  );
});
