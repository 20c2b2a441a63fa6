// Turns bytes into text and back, in an encoding that is known.
import { encodeText } from '../bytes.js';
import type { Bytes } from '../driver.js';
import { invalidArgument } from '../../base/arguments.js';
import { FsError } from '../../base/errors.js';

/** In the order in which they are offered to a user. */
export const ENCODINGS = [
  'utf-8',
  'windows-1252',
  'windows-1250',
  'windows-1251',
  'gb18030',
  'big5',
  'shift_jis',
  'euc-jp',
  'euc-kr',
  'windows-1253',
  'windows-1254',
  'windows-1255',
  'windows-1256',
  'windows-1257',
  'windows-1258',
  'windows-874',
  'iso-8859-2',
  'iso-8859-15',
  'macintosh',
  'koi8-r',
  'ibm866',
  'utf-16le',
  'utf-16be',
] as const;

export type TextEncoding = (typeof ENCODINGS)[number];

export function checkEncoding(encoding: TextEncoding | undefined): void {
  if (encoding !== undefined && !ENCODINGS.includes(encoding))
    throw invalidArgument('encoding', `one of ${ENCODINGS.join(', ')}`, encoding);
}

/**
 * Keeps a byte-order mark, as U+FEFF. Returns `undefined` for bytes that are not in `encoding`.
 * With `isCut`, the bytes are the start of a file, and may end in the middle of a character.
 */
export async function decode(
  bytes: Uint8Array,
  encoding: string,
  isCut = false,
): Promise<string | undefined> {
  const { TextDecoder } = encoding.startsWith('utf-') ? globalThis : await import('./codecs.js');
  const decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
  try {
    return decoder.decode(bytes, { stream: isCut });
  } catch {
    return undefined;
  }
}

function unencodable(text: string, index: number, advice: string): FsError {
  const char = JSON.stringify(String.fromCodePoint(text.codePointAt(index) ?? 0));
  const line = text.slice(0, index).split(/\r\n?|\n/).length;
  return new FsError('INVALID_ARGUMENT', { message: `Line ${line} holds ${char}, ${advice}` });
}

/** Refuses text that `encoding` cannot hold, instead of replacing any of it. */
export async function encode(text: string, encoding: TextEncoding): Promise<Bytes> {
  const broken = text.search(/\p{Cs}/u);
  if (broken >= 0) throw unencodable(text, broken, 'which is half of a character. Remove it.');
  if (encoding === 'utf-8') return encodeText(text);
  if (encoding.startsWith('utf-16')) {
    const { utf16fromString } = await import('@exodus/bytes/utf16.js');
    return utf16fromString(text, encoding === 'utf-16le' ? 'uint8-le' : 'uint8-be') as Bytes;
  }
  const { encoderFor, TextDecoder } = await import('./codecs.js');
  const [encoder, decoder] = [encoderFor(encoding), new TextDecoder(encoding)];
  // An encoder throws for most characters that it lacks, but writes "¥" as a backslash.
  const fits = (char: string) => {
    try {
      return decoder.decode(encoder(char)) === char;
    } catch {
      return false;
    }
  };
  const misfit = [...new Set(text)].find((char) => !fits(char));
  if (misfit === undefined) return new Uint8Array(encoder(text));
  const advice = `which ${encoding} cannot store. Save as UTF-8 instead.`;
  throw unencodable(text, text.indexOf(misfit), advice);
}
