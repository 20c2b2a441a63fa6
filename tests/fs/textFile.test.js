import fc from 'fast-check';
import { expect, test } from 'vitest';
import { encodeTextFile, encodingChoices, readTextFile } from '../../src/fs/text/textFile.js';

const bytesOf = (text, encoding) => new Uint8Array(Buffer.from(text, encoding));
const bigEndian = (text) => new Uint8Array(Buffer.from(text, 'utf16le').swap16());
const throughTextarea = (text) => text.replace(/\r\n?/g, '\n');
const resave = async (original, text) =>
  Buffer.from(await encodeTextFile(text, await readTextFile(bytesOf(original)))).toString();

test.each([
  ['utf-8', bytesOf(''), ''],
  ['utf-8', bytesOf('café 😀\n'), 'café 😀\n'],
  ['utf-8', bytesOf('\uFEFFcafé\r\nb\r\n'), 'café\r\nb\r\n'],
  ['utf-8', bytesOf('\x1B[31mred\r'), '\x1B[31mred\r'],
  ['utf-16le', bytesOf('\uFEFF你好\r\n😀', 'utf16le'), '你好\r\n😀'],
  ['utf-16be', bigEndian('\uFEFF你好\n'), '你好\n'],
  ['utf-16le', bytesOf('no mark\r\n', 'utf16le'), 'no mark\r\n'],
  ['utf-16be', bigEndian('no mark'), 'no mark'],
  ['windows-1252', bytesOf('caf\xE9 \x80 \x93a\x94\r\n', 'latin1'), 'café € “a”\r\n'],
])(
  '%s is read, and saved back through a textarea as the same bytes (%#)',
  async (encoding, bytes, content) => {
    const text = await readTextFile(bytes, { encoding });
    expect(text).toMatchObject({ encoding, content });
    expect(await encodeTextFile(throughTextarea(content), text)).toEqual(bytes);
  },
);

test.each([
  ['a PNG', bytesOf('\x89PNG\r\n\x1A\n\0\0\0\rIHDR', 'latin1')],
  ['a gzip header', bytesOf('\x1F\x8B\x08\x08\0\0\0\0ab', 'latin1')],
  ['zeros', new Uint8Array(64)],
  ['small 16-bit numbers', new Uint8Array(new Uint16Array([0, 1, 2, 3]).buffer)],
  ['UTF-32', bytesOf('\xFF\xFE\0\0a\0\0\0', 'latin1')],
  ['UTF-16 cut short', bytesOf('\xFF\xFEa\0b', 'latin1')],
])('%s is not text', async (_, bytes) => {
  expect(await readTextFile(bytes, { encoding: 'windows-1252' })).toBeUndefined();
  expect(await encodingChoices(bytes)).toEqual([]);
});

test('whatever is taken for text is saved back unchanged', async () => {
  const piece = fc.oneof(
    fc.constantFrom([13], [10], [13, 10], [0], [97], [255, 254], [254, 255], [239, 187, 191]),
    fc.array(fc.nat(255), { maxLength: 2 }),
  );
  const property = fc.asyncProperty(fc.array(piece), async (pieces) => {
    const bytes = new Uint8Array(pieces.flat());
    const text = await readTextFile(bytes, { encoding: 'windows-1252' });
    fc.pre(text !== undefined);
    expect(await encodeTextFile(text.content, text)).toEqual(bytes);
    expect(await encodeTextFile(throughTextarea(text.content), text)).toEqual(bytes);
  });
  await fc.assert(property, { seed: 1, numRuns: 3000 });
});

test('a new line takes the usual line end, and old lines keep their own', async () => {
  expect(await resave('a\r\nb', 'a\r\nnew\nb\n')).toBe('a\r\nnew\r\nb\r\n');
  expect(await resave('a\r\nb\nc\r\n', 'new\na\nb\nc\n')).toBe('new\r\na\r\nb\nc\r\n');
});

test('text that the encoding cannot hold is refused, naming the character and its line', async () => {
  const original = await readTextFile(bytesOf('caf\xE9', 'latin1'), { encoding: 'windows-1252' });
  await expect(encodeTextFile('a\nb 😀', original)).rejects.toThrow('Line 2 holds "😀"');
  await expect(encodeTextFile('¥5', undefined, 'shift_jis')).rejects.toThrow('Line 1 holds "¥"');
  await expect(encodeTextFile('\uD83D', undefined)).rejects.toThrow('half of a character');
  expect(await encodeTextFile('😀', original, 'utf-8')).toEqual(bytesOf('😀'));
});

test('the start of a file may end in the middle of a character', async () => {
  const start = bytesOf('a😀').subarray(0, 3);
  expect(await readTextFile(start)).toBeUndefined();
  expect((await readTextFile(start, { isCut: true })).content).toBe('a');
});
