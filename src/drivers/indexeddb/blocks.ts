import { chunksOf, concat, streamOf } from '../../fs/bytes.js';
import type { Bytes, ByteStream } from '../../fs/driver.js';
import { FsError } from '../../base/errors.js';
import { afterUpload } from '../../fs/uploadLocks.js';
import type { Schedule } from './scheduler.js';
import { blockKeys, MAX_BLOCK_BYTES, uploadKey, uploadKeys, type Row } from './schema.js';
import { resultOf, type Transaction } from './transaction.js';

/** How much of a stream one transaction reads or writes. */
export const SPAN_BYTES = 4 << 20;
/** An upload that has stored nothing for this long is dropped, whether or not it has a lock. */
const ABANDONED_MS = 60 * 60 * 1000;

const WRITE = { write: true, paths: [] };
const READ = { write: false, paths: [] };

/** Blocks that are stored, but belong to no file yet. */
export interface Upload {
  body: string;
  size: number;
}

export function putBlocks(tx: Transaction, body: string, offset: number, data: Bytes): void {
  for (let start = 0; start < data.length; start += MAX_BLOCK_BYTES) {
    // A view would store the whole of its buffer.
    const isWhole = data.buffer.byteLength === data.length && data.length <= MAX_BLOCK_BYTES;
    const block = isWhole ? data : data.slice(start, start + MAX_BLOCK_BYTES);
    tx.putBlock([body, offset + start + block.length], block);
  }
}

/** A range of the file that `row` describes, or `undefined` if its blocks are gone. */
export async function readSpan(
  tx: Transaction,
  { body = '', size, tail = new Uint8Array(), isOneBlock }: Row,
  start: number,
  end: number,
): Promise<Bytes | undefined> {
  const tailStart = size - tail.length;
  const ofTail = tail.slice(Math.max(start - tailStart, 0), Math.max(end - tailStart, 0));
  const stop = Math.min(end, tailStart);
  if (start >= stop) return ofTail;

  // The block that holds the last byte may end beyond it, so its key is looked up first.
  const lastKey =
    stop === tailStart
      ? [body, stop]
      : await resultOf<[string, number] | undefined>(tx.blocks.getKey(blockKeys(body, stop - 1)));
  if (!lastKey) return undefined;
  const through = lastKey[1] as number;
  // One `get` is much cheaper than a `getAll`.
  const only = isOneBlock && (await resultOf<Bytes | undefined>(tx.blocks.get(lastKey)));
  const blocks =
    only && only.length >= through - start
      ? [only]
      : await resultOf<Bytes[]>(tx.blocks.getAll(blockKeys(body, start, through)));
  const first = through - blocks.reduce((sum, block) => sum + block.length, 0);
  if (first > start) return undefined;
  const last = blocks.pop() as Bytes;
  blocks.push(last.subarray(0, last.length - (through - stop)));
  blocks[0] = (blocks[0] as Bytes).subarray(start - first);
  const isExact = blocks.length === 1 && first === start && through === end;
  return isExact ? last : concat([...blocks, ofTail]);
}

export function streamSpans(schedule: Schedule, row: Row, start: number, end: number): ByteStream {
  async function* spans() {
    for (let from = start; from < end; from += SPAN_BYTES) {
      const to = Math.min(from + SPAN_BYTES, end);
      const bytes = await schedule(READ, (tx) => readSpan(tx, row, from, to));
      if (!bytes) throw new FsError('CONFLICT');
      yield bytes;
    }
  }
  return streamOf(spans());
}

export async function checkUpload(tx: Transaction, { body }: Upload): Promise<void> {
  if (await resultOf(tx.blocks.count(uploadKey(body)))) return;
  const message = 'The write stalled, or site data was cleared under it. Write the file again.';
  throw new FsError('ABORTED', { message });
}

function dropUpload(tx: Transaction, body: string): void {
  tx.deleteBlocks(blockKeys(body));
  tx.deleteBlocks(uploadKey(body));
}

async function dropAbandonedUploads(tx: Transaction): Promise<void> {
  const [bodies, times] = await Promise.all([
    resultOf<string[]>(tx.blocks.getAllKeys(uploadKeys())),
    resultOf<number[]>(tx.blocks.getAll(uploadKeys())),
  ]);
  bodies.forEach((body, index) => {
    if (Date.now() - (times[index] as number) > ABANDONED_MS) dropUpload(tx, body);
  });
}

export function discardUpload(schedule: Schedule, { body }: Pick<Upload, 'body'>): Promise<void> {
  return schedule(WRITE, async (tx) => {
    if (await resultOf(tx.blocks.count(uploadKey(body)))) dropUpload(tx, body);
  });
}

/** Frees each unfinished upload as soon as its tab is gone, unless `isOpen` is false by then. */
export async function freeOrphanedUploads(schedule: Schedule, isOpen: () => boolean) {
  if (!isOpen()) return;
  const bodies = await schedule(READ, (tx) =>
    resultOf<string[]>(tx.blocks.getAllKeys(uploadKeys())),
  );
  await Promise.all(
    bodies.map((body) => afterUpload(body, () => isOpen() && discardUpload(schedule, { body }))),
  );
}

/** Stores a stream as blocks, a span at a time. A short one is given back as bytes instead. */
export async function stageUpload(
  schedule: Schedule,
  stream: ByteStream,
  body: string,
): Promise<Upload | Bytes> {
  const upload = { body, size: 0 };
  let parts: Bytes[] = [];
  let heldBytes = 0;

  async function flush() {
    const data = concat(parts);
    parts = [];
    heldBytes = 0;
    await schedule(WRITE, async (tx) => {
      await (upload.size ? checkUpload(tx, upload) : dropAbandonedUploads(tx));
      tx.putBlock(uploadKey(upload.body), Date.now());
      putBlocks(tx, upload.body, upload.size, data);
    });
    upload.size += data.length;
  }

  try {
    for await (const chunk of chunksOf(stream)) {
      parts.push(chunk);
      heldBytes += chunk.length;
      if (heldBytes >= SPAN_BYTES) await flush();
    }
    if (!upload.size) return concat(parts);
    await flush();
    return upload;
  } catch (error) {
    // If this fails too, a later upload finds the blocks abandoned.
    if (upload.size) await discardUpload(schedule, upload).catch(() => {});
    throw error;
  }
}
