// The unsaved edits of a file, as they are kept for a later editor. docs/reference/versions.md
// describes the record.
import { isWithin } from '../../fs/paths.js';
import type { Fs } from '../../fs/types.js';
import { createKeeper } from '../../fs/local/keeper.js';

export interface KeptEdit {
  path: string;
  /** The edited text. Of a long one, only the part between `head` and `tail`. */
  text: string;
  /** How many characters are left out at the start and the end, being the same as in the base. */
  head: number;
  tail: number;
  /** The version and the hash of the _base_, which is the stored text that was edited. */
  version: string | undefined;
  baseHash: number;
  /** The hash of the text that was last sent to storage, which may have arrived. */
  sentHash: number | undefined;
  /** The editor's `autosaveMs`, where `null` is `Infinity`. */
  delayMs: number | null;
}

/** Has the edits that were left behind for `from`, or below it, follow a rename or a removal. */
export function moveKeptEdits(fs: Fs, from: string, to: string | null): Promise<void> {
  return createKeeper<KeptEdit>(fs, 'edit').recover(
    ({ path }) => isWithin(path, from),
    async (edit) => {
      if (to === null) return;
      const keeper = createKeeper<KeptEdit>(fs, 'edit');
      await keeper.keep({ ...edit, path: to + edit.path.slice(from.length) });
      keeper.release();
    },
  );
}
