import { loadRecents, type Recent } from '../../../drivers/directory/recents.js';
import {
  hasName,
  isGranted,
  type AccessMode,
  type Handle,
} from '../../../drivers/handles/native.js';
import { FsError } from '../../../base/errors.js';
import { requestAccess } from './openFile.js';
import { fromHandle } from './pickers.js';
import type { AccessController } from './AccessController.js';

/** A file asks for write permission when it is first saved. */
const modeToOpen = (accessController: AccessController, handle: Handle): AccessMode =>
  handle.kind === 'file' ? 'read' : accessController.options.mode;

async function reopen(accessController: AccessController, handle: Handle): Promise<boolean> {
  accessController.waiting.delete(handle);
  try {
    if (handle.kind === 'directory') return await accessController.openFolder({ handle });
    return await accessController.openFiles([await fromHandle(handle)]);
  } catch (cause) {
    if (!hasName(cause, 'NotFoundError', 'TypeMismatchError')) throw cause;
    const message = `"${handle.name}" was moved or deleted. Pick it again.`;
    throw new FsError('NOT_FOUND', { message, cause });
  }
}

/** Opens again what was open before the reload, as far as that needs no prompt. */
export async function restore(accessController: AccessController, list: string): Promise<boolean> {
  let { epoch } = accessController;
  try {
    const recents = await loadRecents(list);
    if (!accessController.recents.length) accessController.recents = recents;
    for (const { handle } of recents.filter((recent) => recent.isOpen).reverse()) {
      const isAllowed = await isGranted(handle, modeToOpen(accessController, handle));
      if (epoch !== accessController.epoch) break;
      if (!isAllowed) accessController.waiting.add(handle);
      else {
        // A file that is gone must not keep the folder from opening.
        const { failure } = accessController;
        await accessController.attempt(() => reopen(accessController, handle));
        if (failure.error) accessController.failure = failure;
        ({ epoch } = accessController);
      }
    }
    return false;
  } finally {
    accessController.isLoading = false;
  }
}

export async function reconnect(
  accessController: AccessController,
  recent: Recent | undefined,
): Promise<boolean> {
  const chosen =
    recent ?? (accessController.waiting.size ? undefined : accessController.recents[0]);
  const handles = chosen ? [chosen.handle] : [...accessController.waiting];
  if (!handles.length) {
    if (accessController.current ?? accessController.folder) return true;
    throw new FsError('NO_ACCESS', { message: 'Nothing is remembered. Pick a file or folder.' });
  }
  for (const handle of handles) {
    // The open file waits for permission to save. Reading it again would hide an outside edit.
    const isUnsaved = !recent && handle === accessController.current?.handle;
    await requestAccess(
      handle,
      isUnsaved ? accessController.options.mode : modeToOpen(accessController, handle),
    );
    if (isUnsaved) accessController.waiting.delete(handle);
    else if (!(await reopen(accessController, handle))) return false;
  }
  return true;
}
