/* global hook, codeOf */
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { PLAIN_HTTP_HOST } from '../support/chromium.js';
import { loseNextTransaction } from '../support/forcedClose.js';
import {
  expectState,
  FORMS,
  limitQuota,
  PASTED,
  setUpForms,
  strayBlocks,
  upgradeDatabase,
} from '../support/pasted.js';

const app = setUpForms('useIndexedDbFs');
const call = (page, ...given) =>
  page.evaluate(([method, ...args]) => hook.fs[method](...args), given);

describe.each(FORMS)('%s', (form) => {
  test('asks the browser once to keep the data, after the first write', async () => {
    const page = await app.open(form);
    const counts = await page.evaluate(async () => {
      let count = 0;
      navigator.storage.persist = async () => !!++count;
      const write = async () => (await hook.fs.writeFile('a', ''), count);
      return [await write(), await write()];
    });
    expect(counts).toEqual([1, 1]);
  });

  test('stores each kind of data before it is ready, and has it after a reload', async () => {
    const page = await app.open(form);
    const entry = await page.evaluate(async () => {
      const { fs } = window.first;
      const bytes = new Uint8Array([0, 1, 2, 3]);
      const writing = fs.writeFile('a/bytes', bytes.subarray(1));
      bytes.fill(9);
      await writing;
      await fs.writeFile('a/blob', new Blob(['b'], { type: 'image/x-test' }));
      await fs.writeJson('a/data.json', { at: new Date(0), gone: undefined });
      return fs.writeFile('a//./b/../note.TXT/', 'é', { metadata: { tag: 1 } });
    });
    const [number, string] = [expect.any(Number), expect.any(String)];
    expect(entry).toStrictEqual({
      ...{ path: '/a/note.TXT', name: 'note.TXT', kind: 'file', size: 2, type: 'text/plain' },
      ...{ metadata: { tag: 1 }, createdAt: number, modifiedAt: number, version: string },
    });
    await expectState(page, { status: 'ready', error: null, errorCode: null });
    expect(await page.evaluate(() => [window.first.status, window.first.fs === hook.fs])).toEqual([
      'loading',
      true,
    ]);

    const again = await app.open(form);
    expect(await call(again, 'stat', 'a/note.TXT')).toStrictEqual(entry);
    expect([...(await call(again, 'readFile', 'a/bytes', { start: 1 }))]).toEqual([2, 3]);
    expect(await call(again, 'readJson', 'a/data.json')).toStrictEqual({
      at: '1970-01-01T00:00:00.000Z',
    });
    const file = await again.evaluate(async () => {
      const got = await hook.fs.getFile('a/blob');
      return [got.name, got.type, await got.text()];
    });
    expect(file).toEqual(['blob', 'image/x-test', 'b']);
    expect(await call(await app.open(form, { name: 'other' }), 'readdir', '/')).toEqual([]);
  });

  test('refuses what is wrong with its code, and changes nothing', async () => {
    const page = await app.open(form);
    const results = await page.evaluate(async () => {
      const { fs } = hook;
      const { version } = await fs.writeFile('d/f', 'x');
      await fs.writeFile('d/f', 'x');
      const loop = {};
      loop.loop = loop;
      const calls = {
        NOT_FOUND: [fs.stat('no'), fs.rm('no'), fs.readdir('no'), fs.rename('no', 'to')],
        NOT_A_FILE: [fs.readText('d'), fs.writeFile('/', '')],
        NOT_A_DIRECTORY: [fs.readdir('d/f'), fs.mkdir('d/f/g')],
        NOT_EMPTY: [fs.rm('d')],
        ALREADY_EXISTS: [fs.writeFile('d/f', '', { overwrite: false }), fs.rename('d/f', 'd')],
        CONFLICT: [
          fs.appendFile('d/f', '', { ifVersion: version }),
          fs.rm('d/f', { ifVersion: null }),
        ],
        CORRUPT: [fs.readJson('d/f')],
        INVALID_PATH: [
          ...['..', 'a\0', '\ud800', 'a/'.repeat(49), 'a'.repeat(4096), 1].map((path) =>
            fs.exists(path),
          ),
          fs.rename('d', 'a/'.repeat(48)),
        ],
        INVALID_ARGUMENT: [
          ...[NaN, new Map(), [undefined], undefined, loop].map((value) =>
            fs.writeJson('d/f', value),
          ),
          fs.writeFile('d/f', {}),
          ...['base64', { encoding: 'base64' }, { flag: 'a' }].map((options) =>
            fs.writeFile('d/f', 'eA==', options),
          ),
          fs.readFile('d/f', 'utf8'),
          fs.rm('d/f', true),
          fs.rm('d', { recursive: 'false' }),
          fs.rm('d/f', { force: 'false' }),
          fs.writeFile('d/f', '', { overwrite: 'false' }),
          fs.rename('d/f', 'e', { overwrite: 'false' }),
          fs.rename('d/f', 'e', true),
          fs.rename('d', 'd/e'),
        ],
      };
      const pairs = Object.entries(calls).flatMap(([code, each]) =>
        each.map(async (one) => [code, await codeOf(one)]),
      );
      return Promise.all(pairs);
    });
    expect(results.map(([, got]) => got)).toEqual(results.map(([wanted]) => wanted));
    expect(await call(page, 'readdir', '/')).toMatchObject([{ path: '/d' }]);
    expect(await call(page, 'readText', 'd/f')).toBe('x');
  });

  test('on plain http, appends from it and from the package all stay, and both see them', async () => {
    const pages = [];
    for (const each of [form, 'package']) {
      pages.push(await app.open(each, {}, { host: PLAIN_HTTP_HOST }));
      await pages.at(-1).evaluate(() => {
        window.seen = [];
        hook.fs.watch('logs', (change) => window.seen.push(change));
        hook.fs.watch('logs', () => window.seen.push('stopped'))();
        return hook.fs.writeFile('logs-not', '');
      });
    }
    const lines = (tab) => Array.from({ length: 30 }, (_, n) => `${tab} ${n} ${'x'.repeat(500)}\n`);
    const append = (texts) => Promise.all(texts.map((text) => hook.fs.appendFile('logs/a', text)));
    await Promise.all(pages.map((page, tab) => page.evaluate(append, lines(tab))));
    const stored = (await call(pages[0], 'readText', 'logs/a')).split(/(?<=\n)/);
    for (const [tab, page] of pages.entries()) {
      expect(stored.filter((line) => line.startsWith(tab))).toEqual(lines(tab));
      await expect
        .poll(() => page.evaluate(() => window.seen))
        .toEqual(Array(60).fill({ type: 'write', path: '/logs/a' }));
    }
  });

  test('a full disk keeps the old content, and the next small write works', async () => {
    const page = await app.open(form, {}, { prepare: (blank) => limitQuota(blank, 1 << 20) });
    await call(page, 'writeFile', 'a', 'old'.repeat(5000));
    const code = await page.evaluate(() => {
      const noise = Array.from({ length: 48 }, () => crypto.getRandomValues(new Uint8Array(65536)));
      return codeOf(hook.fs.writeFile('a', new Blob(noise)));
    });
    expect([code, await call(page, 'readText', 'a')]).toEqual([
      'QUOTA_EXCEEDED',
      'old'.repeat(5000),
    ]);
    expect(await call(page, 'writeFile', 'b', 'new')).toMatchObject({ size: 3 });
    expect(await strayBlocks(page)).toBe(0);
  });

  test('reopens a deleted database, and refuses a newer one', async () => {
    const page = await app.open(form);
    await call(page, 'writeFile', 'a', '1');
    await page.evaluate(
      () =>
        new Promise((resolve) => (indexedDB.deleteDatabase('cubbyfs').onsuccess = () => resolve())),
    );
    expect(await call(page, 'exists', 'a')).toBe(false);
    await upgradeDatabase(page);
    expect(await page.evaluate(() => codeOf(hook.fs.writeFile('a', '2')))).toBe('UNSUPPORTED');
    await expectState(await app.open(form), { status: 'error', errorCode: 'UNSUPPORTED' });
  });

  test('is unsupported where storage is refused', async () => {
    const refuse = () => {
      indexedDB.open = () => {
        throw new DOMException('Blocked', 'SecurityError');
      };
    };
    const page = await app.open(form, {}, { prepare: (blank) => blank.evaluate(refuse) });
    await expectState(page, { status: 'unsupported', errorCode: 'NO_ACCESS' });
  });
});

