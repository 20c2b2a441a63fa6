import { createFs, encryptedFs, memoryFs } from 'cubbyfs/core';
import fc from 'fast-check';
import { createDecipheriv, hkdfSync, scryptSync } from 'node:crypto';
import { afterEach, expect, test, vi } from 'vitest';
import { fromBase32 } from '../../src/wrappers/encrypted/base32.js';
import { pattern, range } from '../../src/testing/conformance/support.js';
import { plainDriver } from '../support/plainDriver.js';
import { dump, PASSPHRASE, unlocked, vaultsOver } from '../support/vault.js';

const HEADER = 'cubbyfs-vault.json';
const PAGE = 65_536;
const codeOf = (promise) =>
  promise.then(
    () => 'fine',
    (error) => error.code,
  );
const isSame = (a, b) => Buffer.compare(a, b) === 0;

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});

async function setUp(inner = memoryFs()) {
  const [vault] = await vaultsOver(inner);
  /** Writes a file, and gives its encrypted path and bytes. */
  async function store(path, data, options) {
    const { version } = await vault.writeFile(path, data, options);
    const entry = (await inner.readdir('/')).find((each) => each.version === version);
    return { path: entry.path, bytes: await inner.readFile(entry.path) };
  }
  return { inner, vault, store };
}

/** Records the calls that reach `inner`, and the bytes that they move. */
function meter(inner) {
  const used = { calls: [], bytes: 0 };
  for (const method of ['stat', 'readFile', 'readText', 'readStream', 'readdir', 'batch']) {
    const original = inner[method];
    inner[method] = async (...args) => {
      used.calls.push(method);
      const result = await original(...args);
      if (method === 'readFile') used.bytes += result.length;
      if (method === 'batch') for (const { data } of args[0]) used.bytes += data.length;
      return result;
    };
  }
  return used;
}

test('the documented format, at OWASP’s cost, can be read with Node’s own crypto', async () => {
  const inner = memoryFs();
  const vault = encryptedFs(inner);
  await vault.create('cafe\u0301');
  await vault.writeFile('a.txt', 'hello', { metadata: { n: 1 } });

  const open = (key, sealed, context) => {
    const cipher = createDecipheriv('aes-256-gcm', key, sealed.subarray(0, 12));
    cipher.setAAD(Buffer.from(context)).setAuthTag(sealed.subarray(-16));
    return Buffer.concat([cipher.update(sealed.subarray(12, -16)), cipher.final()]);
  };
  const { id, kdf, wrappedKey } = await inner.readJson(HEADER);
  const cost = { N: 2 ** 17, r: 8, p: 1, maxmem: 2 ** 28 };
  const dataKey = open(
    scryptSync('café', fromBase32(kdf.salt), 32, cost),
    fromBase32(wrappedKey),
    id,
  );
  const keyFor = (use) => Buffer.from(hkdfSync('sha256', dataKey, '', `cubbyfs ${use}`, 32));
  const { name } = (await inner.readdir('/')).find((entry) => entry.name !== HEADER);
  expect(`${open(keyFor('names'), fromBase32(name), '')}`).toBe('a.txt'.padEnd(16, '\0'));

  const file = Buffer.from(await inner.readFile(name));
  const [head, frame] = [
    file.subarray(0, file.readUInt32BE(17)),
    file.subarray(file.readUInt32BE(17)),
  ];
  const headContext = Buffer.concat([head.subarray(0, 21), Buffer.from('a.txt')]);
  expect(`${open(keyFor('content'), head.subarray(21), headContext)}`).toBe('{"metadata":{"n":1}}');
  const frameContext = Buffer.concat([Buffer.alloc(8), head.subarray(1, 17), frame.subarray(0, 9)]);
  expect(`${open(keyFor('content'), frame.subarray(9, -2), frameContext)}`).toBe('hello');
});

test('no content, name, type, metadata or change event shows plain text', async () => {
  const { inner, vault } = await setUp();
  const events = [];
  inner.watch('/', (change) => events.push(change));
  const options = { type: 'text/SECRET', metadata: { SECRET: 'SECRET' } };
  await vault.writeFile(`SECRET/${'SECRET'.repeat(50)}`, 'SECRET', options);
  await vault.appendFile('SECRET.log', 'SECRET');
  expect(events.length).toBeGreaterThan(1);
  expect((await dump(inner)) + JSON.stringify(events)).not.toContain('SECRET');
});

