// Stores an edit together with its record in the list: in one batch where the storage can, and
// otherwise in steps that a reader can settle wherever they are cut.
import { hasCode } from '../../../base/errors.js';
import { retryConflicts } from '../../../base/locks.js';
import { removal } from '../../../fs/directories.js';
import type { Entry, Operation } from '../../../fs/types.js';
import type { Conversation } from '../format/conversation.js';
import type { Listed } from '../format/summary.js';
import type { ListIndex } from '../list/ListIndex.js';
import type { Space } from '../Space.js';

/** The operations of one change to one conversation. */
export interface Edit {
  /** New files that nothing names until `commit` is stored. */
  prepare: Operation[];
  /** Once the last of these is stored, the change has happened. */
  commit: Operation[];
  /** What can be rebuilt or done again if it is lost. */
  follow: Operation[];
  /** The conversation afterwards, and its record. Absent for a deletion. Storing it may give it its versions. */
  next?: { conversation: Conversation; listed: Listed; hasVersions?: true };
  /** The change replaces or removes text, so no trace of the old may stay. */
  erases?: boolean;
  /** `follow` holds a part of the result, so its failure is reported. The change is safe to repeat. */
  mustFollow?: boolean;
  /** The edit has erased a `$summary` beyond what it was asked to do. */
  hasErasedSummary?: boolean;
  /** The one message that changed. */
  id?: number | undefined;
}

export interface Commit {
  convId: string;
  edit: Edit;
  /** The `seq`s at which the list may hold the conversation. Absent if it could be on any page. */
  seqs: number[] | undefined;
}

/** The entries of the files that were written, or `undefined` if the outcome must be read again. */
type Written = (Entry | undefined)[] | undefined;

/** `stored` is the list that the edits were planned on. The commit is conditional on its version. */
export async function commitAtOnce(
  space: Space,
  stored: ListIndex,
  jobs: Commit[],
): Promise<Written> {
  const list = stored.copy();
  await space.list.withPages(stored, async () => {
    if (list.pending.size) await space.list.settle(list);
    for (const { convId, edit, seqs } of jobs)
      await list.set(convId, edit.next?.listed, seqs, edit.erases ?? false);
  });
  const { commit, cleanUp } = list.operations();
  // The list goes first, so that a lost race is found before anything is written.
  const entries = await space.fs.batch([
    ...commit,
    ...cleanUp,
    ...jobs.flatMap(({ edit }) => [...edit.prepare, ...edit.commit, ...edit.follow]),
  ]);
  list.saved(commit, (entries[commit.length - 1] as Entry).version);
  space.list.remember(list);
  return entries;
}

/** Notes the change in the list first, so that if it is cut short, readers know to look. */
export async function commitInSteps(
  space: Space,
  stored: ListIndex,
  jobs: Commit[],
): Promise<Written> {
  const { fs } = space;
  const edits = jobs.map(({ edit }) => edit);
  const places = new Map<string, number[]>();
  const begun = stored.copy();
  for (const { convId, edit, seqs: old } of jobs) {
    const seqs = [...(old ?? []), ...(edit.next ? [edit.next.listed.seq] : [])];
    if (!old)
      await space.list.withPages(stored, () => begun.set(convId, undefined, undefined, true));
    begun.begin(convId, seqs);
    places.set(convId, seqs);
  }
  await space.list.save(begun);
  const entries = await fs
    .batch(edits.flatMap((edit) => [...edit.prepare, ...edit.commit]))
    .catch(async (error: unknown) => {
      // After an unknown error the commit may have been stored, and then it needs these files.
      // So may an earlier one of several edits.
      if (!hasCode(error, 'UNKNOWN') && !edits[1])
        await fs
          .batch(edits.flatMap((edit) => edit.prepare.map(({ path }) => removal(path))))
          .catch(() => {});
      throw error;
    });
  const removeLateFiles = async () =>
    (await import('../repair/lateFiles.js')).removeLateFiles(space, jobs, entries);
  try {
    entries.push(...(await fs.batch(edits.flatMap((edit) => edit.follow))));
    const wasAlone = await retryConflicts(async (count) => {
      const current = count ? await space.list.load() : begun;
      const isAlone = !count && !stored.pending.size;
      if (!isAlone) await removeLateFiles();
      const list = current.copy();
      await space.list.withPages(current, async () => {
        if (!isAlone) return space.list.settle(list, places);
        for (const { convId, edit } of jobs)
          await list.set(convId, edit.next?.listed, places.get(convId), edit.erases ?? false);
      });
      if (edits.some((edit) => edit.erases)) await list.dropStrayPages();
      await space.list.save(list);
      return isAlone;
    });
    return wasAlone ? entries : undefined;
  } catch (error) {
    await removeLateFiles().catch(() => {});
    // The change is stored, and reporting a failure would invite a retry that doubles it. An
    // erasure, though, is unfinished without its last steps, and is safe to repeat.
    if (edits.some((edit) => edit.erases || edit.mustFollow)) throw error;
    return undefined;
  }
}
