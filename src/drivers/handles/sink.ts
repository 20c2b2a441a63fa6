import { chunksOf, isBytes, toStream } from '../../fs/bytes.js';
import type { Bytes, ByteStream } from '../../fs/driver.js';
import { FsError } from '../../base/errors.js';
import { hasName } from './native.js';

export type Content = Bytes | Blob | ByteStream;

/** A file that is open for writing. `abort` leaves it as it was. */
export interface Sink {
  write(bytes: Bytes): Promise<void>;
  close(): Promise<void>;
  abort(): Promise<void>;
}

/** Writes through `createWritable`, at the start of an empty file or after `keptBytes`. */
export async function writableSink(handle: FileSystemFileHandle, keptBytes = 0): Promise<Sink> {
  if (typeof handle.createWritable !== 'function') {
    const message = 'This browser has no createWritable, and no worker that could write instead.';
    throw new FsError('UNSUPPORTED', { message });
  }
  const writable = await handle.createWritable({ keepExistingData: keptBytes > 0 });
  let position = keptBytes;
  return {
    async write(bytes) {
      // Safari has written the whole buffer under a view, so a view is copied.
      const data = bytes.length === bytes.buffer.byteLength ? bytes : bytes.slice();
      try {
        await writable.write({ type: 'write', position, data });
        position += bytes.length;
      } catch (cause) {
        // This is how Chromium reports a disk that fills up during a large write.
        throw hasName(cause, 'AbortError') ? new FsError('QUOTA_EXCEEDED', { cause }) : cause;
      }
    },
    close: () => writable.close(),
    abort: () => writable.abort(),
  };
}

/** Writes all of `data` and closes the sink, or else aborts it. `confirm` may still refuse. */
export async function pour(
  data: Content,
  sink: Sink,
  confirm?: () => Promise<void>,
): Promise<void> {
  let writing: Promise<void> | undefined;
  try {
    for await (const chunk of isBytes(data) ? [data] : chunksOf(toStream(data))) {
      await writing;
      // The next chunk is read while this one is written. A failure is met at the next await.
      (writing = sink.write(chunk)).catch(() => {});
    }
    await writing;
    await confirm?.();
    await sink.close();
  } catch (error) {
    // The first error is the one to report.
    await Promise.allSettled([writing]);
    await Promise.allSettled([sink.abort()]);
    throw error;
  }
}
