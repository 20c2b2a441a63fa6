import { isBlob, resolveRange, streamOf } from '../../fs/bytes.js';
import type { Bytes, Driver, DriverEntry, DriverStore } from '../../fs/driver.js';
import { FsError } from '../../base/errors.js';
import { withLock } from '../../base/locks.js';
import { withUploadLock } from '../../fs/uploadLocks.js';
import { hasName, isChromium } from './native.js';
import type { HandleBackend } from './backend.js';
import { discard, stage, type Staged } from './staging.js';
import { stampOf, storeOn } from './store.js';
import { inOneStream, inPieces, type WithPart } from './streams.js';
import { treeAt } from './tree.js';

type Store = DriverStore<Staged>;

function explainBusy(cause: unknown): never {
  if (!hasName(cause, 'NoModificationAllowedError')) throw cause;
  const message = 'It is read-only, or open in another program. Close it there, then retry.';
  throw new FsError('PERMISSION_DENIED', { message, cause });
}

/**
 * The part of a driver that OPFS and a user's folder share. A write takes several steps, so reads
 * take the lock too, and never see it half done.
 */
export function handleDriver(backend: HandleBackend) {
  const locked = <T>(write: boolean, work: (store: Store) => Promise<T>): Promise<T> =>
    withLock(
      backend.place,
      async () =>
        work(storeOn(backend, treeAt(backend, await backend.root(write)))).catch(explainBusy),
      write ? 'exclusive' : 'shared',
      { isKept: true },
    );

  /** Whether the bytes that `first` had are still there. An append in place leaves them. */
  const continues = (first: DriverEntry, now: DriverEntry) =>
    first.version === now.version ||
    (backend.isPrivate && stampOf(first) !== '' && stampOf(first) === stampOf(now));

  function stream(path: string, entry: DriverEntry, [from, to]: [number, number]) {
    const withPart: WithPart = (start, end, use) =>
      locked(false, async (store) => {
        const found = await store.read(path, { start, end });
        if (!found || !continues(entry, found.entry)) throw new FsError('CONFLICT', { path });
        return use(found.body as Bytes | Blob);
      });
    // `Blob.stream()` is used only in Chromium. WebKit reads the whole file ahead, and only
    // Chromium is known never to mix two versions.
    const canStream = backend.isPrivate && isChromium();
    return streamOf((canStream ? inOneStream : inPieces)(withPart, from, to));
  }

  /** A Blob is good only while the lock is held, so a reader gets a stream instead. */
  const forReading = (store: Store): Store => ({
    ...store,
    async read(path, range) {
      const found = await store.read(path, range);
      if (!found || !isBlob(found.body)) return found;
      const { entry, body: file } = found;
      return { entry, file, body: stream(path, entry, resolveRange(range, entry.size)) };
    },
  });

  return {
    transact: ({ write }, work) =>
      locked(write, (store) => work(write ? store : forReading(store))),
    stage: (stream) =>
      withUploadLock(async (id) => stage(backend, await backend.root(true), stream, id)),
    discard,
  } satisfies Driver<Staged>;
}
