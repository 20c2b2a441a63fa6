// Finds the encoding of bytes that are not Unicode.
import type { TextEncoding } from './encodings.js';

/** Words in other scripts are runs of high bytes. Shift-JIS also pairs a high byte with a low one. */
const RUN = /(?:[\x81-\x9F][\x40-\x7E]|[\x80-\xFF]){4,}/g;
/** Runs that Western text has too: the accents of one language, or quotes and dashes. */
const WESTERN_RUN =
  /^([äöüß]+|[æøåäö]+|[áéíóúñü¡¿]+|[àâçéèêëîïôùû]+|([\x85\x91-\x97][a-z]?|[\xA0-\xBF])+)$/i;
const SAMPLE_BYTES = 256 << 10;

/** The detector's names. Where two encodings nearly agree, the one that Windows writes is taken. */
const DETECTED: Record<string, TextEncoding | undefined> = {
  Shift_JIS: 'shift_jis',
  'EUC-JP': 'euc-jp',
  GB18030: 'gb18030',
  Big5: 'big5',
  'EUC-KR': 'euc-kr',
  'KOI8-R': 'koi8-r',
  'windows-1251': 'windows-1251',
  'windows-1253': 'windows-1253',
  'ISO-8859-7': 'windows-1253',
  'windows-1255': 'windows-1255',
  'ISO-8859-8': 'windows-1255',
  'windows-1256': 'windows-1256',
};
/** The detector's confidence goes up to 100. */
const MIN_CONFIDENCE = 40;
const MIN_LEAD = 20;

const countHigh = (text: string) => text.replace(/[^\x80-\xFF]/g, '').length;

/** One character for each byte, so that a regular expression can search bytes. */
export const toByteString = (bytes: Uint8Array): string =>
  Array.from(bytes, (byte) => String.fromCharCode(byte)).join('');

/** The words that are in another script, or `undefined` if most of the text is Western. */
export function foreignWords(bytes: Uint8Array): string | undefined {
  const start = bytes.findIndex((byte) => byte > 0x7f);
  const sample = start < 0 ? '' : toByteString(bytes.subarray(start, start + SAMPLE_BYTES));
  const runs = (sample.match(RUN) ?? []).filter(
    (run) => new Set(run).size > 2 && !WESTERN_RUN.test(run),
  );
  if (!runs.length || countHigh(runs.join('')) * 2 < countHigh(sample)) return undefined;
  // Markup and numbers between the words would drown them.
  return sample.replace(/([\x80-\xFF][^\x80-\xFF])[^\x80-\xFF]{3,}/g, '$1 ');
}

/** `words` has one character for each byte. Returns `undefined` unless one encoding stands out. */
export async function detectEncoding(words: string): Promise<TextEncoding | undefined> {
  const { analyse } = (await import('chardet')).default;
  const matches = analyse(Uint8Array.from(words, (char) => char.charCodeAt(0))).filter(
    ({ name }) => DETECTED[name],
  );
  const [best] = matches;
  if (!best || best.confidence < MIN_CONFIDENCE) return undefined;
  const next = matches.find(({ name }) => DETECTED[name] !== DETECTED[best.name]);
  return best.confidence - (next?.confidence ?? 0) >= MIN_LEAD ? DETECTED[best.name] : undefined;
}
