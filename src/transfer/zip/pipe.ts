import { chunksOf } from '../../fs/bytes.js';
import type { Bytes } from '../../fs/driver.js';

/** Yields what `produce` writes, at the reader's pace. Leaving early fails its next write. */
export async function* pipeFrom(
  produce: (sink: WritableStream<Uint8Array>) => Promise<unknown>,
): AsyncGenerator<Bytes, void> {
  let controller: TransformStreamDefaultController<Bytes> | undefined;
  const pipe = new TransformStream<Bytes, Bytes>({ start: (given) => void (controller = given) });
  const produced = produce(pipe.writable);
  produced.catch((error: unknown) => controller?.error(error));
  yield* chunksOf(pipe.readable);
  // A checksum may be found wrong after the last byte.
  await produced;
}
