// Notes in the ledger what a survey has found to differ.
import type { Entry } from '../../fs/types.js';
import { shownOf, winnerOf, type Item } from '../engine/items.js';
import type { Ledger } from '../engine/Ledger.js';
import type { Round } from '../engine/source.js';
import type { Version } from '../engine/versions.js';
import { inGroupsBySize } from './bySize.js';
import { FIELD, movedTo } from './entries.js';
import { noteRenames } from './findRenames.js';
import { destinationOf } from './followRenames.js';
import type { Tree } from './Tree.js';

/** By uid. `undefined` is a removal. */
type Changes = ReadonlyMap<string, Entry | undefined>;

/**
 * A round may have renamed a file, and been cut short before it noted that. What is under the old
 * name is then a new file. Taken for an edit, it would replace the file that was renamed.
 */
function settleCutRenames(ledger: Ledger, changes: Changes): void {
  for (const item of [...ledger.unapplied]) {
    const to = movedTo(winnerOf(item, FIELD)) && destinationOf(ledger, item.uid);
    if (to && changes.get(item.uid) && changes.get(to)) ledger.settle(item);
  }
}

export async function noteChanges(tree: Tree, ledger: Ledger, changes: Changes, round: Round) {
  settleCutRenames(ledger, changes);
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
      // What a round had stored before it was cut short is no change of the user's.
      if (item.changedAt === changedAt || !before?.hash === !after?.hash) return;
      if (before?.hash) gone.set(item, before);
      else added.set(item, after as Version);
    },
  );
  if (gone.size && added.size) await noteRenames(tree, ledger, gone, added, round);
}
