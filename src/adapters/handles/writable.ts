import { encodeText, isBlob, isBuffer, isBytes, toBytes } from '../../fs/bytes.js';
import type { WriteBuffer } from './WriteBuffer.js';
import { domError } from './host.js';

export interface WritableTarget {
  writeBuffer: WriteBuffer;
  /** Rejects if the file may not be written now, at this size. */
  check(sizeBytes: number): Promise<void>;
  commit(): Promise<void>;
  release(): void;
}

/** No disk holds more. Without a limit, closing after a wild `seek` would write zeros for ever. */
const MAX_FILE_BYTES = 2 ** 40;

async function bytesOf(data: unknown): Promise<Uint8Array> {
  if (isBytes(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength).slice();
  if (isBuffer(data)) return new Uint8Array(data).slice();
  return isBlob(data) ? toBytes(data) : encodeText(String(data));
}

/** Converts a value as Web IDL does for an unsigned long long. */
function toOffset(value: unknown): number {
  const number = Math.trunc(Number(value));
  if (!Number.isFinite(number)) return 0;
  return number < 0 ? 2 ** 64 + number : number;
}

function required(params: Record<string, unknown>, name: string): unknown {
  // The standard asks for a TypeError whether the field is missing or null, but its tests and
  // browsers throw different errors.
  if (params[name] === undefined) throw domError('SyntaxError', `This command needs ${name}.`);
  if (params[name] === null) throw new TypeError(`${name} must not be null.`);
  return params[name];
}

function toParams(chunk: unknown): Record<string, unknown> {
  const isData = isBytes(chunk) || isBuffer(chunk) || isBlob(chunk);
  if (isData || (chunk !== undefined && typeof chunk !== 'object'))
    return { type: 'write', data: chunk };
  const params = (chunk ?? {}) as Record<string, unknown>;
  if (['write', 'seek', 'truncate'].includes(String(params.type))) return params;
  throw new TypeError('A chunk must be data, or have the type write, seek or truncate.');
}

/** A `FileSystemWritableFileStream`: nothing reaches the file before it is closed. */
export function createWritable(target: WritableTarget): FileSystemWritableFileStream {
  const { writeBuffer } = target;
  let cursor = 0;

  async function checkSize(sizeBytes: number) {
    if (sizeBytes > MAX_FILE_BYTES) throw domError('QuotaExceededError', 'The file is too large.');
    await target.check(sizeBytes);
  }

  async function run(params: Record<string, unknown>) {
    if (params.type === 'seek') cursor = toOffset(required(params, 'position'));
    else if (params.type === 'truncate') {
      const size = toOffset(required(params, 'size'));
      await checkSize(size);
      writeBuffer.truncate(size);
      cursor = Math.min(cursor, size);
    } else {
      const bytes = await bytesOf(required(params, 'data'));
      const position = toOffset(params.position ?? cursor);
      await checkSize(Math.max(writeBuffer.size, position + bytes.length));
      writeBuffer.write(bytes, position);
      cursor = position + bytes.length;
    }
  }

  const stream = new WritableStream<unknown>({
    async write(chunk) {
      try {
        await run(toParams(chunk));
      } catch (error) {
        target.release();
        throw error;
      }
    },
    close: () => target.commit().finally(() => target.release()),
    abort: () => target.release(),
  });

  let isClosing = false;
  async function write(chunk: unknown) {
    // Node 20 trips an internal assertion on a write to a stream that is closed.
    if (isClosing) throw new TypeError('The stream is closed.');
    toParams(chunk);
    const writer = stream.getWriter();
    const written = writer.write(chunk);
    writer.releaseLock();
    return written;
  }

  const close = stream.close.bind(stream);
  return Object.assign(stream, {
    write,
    seek: (position: number) => write({ type: 'seek', position: toOffset(position) }),
    truncate: (size: number) => write({ type: 'truncate', size: toOffset(size) }),
    close() {
      isClosing ||= !stream.locked;
      return close();
    },
  });
}