const path = fc
  .array(fc.constantFrom('a', 'b', 'c.md'), { maxLength: 3, minLength: 1 })
  .map((names) => names.join('/'));
// A size on each side of the limits of a tail and of a block.
const data = fc.tuple(fc.constantFrom('abc', 'de'), fc.constantFrom(0, 5, 8192, 8193, 300_000));
const flags = fc.record({ overwrite: fc.boolean(), recursive: fc.boolean(), force: fc.boolean() });
const step = fc.oneof(
  fc.tuple(fc.constantFrom('writeFile', 'appendFile'), path, data),
  fc.tuple(fc.constantFrom('readText', 'stat', 'readdir', 'mkdir'), path),
  fc.tuple(fc.constant('rename'), path, path, flags),
  fc.tuple(
    fc.constant('rm'),
    fc.oneof({ arbitrary: path, weight: 9 }, { arbitrary: fc.constant('/'), weight: 1 }),
    flags,
  ),
);

/** Runs in the page. Gives each step's result or error, without what differs from run to run. */
async function play(steps) {
  const varying = ['version', 'createdAt', 'modifiedAt'];
  const results = [];
  for (const [method, ...args] of steps) {
    if (Array.isArray(args[1])) args[1] = ''.padEnd(args[1][1], args[1][0]);
    const result = await hook.fs[method](...args).catch(({ code, path }) => ({ code, path }));
    if (typeof result === 'string') {
      results.push(
        new Uint8Array(
          await crypto.subtle.digest('SHA-1', new TextEncoder().encode(result)),
        ).join(),
      );
    } else
      results.push(
        JSON.stringify(result, (key, value) => (varying.includes(key) ? typeof value : value)),
      );
  }
  return results;
}

