// Reads and compares files of any size, with a few megabytes in memory.
import type { Bytes, ByteStream } from './driver.js';
import { throwIfAborted } from '../base/errors.js';
import type { ByteRange, Entry, Fs } from './types.js';

const SPAN_BYTES = 4 << 20;

/** A small file as bytes, which a write takes in one step. A large one as a stream. */
export const readContent = (fs: Fs, file: Entry, range?: ByteRange): Promise<Bytes | ByteStream> =>
  file.size > SPAN_BYTES ? fs.readStream(file.path, range) : fs.readFile(file.path, range);

export async function hasSameContent(
  [fs, file]: [Fs, Entry],
  [otherFs, other]: [Fs, Entry],
  signal?: AbortSignal,
): Promise<boolean> {
  if (file.size !== other.size) return false;
  for (let start = 0; start < file.size; start += SPAN_BYTES) {
    throwIfAborted(signal);
    const range = { start, end: start + SPAN_BYTES };
    const [ours, theirs] = await Promise.all([
      fs.readFile(file.path, range),
      otherFs.readFile(other.path, range),
    ]);
    if (ours.length !== theirs.length || ours.some((byte, at) => byte !== theirs[at])) return false;
  }
  return true;
}
