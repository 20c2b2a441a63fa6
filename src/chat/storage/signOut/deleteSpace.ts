// Erases all that this device holds of one space.
import { digestOf } from '../../../base/digest.js';
import { connectionFolder, SPACE_PARTS } from '../../../base/layout.js';
import { entriesIn, removal } from '../../../fs/directories.js';
import { forget } from '../../../fs/local/connections.js';
import { localRecords } from '../../../fs/local/localRecords.js';
import type { ChatContext } from '../context.js';
import { draftsFolder, spaceDeletedPath } from '../format/names.js';
import type { Space } from '../Space.js';
import { betweenChanges } from '../write/change.js';
import { leaveSync } from './leaveSync.js';

/** Erases the drafts that wait in `localStorage` for their files. */
async function eraseKeptDrafts({ fs, root }: Space): Promise<void> {
  const records = localRecords<{ folder?: string; path?: string }>(fs);
  for (const name of records.names().filter((each) => each.startsWith('draft-'))) {
    const { folder, path = `${folder}/` } = (await records.get(name)) ?? {};
    if (path.startsWith(`${draftsFolder(root)}/`)) records.delete(name);
  }
}

export async function deleteSpace(context: ChatContext, space: Space): Promise<void> {
  const { fs, root, name } = space;
  // The other spaces lie inside the folder of the one that has no name.
  const parts = SPACE_PARTS.filter((part) => part !== 'spaces').map((part) => `${root}/${part}`);
  const removals = (name ? [root] : parts).map(removal);
  const connection = connectionFolder(digestOf(name));
  if ((await entriesIn(fs, connection)).length && 'indexedDB' in globalThis)
    await forget(fs, connection);
  await leaveSync(space, context.root, () =>
    betweenChanges(space, async () => {
      await fs.batch(removals);
      // Stores now drop what they hold in memory. What they had written by then is removed too.
      await fs.batch([{ op: 'write', path: spaceDeletedPath(root), data: '' }]);
      await fs.batch(removals);
    }),
  );
  await eraseKeptDrafts(space);
  context.forget();
  space.events.emit(undefined);
}
