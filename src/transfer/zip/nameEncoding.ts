// Finds the encoding of the names in a zip that does not say what it is.
import { FsError } from '../../base/errors.js';
import { detectEncoding, toByteString } from '../../fs/text/detect.js';
import { decodeAs } from '../../fs/text/encodings.js';

const RUN = /(?:[\x81-\x9F][\x40-\x7E]|[\x80-\xFF]){3,}/g;
/** In code page 437 these are frames and mathematical signs, which no word is made of. */
const NOT_A_LETTER = /[\xB0-\xE0\xE2-\xFF]/;
/** A character of Shift-JIS or Big5 whose second byte would pass for the end of a folder's name. */
const FALSE_BACKSLASH = /[\x83\x89-\x9F]\\/;

function isForeign(name: Uint8Array): boolean {
  const text = toByteString(name);
  if (text.match(RUN)?.some((run) => NOT_A_LETTER.test(run))) return true;
  return FALSE_BACKSLASH.test(text) && decodeAs('shift_jis', name) !== undefined;
}

/**
 * `names` are those that the zip does not mark as UTF-8. Returns `undefined` if they are UTF-8 or
 * code page 437, and refuses them if they are in another script whose encoding is unclear.
 */
export async function encodingOfNames(names: Uint8Array[]): Promise<string | undefined> {
  const legacy = names.filter((name) => decodeAs('utf-8', name) === undefined);
  if (!legacy.some(isForeign)) return undefined;
  const parts = legacy.slice(0, 2000).flatMap((name) => toByteString(name).split('/'));
  const words = new Set(parts.map((part) => part.replace(/\.\w+$/, '')));
  const detected = await detectEncoding([...words].join(' '));
  if (detected && legacy.every((name) => decodeAs(detected, name) !== undefined)) return detected;
  const message =
    'The zip does not say how its names are encoded. Pass nameEncoding, such as shift_jis for Japanese, gbk for Chinese, euc-kr for Korean, ibm866 for Russian or cp437 for Western names.';
  throw new FsError('UNSUPPORTED', { message });
}
