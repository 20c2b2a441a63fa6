// Puts files and directories in place, with the browser's own move() and remove() where it can.
import { isBytes } from '../../fs/bytes.js';
import type { Bytes } from '../../fs/driver.js';
import { FsError } from '../../base/errors.js';
import { extras, hasName, ifPresent, tryMove, type Directory, type Handle } from './native.js';
import type { HandleBackend } from './backend.js';
import { childrenOf } from './tree.js';

export interface Location {
  directory: Directory;
  name: string;
}

export async function remove(directory: Directory, handle: Handle, recursive = false) {
  try {
    await (extras(handle).remove?.({ recursive }) ??
      directory.removeEntry(handle.name, { recursive }));
  } catch (cause) {
    if (recursive || handle.kind === 'file' || !hasName(cause, 'InvalidModificationError')) {
      throw cause;
    }
    const message = `"${handle.name}" holds entries that the browser hides. Move them with another program first.`;
    throw new FsError('NOT_EMPTY', { message, cause });
  }
}

/** Writes a whole file. A failure leaves the old one, or none. */
export async function writeAt(
  backend: HandleBackend,
  { directory, name }: Location,
  data: Bytes | Blob,
) {
  const old = await ifPresent(directory.getFileHandle(name));
  const handle = old ?? (await directory.getFileHandle(name, { create: true }));
  try {
    await backend.write(handle, data, { sizeBytes: isBytes(data) ? data.length : data.size });
  } catch (error) {
    // The first error is the one to report.
    if (!old) await Promise.allSettled([directory.removeEntry(name)]);
    throw error;
  }
}

/** Returns whether the browser could move the file. If not, nothing has changed. */
export async function tryMoveFile(
  backend: HandleBackend,
  handle: FileSystemFileHandle,
  { directory, name }: Location,
) {
  if (
    backend.isPrivate ||
    !extras(handle).move ||
    (await ifPresent(directory.getFileHandle(name)))
  ) {
    return tryMove(handle, directory, name);
  }
  // Chromium refuses to create a name such as `.git`, but a move to it waits on a dialog.
  await directory.getFileHandle(name, { create: true });
  let isMoved = false;
  try {
    return (isMoved = await tryMove(handle, directory, name));
  } finally {
    if (!isMoved) await Promise.allSettled([directory.removeEntry(name)]);
  }
}

async function moveChildren(backend: HandleBackend, from: Directory, to: Directory): Promise<void> {
  for (const child of await childrenOf(from)) {
    await moveEntry(backend, from, child, { directory: to, name: child.name });
  }
}

/** Moves onto nothing, a file or an empty directory. After a failure, what was moved is put back. */
export async function moveEntry(
  backend: HandleBackend,
  parent: Directory,
  handle: Handle,
  to: Location,
) {
  if (handle.kind === 'file') {
    if (await tryMoveFile(backend, handle, to)) return;
    await writeAt(backend, to, await handle.getFile());
    return remove(parent, handle);
  }
  const old = await ifPresent(to.directory.getDirectoryHandle(to.name));
  if (!old && (await tryMove(handle, to.directory, to.name))) return;
  const target = old ?? (await to.directory.getDirectoryHandle(to.name, { create: true }));
  try {
    await moveChildren(backend, handle, target);
    // Not recursive: Chromium leaves some names out of a listing, and those were not moved.
    await remove(parent, handle);
  } catch (error) {
    const undo = moveChildren(backend, target, handle);
    await Promise.allSettled([old ? undo : undo.then(() => remove(to.directory, target))]);
    throw error;
  }
}
