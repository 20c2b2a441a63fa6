// Stores changes to conversations, each on the condition that it is still its base. Calls that are
// made at about the same time share one commit.
import { FsError, hasCode } from '../../../base/errors.js';
import { createQueue } from '../../../base/locks.js';
import { nextTask } from '../../../base/pacer.js';
import type { Operation } from '../../../fs/types.js';
import type { Conversation } from '../format/conversation.js';
import type { Stamp } from '../format/meta.js';
import { draftPrefix } from '../format/names.js';
import type { Space } from '../Space.js';
import { changeMany, type Job } from '../write/changeMany.js';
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

/** One call of `Replica.apply`. */
class Request {
  readonly changes: Change[];
  private readonly space: Space;
  private readonly alongside: (() => Operation[]) | undefined;
  private readonly edits: (Edit | undefined)[] = [];
  /** Planning again after a `CONFLICT` takes a new base, which only the caller can give. */
  private failure: { error: unknown } | undefined;

  constructor(space: Space, changes: Change[], alongside: Request['alongside']) {
    this.space = space;
    this.changes = changes;
    this.alongside = alongside;
  }

  /** What must be stored before the commit, where a batch is not atomic, is added to `first`. */
  jobs(first: Operation[]): Job[] {
    const { space, changes, edits } = this;
    return changes.map((job, at) => [
      job.convId,
      async (found, stamp) => {
        try {
          if (this.failure) return { result: undefined, isCancelled: true };
          edits[at] = await editFor(space, job, found, stamp);
          const last = at === changes.length - 1 ? edits.findLast(Boolean) : undefined;
          const more = (last && this.alongside?.()) ?? [];
          (space.fs.capabilities.atomicBatch ? last?.follow : first)?.push(...more);
          return { result: undefined, edit: edits[at] };
        } catch (error) {
          this.failure = { error };
          return { result: undefined, isCancelled: true };
        }
      },
      { ...(job.place ?? { bump: job.plan === 'delete' }), wasMissing: !job.base },
    ]);
  }

  outcome() {
    if (this.failure) throw this.failure.error;
    return this.changes.map(({ base }, at) => {
      const edit = this.edits[at];
      if (!edit?.next) return edit ? undefined : base;
      return edit.next.hasVersions && !edit.hasErasedSummary
        ? new Snapshot(this.space, edit.next.conversation)
        : 'unknown';
    });
  }
}

/** By space, the commit that has not begun, and so can take more. */
const nextCommits = /* @__PURE__ */ new WeakMap<
  Space,
  { requests: Request[]; done: Promise<void> }
>();
const inTurn = /* @__PURE__ */ createQueue();

function startCommit(space: Space) {
  const requests: Request[] = [];
  const done = inTurn(space, async () => {
    // Callers that have read their conversations together get here one after another.
    await nextTask();
    if (nextCommits.get(space)?.requests === requests) nextCommits.delete(space);
    const first: Operation[] = [];
    await changeMany(
      space,
      requests.map((request) => request.jobs(first)),
      async () => void (first.length && (await space.fs.batch(first.splice(0)))),
    );
  });
  nextCommits.set(space, { requests, done });
  return { requests, done };
}

/**
 * Gives each conversation as it now is, or `undefined` for a deleted one. It is `'unknown'` if
 * storage holds more than the plan put there, so that it must be read again.
 */
export async function applyChanges(space: Space, changes: Change[], alongside?: () => Operation[]) {
  const request = new Request(space, changes, alongside);
  const overlaps = (other: Request) =>
    other.changes.some(({ convId }) => changes.some((own) => own.convId === convId));
  const open = nextCommits.get(space);
  const { requests, done } = open && !open.requests.some(overlaps) ? open : startCommit(space);
  requests.push(request);
  await done;
  return request.outcome();
}
