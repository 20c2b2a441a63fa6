// Properties of the parsers that we wrote.
import { createChat, FsError, importChats, memoryFs, paths } from 'cubbyfs/core';
import fc from 'fast-check';
import { posix } from 'node:path';
import { expect, test } from 'vitest';
import { readItems } from '../../src/interchange/import/readItems.js';
import { splitLines } from '../../src/chat/storage/format/files.js';
import { decodeName, encodeName } from '../../src/chat/storage/format/names.js';
import { selectRange } from '../../src/offline/serve/ranges.js';
import { CHATGPT, CLAUDE } from '../support/exports.js';

const SETTINGS = { seed: 20, numRuns: 300 };
const holds = (...args) => fc.assert(fc.asyncProperty(...args), SETTINGS);
const madeOf = (...units) =>
  fc.string({ unit: fc.constantFrom(...units), maxLength: 30, size: 'max' });
const awkwardText = fc.oneof(
  fc.string({ unit: 'binary' }),
  madeOf(
    'a',
    'A',
    '%',
    'u',
    '0',
    '.',
    '/',
    '\\',
    '"',
    '\n',
    '\r',
    '\ufeff',
    '\ufdd0',
    '\ud800',
    '天',
  ),
);
const record = fc.dictionary(fc.constantFrom('a', 'b', 'é'), fc.oneof(awkwardText, fc.integer()), {
  noNullPrototype: true,
});

test('a path is normalized as POSIX does it, or refused for a stated reason', () =>
  holds(madeOf('/', '/', '.', '..', 'a', 'é', ' ', '\\', '😀', '\0', '\ud800'), async (path) => {
    const climbs = posix.normalize(`./${path}`).split('/')[0] === '..';
    if (climbs || path.includes('\0') || !path.isWellFormed()) {
      expect(() => paths.normalize(path)).toThrow(
        expect.objectContaining({ code: 'INVALID_PATH' }),
      );
      return;
    }
    const normal = posix.resolve('/', `./${path}`);
    expect(paths.normalize(path)).toBe(normal);
    expect(paths.normalize(normal)).toBe(normal);
    expect([paths.dirname(path), paths.basename(path)]).toEqual([
      posix.dirname(normal),
      posix.basename(normal),
    ]);
  }));

test('any string has a folder name of its own, which any disk takes', () =>
  holds(awkwardText, awkwardText, async (a, b) => {
    const name = encodeName(a);
    expect(name).toMatch(/^[a-z\d_%-]{1,80}$/);
    expect(name === encodeName(b)).toBe(a === b);
    expect(decodeName(name)).toBe(name.includes('%h') ? undefined : a);
  }));

test('NDJSON that is cut at any byte gives its whole lines, and the rest as torn', () =>
  holds(
    fc.array(record),
    fc.constantFrom('\n', '\r\n', '\n \n'),
    fc.nat(),
    async (values, end, n) => {
      const lines = values.map((value) => JSON.stringify(value));
      const whole = Buffer.from(lines.map((line) => line + end).join(''));
      const bytes = new Uint8Array(whole.subarray(0, n % (whole.length + 1)));
      let offset = 0;
      const spans = lines.map((line) => [
        offset,
        (offset += Buffer.byteLength(line + end)) - end.length,
      ]);
      const [tornAt] = spans.find(([from, to]) => from < bytes.length && bytes.length < to) ?? [];
      const found = splitLines(bytes, '/file');
      expect(found.lines).toEqual(lines.filter((_, at) => spans[at][1] <= bytes.length));
      expect(found.torn).toEqual(tornAt === undefined ? undefined : bytes.slice(tornAt));
    },
  ));

test('whatever a Range header holds, the selection lies inside the file', () =>
  holds(
    madeOf('-', '-', ',', ' ', '0', '1', '9', '9'.repeat(30), 'x'),
    fc.nat(99),
    async (spec, size) => {
      const selection = selectRange(`bytes=${spec}`, size);
      if (typeof selection === 'string') return;
      const [start, end] = selection;
      expect(Number.isInteger(start) && 0 <= start && start < end && end <= size).toBe(true);
    },
  ));

