import { encodeText } from '../bytes.js';
import type { Bytes } from '../driver.js';
import { invalidArgument } from '../../base/arguments.js';
import { FsError } from '../../base/errors.js';
import { legacyBytes } from './legacy.js';

export type TextEncoding =
  | 'utf-8'
  | 'utf-16le'
  | 'utf-16be'
  | `windows-${874 | 1250 | 1251 | 1252 | 1253 | 1254 | 1255 | 1256 | 1257 | 1258}`
  | 'koi8-r'
  | 'ibm866'
  | 'shift_jis'
  | 'euc-jp'
  | 'euc-kr'
  | 'gb18030'
  | 'big5';

const ENCODING =
  /^(utf-(8|16[lb]e)|windows-(874|125[0-8])|koi8-r|ibm866|shift_jis|euc-(jp|kr)|gb18030|big5)$/;

export function checkEncoding(encoding: TextEncoding | undefined): void {
  if (encoding === undefined || (typeof encoding === 'string' && ENCODING.test(encoding))) return;
  const expected =
    'utf-8, utf-16le, utf-16be, windows-874, windows-1250 to windows-1258, koi8-r, ibm866, shift_jis, euc-jp, euc-kr, gb18030 (which includes GBK) or big5';
  throw invalidArgument('encoding', expected, encoding);
}

/** Bytes 0x80 to 0x9F. No browser encodes Windows-1252, and Node 20 decodes it as Latin-1. */
const WINDOWS_EXTRAS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ';

/** Keeps a byte-order mark, as U+FEFF. Returns `undefined` for bytes that are not in `encoding`. */
export function decodeAs(encoding: TextEncoding, bytes: Uint8Array): string | undefined {
  if (encoding === 'windows-1252') {
    return new TextDecoder(encoding)
      .decode(bytes)
      .replace(/[\x80-\x9F]/g, (char) => WINDOWS_EXTRAS.charAt(char.charCodeAt(0) - 0x80));
  }
  try {
    return new TextDecoder(encoding, { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

function windowsByte(char: string): number | undefined {
  const code = char.charCodeAt(0);
  if (code < 0x80 || (code >= 0xa0 && code <= 0xff)) return code;
  const index = WINDOWS_EXTRAS.indexOf(char);
  return index < 0 ? undefined : 0x80 + index;
}

function unencodable(text: string, index: number, advice: string): FsError {
  const char = JSON.stringify(String.fromCodePoint(text.codePointAt(index) ?? 0));
  const line = text.slice(0, index).split(/\r\n?|\n/).length;
  return new FsError('INVALID_ARGUMENT', { message: `Line ${line} holds ${char}, ${advice}` });
}

/** Refuses text that `encoding` cannot hold, instead of replacing any of it. */
export function encodeAs(encoding: TextEncoding, text: string): Bytes {
  const broken = text.search(/\p{Cs}/u);
  if (broken >= 0) throw unencodable(text, broken, 'which is half of a character. Remove it.');
  if (encoding === 'utf-8') return encodeText(text);
  if (encoding === 'windows-1252') {
    return new Uint8Array(text.length).map((_, index) => {
      const byte = windowsByte(text.charAt(index));
      if (byte !== undefined) return byte;
      throw unencodable(text, index, 'which Windows-1252 cannot store. Save as UTF-8 instead.');
    });
  }
  if (!encoding.startsWith('utf-16')) {
    const bytes: number[] = [];
    for (const { 0: char, index } of text.matchAll(/./gsu)) {
      const ofChar = legacyBytes(encoding, char);
      if (!ofChar)
        throw unencodable(text, index, `which ${encoding} cannot store. Save as UTF-8 instead.`);
      bytes.push(...ofChar);
    }
    return Uint8Array.from(bytes);
  }
  const view = new DataView(new ArrayBuffer(text.length * 2));
  for (let index = 0; index < text.length; index++) {
    view.setUint16(index * 2, text.charCodeAt(index), encoding === 'utf-16le');
  }
  return new Uint8Array(view.buffer);
}