test('long and odd names come back, from inner names that fit any disk', async () => {
  const { inner, vault } = await setUp();
  const names = [
    '\ufeffbom',
    'A',
    'a',
    'CON',
    'x'.repeat(64),
    'x'.repeat(65),
    '你'.repeat(4000),
  ].sort();
  for (const name of names) await vault.writeFile(name, name.length.toString());
  const deep = `${'d'.repeat(84)}/`.repeat(48);
  await vault.writeFile(deep, 'deep');
  const other = await unlocked(inner);
  expect(await other.readText(deep)).toBe('deep');
  await expect(other.rename('d'.repeat(84), 'e'.repeat(200))).rejects.toMatchObject({
    code: 'INVALID_PATH',
  });
  await other.rm('d'.repeat(84), { recursive: true });
  expect((await other.readdir('/')).map(({ name }) => name)).toEqual(names);
  for await (const { name } of inner.walk('/')) expect(name).toMatch(/^[a-z0-9.-]{1,148}$/);
});

test('while locked every call is LOCKED, and watchers are told of each lock and unlock', async () => {
  const { vault } = await setUp();
  await vault.writeFile('a', pattern(6e6));
  const reader = (await vault.readStream('a')).getReader();
  const [reading, writing] = [vault.readText('a'), vault.writeFile('b', 'issued before')];
  void vault.lock();
  const seen = [];
  vault.watch('d/f', (change) => seen.push(change));
  const calls = ['readFile', 'stat', 'exists', 'readdir', 'mkdir', 'rm'].map((name) =>
    vault[name]('/'),
  );
  calls.push(vault.writeFile('a', 'x'), vault.rename('a', 'c'), reader.read(), reading);
  const locked = { code: 'LOCKED', message: expect.stringContaining('Not authenticated') };
  await Promise.all(calls.map((call) => expect(call).rejects.toMatchObject(locked)));
  await writing;
  await vault.unlock(PASSPHRASE);
  expect(await vault.readText('b')).toBe('issued before');
  await vault.lock();
  expect(seen).toEqual(Array(2).fill({ type: 'write', path: '/' }));
});

test('a lock wins over an unlock that is still at work', async () => {
  const vault = encryptedFs((await setUp()).inner);
  const unlocking = codeOf(vault.unlock(PASSPHRASE));
  await vault.lock();
  expect([await unlocking, await vault.status()]).toEqual(['ABORTED', 'locked']);
});

test('a wrong passphrase says so, and create replaces no vault, even one without its key', async () => {
  const { inner, store } = await setUp();
  await store('a', 'x');
  const vault = encryptedFs(inner);
  await expect(vault.unlock('wrong')).rejects.toThrow('Wrong passphrase');
  await expect(vault.changePassphrase('wrong', 'next')).rejects.toThrow('Wrong passphrase');
  expect([await codeOf(vault.create('x')), await codeOf(vault.readdir('/'))]).toEqual([
    'ALREADY_EXISTS',
    'LOCKED',
  ]);
  await inner.rm(HEADER);
  const outcomes = [vault.status(), codeOf(vault.create('x')), codeOf(vault.unlock('x'))];
  expect(await Promise.all(outcomes)).toEqual(['locked', 'ALREADY_EXISTS', 'CORRUPT']);
  const fresh = encryptedFs(memoryFs());
  expect([await codeOf(fresh.unlock('x')), await codeOf(fresh.create(''))]).toEqual([
    'NOT_FOUND',
    'INVALID_ARGUMENT',
  ]);
});

test('of two racing creates, one wins', async () => {
  const inner = memoryFs();
  const codes = await Promise.all(
    ['a', 'b'].map((text) => codeOf(encryptedFs(inner).create(text))),
  );
  expect(codes.sort()).toEqual(['ALREADY_EXISTS', 'fine']);
});

