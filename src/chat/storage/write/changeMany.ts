// Changes many conversations in one commit, for an import or a first sync.
import { retryConflicts } from '../../../base/locks.js';
import { createPacer } from '../../../base/pacer.js';
import type { Space } from '../Space.js';
import { betweenChanges, commit, openForChange, stampFor } from './change.js';
import type { ChangeOptions, Plan } from './change.js';
import type { Commit } from './commit.js';

export type Job = [convId: string, Plan<void>, ChangeOptions];

/**
 * A plan that `isCancelled` leaves out its whole group, and no other. `beforeCommit` runs each time
 * that all is planned.
 */
export function changeMany(space: Space, groups: Job[][], beforeCommit: () => Promise<void>) {
  const pace = createPacer(undefined);
  async function attempt(count: number) {
    // An atomic commit fails whole if a conversation has appeared, so it need not be looked for first.
    const trustsCaller = !count && space.fs.capabilities.atomicBatch;
    const open = async ([convId, , options]: Job) =>
      trustsCaller && options.wasMissing ? undefined : openForChange(space, convId, options);
    const list = await space.list.load();
    const found = await Promise.all(groups.map((jobs) => Promise.all(jobs.map(open))));
    const commits: Commit[] = [];
    let { seq } = list;
    for (const [group, jobs] of groups.entries()) {
      const start = commits.length;
      await pace();
      for (const [at, [convId, plan, options]] of jobs.entries()) {
        const before = found[group]?.[at];
        const stamp = stampFor({ seq }, before, options);
        seq = Math.max(seq, stamp.seq);
        const { edit, isCancelled } = await plan(before, stamp);
        if (isCancelled) commits.length = start;
        if (edit)
          commits.push({ convId, edit, seqs: before ? [before.meta.seq] : edit.next && [] });
      }
    }
    await beforeCommit();
    if (commits.length) await commit(space, list, commits);
  }
  return betweenChanges(space, () => retryConflicts(attempt));
}
