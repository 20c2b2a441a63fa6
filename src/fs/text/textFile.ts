// Reads text as people save it, and saves it back the same way. No encoding is ever guessed.
import type { Bytes } from '../driver.js';
import { FsError } from '../../base/errors.js';
import { checkEncoding, decode, encode, ENCODINGS, type TextEncoding } from './encodings.js';
import { restoreLineEnds } from './lineEnds.js';

export interface TextFile {
  /** Without the byte-order mark, and with the file's own line ends. */
  content: string;
  encoding: TextEncoding;
  hasBom: boolean;
}

/** An encoding that a file may be in, and a few of its words as that encoding reads them. */
export interface EncodingChoice {
  encoding: TextEncoding;
  preview: string;
}

export interface ReadTextOptions {
  /** What the file is in, if it has no byte-order mark and is not UTF-8. */
  encoding?: TextEncoding | undefined;
  /** The bytes are only the start of the file. */
  isCut?: boolean | undefined;
}

export const MAX_TEXT_BYTES = 16 << 20;
const SAMPLE_BYTES = 64 << 10;

const BOM = '\uFEFF';
const BOM_ENCODINGS: Record<string, TextEncoding | undefined> = {
  '239,187,191': 'utf-8',
  '255,254': 'utf-16le',
  '254,255': 'utf-16be',
};
/** Control characters that no editor writes. Bell to carriage return, Ctrl-Z and escape pass. */
// eslint-disable-next-line no-control-regex
const CONTROL = /[\0-\x06\x0E-\x19\x1C-\x1F]/;

const markedEncoding = (bytes: Uint8Array) =>
  BOM_ENCODINGS[bytes.subarray(0, 3).join()] ?? BOM_ENCODINGS[bytes.subarray(0, 2).join()];

/**
 * A byte-order mark decides, then valid UTF-8, then `encoding`. Returns `undefined` if none of them
 * does, or if the file is binary.
 */
export async function readTextFile(
  bytes: Uint8Array,
  { encoding: given, isCut }: ReadTextOptions = {},
): Promise<TextFile | undefined> {
  checkEncoding(given);
  const marked = markedEncoding(bytes);
  const encoding = marked ?? 'utf-8';
  const text = await decode(bytes, encoding, isCut);
  if (text !== undefined && !text.includes('\0'))
    return { content: marked ? text.slice(1) : text, encoding, hasBom: !!marked };
  return given && !marked ? readAs(bytes, given, isCut) : undefined;
}

/** Reads bytes that have no byte-order mark. Returns `undefined` unless they are text in `encoding`. */
export async function readAs(
  bytes: Uint8Array,
  encoding: TextEncoding,
  isCut?: boolean,
): Promise<TextFile | undefined> {
  // Only UTF-16 has zeros in its text. Asking first spares a binary file the other encodings' tables.
  if (!encoding.startsWith('utf-16') && bytes.includes(0)) return undefined;
  const content = await decode(bytes, encoding, isCut);
  if (content === undefined || CONTROL.test(content)) return undefined;
  return { content, encoding, hasBom: false };
}

/** The words around the first character that is not ASCII, which is where encodings differ. */
function previewOf(text: string): string {
  const at = Math.max(text.search(/\P{ASCII}/u), 0);
  const start = Math.max(text.lastIndexOf('\n', at) + 1, at - 12);
  return text
    .slice(start, start + 80)
    .replace(/\s+/g, ' ')
    .replace(/\p{Cs}/gu, '')
    .trim();
}

/** The encodings in which a file that `readTextFile` refuses is text. A binary file has none. */
export async function encodingChoices(bytes: Uint8Array, isCut = false): Promise<EncodingChoice[]> {
  if (markedEncoding(bytes)) return [];
  const choices: EncodingChoice[] = [];
  for (const encoding of ENCODINGS) {
    // Most encodings are ruled out by the start of a large file.
    const isLarge = bytes.length > SAMPLE_BYTES;
    if (isLarge && !(await readAs(bytes.subarray(0, SAMPLE_BYTES), encoding, true))) continue;
    const text = await readAs(bytes, encoding, isCut);
    if (text) choices.push({ encoding, preview: previewOf(text.content) });
  }
  return choices;
}

/** Encodes `text` in the manner of `original`, or as plain UTF-8 if there is none. */
export async function encodeTextFile(
  text: string,
  original: TextFile | undefined,
  encoding = original?.encoding ?? 'utf-8',
): Promise<Bytes> {
  checkEncoding(encoding);
  const hasBom = encoding === original?.encoding ? original.hasBom : encoding.startsWith('utf-16');
  const body = restoreLineEnds(text, original?.content ?? '');
  return encode(hasBom ? BOM + body : body, encoding);
}

/** Says why `readTextFile` refused these bytes. */
export function whyNotText(bytes: Uint8Array, given?: TextEncoding): string {
  const marked = markedEncoding(bytes);
  if (marked) return `This file has the byte-order mark of ${marked}, but is damaged or binary.`;
  if (bytes.includes(0))
    return 'This is a binary file, or UTF-16 with no byte-order mark. If it is text, choose its encoding.';
  return `This file is not UTF-8${given ? ` or ${given}` : ''}, and does not say what encoding it is in. If it is text, choose its encoding.`;
}

/** The error for a file that has no text. Without a `reason`, it was too large to be read. */
export function notText(
  path: string,
  reason: string | undefined,
  sizeBytes?: number,
  maxTextBytes?: number,
): FsError {
  if (reason) return new FsError('UNSUPPORTED', { path, message: reason });
  const message = `This file is too large to show as text: ${sizeBytes} bytes, where the limit is ${maxTextBytes}.`;
  return new FsError('TOO_LARGE', { path, message });
}