test('a key file that is damaged or newer is never taken for a wrong passphrase', async () => {
  const { inner } = await setUp();
  const header = await inner.readJson(HEADER);
  for (const [fields, code] of [
    [{ wrappedKey: header.wrappedKey.slice(1) }, 'CORRUPT'],
    [{ kdf: { ...header.kdf, N: 2 ** 30 } }, 'CORRUPT'],
    [{ format: 2 }, 'UNSUPPORTED'],
  ]) {
    await inner.writeJson(HEADER, { ...header, ...fields });
    expect(await codeOf(unlocked(inner))).toBe(code);
  }
});

test('changePassphrase writes the key file alone, and a failure leaves the old one', async () => {
  const { inner, vault, store } = await setUp();
  await store('a', 'x');
  vi.spyOn(inner, 'writeFile').mockRejectedValueOnce(new Error('The tab was closed'));
  await expect(vault.changePassphrase(PASSPHRASE, 'next')).rejects.toThrow('closed');
  const written = [];
  inner.watch('/', ({ path }) => written.push(path));
  await vault.changePassphrase(PASSPHRASE, 'next');
  expect([written, await vault.readText('a')]).toEqual([[`/${HEADER}`], 'x']);
  const other = encryptedFs(inner);
  expect(await codeOf(other.unlock(PASSPHRASE))).toBe('LOCKED');
  await other.unlock('next');
  expect(await other.readText('a')).toBe('x');
});

test('emptying the vault keeps its key, and clearing the storage locks it', async () => {
  const { inner, vault } = await setUp();
  await inner.writeFile('plain', 'x');
  await vault.batch([
    { op: 'write', path: 'd/a', data: 'x' },
    { op: 'rm', path: '/', recursive: true },
  ]);
  expect((await inner.readdir('/')).map(({ name }) => name)).toEqual([HEADER, 'plain']);
  await inner.rm('/', { recursive: true });
  expect([await codeOf(vault.writeFile('a', 'x')), await vault.status()]).toEqual([
    'LOCKED',
    'new',
  ]);
});

test('without WebCrypto it is UNSUPPORTED', async () => {
  vi.stubGlobal('crypto', {});
  const vault = encryptedFs(memoryFs());
  const calls = [vault.create('x'), vault.unlock('x'), vault.status(), vault.readText('a')];
  expect(await Promise.all(calls.map(codeOf))).toEqual(Array(4).fill('UNSUPPORTED'));
});

test('changing any one byte of a file, or cutting it anywhere, is CORRUPT', async () => {
  const { inner, vault, store } = await setUp();
  const { path, bytes } = await store('a', 'hello', { metadata: { n: 1 } });
  const codes = new Set();
  for (const at of range(bytes.length)) {
    for (const damaged of [bytes.with(at, bytes[at] ^ 1), bytes.subarray(0, at)]) {
      await inner.writeFile(path, damaged);
      codes.add(await vault.readFile('a').catch((error) => `${error.code} ${error.path}`));
    }
  }
  expect([...codes]).toEqual(['CORRUPT /a']);
  expect((await vault.readdir('/')).map(({ name }) => name)).toEqual(['a']);
  await vault.rm('a');
});

test.each([300_000, 5e6])(
  'moved blocks and swapped files of %i bytes are CORRUPT',
  async (size) => {
    const { inner, vault, store } = await setUp();
    const [a, b] = [await store('a', pattern(size)), await store('b', pattern(size))];
    const head = Buffer.from(a.bytes).readUInt32BE(17);
    const pages = ({ bytes }, from, to = Infinity) =>
      bytes.subarray(from && head + from * PAGE, head + to * PAGE);
    for (const parts of [
      [pages(a, 0, 1), pages(a, 2, 3), pages(a, 1, 2), pages(a, 3)],
      [pages(a, 0, 1), pages(b, 1, 2), pages(a, 2)],
      [pages(a, 0, 1), pages(a, 2)],
      [pages(a, 0, 2)],
      [a.bytes, a.bytes.subarray(-39)],
      [b.bytes],
    ]) {
      await inner.writeFile(a.path, Buffer.concat(parts));
      expect(await codeOf(vault.readFile('a'))).toBe('CORRUPT');
      expect(await codeOf(vault.readFile('a', { start: 70_000, end: 70_001 }))).toBe('CORRUPT');
    }
  },
);

