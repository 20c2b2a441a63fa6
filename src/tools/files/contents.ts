// Reads and writes a file as the content that a change keeps of it.
import { fromBase64, toBase64 } from '@exodus/bytes/base64.js';
import { ifFound } from '../../base/errors.js';
import type { Bytes } from '../../fs/driver.js';
import { encode, type TextEncoding } from '../../fs/text/encodings.js';
import { readTextFile } from '../../fs/text/textFile.js';
import type { Entry, Fs } from '../../fs/types.js';
import { readChosenText } from '../../fs/text/chosenEncodings.js';
import type { Content } from './changes.js';

/** What a change replaces is kept in its reply, which may have 8 MB in all. */
export const MAX_CHANGED_BYTES = 4 << 20;

export const toBytes = async (content: Content): Promise<Bytes> =>
  content.text === undefined
    ? fromBase64(content.base64)
    : encode((content.hasBom ? '\uFEFF' : '') + content.text, content.encoding);

const isSameBytes = (a: Bytes, b: Bytes) =>
  a.length === b.length && a.every((byte, at) => byte === b[at]);

/** A file as it is now. `content` is `undefined` for a folder, and for a file that is too large. */
export interface Found {
  entry: Entry | undefined;
  content: Content | null | undefined;
}

/** `encoding` is the one that a change has recorded, which this device may not have been told of. */
export async function find(fs: Fs, path: string, encoding?: TextEncoding): Promise<Found> {
  const entry = await ifFound(fs.stat(path));
  if (!entry) return { entry, content: null };
  if (entry.kind !== 'file' || entry.size > MAX_CHANGED_BYTES) return { entry, content: undefined };
  const bytes = await fs.readFile(path);
  const file = await (encoding ? readTextFile(bytes, { encoding }) : readChosenText(fs, bytes));
  const text = file && { text: file.content, encoding: file.encoding, hasBom: file.hasBom };
  const isExact = text && isSameBytes(await toBytes(text).catch(() => new Uint8Array()), bytes);
  return { entry, content: isExact ? text : { base64: toBase64(bytes) } };
}

/** Whether two contents are the same bytes. */
export async function isSame(a: Content | null | undefined, b: Content | null): Promise<boolean> {
  return a && b ? isSameBytes(await toBytes(a), await toBytes(b)) : a === b;
}

/** Writes or removes the file, unless it has changed since it was `found`. It keeps its type and metadata. Gives its new version. */
export async function replace(
  fs: Fs,
  path: string,
  { entry }: Found,
  content: Content | null,
  details = entry as Partial<Entry> | undefined,
): Promise<string | void> {
  const ifVersion = entry?.version ?? null;
  if (!content) return fs.rm(path, { ifVersion });
  const kept = fs.capabilities.metadata && { type: details?.type, metadata: details?.metadata };
  return (await fs.writeFile(path, await toBytes(content), { ifVersion, ...kept })).version;
}
