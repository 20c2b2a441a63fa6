// Stores changes to several conversations as one, each on the condition that it is still its base.
import { FsError, hasCode } from '../../../base/errors.js';
import type { Operation } from '../../../fs/types.js';
import type { Conversation } from '../format/conversation.js';
import type { Stamp } from '../format/meta.js';
import { draftPrefix } from '../format/names.js';
import type { Space } from '../Space.js';
import { change, changeMany, type ChangeOptions, type Plan } from '../write/change.js';
import type { Edit } from '../write/commit.js';
import { deletionOf } from '../write/conversation.js';
import { EditBuilder, newConversation } from '../write/EditBuilder.js';
import { draftErasure } from '../write/erasure.js';
import { Draft, type Change } from './Draft.js';
import { Snapshot } from './Snapshot.js';

async function editFor(space: Space, job: Change, found: Conversation | undefined, stamp: Stamp) {
  const { convId, plan, order, erases } = job;
  const base = job.base?.stored;
  if (found?.metaVersion !== base?.metaVersion || found?.head.version !== base?.head.version)
    throw new FsError('CONFLICT');
  if (plan === 'delete')
    return deletionOf(space, convId, found, await draftErasure(space, draftPrefix(convId)));
  const builder = new EditBuilder(
    space,
    found ?? newConversation(space, convId, stamp, order),
    stamp,
  );
  try {
    await plan(new Draft(builder));
    return await builder.finish({ mustFollow: true, ...(erases && found && { erases }) });
  } catch (error) {
    // A file that another chat has just replaced is a lost race, and not damage.
    const isRace = hasCode(error, 'CORRUPT') && job.base && !(await job.base.isCurrent());
    throw isRace ? new FsError('CONFLICT', { cause: error }) : error;
  }
}

/**
 * Gives each conversation as it now is, or `undefined` for a deleted one. It is `'unknown'` if
 * storage holds more than the plan put there, so that it must be read again.
 */
export async function applyChanges(space: Space, changes: Change[], alongside?: () => Operation[]) {
  const edits: (Edit | undefined)[] = [];
  // `change` would plan again after a `CONFLICT`, which only the caller can do with a new base.
  let failure: { error: unknown } | undefined;
  const jobs = changes.map((job, at): [string, Plan<void>, ChangeOptions] => [
    job.convId,
    async (found, stamp) => {
      try {
        if (failure) return { result: undefined, isCancelled: true };
        edits[at] = await editFor(space, job, found, stamp);
        const last = at === changes.length - 1 ? edits.findLast(Boolean) : undefined;
        const more = (last && alongside?.()) ?? [];
        if (space.fs.capabilities.atomicBatch) last?.follow.push(...more);
        else if (more.length) await space.fs.batch(more);
        return { result: undefined, edit: edits[at] };
      } catch (error) {
        failure = { error };
        return { result: undefined, isCancelled: true };
      }
    },
    { ...(job.place ?? { bump: job.plan === 'delete' }), wasMissing: !job.base },
  ]);
  await (jobs.length === 1 && jobs[0] ? change(space, ...jobs[0]) : changeMany(space, jobs));
  if (failure) throw failure.error;
  return changes.map(({ base }, at) => {
    const edit = edits[at];
    if (!edit?.next) return edit ? undefined : base;
    return edit.next.hasVersions && !edit.hasErasedSummary
      ? new Snapshot(space, edit.next.conversation)
      : 'unknown';
  });
}