test('two writers never give two messages one nonce, though the content is the same', async () => {
  const { inner, vault } = await setUp();
  const other = await unlocked(inner);
  await Promise.all([vault.exists('a'), other.exists('a')]);
  const encrypt = vi.spyOn(crypto.subtle, 'encrypt');
  for (const fs of [vault, other, vault]) await fs.writeFile('a', new Uint8Array(200_000));
  await Promise.all(range(20).map((n) => (n % 2 ? vault : other).appendFile('a', 'same')));
  const nonces = encrypt.mock.calls.map(([{ iv }]) => iv.join());
  expect(nonces.length).toBeGreaterThan(35);
  expect(new Set(nonces).size).toBe(nonces.length);
});

test('a batch of conditional appends is one inner batch, with no read', async () => {
  const { inner, vault } = await setUp();
  const entries = [await vault.writeFile('d/a', pattern(3e6)), await vault.writeFile('b', '')];
  const used = meter(inner);
  await vault.batch(
    entries.map(({ path, version }) => ({
      op: 'append',
      path,
      data: pattern(300),
      ifVersion: version,
    })),
  );
  expect(used).toEqual({ calls: ['batch'], bytes: 2 * 339 });
  await vault.stat('d/a');
  expect(used.calls).toEqual(['batch', 'stat']);
});

test('a first append or range read costs what it touches, however the file grew', async () => {
  const { inner, vault } = await setUp();
  const bytes = pattern(8e6);
  await vault.writeFile('whole', bytes);
  await vault.writeFile('log', bytes.subarray(0, 7e6));
  for (let at = 7e6; at < 8e6; at += 200)
    await vault.appendFile('log', bytes.subarray(at, at + 200));
  const used = meter(inner);
  for (const [path, start] of [
    ['whole', 5e6],
    ['log', 5e6],
    ['log', 7.5e6],
  ]) {
    const other = await unlocked(inner);
    used.bytes = 0;
    const read = await other.readFile(path, { start, end: start + 100 });
    expect(isSame(read, bytes.subarray(start, start + 100))).toBe(true);
    expect(used.bytes).toBeLessThan(2 * PAGE + 3000);
  }
  const other = await unlocked(inner);
  used.bytes = 0;
  await other.appendFile('log', 'x');
  expect(used.bytes).toBeLessThan(3000);
});

test('any run of appends reads back in any range, around page ends too', async () => {
  const bytes = pattern(1_500_000);
  const size = fc.oneof(fc.nat(80), fc.integer({ min: 65_380, max: 65_540 }), fc.nat(140_000));
  const property = fc.asyncProperty(
    fc.array(fc.tuple(size, fc.boolean()), { minLength: 1, maxLength: 10 }),
    fc.array(fc.tuple(fc.nat(9), fc.integer({ min: -2, max: 2 }), size), { minLength: 6 }),
    async (appends, ranges) => {
      const { inner, vault } = await setUp();
      const ends = [0];
      const operations = appends.map(([length, asStream]) => {
        const part = bytes.subarray(ends.at(-1), ends.at(-1) + length);
        ends.push(ends.at(-1) + length);
        return { op: 'append', path: 'f', data: asStream ? new Blob([part]).stream() : part };
      });
      expect((await vault.batch(operations)).map((entry) => entry.size)).toEqual(ends.slice(1));
      const other = await unlocked(inner);
      for (const [index, shift, length] of ranges) {
        const start = Math.max(ends[index % ends.length] + shift, 0);
        const expected = bytes.subarray(0, ends.at(-1)).subarray(start, start + length);
        expect(isSame(await other.readFile('f', { start, end: start + length }), expected)).toBe(
          true,
        );
      }
    },
  );
  await fc.assert(property, { seed: 6, numRuns: 60 });
});

