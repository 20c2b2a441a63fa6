// Notes in the ledger what a survey has found to differ.
import type { Entry } from '../../fs/types.js';
import { shownOf, type Item } from '../engine/items.js';
import type { Ledger } from '../engine/Ledger.js';
import type { Round } from '../engine/source.js';
import type { Version } from '../engine/versions.js';
import { inGroupsBySize } from './bySize.js';
import { FIELD, fileIn, fileVersion, type FileValue } from './entries.js';
import { noteRenames, replaceNoted } from './findRenames.js';
import type { Tree } from './Tree.js';

/** By uid. `undefined` is a removal. */
type Changes = ReadonlyMap<string, Entry | undefined>;

const contentOf = (version: Version | undefined) => fileIn(version)?.blobs.join() ?? '';

/**
 * A file may have been renamed or copied, and a new one put in its place. Taken for an edit, that would
 * follow the same rename from another device, and replace the text there. So it loses its past.
 * `edited` has the earlier versions, and `contents` the blobs of all files that are new or changed.
 */
function disownReplaced(ledger: Ledger, edited: Map<Item, Version>, contents: Set<string>): void {
  for (const [item, before] of edited) {
    const now = shownOf(item, FIELD) as Version;
    if (!contents.has(contentOf(before)) || contentOf(before) === contentOf(now)) continue;
    replaceNoted(ledger, item, fileVersion(fileIn(now) as FileValue));
  }
}

export async function noteChanges(tree: Tree, ledger: Ledger, changes: Changes, round: Round) {
  const [edited, contents] = [new Map<Item, Version>(), new Set<string>()];
  const [gone, added] = [new Map<Item, Version>(), new Map<Item, Version>()];
  round.advance(0, changes.size);
  await inGroupsBySize(
    [...changes],
    ([, entry]) => entry?.size,
    async ([uid, entry]) => {
      await round.pace();
      const item = ledger.item(uid);
      const [before, changedAt] = [shownOf(item, FIELD), item.changedAt];
      await tree.observe(ledger, uid, entry, round);
      const after = shownOf(item, FIELD);
      round.advance(1);
      if (contentOf(after) && contentOf(after) !== contentOf(before))
        contents.add(contentOf(after));
      // What a round had stored before it was cut short is no change of the user's.
      if (item.changedAt === changedAt) return;
      if (before && fileIn(before) && fileIn(after)) edited.set(item, before);
      if (!before?.hash === !after?.hash) return;
      if (before?.hash) gone.set(item, before);
      else added.set(item, after as Version);
    },
  );
  disownReplaced(ledger, edited, contents);
  if (gone.size && added.size) await noteRenames(tree, ledger, gone, added, round);
}
