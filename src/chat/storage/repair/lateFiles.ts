// No version guards a new file, such as a conversation's next chunk. Where batches are not atomic,
// one can therefore arrive just after another chat has deleted the conversation.
import { hasCode, ifFound } from '../../../base/errors.js';
import { isWithin, parentOf } from '../../../fs/paths.js';
import type { Entry, Fs } from '../../../fs/types.js';
import { DELETING } from '../format/meta.js';
import { metaPath } from '../format/names.js';
import type { Space } from '../Space.js';

function unlessChanged(error: unknown) {
  if (!hasCode(error, 'CONFLICT', 'NOT_FOUND', 'NOT_EMPTY')) throw error;
}

/** The conversation may have begun again, so only the same version and empty folders are removed. */
async function removeWithFolders(fs: Fs, { path, version }: Entry, folder: string) {
  await fs.batch([{ op: 'rm', path, ifVersion: version }]).catch(unlessChanged);
  for (let above = parentOf(path); isWithin(above, folder); above = parentOf(above))
    await fs.rm(above).catch(unlessChanged);
}

/** Removes what a change has `written` into those of its conversations that have been deleted. */
export async function removeLateFiles(
  space: Space,
  changed: { convId: string }[],
  written: (Entry | undefined)[],
): Promise<void> {
  for (const { convId } of changed) {
    const folder = space.folderOf(convId);
    const meta = await ifFound(space.fs.readText(metaPath(folder)));
    if (meta !== undefined && meta !== DELETING) continue;
    // The mark of a deletion must stay until that is finished.
    for (const entry of written)
      if (entry && isWithin(entry.path, folder) && entry.path !== metaPath(folder))
        await removeWithFolders(space.fs, entry, folder);
  }
}