test('calls take effect in the order in which they were issued', async () => {
  const { inner, vault } = await setUp();
  const seen = [];
  vault.watch('/', ({ path }) => seen.push(path));
  const results = await Promise.all([
    vault.writeFile('d/large', pattern(3e6)),
    vault.writeFile('small', '1'),
    vault.readText('small'),
    vault.rename('d', 'e'),
    vault.rm('small'),
    vault.readdir('/'),
  ]);
  expect([results[2], results[5].map(({ name }) => name)]).toEqual(['1', ['e']]);
  expect(seen).toEqual(['/d/large', '/small', '/d', '/e', '/small']);
  expect(await (await unlocked(inner)).stat('e/large')).toMatchObject({ size: 3e6 });
});

test('encryptExisting moves plain files in, and loses nothing if it is cut short', async () => {
  const { inner, vault } = await setUp();
  await inner.writeFile('d/SECRET', 'SECRET', { type: 'text/x-own', metadata: { n: 1 } });
  await inner.writeFile('large', pattern(5e6));
  await inner.mkdir('empty');
  vi.spyOn(inner, 'rm').mockRejectedValueOnce(new Error('The tab was closed'));
  await expect(vault.encryptExisting()).rejects.toThrow('closed');
  expect(await inner.readText('d/SECRET')).toBe('SECRET');
  await vault.encryptExisting();
  expect((await vault.readdir('/')).map(({ name }) => name)).toEqual(['d', 'empty', 'large']);
  expect(await vault.stat('d/SECRET')).toMatchObject({ type: 'text/x-own', metadata: { n: 1 } });
  expect(isSame(await vault.readFile('large'), pattern(5e6))).toBe(true);
  expect(await dump(inner)).not.toMatch(/SECRET|\/large|\/empty/);
});

test('encryptExisting keeps a late write, and both sides of a clash', async () => {
  const { inner, vault } = await setUp();
  await Promise.all([
    vault.writeFile('a', 'vault'),
    inner.writeFile('a', 'plain'),
    inner.writeFile('b', '1'),
  ]);
  const { rm } = inner;
  vi.spyOn(inner, 'rm').mockImplementationOnce(async (...args) => {
    await inner.appendFile('b', '2');
    return rm(...args);
  });
  await vault.encryptExisting();
  const aside = (await vault.readdir('/')).at(-1).path;
  expect(await Promise.all(['a', `${aside}/a`, 'b'].map(vault.readText))).toEqual([
    'vault',
    'plain',
    '12',
  ]);
});

test.each([20, 140_000])(
  'an append of %i bytes that a crash cut off costs only itself',
  async (size) => {
    const { inner, vault, store } = await setUp(createFs(plainDriver()));
    const { path, bytes: before } = await store('a', 'kept');
    await vault.appendFile('a', pattern(size));
    const after = await inner.readFile(path);
    const cuts = range(59).flatMap((n) => [before.length + n, after.length - 1 - n, PAGE + 30 + n]);
    for (const cut of new Set(cuts.filter((at) => at < after.length))) {
      await inner.writeFile(path, after.subarray(0, cut));
      expect(await vault.readText('a')).toBe('kept');
      await vault.appendFile('a', '+');
      expect(await (await unlocked(inner)).readText('a')).toBe('kept+');
    }
  },
);

test('an altered last append, or a cut write, is never taken for such a crash', async () => {
  const { inner, vault, store } = await setUp(createFs(plainDriver()));
  const { path, bytes: before } = await store('a', 'first');
  await vault.appendFile('a', 'second');
  const bytes = await inner.readFile(path);
  const altered = range(bytes.length).map((at) => bytes.with(at, bytes[at] ^ 1));
  for (const damaged of [...altered, ...range(before.length).map((at) => before.subarray(0, at))]) {
    await inner.writeFile(path, damaged);
    expect(await codeOf(vault.readFile('a'))).toBe('CORRUPT');
  }
});

test('a rename by another tab is heard with its plain target', async () => {
  const inner = memoryFs();
  const [vault, other] = await vaultsOver(inner, inner);
  await vault.writeFile('/a', 'x');
  const moves = [];
  other.watch('/', ({ type, path, movedTo }) => type === 'remove' && moves.push([path, movedTo]));
  await vault.rename('/a', '/d/b');
  await vault.rename('/d/b', '/a');
  await vault.rm('/a');
  await expect
    .poll(() => moves)
    .toEqual([
      ['/a', '/d/b'],
      ['/d/b', '/a'],
      ['/a', undefined],
    ]);
});
