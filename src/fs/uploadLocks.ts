// A tab holds a Web Lock for each upload that it has staged and not yet committed. The browser
// releases the lock when the tab closes or reloads, which tells others that they may free the space.
import { uniqueId } from '../base/ids.js';
import { webLocks } from '../base/locks.js';

/** Only an id with this ending has a lock. Older releases and plain-http pages take none. */
const LOCKED_SUFFIX = '_locked';

const lockName = (id: string) => `cubbyfs:upload:${id}`;
const releases = /* @__PURE__ */ new WeakMap<object, () => void>();

/** Runs `stage` with a new id, whose lock is held until `releaseUpload` is given the result. */
export async function withUploadLock<T extends object>(stage: (id: string) => Promise<T>) {
  const id = uniqueId();
  const release = await new Promise<(() => void) | void>((resolve) => {
    const hold = () => new Promise<void>((release) => resolve(release));
    const request = webLocks()?.request(lockName(id + LOCKED_SUFFIX), hold);
    // If there are no locks, or the browser refuses one, the upload goes on without.
    void Promise.allSettled([request]).then(() => resolve());
  });
  if (!release) return stage(id);
  try {
    const staged = await stage(id + LOCKED_SUFFIX);
    releases.set(staged, release);
    return staged;
  } catch (error) {
    release();
    throw error;
  }
}

/** Call this once what a driver staged has been committed or discarded. */
export const releaseUpload = (staged: unknown): void => releases.get(staged as object)?.();

/**
 * Calls `free` once the upload has ended or its tab is gone, so `free` must spare an upload that
 * was committed. It is never called for an id that has no lock.
 */
export async function afterUpload(id: string, free: () => unknown): Promise<void> {
  if (id.endsWith(LOCKED_SUFFIX)) await webLocks()?.request(lockName(id), free);
}
