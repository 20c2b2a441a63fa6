import { removal } from '../fs/directories.js';
import { hasCode } from '../base/errors.js';
import { createQueue, retryConflicts, webLocks } from '../base/locks.js';
import type { Entry, Fs, Operation } from '../fs/types.js';
import type { ChatEvents } from './events.js';
import { ConversationList } from './list/ConversationList.js';
import type { ListIndex } from './list/ListIndex.js';
import { replacedLines, type Line } from './format/chunks.js';
import { isHeadFull, type Conversation } from './format/conversation.js';
import { fingerprintOf, keepFingerprints } from './format/fingerprints.js';
import { timeOf, type Stamp } from './format/meta.js';
import { conversationFolder, draftPath, metaPath } from './format/names.js';
import type { Reader } from './read/Reader.js';
import { withSpaceLock } from './write/spaceLock.js';
import type { Listed } from './list/summary.js';

/** One change to one conversation. */
export interface Edit {
  /** New files that nothing names until `commit` is stored. */
  prepare: Operation[];
  /** Once the last of these is stored, the change has happened. */
  commit: Operation[];
  /** What can be rebuilt or done again if it is lost. */
  follow: Operation[];
  /** The conversation afterwards, with its old versions, and its record. Absent for a deletion. */
  next?: { conversation: Conversation; listed: Listed };
  /** The change replaces or removes text, so no trace of the old may stay. */
  erases?: boolean;
  /** `follow` holds a part of the result, so its failure is reported. The change is safe to repeat. */
  mustFollow?: boolean;
  /** The one message that changed. */
  id?: number | undefined;
}

/** Decides on a change, given the conversation as it is. It runs again after a lost race. */
export type Plan<T> = (
  conversation: Conversation | undefined,
  stamp: Stamp,
) => Promise<{ result: T; edit?: Edit }>;

export interface ChangeOptions {
  /** Places the conversation in the list by this time, as an import does, instead of at the top. */
  at?: number | undefined;
  /** With `at`: the place that it had where it was exported, which orders those of one millisecond. */
  seq?: number | undefined;
  /** Lets the plan see a damaged conversation as a missing one. */
  ignoresDamage?: boolean;
}

/**
 * Commits the changes of one space. Each is conditional on the list's version, so while that is as
 * we left it, every remembered conversation is too, and a change needs no read before it.
 */
export class Space {
  readonly fs: Fs;
  readonly reader: Reader;
  readonly list: ConversationList;
  readonly name: string;
  readonly root: string;
  /** For new conversations. */
  readonly chunkSize: number;
  readonly events: ChatEvents;
  private readonly inTurn = createQueue();
  /** The list's epoch at which each conversation state was known to be current. */
  private readonly epochs = new WeakMap<Conversation, number>();

  constructor(
    reader: Reader,
    events: ChatEvents,
    options: Pick<Space, 'name' | 'root' | 'chunkSize'>,
  ) {
    this.fs = reader.fs;
    this.reader = reader;
    this.events = events;
    this.name = options.name;
    this.root = options.root;
    this.chunkSize = options.chunkSize;
    this.list = new ConversationList(reader, events, this.root);
  }

  folderOf(convId: string): string {
    const folder = conversationFolder(this.root, convId);
    this.events.remember(folder, { space: this.name, convId });
    return folder;
  }

  /** Changes run in call order. */
  change<T>(convId: string, plan: Plan<T>, options: ChangeOptions = {}): Promise<T> {
    const attempt = async (count: number) => {
      // A tab that writes without pause never reads, and would always win. This makes it lose once.
      if (count % 4 === 2) await this.touchList();
      return this.attempt(convId, plan, options, count === 0);
    };
    return this.inTurn(this, () =>
      retryConflicts((count) => {
        // The lock is only for speed and fairness: versions keep the data right without it.
        const takesLock = webLocks() && (count > 0 || !this.fs.capabilities.atomicBatch);
        return takesLock ? this.locked(() => attempt(count)) : attempt(count);
      }),
    );
  }

  /** Runs `work` between this chat's changes, and between those of tabs that take the lock. */
  alone<T>(work: () => Promise<T>): Promise<T> {
    return this.inTurn(this, () => this.locked(work));
  }

  /** Removes a conversation's files, `meta.json` last, since it marks the deletion. */
  erasure(convId: string): Operation[] {
    const folder = this.folderOf(convId);
    const parts = ['chunks', 'bodies', 'replies', 'files', 'keys', 'torn', 'damaged'].map(
      (name) => `${folder}/${name}`,
    );
    return [...parts, draftPath(this.root, convId), folder].map(removal);
  }

  private locked<T>(work: () => Promise<T>): Promise<T> {
    return withSpaceLock(this.fs, this.root, work);
  }

  private async touchList(): Promise<void> {
    const { known } = this.list;
    if (known?.version) await this.fs.batch([{ op: 'append', path: known.path, data: '\n' }]);
  }

  private async open(convId: string, ignoresDamage: boolean | undefined) {
    try {
      const found = await this.reader.open(this.folderOf(convId));
      if (found !== 'deleting') {
        if (!found?.hasStrayChunk) return found;
        const { setStrayChunksAside } = await import('./repair/strayChunks.js');
        this.reader.conversations.delete(found.folder);
        await setStrayChunksAside(this.fs, found);
        return { ...found, hasStrayChunk: false };
      }
      await this.fs.batch(this.erasure(convId));
    } catch (error) {
      if (!ignoresDamage || !hasCode(error, 'CORRUPT')) throw error;
    }
    return undefined;
  }

