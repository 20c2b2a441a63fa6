// Every write of a chat goes through `change`: it plans on the conversation as it is, commits on the
// condition that nothing has changed since, and plans again if something has.
import { FsError, hasCode } from '../../../base/errors.js';
import { createQueue, retryConflicts, webLocks } from '../../../base/locks.js';
import { isHeadFull, type Conversation } from '../format/conversation.js';
import { timeOf, type Stamp } from '../format/meta.js';
import { metaPath } from '../format/names.js';
import type { ListIndex } from '../list/ListIndex.js';
import type { Space } from '../Space.js';
import { commitAtOnce, commitInSteps, type Commit, type Edit } from './commit.js';
import { erasure } from './erasure.js';
import { withSpaceLock } from './spaceLock.js';

/** Decides on a change, given the conversation as it is. It runs again after a lost race. */
export type Plan<T> = (
  conversation: Conversation | undefined,
  stamp: Stamp,
) => Promise<{ result: T; edit?: Edit | undefined; isCancelled?: boolean }>;

export interface ChangeOptions {
  /** With `false`, the conversation keeps its place in the list. */
  bump?: boolean | undefined;
  /** Places the conversation in the list by this time, as an import does, instead of at the top. */
  at?: number | undefined;
  /** With `at`: the `seq` that it had where it was exported, which orders those of one millisecond. */
  seq?: number | undefined;
  /** Lets the plan see a damaged conversation as a missing one. */
  ignoresDamage?: boolean;
  /** The caller has just found no such conversation, so the first attempt does not look again. */
  wasMissing?: boolean;
}

const oneAtATime = /* @__PURE__ */ createQueue();

export function change<T>(
  space: Space,
  convId: string,
  plan: Plan<T>,
  options: ChangeOptions = {},
): Promise<T> {
  const { fs, root } = space;
  async function attempt(count: number) {
    // A tab that writes without pause never reads, and would always win. This makes it lose once.
    const list = space.list.cached;
    if (count % 4 === 2 && list?.version)
      await fs.batch([{ op: 'append', path: list.path, data: '\n' }]);
    const done = count === 0 ? await changeUnread(space, convId, plan, options) : undefined;
    return done ? done.result : changeAfterReading(space, convId, plan, options);
  }
  return oneAtATime(space, () =>
    retryConflicts((count) => {
      // The lock is only for speed and fairness: versions keep the data right without it.
      const takesLock = webLocks() && (count > 0 || !fs.capabilities.atomicBatch);
      return takesLock ? withSpaceLock(fs, root, () => attempt(count)) : attempt(count);
    }),
  );
}

/** Runs `work` between this chat's changes, and between those of tabs that take the lock. */
export const betweenChanges = <T>(space: Space, work: () => Promise<T>): Promise<T> =>
  oneAtATime(space, () => withSpaceLock(space.fs, space.root, work));

/**
 * Commits with no read first, where the cached list covers the cached conversation. Any change by
 * another chat has changed the list's version, and so makes the commit fail.
 */
async function changeUnread<T>(
  space: Space,
  convId: string,
  plan: Plan<T>,
  options: ChangeOptions,
) {
  const list = space.list.cached;
  const before = space.reader.conversations.peek(space.folderOf(convId));
  if (!list || !(before ? list.covers.has(before) : options.wasMissing)) return undefined;
  // Without atomic batches, another chat may have begun the next chunk and not reached the list.
  if (!space.fs.capabilities.atomicBatch && (!before || isHeadFull(before))) return undefined;
  const planned = await plan(before, stampFor(list, before, options)).catch(() => undefined);
  // With nothing to commit, no version would catch an answer that came from an old cache.
  if (!planned?.edit) return undefined;
  await commit(space, list, [
    { convId, edit: planned.edit, seqs: before ? [before.meta.seq] : [] },
  ]);
  return planned;
}

async function changeAfterReading<T>(
  space: Space,
  convId: string,
  plan: Plan<T>,
  options: ChangeOptions,
) {
  const list = await space.list.load();
  const before = await openForChange(space, convId, options);
  const { result, edit } = await plan(before, stampFor(list, before, options)).catch(
    async (error: unknown) => {
      // A file that another chat has just replaced is a lost race, and not damage.
      const isRace =
        before &&
        hasCode(error, 'CORRUPT') &&
        !(await space.reader.conversations.isCurrent(before));
      throw isRace ? new FsError('CONFLICT', { cause: error }) : error;
    },
  );
  // Where a conversation that is being deleted has vanished, nothing says which page lists it.
  if (edit)
    await commit(space, list, [
      { convId, edit, seqs: before ? [before.meta.seq] : edit.next && [] },
    ]);
  return result;
}

/** Reads the conversation, after finishing what an earlier deletion or restore has left undone. */
export async function openForChange(
  space: Space,
  convId: string,
  { ignoresDamage }: ChangeOptions,
) {
  try {
    const found = await space.reader.open(space.folderOf(convId));
    if (found === 'deleting') return void (await space.fs.batch(erasure(space, convId)));
    if (!found?.hasStrayChunk) return found;
    space.reader.conversations.set(found.folder, undefined);
    await (await import('../repair/strayChunks.js')).setStrayChunksAside(space.fs, found);
    return { ...found, hasStrayChunk: false };
  } catch (error) {
    if (ignoresDamage && hasCode(error, 'CORRUPT')) return undefined;
    throw error;
  }
}

/** The time and the place in the list that a change gives its conversation. */
export function stampFor(
  list: Pick<ListIndex, 'seq'>,
  before: Conversation | undefined,
  { bump, at, seq = -1 }: ChangeOptions,
): Stamp {
  const own = before?.meta;
  if (own && (bump === false || own.order)) return { seq: own.seq, updatedAt: own.updatedAt };
  const now = Date.now();
  const updatedAt = Math.max(Math.min(Math.round(at ?? now), now), 0);
  if (seq >= (own?.seq ?? 0) && timeOf(seq) === updatedAt) return { seq, updatedAt };
  const floor = Math.max(at === undefined ? list.seq : 0, own?.seq ?? 0);
  return { seq: Math.max(updatedAt * 1000, floor + 1), updatedAt };
}

/** Stores the edits, tells subscribers, and puts the conversations as they now are in the cache. */
export async function commit(space: Space, list: ListIndex, jobs: Commit[]): Promise<void> {
  const { conversations } = space.reader;
  const store = space.fs.capabilities.atomicBatch ? commitAtOnce : commitInSteps;
  let work = () => space.list.audit.ignoring(() => store(space, list, jobs));
  for (const { convId, edit } of jobs) {
    conversations.set(space.folderOf(convId), undefined);
    const changed = { space: space.name, convId, ...(edit.id !== undefined && { id: edit.id }) };
    const inner = work;
    work = () =>
      space.events.announce(changed, [...edit.prepare, ...edit.commit, ...edit.follow], inner);
  }
  const entries = await work();
  const versionAt = (path: string) => entries?.findLast((entry) => entry?.path === path)?.version;
  for (const { edit } of entries ? jobs : []) {
    if (!edit.next) continue;
    const { conversation } = edit.next;
    const { folder, head } = conversation;
    conversation.metaVersion = versionAt(metaPath(folder)) ?? conversation.metaVersion;
    conversation.head = { ...head, version: versionAt(head.path) ?? head.version };
    edit.next.hasVersions = true;
    conversations.set(folder, conversation);
    list.covers.add(conversation);
  }
}
