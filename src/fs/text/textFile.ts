// Reads text as people save it, and saves it back the same way.
import type { Bytes } from '../driver.js';
import { FsError } from '../../base/errors.js';
import { detectEncoding, foreignWords } from './detect.js';
import { checkEncoding, decodeAs, encodeAs, type TextEncoding } from './encodings.js';
import { restoreLineEnds } from './lineEnds.js';

export interface TextFile {
  /** Without the byte-order mark, and with the file's own line ends. */
  content: string;
  encoding: TextEncoding;
  hasBom: boolean;
}

export const MAX_TEXT_BYTES = 16 << 20;

const BOM = '\uFEFF';
const BOM_ENCODINGS: Record<string, TextEncoding | undefined> = {
  '239,187,191': 'utf-8',
  '255,254': 'utf-16le',
  '254,255': 'utf-16be',
};
/** Control characters that no editor writes. Bell to carriage return, Ctrl-Z and escape pass. */
// eslint-disable-next-line no-control-regex
const CONTROL = /[\0-\x06\x0E-\x19\x1C-\x1F]/;

/** UTF-16 with no mark shows as a zero in most high bytes, if its text is mostly Latin. */
function unmarkedUtf16(bytes: Uint8Array): TextEncoding | undefined {
  const sample = bytes.subarray(0, 4096);
  const zeros = (parity: number) => sample.filter((byte, at) => !byte && at % 2 === parity).length;
  if (sample.length < 4) return undefined;
  if (zeros(1) > sample.length / 4) return 'utf-16le';
  return zeros(0) > sample.length / 4 ? 'utf-16be' : undefined;
}

/**
 * Returns `undefined` for a binary file. A file with no mark that is not UTF-8 is read as
 * `otherwise`.
 */
export function decodeTextFile(
  bytes: Uint8Array,
  otherwise: TextEncoding = 'windows-1252',
): TextFile | undefined {
  const marked =
    BOM_ENCODINGS[bytes.subarray(0, 3).join()] ?? BOM_ENCODINGS[bytes.subarray(0, 2).join()];
  const known = marked ?? unmarkedUtf16(bytes);
  for (const encoding of known ? [known] : (['utf-8', otherwise] as const)) {
    const text = decodeAs(encoding, bytes);
    if (text === undefined) continue;
    const isGuess = !marked && encoding !== 'utf-8';
    if (isGuess ? CONTROL.test(text) : text.includes('\0')) return undefined;
    return { content: marked ? text.slice(1) : text, encoding, hasBom: !!marked };
  }
  return undefined;
}

export interface EncodingHints {
  /** What the app says that the file is in, if it has no mark and is not UTF-8. */
  given?: TextEncoding | undefined;
  /** What the file was last read or saved in. A short text is too little to detect it again. */
  last?: TextEncoding | undefined;
}

/** Like `decodeTextFile`, but detects other scripts, and returns `undefined` if it is unsure. */
export async function readTextFile(
  bytes: Uint8Array,
  { given, last }: EncodingHints = {},
): Promise<TextFile | undefined> {
  checkEncoding(given);
  const isLastOther = !!last && !/^utf|1252/.test(last);
  const text = (isLastOther && decodeTextFile(bytes, last)) || decodeTextFile(bytes, given);
  const words = !given && text?.encoding === 'windows-1252' && foreignWords(bytes);
  if (!words) return text;
  const detected = await detectEncoding(words);
  return (
    (detected && decodeTextFile(bytes, detected)) ?? (last === 'windows-1252' ? text : undefined)
  );
}

/** Encodes `text` in the manner of `original`, or as plain UTF-8 if there is none. */
export function encodeTextFile(
  text: string,
  original: TextFile | undefined,
  encoding = original?.encoding ?? 'utf-8',
): Bytes {
  checkEncoding(encoding);
  const hasBom = encoding === original?.encoding ? original.hasBom : encoding.startsWith('utf-16');
  const body = restoreLineEnds(text, original?.content ?? '');
  return encodeAs(encoding, hasBom ? BOM + body : body);
}

/** Says why a file of this size has no text. */
export function notText(path: string, sizeBytes: number, maxTextBytes: number): FsError {
  if (sizeBytes <= maxTextBytes) {
    const message =
      'This is a binary file, or text that is damaged or in an unknown encoding, so it is not shown as text. If you know its encoding, pass it as encoding.';
    return new FsError('UNSUPPORTED', { path, message });
  }
  const message = `This file is too large to show as text: ${sizeBytes} bytes, where the limit is ${maxTextBytes}.`;
  return new FsError('TOO_LARGE', { path, message });
}
