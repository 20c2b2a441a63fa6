// Reads a conversation as it was at one moment. Its files mean something only together, so a mix of
// two moments would be a damaged backup.
import { FsError, hasCode } from '../../base/errors.js';
import { retryConflicts } from '../../base/locks.js';
import type { Bytes } from '../../fs/driver.js';
import { isWithin } from '../../fs/paths.js';
import type { Entry, Fs } from '../../fs/types.js';
import { isSyncNote } from '../../base/layout.js';

export interface Listed {
  entry: Entry;
  /** Its content, if that has been read already. */
  bytes?: Bytes | undefined;
}

/** All below `path`. Sync's notes are left out. */
export async function listAll(fs: Fs, path: string, onEntry?: () => void): Promise<Entry[]> {
  const entries: Entry[] = [];
  for await (const entry of fs.walk(path)) {
    onEntry?.();
    if (!isSyncNote(entry.path)) entries.push(entry);
  }
  return entries;
}

/** `listed` is what an earlier listing found in `folder`. */
export function snapshotOf(fs: Fs, folder: string, listed: Entry[]): Promise<Listed[]> {
  const isIn = (path: string, ...names: string[]) =>
    names.some((name) => isWithin(path, `${folder}/${name}`));
  // Attachments and bodies never change, and may be large. A reply's file only grows.
  const isHeld = ({ kind, path }: Entry) =>
    kind === 'file' && !isIn(path, 'files', 'bodies', 'damaged');
  const keyOf = ({ path, version }: Entry) => (isIn(path, 'replies') ? path : `${path} ${version}`);
  const read = new Map<string, Bytes>();
  return retryConflicts(async () => {
    try {
      for (const entry of listed.filter(isHeld))
        if (!read.has(keyOf(entry))) read.set(keyOf(entry), await fs.readFile(entry.path));
    } catch (error) {
      if (!hasCode(error, 'NOT_FOUND')) throw error;
    }
    listed = await listAll(fs, folder).catch(async (error: unknown) => {
      if (!hasCode(error, 'NOT_FOUND')) throw error;
      if (await fs.exists(folder)) throw new FsError('CONFLICT', { path: folder });
      return [];
    });
    if (listed.some((entry) => isHeld(entry) && !read.has(keyOf(entry))))
      throw new FsError('CONFLICT', { path: folder });
    return listed.map((entry) => ({ entry, bytes: read.get(keyOf(entry)) }));
  });
}
