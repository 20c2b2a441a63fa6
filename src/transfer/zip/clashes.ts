// Decides what becomes of a zip's file where a file of that name is stored already.
import { FsError, ifFound } from '../../base/errors.js';
import { hashOf } from '../../base/hash.js';
import type { Entry, Fs } from '../../fs/types.js';
import { conflictCopyOf } from '../../fs/conflictCopies.js';
import type { ZipEntry } from './readZip.js';
import { isStored, targetFor } from './Unpacker.js';

export const isSame = (fs: Fs, file: ZipEntry, old: Entry): Promise<boolean> =>
  isStored(targetFor(fs, file.path), file, old);

/**
 * A free name for a conflict copy of `path`, or `undefined` if a copy that `isWanted` is there
 * already. The names are tried in one order, so a second import finds the copy of the first.
 * Those that are `zipped` are not free.
 */
export async function placeForCopy(
  fs: Fs,
  path: string,
  zipped: Set<string>,
  isWanted: (copy: Entry) => Promise<boolean>,
): Promise<string | undefined> {
  for (let count = 0; ; count++) {
    const name = conflictCopyOf(path, hashOf(`${count}${path}`).toString(16).padStart(8, '0'));
    const copy = await ifFound(fs.stat(name));
    if (!copy && !zipped.has(name)) return name;
    if (copy?.kind === 'file' && (await isWanted(copy))) return undefined;
  }
}

export function cannotMergeEncrypted(): FsError {
  const message =
    'This backup is encrypted, so it cannot be merged with what has changed since. Nothing was imported. Restore it into empty storage, or pass overwrite or skipExisting.';
  return new FsError('ALREADY_EXISTS', { message });
}
