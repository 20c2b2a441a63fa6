// Reads a large range without holding the lock, so that a slow reader delays no writer.
import { chunksOf, toBytes, toStream } from '../../fs/bytes.js';
import type { Bytes } from '../../fs/driver.js';
import { FsError } from '../../base/errors.js';
import { PIECE_BYTES } from './store.js';

/** Runs `use` on a part of the file, under the lock. It is `CONFLICT` if the file was replaced. */
export type WithPart = <T>(
  start: number,
  end: number,
  use: (part: Bytes | Blob) => Promise<T>,
) => Promise<T>;

/** Each piece is read whole under the lock, since another program may write the file in place. */
export async function* inPieces(withPart: WithPart, from: number, to: number) {
  const readPiece = (start: number) => withPart(start, Math.min(start + PIECE_BYTES, to), toBytes);
  let next: Promise<Bytes> | undefined = readPiece(from);
  for (let start = from + PIECE_BYTES; next; start += PIECE_BYTES) {
    const piece: Promise<Bytes> = next;
    next = start < to ? readPiece(start) : undefined;
    // A piece that is read ahead fails the stream only if it is asked for.
    next?.catch(() => {});
    yield await piece;
  }
}

/**
 * Reads through one native stream, which is twice as fast as `inPieces`. It is safe only for files
 * that are replaced by a move: the stream is opened under the lock, and keeps reading the file that
 * it opened.
 */
export async function* inOneStream(withPart: WithPart, from: number, to: number) {
  for (let at = from; at < to;) {
    const [chunks, first] = await withPart(at, to, async (part) => {
      const opened = chunksOf(toStream(part));
      return [opened, await opened.next()] as const;
    });
    if (first.done) throw new FsError('CONFLICT');
    try {
      for (let bytes: Bytes | void = first.value; bytes;) {
        at += bytes.length;
        yield bytes;
        // The browser may fail the stream when the file changes. The file is then opened again,
        // which shows whether it was appended to or replaced.
        bytes = (await chunks.next().catch(() => undefined))?.value;
      }
    } finally {
      await chunks.return();
    }
  }
}
