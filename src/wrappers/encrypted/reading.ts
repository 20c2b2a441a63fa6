import { chunksOf, concat } from '../../fs/bytes.js';
import type { Bytes, ByteStream } from '../../fs/driver.js';
import { tampered } from './cipher.js';
import {
  FRAME_BYTES,
  FRAME_PREFIX_BYTES,
  headLength,
  lastFrameBytes,
  MAX_CLOSING_BYTES,
  PAGE_BYTES,
  PAGE_CONTENT_BYTES,
  paddingAt,
  parsePrefix,
  unsealFrame,
  unsealHead,
  unsealPages,
  type Cursor,
  type Head,
  type Layout,
} from './format.js';

/** Reads a range of an encrypted file as it is stored. */
export type ReadStored = (start: number, end: number) => Promise<Bytes>;

/** Holds the head, unless there is much metadata. */
const HEAD_GUESS_BYTES = 1024;
/** Far above any real head. It keeps a damaged length from reading a huge file into memory. */
const MAX_HEAD_BYTES = 16_777_216;
/** How much of a stream is decrypted or encrypted at once. */
const SPAN_BYTES = 1_048_576;

async function readHead(key: CryptoKey, name: string, read: ReadStored): Promise<Head> {
  const start = await read(0, HEAD_GUESS_BYTES);
  const headBytes = headLength(start);
  if (headBytes > MAX_HEAD_BYTES) throw tampered();
  const bytes = headBytes > start.length ? await read(0, headBytes) : start;
  return unsealHead(key, name, bytes.subarray(0, headBytes));
}

/** Reads and checks both ends of a file. */
export async function readLayout(
  key: CryptoKey,
  name: string,
  storedBytes: number,
  read: ReadStored,
): Promise<Layout> {
  const [head, tail] = await Promise.all([
    readHead(key, name, read),
    read(Math.max(storedBytes - FRAME_BYTES - MAX_CLOSING_BYTES, 0), storedBytes),
  ]);
  if (tail.length < FRAME_BYTES) throw tampered();
  const position = storedBytes - head.headBytes;
  const lastBytes = lastFrameBytes(tail);
  if (lastBytes > position) throw tampered();
  const last = await unsealFrame(key, head.id, position - lastBytes, tail.subarray(-lastBytes));
  if (!last.isClosing) throw tampered();
  return { ...head, end: { position, offset: last.offset + last.length } };
}

/**
 * The layout up to the last append that finished, of a file whose last one was cut off by a crash.
 * Every whole frame that is passed over must be genuine.
 */
export async function readTornLayout(
  key: CryptoKey,
  name: string,
  storedBytes: number,
  read: ReadStored,
): Promise<Layout> {
  const head = await readHead(key, name, read);
  const lastPage = Math.floor((storedBytes - head.headBytes - 1) / PAGE_BYTES);
  for (let page = lastPage; page >= 0; page--) {
    const position = page * PAGE_BYTES;
    const bytes = await read(head.headBytes + position, head.headBytes + position + PAGE_BYTES);
    let end: Cursor | undefined;
    for (let at = 0; !paddingAt(at) && at + FRAME_BYTES <= bytes.length;) {
      const size = FRAME_BYTES + parsePrefix(bytes.subarray(at)).length;
      // If the file ends with a valid frame length, it was not truncated: the length at the frame's
      // start was altered.
      const isCutOff =
        page === lastPage &&
        at + size > bytes.length &&
        at + lastFrameBytes(bytes) !== bytes.length;
      if (isCutOff) break;
      const frame = await unsealFrame(key, head.id, position + at, bytes.subarray(at, at + size));
      at += size;
      if (frame.isClosing) end = { position: position + at, offset: frame.offset + frame.length };
    }
    if (end) return { ...head, end, isTorn: true };
  }
  throw tampered();
}

/**
 * The first and last page that may hold the byte at `offset`. In a file that was written whole
 * every page is full, so the page can be computed. After many appends it takes a binary search.
 */
async function findPages({ headBytes, end }: Layout, offset: number, read: ReadStored) {
  const lastPage = Math.floor((end.position - 1) / PAGE_BYTES);
  const framing = end.position - end.offset;
  let low = Math.min(Math.floor(offset / PAGE_CONTENT_BYTES), lastPage);
  // Each page after this byte's own accounts for at least one frame's framing.
  let high = Math.min(
    Math.floor((offset + framing - (lastPage + 1) * FRAME_BYTES) / PAGE_CONTENT_BYTES),
    lastPage,
  );
  high = Math.max(high, low);
  while (high - low > 1) {
    const middle = Math.ceil((low + high) / 2);
    const at = headBytes + middle * PAGE_BYTES;
    // This is only a hint: a false one leads to pages that fail their check, or lack the byte.
    if (parsePrefix(await read(at, at + FRAME_PREFIX_BYTES)).offset <= offset) low = middle;
    else high = middle - 1;
  }
  return { low, high };
}

/** The positions between which the frames of a range lie. */
export async function locate(layout: Layout, start: number, end: number, read: ReadStored) {
  const [first, last] = await Promise.all([
    start ? findPages(layout, start, read) : { low: 0 },
    end < layout.end.offset ? findPages(layout, end - 1, read) : { high: Infinity },
  ]);
  const to = Math.min((last.high + 1) * PAGE_BYTES, layout.end.position);
  return { from: first.low * PAGE_BYTES, to };
}

/** Regroups a stream in pieces of `SPAN_BYTES`, and a shorter last one. */
export async function* spansOf(stream: ByteStream): AsyncGenerator<Bytes, void> {
  let parts: Bytes[] = [];
  let heldBytes = 0;
  for await (let chunk of chunksOf(stream)) {
    while (heldBytes + chunk.length >= SPAN_BYTES) {
      const part = chunk.subarray(0, SPAN_BYTES - heldBytes);
      chunk = chunk.subarray(part.length);
      yield heldBytes ? concat([...parts, part]) : part;
      parts = [];
      heldBytes = 0;
    }
    parts.push(chunk);
    heldBytes += chunk.length;
  }
  if (heldBytes) yield concat(parts);
}

/** Decrypts the content from `start` to `end`, out of whole pages that begin at `position`. */
export async function* decryptRange(
  key: CryptoKey,
  id: Bytes,
  { position, start, end }: { position: number; start: number; end: number },
  spans: AsyncIterable<Bytes> | Iterable<Bytes>,
): AsyncGenerator<Bytes, void> {
  let next = start;
  for await (const span of spans) {
    const parts: Bytes[] = [];
    for (const { offset, content } of await unsealPages(key, id, position, span)) {
      if (next >= end || offset + content.length <= next) continue;
      if (offset > next) throw tampered();
      const part = content.subarray(next - offset, end - offset);
      parts.push(part);
      next += part.length;
    }
    position += span.length;
    if (parts.length) yield concat(parts);
  }
  if (next < end) throw tampered();
}
