// The texts that a file is searched as.
import { ENCODINGS, type TextEncoding } from '../fs/text/encodings.js';
import { readAs, readTextFile } from '../fs/text/textFile.js';
import type { Fs } from '../fs/types.js';
import { isChosen, readChosenText } from '../fs/text/chosenEncodings.js';

/** These differ in how they store ASCII. The other encodings all store it as the first does. */
const FOR_ASCII: readonly TextEncoding[] = ['windows-1252', 'utf-16le', 'utf-16be'];

interface Reading {
  text: string;
  /** The file has no other text, whatever encoding is chosen for it later. */
  isSure: boolean;
}

/** Whether the start of a file is text in some encoding. */
export async function mayBeText(start: Uint8Array): Promise<boolean> {
  for (const encoding of FOR_ASCII)
    if (await readTextFile(start, { encoding, isCut: true })) return true;
  return false;
}

/**
 * Gives a file's text. Where its encoding is not known, this gives its text in each encoding that
 * fits, so that the words of `query` are found whichever it is. A binary file has the text `''`.
 */
export async function* readingsOf(
  fs: Fs,
  bytes: Uint8Array,
  query: string,
): AsyncGenerator<Reading, void, undefined> {
  const known = await readChosenText(fs, bytes);
  if (known) return yield { text: known.content, isSure: !isChosen(known) };
  if (!(await mayBeText(bytes))) return yield { text: '', isSure: true };
  for (const encoding of /\P{ASCII}/u.test(query) ? ENCODINGS : FOR_ASCII) {
    const text = await readAs(bytes, encoding);
    if (text) yield { text: text.content, isSure: false };
  }
}
