// An encrypted file is a head, then frames. docs/reference/encryption.md describes it.
//
// A frame is sealed once and never rewritten, so an append only adds frames. No frame crosses a
// page boundary, so each page starts with one, and a range is found without an index.
import { concat, decodeText, encodeText } from '../../fs/bytes.js';
import type { Bytes } from '../../fs/driver.js';
import { newerFormat } from '../../base/errors.js';
import type { Entry, WriteOptions } from '../../fs/types.js';
import { randomBytes, seal, SEAL_BYTES, tampered, unseal } from './cipher.js';

const FORMAT = 1;
const ID_BYTES = 16;
/** The format, the file's id and the head's length. */
const HEAD_PREFIX_BYTES = 21;

export const PAGE_BYTES = 65_536;
/** The content's length, whether the frame ends a write, and the content's offset in the file. */
export const FRAME_PREFIX_BYTES = 9;
/** The prefix, the seal, and the length again, by which the last frame is found. */
export const FRAME_BYTES = 39;
export const PAGE_CONTENT_BYTES = 65_497;
/** A write's last frame holds no more than this, so that a file's size is cheap to check. */
export const MAX_CLOSING_BYTES = 1024;

export type Attributes = Pick<WriteOptions, 'type' | 'metadata'>;

/** The dates that a file had before it was moved into the vault. They hold while it has this size. */
export type Dates = Pick<Entry, 'size' | 'modifiedAt' | 'createdAt'>;

export interface Head extends Attributes {
  dates?: Dates | undefined;
  id: Bytes;
  headBytes: number;
}

/** A place in a file: in its frames, counted from the head's end, and in its content. */
export interface Cursor {
  position: number;
  offset: number;
}

/** All that an append or a range read needs to know of a file. */
export interface Layout extends Head {
  end: Cursor;
  /** Part of an append that never finished follows `end`. */
  isTorn?: boolean;
}

const viewOf = (bytes: Bytes) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export async function sealHead(
  key: CryptoKey,
  name: string,
  { type, metadata, dates }: Attributes & Pick<Head, 'dates'>,
) {
  const plain = encodeText(JSON.stringify({ type, metadata, dates }));
  const id = randomBytes(ID_BYTES);
  const headBytes = HEAD_PREFIX_BYTES + SEAL_BYTES + plain.length;
  const prefix = concat([Uint8Array.of(FORMAT), id, new Uint8Array(4)]);
  viewOf(prefix).setUint32(1 + ID_BYTES, headBytes);
  const bytes = concat([prefix, await seal(key, plain, concat([prefix, encodeText(name)]))]);
  const layout: Layout = { id, headBytes, type, metadata, dates, end: { position: 0, offset: 0 } };
  return { bytes, layout };
}

export function headLength(start: Bytes): number {
  if (start.length < HEAD_PREFIX_BYTES) throw tampered();
  return viewOf(start).getUint32(1 + ID_BYTES);
}

export async function unsealHead(key: CryptoKey, name: string, bytes: Bytes): Promise<Head> {
  const prefix = bytes.subarray(0, HEAD_PREFIX_BYTES);
  const context = concat([prefix, encodeText(name)]);
  const plain = await unseal(key, bytes.subarray(HEAD_PREFIX_BYTES), context);
  // The format is checked only after decryption has succeeded, so that a damaged byte is never
  // reported as a newer format.
  if (prefix[0] !== FORMAT) throw newerFormat();
  const attributes = JSON.parse(decodeText(plain)) as Attributes;
  return { ...attributes, id: prefix.slice(1, 1 + ID_BYTES), headBytes: bytes.length };
}

export function parsePrefix(frame: Bytes) {
  if (frame.length < FRAME_PREFIX_BYTES) throw tampered();
  const view = viewOf(frame);
  const offset = view.getUint16(3) * 2 ** 32 + view.getUint32(5);
  return { length: view.getUint16(0), isClosing: frame[2] === 1, offset };
}

/** The length of the frame that `bytes` ends with. */
export const lastFrameBytes = (bytes: Bytes): number =>
  FRAME_BYTES + viewOf(bytes).getUint16(bytes.length - 2);

/** Ties a frame to its file and to its place there. */
function frameContext(id: Bytes, position: number, prefix: Bytes): Bytes {
  const context = concat([new Uint8Array(8), id, prefix]);
  viewOf(context).setBigUint64(0, BigInt(position));
  return context;
}

/** Zeros fill the end of a page that has no room for a frame. */
export function paddingAt(position: number): number {
  const room = PAGE_BYTES - (position % PAGE_BYTES);
  return room > FRAME_BYTES ? 0 : room;
}

/** Seals `content` as frames from `cursor`, which it moves to their end before it returns. */
export function sealFrames(
  key: CryptoKey,
  id: Bytes,
  cursor: Cursor,
  content: Bytes,
  closes: boolean,
): Promise<Bytes> {
  const start = cursor.position;
  const frames: { at: number; prefix: Bytes; sealed: Promise<Bytes> }[] = [];
  for (let taken = 0, isDone = !closes && !content.length; !isDone;) {
    cursor.position += paddingAt(cursor.position);
    const room = PAGE_CONTENT_BYTES - (cursor.position % PAGE_BYTES);
    const piece = content.subarray(taken, (taken += room));
    const isClosing = closes && taken >= content.length && piece.length <= MAX_CLOSING_BYTES;
    isDone = closes ? isClosing : taken >= content.length;

    const prefix = new Uint8Array(FRAME_PREFIX_BYTES);
    const view = viewOf(prefix);
    view.setUint16(0, piece.length);
    view.setUint8(2, Number(isClosing));
    view.setUint16(3, Math.floor(cursor.offset / 2 ** 32));
    view.setUint32(5, cursor.offset % 2 ** 32);
    const sealed = seal(key, piece, frameContext(id, cursor.position, prefix));
    frames.push({ at: cursor.position - start, prefix, sealed });
    cursor.position += FRAME_BYTES + piece.length;
    cursor.offset += piece.length;
  }

  const bytes = new Uint8Array(cursor.position - start);
  const filled = frames.map(async ({ at, prefix, sealed }) => {
    const body = await sealed;
    bytes.set(prefix, at);
    bytes.set(body, at + FRAME_PREFIX_BYTES);
    bytes.set(prefix.subarray(0, 2), at + FRAME_PREFIX_BYTES + body.length);
  });
  return Promise.all(filled).then(() => bytes);
}

export async function unsealFrame(key: CryptoKey, id: Bytes, position: number, frame: Bytes) {
  const fields = parsePrefix(frame);
  const size = FRAME_BYTES + fields.length;
  if (frame.length !== size || lastFrameBytes(frame) !== size) throw tampered();
  const context = frameContext(id, position, frame.subarray(0, FRAME_PREFIX_BYTES));
  return { ...fields, content: await unseal(key, frame.subarray(FRAME_PREFIX_BYTES, -2), context) };
}

/** Opens whole pages, or a file's last part, that start at the page boundary `position`. */
export function unsealPages(key: CryptoKey, id: Bytes, position: number, bytes: Bytes) {
  const frames: [position: number, frame: Bytes][] = [];
  for (let at = 0; at < bytes.length;) {
    const padding = paddingAt(at);
    const size = padding || FRAME_BYTES + parsePrefix(bytes.subarray(at)).length;
    const part = bytes.subarray(at, at + size);
    if (!padding) frames.push([position + at, part]);
    else if (part.some(Boolean)) throw tampered();
    at += size;
  }
  return Promise.all(frames.map((frame) => unsealFrame(key, id, ...frame)));
}