test('a single range selects the bytes that RFC 9110 gives it', () =>
  holds(
    fc.option(fc.nat(30)),
    fc.nat(30),
    fc.boolean(),
    fc.integer({ min: 1, max: 25 }),
    async (first, last, isOpen, size) => {
      const isSelected = (at) =>
        first === null ? at >= size - last : at >= first && (isOpen || at <= last);
      const bytes = Array.from({ length: size }, (_, at) => at).filter(isSelected);
      const selection = selectRange(
        `bytes=${first ?? ''}-${isOpen && first !== null ? '' : last}`,
        size,
      );
      if (first !== null && !isOpen && last < first) expect(selection).toBe('whole');
      else expect(selection).toEqual(bytes.length ? [bytes[0], bytes.at(-1) + 1] : 'unsatisfiable');
    },
  ));

const LAYOUTS = [
  (values) => JSON.stringify(values),
  (values) => JSON.stringify(values, null, 2).replaceAll('\n', '\r\n'),
  (values) => JSON.stringify({ conversations: values }),
  (values) => values.map((value) => `${JSON.stringify(value)}\n`).join(''),
];
const ENCODINGS = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\ufeff${text}`),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
];

test('an import reads the values that JSON.parse does, however its bytes arrive', () =>
  holds(
    fc.array(record, { minLength: 1 }),
    fc.constantFrom(...LAYOUTS),
    fc.constantFrom(...ENCODINGS),
    fc.integer({ min: 1, max: 50 }),
    async (values, layout, encode, pieceBytes) => {
      const bytes = encode(layout(values));
      const stream = new ReadableStream({
        start(controller) {
          for (let at = 0; at < bytes.length; at += pieceBytes) {
            controller.enqueue(bytes.subarray(at, at + pieceBytes));
          }
          controller.close();
        },
      });
      const found = [];
      for await (const item of readItems(stream, async () => {})) found.push(item.value ?? item);
      expect(found.filter((value) => !Array.isArray(value))).toEqual(values);
    },
  ));

const SAMPLES = [
  [CHATGPT],
  [CLAUDE],
  { messages: [{ role: 'user', content: [{ type: 'text', text: 'hi' }], tool_calls: [] }] },
  [{ id: 'a', role: 'user', metadata: {}, parts: [{ type: 'text', text: 'hi' }] }],
  [
    { format: 'cubbyfs-chats', version: 1 },
    {
      conversation: {
        convId: 'c',
        title: 'T',
        lastId: 2,
        leaf: 2,
        createdAt: 1,
        updatedAt: 2,
        seq: 2000,
      },
    },
    { attachment: { name: 'a', type: 'text/plain', size: 2 } },
    { data: btoa('hi') },
    { message: { id: 1, parentId: null, role: 'user', content: 'x', ts: 1, key: 'k' } },
    { deleted: { id: 2, parentId: 1, keyDigest: 'ab' } },
  ],
];

/** Every `[parent, key]` in a JSON value. */
const placesIn = (value) =>
  typeof value === 'object' && value
    ? Object.keys(value).flatMap((key) => [[value, key], ...placesIn(value[key])])
    : [];

test('an export with any values swapped is imported soundly or refused clearly, and once', () => {
  const stranger = fc.oneof(
    fc.jsonValue({ maxDepth: 1 }),
    fc.constantFrom(undefined, '', -1, 1e300, 1.5, 'q', 'a', '__proto__', [null], { type: 'text' }),
  );
  const swaps = fc.array(fc.tuple(fc.nat(), stranger), { minLength: 1, maxLength: 3 });
  return holds(fc.constantFrom(...SAMPLES), swaps, async (sample, changes) => {
    const value = structuredClone(sample);
    for (const [n, replacement] of changes) {
      const places = placesIn(value);
      const [parent, key] = places[n % places.length];
      parent[key] = structuredClone(replacement);
    }
    const chat = createChat({ fs: memoryFs() });
    const run = () => importChats(chat, new Blob([JSON.stringify(value)])).catch((error) => error);
    const first = await run();
    if (first instanceof Error) {
      expect(first).toBeInstanceOf(FsError);
      expect(first.code).toMatch(/^(CORRUPT|UNSUPPORTED)$/);
    } else expect((await run()).imported).toBe(0);
    expect(await chat.verify()).toEqual({ problems: [] });
  });
});
