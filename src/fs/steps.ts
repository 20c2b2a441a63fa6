// Turns what a caller passed into checked steps for a volume.
import { checkFunction, checkOptional, checkRecord, invalidArgument } from '../base/arguments.js';
import { encodeText, isBlob, isBytes, isStream, toBytes } from './bytes.js';
import { notify } from './changes.js';
import type { Bytes, ByteStream } from './driver.js';
import { isContentVersion, matchesVersion } from './entry.js';
import { FsError, throwIfAborted } from '../base/errors.js';
import { toJsonRecord } from '../base/json.js';
import { normalize } from './paths.js';
import type { Capabilities, Operation, WriteOptions } from './types.js';
import { MOVED_TO, type Step, type Volume } from './volume.js';

/** Data past this size is streamed, so that it reports progress and can be aborted. */
const MAX_DIRECT_BYTES = 4 << 20;
const PIECE_BYTES = 1 << 20;
const MAX_METADATA_BYTES = 64 << 10;

export type Request = Operation & WriteOptions & { [MOVED_TO]?: string | undefined };
/** A checked operation whose data has not been read yet. */
export type CheckedStep = Step<Blob | ByteStream> & Pick<WriteOptions, 'onProgress'>;

/** A copy, since the caller may reuse its buffer before the write commits. */
function copyBytes(data: unknown): Bytes | undefined {
  if (isBytes(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength).slice();
  const isBuffer = Object.prototype.toString.call(data).endsWith('ArrayBuffer]');
  return isBuffer ? new Uint8Array(data as ArrayBuffer).slice() : undefined;
}

export function checkData(data: unknown): Bytes | Blob | ByteStream {
  if (typeof data === 'string') return encodeText(data);
  if (isStream(data) && data.locked) throw invalidArgument('data', 'an unread stream', data);
  if (isStream(data) || isBlob(data)) return data;
  const bytes = copyBytes(data);
  if (bytes) return bytes;
  throw invalidArgument('data', 'a string, bytes, a Blob or a ReadableStream', data);
}

function checkMetadata(value: unknown, path: string, capabilities: Capabilities) {
  if (value === undefined) return undefined;
  const metadata = toJsonRecord('metadata', value);
  if (!capabilities.metadata) {
    const message = 'This storage cannot keep metadata. Put it in a file of its own.';
    throw new FsError('UNSUPPORTED', { path, message });
  }
  if (encodeText(JSON.stringify(metadata)).length > MAX_METADATA_BYTES) {
    const message = 'The metadata is over 64 KB. Put it in a file of its own.';
    throw new FsError('TOO_LARGE', { path, message });
  }
  return metadata;
}

export function checkStep(request: Request, capabilities: Capabilities): CheckedStep {
  checkRecord('An operation', request);
  const { ifVersion, overwrite, signal, onProgress } = request;
  const path = normalize(request.path);
  checkOptional('ifVersion', ifVersion ?? undefined, 'string');
  if (request.op === 'rm') {
    const { recursive, force } = request;
    checkOptional('recursive', recursive, 'boolean');
    checkOptional('force', force, 'boolean');
    return { op: 'rm', path, ifVersion, recursive, force, [MOVED_TO]: request[MOVED_TO] };
  }
  const { op } = request;
  if (!['write', 'append'].includes(op)) throw invalidArgument('op', 'write, append or rm', op);
  checkOptional('type', request.type, 'string');
  checkOptional('overwrite', overwrite, 'boolean');
  // Ignoring these options of node:fs would replace a file that was to grow, or store other bytes.
  const { flag = 'w', encoding = 'utf8' } = request as { flag?: string; encoding?: string };
  if (flag !== 'w') throw invalidArgument('flag', 'left out (see appendFile and overwrite)', flag);
  if (!/^utf-?8$/i.test(encoding)) throw invalidArgument('encoding', 'UTF-8', encoding);
  if (onProgress !== undefined) checkFunction('onProgress', onProgress);
  throwIfAborted(signal, path);
  const data = checkData(request.data);
  const type = request.type ?? ((op === 'write' && isBlob(data) && data.type) || undefined);
  const metadata = checkMetadata(request.metadata, path, capabilities);
  return { op, path, data, ifVersion, overwrite, type, metadata, signal, onProgress };
}

const sizeOf = (data: Bytes | Blob) => (isBytes(data) ? data.length : data.size);

/** Whether the step can go to the volume as it is, with no reading first. */
export const isDirect = (checked: CheckedStep): checked is CheckedStep & Step =>
  !isContentVersion(checked.ifVersion) &&
  (checked.op === 'rm' || (isBytes(checked.data) && checked.data.length <= MAX_DIRECT_BYTES));

function piecesOf(data: Bytes | Blob): Pick<ReadableStreamDefaultReader<Bytes>, 'read' | 'cancel'> {
  let offset = 0;
  return {
    async read() {
      if (offset >= sizeOf(data)) return { done: true, value: undefined };
      return { done: false, value: await toBytes(data.slice(offset, (offset += PIECE_BYTES))) };
    },
    cancel: () => Promise.resolve(),
  };
}

/** The data as a stream that checks its chunks, reports progress and obeys the signal. */
function supervise(data: Bytes | Blob | ByteStream, options: WriteOptions & { path: string }) {
  const { path, signal, onProgress } = options;
  const total = isStream(data) ? undefined : sizeOf(data);
  const reader = isStream(data) ? data.getReader() : piecesOf(data);
  let loaded = 0;
  const stop = () => {
    signal?.removeEventListener('abort', stop);
    // A source that failed has nothing left to cancel.
    reader.cancel(signal?.reason).catch(() => {});
  };
  signal?.addEventListener('abort', stop);
  const stream: ByteStream = new ReadableStream(
    {
      async pull(controller) {
        throwIfAborted(signal, path);
        const { done, value } = await reader.read().finally(() => throwIfAborted(signal, path));
        if (done) return controller.close();
        const chunk = total === undefined ? copyBytes(value) : value;
        if (!chunk) throw invalidArgument('Each chunk of the stream', 'bytes', value);
        controller.enqueue(chunk);
        loaded += chunk.length;
        if (onProgress) notify(onProgress, { loaded, total });
      },
    },
    { highWaterMark: 0 },
  );
  return { stream, stop };
}

/**
 * Reads or wraps the data of each step, and applies the steps. It takes the volume, and not a
 * callback, because the minifier of webpack 5.114 inlines a callback here and binds its variables
 * wrongly.
 */
export async function applyCheckedSteps(volume: Volume, checkedSteps: CheckedStep[]) {
  const stops: (() => void)[] = [];
  try {
    const steps: Step[] = [];
    for (const checked of checkedSteps) {
      if (isContentVersion(checked.ifVersion)) {
        const version = (await volume.stat(checked.path))?.version;
        if (matchesVersion(version, checked.ifVersion)) checked.ifVersion = version;
      }
      if (checked.op === 'rm') steps.push(checked);
      else if (isStream(checked.data) || sizeOf(checked.data) > MAX_DIRECT_BYTES) {
        const { stream, stop } = supervise(checked.data, checked);
        stops.push(stop);
        steps.push({ ...checked, data: stream });
      } else {
        const data = isBytes(checked.data) ? checked.data : await toBytes(checked.data);
        if (checked.onProgress)
          notify(checked.onProgress, { loaded: data.length, total: data.length });
        steps.push({ ...checked, data });
      }
    }
    return await volume.apply(steps);
  } finally {
    for (const stop of stops) stop();
  }
}
