import { checkOptions, invalidArgument } from '../../base/arguments.js';
import { encodeText } from '../../fs/bytes.js';
import { createFs } from '../../fs/createFs.js';
import type { Driver } from '../../fs/driver.js';
import { nameOf, parentOf } from '../../fs/paths.js';
import type { Fs } from '../../fs/types.js';
import { handleDriver } from '../handles/handleDriver.js';
import { isGranted, notGranted, type AccessMode } from '../handles/native.js';
import { pour, writableSink } from '../handles/sink.js';
import { isHidden, type HandleBackend } from '../handles/backend.js';
import type { Staged } from '../handles/staging.js';
import { refusedName } from '../handles/tree.js';
import { createWatching } from './watching.js';

export interface DirectoryFsOptions {
  /** With `read`, every change is refused. Default `readwrite`. */
  mode?: AccessMode | undefined;
}

/** Disks allow 255, and Chromium adds ".crswap" to the name of a file while writing it. */
const MAX_NAME_BYTES = 248;

export function directoryDriver(
  folder: FileSystemDirectoryHandle,
  options: DirectoryFsOptions = {},
  onDenied = () => {},
): Driver<Staged> {
  const { mode = 'readwrite' } = checkOptions(options);
  if ((folder as FileSystemHandle | null)?.kind !== 'directory') {
    throw invalidArgument('handle', 'a FileSystemDirectoryHandle', folder);
  }
  if (!['read', 'readwrite'].includes(mode))
    throw invalidArgument('mode', 'read or readwrite', mode);

  const backend: HandleBackend = {
    // A folder has no id, so two folders with the same name share a lock. That only makes one wait
    // for the other; their events stay apart.
    place: `directory:${folder.name}`,
    isPrivate: false,
    async root(write) {
      // Asking first keeps the browser from prompting in the middle of a write.
      const needed = write ? 'readwrite' : 'read';
      if (await isGranted(folder, needed)) return folder;
      onDenied();
      throw notGranted(folder, needed);
    },
    spellings(name) {
      if (isHidden(name)) throw refusedName(`/${name}`);
      // macOS has stored accents decomposed, and such names survive a copy to any disk.
      const others = new Set([name.normalize('NFC'), name.normalize('NFD')]);
      others.delete(name);
      return [name, ...others];
    },
    listedName: (name) => name,
    staging: async (root) => root,
    write: async (handle, data, { keptBytes }) => pour(data, await writableSink(handle, keptBytes)),
    onChange: (change, version) => watching.onChange(change, version),
  };
  const driver = handleDriver(backend);
  const looking = { write: false, paths: [] };
  const stat = (path: string) => driver.transact(looking, (store) => store.stat(path));
  const watching = createWatching(folder, {
    stat,
    list: (path) => driver.transact(looking, (store) => store.list(path)),
  });

  /** A long name that another program made can still be moved, removed and written below. */
  async function checkLengths(path: string) {
    for (let at = path; at !== '/'; at = parentOf(at)) {
      if (encodeText(nameOf(at)).length > MAX_NAME_BYTES && !(await stat(at)))
        throw refusedName(at);
    }
  }

  return {
    ...driver,
    capabilities: { writable: mode === 'readwrite' },
    async transact(scope, work) {
      await watching.started();
      for (const path of scope.write ? scope.paths : []) await checkLengths(path);
      return driver.transact(scope, work);
    },
    watch: (path, report) => watching.watch(path, report),
    close: async () => watching.close(),
  };
}

/**
 * A file system in a folder of the user's, or under any directory handle. It never prompts: without
 * permission, a call is `PERMISSION_DENIED`.
 */
export function directoryFs(handle: FileSystemDirectoryHandle, options?: DirectoryFsOptions): Fs {
  return createFs(directoryDriver(handle, options));
}
