// A conversation as it was when it was read.
import { entriesIn } from '../../../fs/directories.js';
import { matchesVersion } from '../../../fs/entry.js';
import type { Fs } from '../../../fs/types.js';
import type { Attachment, StoredMessage } from '../../types.js';
import { parseLine } from '../format/chunks.js';
import type { Conversation } from '../format/conversation.js';
import { readFingerprints } from '../format/fingerprints.js';
import type { Line } from '../format/line.js';
import { chunkIndexOf, type Meta } from '../format/meta.js';
import { isActive, isLive, newestUnder, parentOf, tipOf } from '../format/tree.js';
import type { Space } from '../Space.js';
import { activeBranch, everyLine } from './walk.js';

export type Details = Omit<
  Meta,
  'format' | 'chunkSize' | 'forks' | 'deleted' | 'sorted' | 'firstKeyId'
>;

/** Says which state of a conversation has been seen. It is JSON, and means nothing outside storage. */
export interface Revision {
  metaVersion?: string | null;
  chunkVersions?: (string | null)[];
}

export const NO_REVISION: Revision = { metaVersion: null, chunkVersions: [] };

/** A message, or the tombstone of one. Its fields are read only when `read` is called. */
export interface MessageHandle {
  id: number;
  /** As it was stored, so it may be a deleted message. It is 0 for a root, and in a timeline. */
  parent: number;
  key: string | undefined;
  ts: unknown;
  isDeleted: boolean;
  /** Here each `path` is a name, as `Draft` takes it. */
  attachments: Attachment[];
  /** The digest of a deleted message's key. */
  keyDigest: string | undefined;
  /** Its reply has not ended. It may still be arriving. */
  isUnfinished: boolean;
  /** For a large message, a value that changes whenever the message does. */
  version: string | undefined;
  read(): Promise<StoredMessage>;
  /** The message without what its unfinished reply has added. */
  readBeforeReply(): Promise<StoredMessage>;
  /** What it was known by before it was edited or deleted, the first one first. */
  fingerprints(): Promise<string[]>;
  /** Whether a repair made this tombstone, and no user. */
  wasLost(): Promise<boolean>;
}

/** The indexes of the chunks whose versions are not the known ones. */
export async function changedChunks(fs: Fs, folder: string, known: (string | null)[]) {
  return (await entriesIn(fs, `${folder}/chunks`)).flatMap(({ name, version }) => {
    const index = /^\d+\.ndjson$/.test(name) ? parseInt(name) : -1;
    return index < 0 || matchesVersion(known[index], version) ? [] : index;
  });
}

/** A conversation's details and the shape of its branches. Id 0 is the root. */
export class Tree {
  protected readonly meta: Meta;

  constructor(meta: Meta) {
    this.meta = meta;
  }

  get details(): Readonly<Details> {
    return this.meta;
  }

  /** The last message of the active branch. */
  get tip(): number {
    return tipOf(this.meta);
  }

  isLive = (id: number): boolean => isLive(this.meta, id);
  /** Whether `id` is on the branch that ends at `leaf`, which by default is the active one. */
  isOnBranch = (id: number, leaf = this.meta.leaf): boolean => isActive({ ...this.meta, leaf }, id);
  /** The nearest message above `id` that is not deleted. */
  parentOf = (id: number): number => parentOf(this.meta, id);
  /** The end of the newest branch that goes through `id`, or through its parent if it is deleted. */
  endFrom = (id: number): number => newestUnder(this.meta, tipOf({ ...this.meta, leaf: id }));

  hasChild(id: number): boolean {
    const { forks, lastId } = this.meta;
    return (
      forks.some(([, parent]) => parent === id) ||
      (id < lastId && !forks.some(([at]) => at === id + 1))
    );
  }
}

export class Snapshot extends Tree {
  /** Only for the files of this folder. */
  readonly stored: Conversation;
  private readonly space: Space;
  private isWhole = false;
  private earlier: Promise<Map<number, string[]>> | undefined;

  constructor(space: Space, stored: Conversation) {
    super(stored.meta);
    this.space = space;
    this.stored = stored;
  }

