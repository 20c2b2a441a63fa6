// The names that a zip does not mark as UTF-8. Valid UTF-8 or the caller decides what they are.
import type { Entry as LibraryEntry } from '@zip.js/zip.js';
import { checkOptional, invalidArgument } from '../../base/arguments.js';
import { FsError } from '../../base/errors.js';
import { decode, ENCODINGS } from '../../fs/text/encodings.js';

/** The zip format's own code page. The library reads it, since no browser does. */
export const CP437 = 'cp437';
const PREVIEWED_NAMES = 3;

/** An encoding that a zip's names may be in, with a few of them as it reads them. */
export interface NameEncodingChoice {
  encoding: string;
  preview: string;
}

export async function checkNameEncoding(label: string | undefined): Promise<void> {
  checkOptional('nameEncoding', label, 'string');
  if (label === undefined || label === CP437) return;
  await decode(new Uint8Array(), label).catch((error: unknown) => {
    if (!(error instanceof RangeError)) throw error;
    throw invalidArgument('nameEncoding', 'cp437, or an encoding that TextDecoder knows', label);
  });
}

/** `undefined` if the name is not valid in `encoding`. The library must have read it as `CP437`. */
export const nameOf = async (
  entry: LibraryEntry,
  encoding = 'utf-8',
): Promise<string | undefined> =>
  entry.filenameUTF8 || encoding === CP437 ? entry.filename : decode(entry.rawFilename, encoding);

export function unreadableNames(encoding: string | undefined): FsError {
  const cause = encoding
    ? `are not in ${encoding}`
    : 'are not UTF-8, and it does not say what they are';
  const message = `The names in this zip ${cause}. Nothing was imported. Pass nameEncoding, such as cp437 for Western names, shift_jis for Japanese, gbk for Chinese or ibm866 for Russian.`;
  return new FsError('UNSUPPORTED', { message });
}

/** The encodings in which all names are valid. There are none to choose from if all are UTF-8. */
export async function choicesFor(entries: LibraryEntry[]): Promise<NameEncodingChoice[]> {
  const unmarked = entries.filter(
    ({ filenameUTF8, rawFilename }) => !filenameUTF8 && rawFilename.some((byte) => byte > 127),
  );
  const choices: NameEncodingChoice[] = [];
  for (const encoding of [
    'utf-8',
    CP437,
    ...ENCODINGS.filter((each) => !each.startsWith('utf-')),
  ]) {
    const names = await Promise.all(unmarked.map((entry) => nameOf(entry, encoding)));
    if (names.includes(undefined)) continue;
    if (encoding === 'utf-8') break;
    choices.push({ encoding, preview: names.slice(0, PREVIEWED_NAMES).join(', ') });
  }
  return choices;
}
