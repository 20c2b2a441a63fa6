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
import type { Session } from './session.js';

/** A file asks for write permission when it is first saved. */
const modeToOpen = (session: Session, handle: Handle): AccessMode =>
  handle.kind === 'file' ? 'read' : session.options.mode;

async function reopen(session: Session, handle: Handle): Promise<boolean> {
  session.waiting.delete(handle);
  try {
    if (handle.kind === 'directory') return await session.openFolder({ handle });
    return await session.openFiles([await fromHandle(handle)]);
  } catch (cause) {
    if (!hasName(cause, 'NotFoundError', 'TypeMismatchError')) throw cause;
    const message = `"${handle.name}" was moved or deleted. Pick it again.`;
    throw new FsError('NOT_FOUND', { message, cause });
  }
}

/** Opens again what was open before the reload, as far as that needs no prompt. */
export async function restore(session: Session, list: string): Promise<boolean> {
  let { epoch } = session;
  try {
    const recents = await loadRecents(list);
    if (!session.recents.length) session.recents = recents;
    for (const { handle } of recents.filter((recent) => recent.isOpen).reverse()) {
      const isAllowed = await isGranted(handle, modeToOpen(session, handle));
      if (epoch !== session.epoch) break;
      if (!isAllowed) session.waiting.add(handle);
      else {
        // A file that is gone must not keep the folder from opening.
        const { failure } = session;
        await session.attempt(() => reopen(session, handle));
        if (failure.error) session.failure = failure;
        ({ epoch } = session);
      }
    }
    return false;
  } finally {
    session.isLoading = false;
  }
}

export async function reconnect(session: Session, recent: Recent | undefined): Promise<boolean> {
  const chosen = recent ?? (session.waiting.size ? undefined : session.recents[0]);
  const handles = chosen ? [chosen.handle] : [...session.waiting];
  if (!handles.length) {
    if (session.current ?? session.folder) return true;
    throw new FsError('NO_ACCESS', { message: 'Nothing is remembered. Pick a file or folder.' });
  }
  for (const handle of handles) {
    // The open file waits for permission to save. Reading it again would hide an outside edit.
    const isUnsaved = !recent && handle === session.current?.handle;
    await requestAccess(handle, isUnsaved ? session.options.mode : modeToOpen(session, handle));
    if (isUnsaved) session.waiting.delete(handle);
    else if (!(await reopen(session, handle))) return false;
  }
  return true;
}
