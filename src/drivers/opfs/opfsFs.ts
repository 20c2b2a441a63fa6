import { checkOptional, checkOptions, checkString, invalidArgument } from '../../base/arguments.js';
import { encodeText } from '../../fs/bytes.js';
import { createFs } from '../../fs/createFs.js';
import type { Driver } from '../../fs/driver.js';
import { FsError, newerFormat } from '../../base/errors.js';
import { withLock } from '../../base/locks.js';
import { RecentMap } from '../../base/RecentMap.js';
import type { Fs } from '../../fs/types.js';
import { handleDriver } from '../handles/handleDriver.js';
import { ifPresent, isChromium, type Directory } from '../handles/native.js';
import { pour, writableSink } from '../handles/sink.js';
import type { HandleBackend } from '../handles/backend.js';
import { freeOrphanedUploads, type Staged } from '../handles/staging.js';
import { writeAt } from '../handles/operations.js';
import { persistAfter } from '../persistence.js';
import { fromStoredName, toStoredName } from './names.js';
import { probeWorker, targetOf, writeInWorker } from './worker.js';

export interface OpfsFsOptions {
  /** The directory, in the root of the origin's private file system. Default `cubbyfs`. */
  name?: string | undefined;
  /** Asks the browser not to evict the origin's data, once, after the first write. Default `true`. */
  persist?: boolean | undefined;
}

const RECENT_FILES = 32;
const FORMAT = 1;
const FORMAT_FILE = '.cubbyfs-format';
const STAGING_DIRECTORY = '.cubbyfs-staging';

async function originRoot(): Promise<Directory> {
  try {
    return await navigator.storage.getDirectory();
  } catch (cause) {
    const message = `The origin private file system is not available (${String(cause)}). It needs https, and some private windows refuse it. Use IndexedDB instead.`;
    throw new FsError('NO_ACCESS', { message, cause });
  }
}

export function opfsDriver(options: OpfsFsOptions = {}, onCreated = () => {}): Driver<Staged> {
  const { name = 'cubbyfs', persist = true } = checkOptions(options);
  checkString('name', name);
  checkOptional('persist', persist, 'boolean');
  if (/^\.{0,2}$|[/\0]/.test(name))
    throw invalidArgument('name', 'the name of one directory', name);
  const place = `opfs:${name}`;
  const storedName = toStoredName(name);
  let origin: Directory | undefined;

  async function open(): Promise<Directory> {
    const opened = await originRoot();
    const old = await ifPresent(opened.getDirectoryHandle(storedName));
    const directory = old ?? (await opened.getDirectoryHandle(storedName, { create: true }));
    const marker = await ifPresent(directory.getFileHandle(FORMAT_FILE));
    if (marker && Number(await (await marker.getFile()).text()) > FORMAT) throw newerFormat();
    if (!marker) {
      // A full disk must not keep files from being read. The next opening tries again.
      await Promise.allSettled([
        writeAt(backend, { directory, name: FORMAT_FILE }, encodeText(`${FORMAT}`)),
      ]);
    }
    if (!old) onCreated();
    // Nothing waits for this. It fails if nothing was ever staged, and the next opening tries again.
    else
      directory
        .getDirectoryHandle(STAGING_DIRECTORY)
        .then(freeOrphanedUploads)
        .catch(() => {});
    origin = opened;
    backend.recentFiles = isChromium() ? new RecentMap(RECENT_FILES) : undefined;
    return directory;
  }

  const backend: HandleBackend = {
    place,
    isPrivate: true,
    // Site data can be cleared while the page is open. The directory is then created again, or the
    // error says why it cannot be.
    root: async () =>
      (await origin?.getDirectoryHandle(storedName).catch(() => undefined)) ??
      withLock(`opening:${place}`, open, 'exclusive', { isKept: true }),
    spellings: (entryName) => [toStoredName(entryName)],
    listedName: fromStoredName,
    staging: (root) => root.getDirectoryHandle(STAGING_DIRECTORY, { create: true }),
    async write(handle, data, extent) {
      // To replace a file where it stands, createWritable is the safer of the two.
      if (extent.sizeBytes !== undefined && typeof handle.createWritable === 'function') {
        return pour(data, await writableSink(handle));
      }
      const top = origin ?? (await originRoot());
      await probeWorker(top, async () => backend.staging(await top.getDirectoryHandle(storedName)));
      const target = await targetOf(top, handle);
      if (target && (await writeInWorker(target, data, extent))) return;
      await pour(data, await writableSink(handle, extent.keptBytes));
    },
  };

  const driver = handleDriver(backend);
  return {
    ...driver,
    transact(scope, work) {
      const result = driver.transact(scope, work);
      return persist && scope.write ? persistAfter(result) : result;
    },
    place,
    capabilities: { cheapAppend: typeof Worker !== 'undefined' },
    close: async () => void (origin = undefined),
  };
}

/** A file system in the origin private file system (OPFS), which is opened by the first call. */
export function opfsFs(options?: OpfsFsOptions): Fs {
  return createFs(opfsDriver(options));
}
