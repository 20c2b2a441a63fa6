// The operations that erase a conversation.
import { entriesIn, removal } from '../../../fs/directories.js';
import type { Operation } from '../../../fs/types.js';
import { draftPath, draftsFolder, syncedPath } from '../format/names.js';
import type { Space } from '../Space.js';

const SUBFOLDERS = [
  'chunks',
  'bodies',
  'replies',
  'files',
  'keys',
  'order',
  'torn',
  'damaged',
  'early',
];

/** Removes a conversation's files. `meta.json` goes last, since it marks the deletion as under way. */
export function erasure(space: Space, convId: string): Operation[] {
  const folder = space.folderOf(convId);
  return [
    ...SUBFOLDERS.map((name) => `${folder}/${name}`),
    draftPath(space.root, convId),
    syncedPath(space.root, convId),
    folder,
  ].map(removal);
}

/** Removes the drafts whose names start with `prefix`. */
export async function draftErasure({ fs, root }: Space, prefix: string): Promise<Operation[]> {
  const drafts = await entriesIn(fs, draftsFolder(root));
  return drafts.filter(({ name }) => name.startsWith(prefix)).map(({ path }) => removal(path));
}
