// Sync access handles write in place, so an append costs what it adds. Only workers have them.
import { isBytes } from '../../fs/bytes.js';
import type { Bytes } from '../../fs/driver.js';
import { uniqueId } from '../../base/ids.js';
import { sleep } from '../../base/sleep.js';
import { hasName, isChromium, type Directory } from '../handles/native.js';
import type { Extent } from '../handles/backend.js';
import { pour, type Content } from '../handles/sink.js';
import { inPlace } from './inPlace.js';
import { WORKER_SOURCE } from './workerSource.js';

interface Reply {
  id: number;
  error?: { name: string; message: string };
}

const IDLE_MS = 10_000;
const MAX_BUSY_RETRIES = 8;

const waiting = /* @__PURE__ */ new Map<number, (error?: Reply['error']) => void>();
let running: { worker: Worker; url: string } | undefined;
let lastId = 0;
let openFiles = 0;
let idleTimer: ReturnType<typeof setTimeout> | undefined;

function stop() {
  if (!running) return;
  running.worker.terminate();
  URL.revokeObjectURL(running.url);
  running = undefined;
}

function start() {
  const url = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: 'text/javascript' }));
  const worker = new Worker(url);
  worker.onmessage = ({ data }: MessageEvent<Reply>) => waiting.get(data.id)?.(data.error);
  // A Content-Security-Policy that forbids the worker shows here.
  worker.onerror = (event) => {
    event.preventDefault();
    stop();
    const error = { name: 'NotSupportedError', message: 'The worker could not run.' };
    for (const settle of waiting.values()) settle(error);
  };
  return { worker, url };
}

function call(step: string, file: number, fields: Record<string, unknown> & { bytes?: Bytes }) {
  return new Promise<void>((resolve, reject) => {
    const id = ++lastId;
    if (!running) throw new DOMException('The worker has stopped.', 'InvalidStateError');
    running.worker.postMessage(
      { id, step, file, ...fields },
      fields.bytes ? [fields.bytes.buffer] : [],
    );
    waiting.set(id, (error) => {
      waiting.delete(id);
      if (error) reject(new DOMException(error.message, error.name));
      else resolve();
    });
  });
}

/** A file's handle, or the names that lead to it from the origin's root. */
type Target = FileSystemFileHandle | string[];

/** Safari cannot send a handle to a worker. Chromium can, which saves a lookup for each name. */
export const targetOf = async (origin: Directory, handle: FileSystemFileHandle) =>
  isChromium() ? handle : origin.resolve(handle);

/** Returns `false`, with nothing written, where there can be no worker or it cannot write. */
export async function writeInWorker(
  target: Target,
  data: Content,
  { keptBytes = 0, sizeBytes = 0 }: Extent,
): Promise<boolean> {
  try {
    if (!inPlace.isUnusable) running ??= start();
  } catch {
    // A service worker cannot start workers, nor can a page that requires Trusted Types.
    inPlace.isUnusable = true;
  }
  if (inPlace.isUnusable) return false;

  const file = ++lastId;
  let closing: Promise<void> | undefined;
  const release = () => {
    if (!--openFiles) idleTimer = setTimeout(stop, IDLE_MS);
  };
  const close = (isAborted: boolean) =>
    (closing ??= call('close', file, { isAborted }).finally(release));
  openFiles++;
  clearTimeout(idleTimer);

  for (let attempt = 0; ; attempt++) {
    try {
      const fields = { target, keptBytes, sizeBytes };
      // Bytes that are at hand take one message instead of three.
      if (isBytes(data)) await call('writeAll', file, { ...fields, bytes: data.slice() });
      else await call('open', file, fields);
      break;
    } catch (error) {
      // A tab that was just closed gives up its lock a moment before its file.
      if (hasName(error, 'NoModificationAllowedError') && attempt < MAX_BUSY_RETRIES) {
        await sleep(10 * 2 ** attempt);
        continue;
      }
      await Promise.allSettled([close(true)]);
      // WebKitGTK has sync access handles, but they fail on use.
      if (!hasName(error, 'NotSupportedError')) throw error;
      inPlace.isUnusable = true;
      stop();
      return false;
    }
  }
  if (isBytes(data)) release();
  else {
    await pour(data, {
      write: (bytes) => call('write', file, { bytes: bytes.slice() }),
      close: () => close(false),
      abort: () => close(true),
    });
  }
  return true;
}

let probing: Promise<void> | undefined;

/** Tries the worker on a scratch file, since WebKitGTK leaves a file locked when it fails. */
export function probeWorker(origin: Directory, staging: () => Promise<Directory>): Promise<void> {
  async function probe() {
    const directory = await staging();
    const scratch = await directory.getFileHandle(`.cubbyfs-${uniqueId()}.tmp`, { create: true });
    try {
      await writeInWorker((await targetOf(origin, scratch)) ?? [], new Uint8Array(), {});
    } finally {
      // If it is still locked, a later sweep takes it.
      await Promise.allSettled([directory.removeEntry(scratch.name)]);
    }
  }
  return (probing ??= probe().catch((error: unknown) => {
    probing = undefined;
    throw error;
  }));
}
