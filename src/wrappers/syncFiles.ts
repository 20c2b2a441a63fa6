import { extensionOf } from '../fs/paths.js';

/** Where sync keeps its notes on a device. They have no old versions, and are not synced themselves. */
export const SYNC_ROOT = '/.cubby-sync';

/** Whether `path` is among sync's notes, also where a whole storage has been copied into a folder. */
export const isSyncNote = (path: string): boolean => `${path}/`.includes(`${SYNC_ROOT}/`);

/** Sync lists a file with such a name as a conflict. `id` is eight hex digits. */
export function conflictCopyOf(path: string, id: string): string {
  const extension = extensionOf(path);
  return `${path.slice(0, path.length - extension.length)} (conflict ${id})${extension}`;
}
