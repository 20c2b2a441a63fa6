import { concat, isBytes, streamOf } from '../../fs/bytes.js';
import type { Bytes, ByteStream } from '../../fs/driver.js';
import { seal, unseal } from './cipher.js';
import { sealFrames, type Layout } from './format.js';
import { spansOf } from './reading.js';

/**
 * Encrypts one write or append, after `head` if the file is new. `layout.end` moves on to the
 * file's new end: at once for bytes, and for a stream as it is read.
 */
export async function encryptContent(
  key: CryptoKey,
  { id, end }: Layout,
  content: Bytes | ByteStream,
  head?: Bytes,
): Promise<Bytes | ByteStream> {
  if (isBytes(content)) {
    const frames = await sealFrames(key, id, end, content, true);
    return head ? concat([head, frames]) : frames;
  }
  async function* frames(stream: ByteStream) {
    if (head) yield head;
    for await (const span of spansOf(stream)) yield await sealFrames(key, id, end, span, false);
    yield await sealFrames(key, id, end, new Uint8Array(), true);
  }
  return streamOf(frames(content));
}

/** Content that can be read more than once. */
export type Replayable = () => ByteStream;

/**
 * Buffers a stream so that it can be sent again after a conflict. The buffer is made of Blobs,
 * which the browser may put on disk, so it is encrypted.
 */
export async function spool(key: CryptoKey, stream: ByteStream): Promise<Replayable> {
  const context = new Uint8Array();
  const blobs: Blob[] = [];
  for await (const span of spansOf(stream)) blobs.push(new Blob([await seal(key, span, context)]));
  async function* replay() {
    for (const blob of blobs) {
      yield await unseal(key, new Uint8Array(await blob.arrayBuffer()), context);
    }
  }
  return () => streamOf(replay());
}