describe.each(PASTED)('%s and the package', (form) => {
  test('taking turns on one database give what the package gives alone', async () => {
    const steps = fc.sample(step, { numRuns: 600, seed: PASTED.indexOf(form) });
    const wanted = await (await app.open('package', { name: 'alone' })).evaluate(play, steps);
    const pages = [await app.open(form), await app.open('package')];
    const results = [];
    for (let at = 0; at < steps.length; at += 20) {
      results.push(...(await pages[0].evaluate(play, steps.slice(at, at + 14))));
      results.push(...(await pages[1].evaluate(play, steps.slice(at + 14, at + 20))));
      expect(await strayBlocks(pages[0])).toBe(0);
    }
    expect(results).toEqual(wanted);
    expect(new Set(wanted.join().match(/(?<="code":")\w+/g)).size).toBeGreaterThanOrEqual(6);
  });

  test('each read a large file that the other wrote and appended to', async () => {
    const pages = [await app.open(form), await app.open('package')];
    for (const [writer, reader] of [pages, pages.toReversed()]) {
      await writer.evaluate(() =>
        hook.fs.writeFile(
          'big',
          Uint32Array.from({ length: 1_500_000 }, (_, n) => n),
        ),
      );
      await reader.evaluate(() => hook.fs.appendFile('big', Uint32Array.of(1_500_000)));
      const found = await reader.evaluate(async () => {
        const whole = new Uint32Array((await hook.fs.readFile('big')).buffer);
        const part = await hook.fs.readFile('big', { start: 262_140, end: 262_148 });
        return [
          whole.length,
          whole.every((value, n) => value === n),
          ...new Uint32Array(part.slice().buffer),
        ];
      });
      expect(found).toEqual([1_500_001, true, 65_535, 65_536]);
      expect(await strayBlocks(reader)).toBe(0);
    }
  });
});

test.each(PASTED)('%s fails a call that the browser never answers, and goes on', async (form) => {
  const page = await app.open(form);
  await call(page, 'writeFile', 'a', 'x');
  await page.evaluate(loseNextTransaction);
  expect(await page.evaluate(() => codeOf(hook.fs.appendFile('a', 'y')))).toBe('UNKNOWN');
  expect(await call(page, 'readText', 'a')).toBe('x');
});