  /** Lets an import know a message with no key again, once this edit has changed or deleted it. */
  private async keepFingerprint(before: Conversation, { commit }: Edit): Promise<void> {
    const [text] = commit.flatMap((operation) => replacedLines.get(operation) ?? []);
    const line = text && (JSON.parse(text) as Line);
    if (!line || line.key !== undefined || line.$deleted || line.$reply) return;
    // A message whose body is damaged must still be deletable.
    const old = await this.reader.message(before, line).catch((error: unknown) => {
      if (!hasCode(error, 'CORRUPT')) throw error;
    });
    if (old)
      commit.unshift(keepFingerprints(before.folder, line, [fingerprintOf(old, old.$attachments)]));
  }

  private async attempt<T>(
    convId: string,
    plan: Plan<T>,
    options: ChangeOptions,
    mayTrust: boolean,
  ): Promise<T> {
    const folder = this.folderOf(convId);
    const remembered = this.reader.conversations.get(folder);
    const trusts =
      mayTrust &&
      remembered &&
      this.epochs.get(remembered) === this.list.epoch &&
      (this.fs.capabilities.atomicBatch || !isHeadFull(remembered));
    const list = (trusts && this.list.known) || (await this.list.load());
    const { epoch } = this.list;
    const before = trusts ? remembered : await this.open(convId, options.ignoresDamage);

    const now = Date.now();
    const updatedAt = Math.max(Math.min(Math.round(options.at ?? now), now), 0);
    const floor = Math.max(options.at === undefined ? list.seq : 0, before?.meta.seq ?? 0);
    const stamp = { seq: Math.max(updatedAt * 1000, floor + 1), updatedAt };
    const { seq = -1 } = options;
    if (seq >= (before?.meta.seq ?? 0) && timeOf(seq) === updatedAt) stamp.seq = seq;
    const planning = plan(before, stamp);
    // With nothing to write, no version would catch an answer that came from a stale memory.
    if (trusts && !(await planning.catch(() => undefined))?.edit) {
      return this.attempt(convId, plan, options, false);
    }
    const { result, edit } = await planning;
    if (!edit) return result;
    if (before && edit.erases) await this.keepFingerprint(before, edit);

    this.reader.conversations.delete(folder);
    // Where a conversation has vanished, nothing says which page lists it.
    const seqs = before ? [before.meta.seq] : edit.next && [];
    const change = { space: this.name, convId, ...(edit.id !== undefined && { id: edit.id }) };
    const operations = [...edit.prepare, ...edit.commit, ...edit.follow];
    const commit = () =>
      this.fs.capabilities.atomicBatch
        ? this.commitAtOnce(list, convId, edit, seqs)
        : this.commitInSteps(list, convId, edit, [...(seqs ?? []), stamp.seq], !seqs);
    const entries = await this.events.announce(change, operations, () =>
      this.list.changing(commit),
    );
    if (edit.next && entries) {
      const { conversation } = edit.next;
      const versionAt = (path: string) =>
        entries.findLast((entry) => entry?.path === path)?.version;
      conversation.metaVersion = versionAt(metaPath(folder)) ?? conversation.metaVersion;
      conversation.head = {
        ...conversation.head,
        version: versionAt(conversation.head.path) ?? conversation.head.version,
      };
      this.reader.conversations.set(folder, conversation);
      this.epochs.set(conversation, epoch);
    }
    return result;
  }

  private async commitAtOnce(
    stored: ListIndex,
    convId: string,
    edit: Edit,
    seqs: number[] | undefined,
  ) {
    const list = stored.copy();
    await this.list.withPages(stored, async () => {
      if (list.pending.size) await this.list.settle(list);
      await list.set(convId, edit.next?.listed, seqs, edit.erases ?? false);
    });
    const { commit, cleanUp } = list.operations();
    // The list goes first, so that a lost race is found before anything is written.
    const entries = await this.fs.batch([
      ...commit,
      ...cleanUp,
      ...edit.prepare,
      ...edit.commit,
      ...edit.follow,
    ]);
    list.saved(commit, (entries[commit.length - 1] as Entry).version);
    this.list.known = list;
    return entries;
  }

  /** Notes the change in the list first, so that if it is cut short, readers know to look. */
  private async commitInSteps(
    stored: ListIndex,
    convId: string,
    edit: Edit,
    seqs: number[],
    isLost: boolean,
  ) {
    const begun = stored.copy();
    if (isLost)
      await this.list.withPages(stored, () => begun.set(convId, undefined, undefined, true));
    begun.begin(convId, seqs);
    await this.list.save(begun);
    const entries = await this.fs
      .batch([...edit.prepare, ...edit.commit])
      .catch(async (error: unknown) => {
        // After an unknown error the commit may have been stored, and then it needs these files.
        if (!hasCode(error, 'UNKNOWN'))
          await this.fs.batch(edit.prepare.map(({ path }) => removal(path))).catch(() => {});
        throw error;
      });
    try {
      entries.push(...(await this.fs.batch(edit.follow)));
      const wasAlone = await retryConflicts(async (count) => {
        const current = count ? await this.list.load() : begun;
        const isAlone = !count && !stored.pending.size;
        const list = current.copy();
        await this.list.withPages(current, () =>
          isAlone
            ? list.set(convId, edit.next?.listed, seqs, edit.erases ?? false)
            : this.list.settle(list, new Map([[convId, seqs]])),
        );
        if (edit.erases) await list.dropStrayPages();
        await this.list.save(list);
        return isAlone;
      });
      return wasAlone ? entries : undefined;
    } catch (error) {
      // The change is stored, and reporting a failure would invite a retry that doubles it. An
      // erasure, though, is unfinished without its last steps, and is safe to repeat.
      if (edit.erases || edit.mustFollow) throw error;
      return undefined;
    }
  }
}