  isCurrent(): Promise<boolean> {
    return this.space.reader.conversations.isCurrent(this.stored);
  }

  async messages(ids: number[]): Promise<MessageHandle[]> {
    return (await this.space.reader.lines(this.stored, ids)).map((line) => this.describe(line));
  }

  /**
   * Gives `take` each message that may have changed since `seen`, and those of `alsoIds`, in order,
   * and then gives the new revision. `isThorough` finds edits by hand too.
   */
  async changesSince(
    seen: Revision,
    { alsoIds = [], isThorough }: { alsoIds?: number[] | undefined; isThorough: boolean },
    take: (messages: MessageHandle[]) => Promise<void>,
  ): Promise<Revision> {
    const { meta, head, metaVersion, folder } = this.stored;
    const versions = [...(seen.chunkVersions ?? [])];
    const indexes = new Set(alsoIds.map((id) => chunkIndexOf(meta, id)));
    for (let index = Math.max(versions.length - 1, 0); index <= head.index; index++)
      if (index < head.index || versions[index] !== head.version) indexes.add(index);
    // Any change to an earlier chunk also rewrites `meta.json`.
    if (head.index && (isThorough || seen.metaVersion !== metaVersion))
      for (const index of await changedChunks(this.space.fs, folder, versions))
        if (index <= head.index) indexes.add(index);
    for (const index of [...indexes].sort((a, b) => a - b)) {
      const chunk = await this.space.reader.chunk(this.stored, index);
      const first = index * meta.chunkSize + 1;
      await take(
        chunk.lines.map((_, at) => this.describe(parseLine(chunk, meta.chunkSize, first + at))),
      );
      versions[index] = chunk.version;
    }
    return { metaVersion, chunkVersions: versions };
  }

  /** The revision of a caller that had `seen` the conversation, and has itself made this state of it. */
  revisionAfter(seen: Revision): Revision {
    const { head, metaVersion } = this.stored;
    const chunkVersions = [...(seen.chunkVersions ?? [])];
    chunkVersions[head.index] = head.version;
    return { metaVersion, chunkVersions };
  }

  /** Gives itself if the conversation is one file, so that going through it then needs no more from storage. */
  async readWhole(): Promise<this | undefined> {
    const { head, folder } = this.stored;
    if (head.index || head.lines.some((line) => /"\$(attachments|body|reply)"/.test(line)))
      return undefined;
    await (this.earlier ??= readFingerprints(this.space.fs, folder));
    this.isWhole = true;
    return this;
  }

  /** Every message and tombstone, in id order. Unless it was read whole, each is read as it is when its turn comes. */
  async *everyMessage(): AsyncGenerator<[MessageHandle, StoredMessage | undefined]> {
    for await (const { line, message } of everyLine(this.space, this.stored, this.isWhole))
      yield [this.describe(line), message];
  }

  async *activeBranch(): AsyncGenerator<StoredMessage> {
    yield* activeBranch(this.space, this.stored, this.isWhole);
  }

  private describe(line: Line): MessageHandle {
    const { space, stored } = this;
    const { id, parentId = id - 1, $keyDigest } = line;
    const fingerprints = async () =>
      (await (this.earlier ??= readFingerprints(space.fs, stored.folder))).get(id) ?? [];
    return {
      id,
      parent: stored.meta.order ? 0 : (parentId ?? 0),
      key: line.key,
      ts: line.ts,
      isDeleted: !!line.$deleted,
      keyDigest: typeof $keyDigest === 'string' ? $keyDigest : undefined,
      isUnfinished: !!line.$reply,
      version: line.$body,
      attachments: line.$attachments ?? [],
      read: () => space.reader.message(stored, line),
      readBeforeReply: () => space.reader.message(stored, { ...line, $reply: undefined }),
      fingerprints,
      // Release 0.1.0's repair did not mark its tombstones, but unlike a deletion it kept no fingerprint.
      wasLost: async () =>
        line.$lost ??
        (!$keyDigest &&
          !line.$reply &&
          !(await fingerprints()).length &&
          space.fs.exists(`${stored.folder}/damaged`)),
    };
  }
}
