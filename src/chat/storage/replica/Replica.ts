// One space of a chat, as something that is copied from and to.
import { conversationsFolder } from '../../../base/layout.js';
import { hasCode } from '../../../base/errors.js';
import { entriesIn } from '../../../fs/directories.js';
import type { FileData, Fs, Operation } from '../../../fs/types.js';
import type { AnyChat, InSpace, StoredInput } from '../../types.js';
import { contextOf } from '../context.js';
import { ChatEvents } from '../events.js';
import { noSuchConversation } from '../format/conversation.js';
import { versionOf } from '../format/files.js';
import { chunkPath, decodeName, metaPath, syncedPath } from '../format/names.js';
import { Reader } from '../read/Reader.js';
import { Space } from '../Space.js';
import { addMessages } from '../write/add.js';
import { storedNameFor } from '../write/attachments.js';
import { change } from '../write/change.js';
import type { Change } from './Draft.js';
import { Listing } from './Listing.js';
import { changedChunks, Snapshot, type Revision } from './Snapshot.js';

/** Reads that are made together share their trips to storage. */
const READ_TOGETHER = 32;

export class Replica {
  readonly fs: Fs;
  /** The space's name. */
  readonly name: string;
  private readonly space: Space;

  constructor(space: Space) {
    this.fs = space.fs;
    this.name = space.name;
    this.space = space;
  }

  listing(): Listing {
    return new Listing(this.space);
  }

  /** Every conversation, the newest first, or only that of `convId`, which must exist. */
  async *all(convId?: string): AsyncGenerator<Snapshot, undefined> {
    const { space } = this;
    const ids =
      convId === undefined ? (await space.list.everything()).map((each) => each.convId) : [convId];
    // The list is derived, and must not hide a folder that was copied in behind its back.
    const unlisted =
      convId === undefined ? (await space.list.folders()).map(({ path }) => path) : [];
    const folders = [...new Set([...ids.map((id) => space.folderOf(id)), ...unlisted])];
    const open = async (folder: string) => {
      const found = await space.reader.open(folder);
      if (typeof found !== 'object' && convId !== undefined) throw noSuchConversation(convId);
      const isOwn = typeof found === 'object' && space.folderOf(found.meta.convId) === folder;
      return isOwn ? new Snapshot(space, found) : undefined;
    };
    while (folders.length) {
      const group = folders.splice(0, READ_TOGETHER);
      // What fails here is read again in its turn, and is reported then.
      const early = group.map(async (folder) => (await open(folder))?.readWhole());
      for (const [at, outcome] of (await Promise.allSettled(early)).entries()) {
        const found =
          (outcome.status === 'fulfilled' && outcome.value) || (await open(group[at] as string));
        if (found) yield found;
      }
    }
  }

  /** `'deleting'` is a conversation whose deletion was cut short. */
  async read(convId: string): Promise<Snapshot | 'deleting' | undefined> {
    const found = await this.space.reader.open(this.space.folderOf(convId));
    return typeof found === 'object' ? new Snapshot(this.space, found) : found;
  }

  /** The conversation as it was last read or written, which may save a trip to storage. */
  async readRecent(convId: string): Promise<Snapshot | undefined> {
    const cached = this.space.reader.conversations.peek(this.space.folderOf(convId));
    const found = cached ? new Snapshot(this.space, cached) : await this.read(convId);
    return found === 'deleting' ? undefined : found;
  }

  exists(convId: string): Promise<boolean> {
    return this.fs.exists(this.space.folderOf(convId));
  }

  /** How a conversation differs from `seen`. Only `isThorough` finds that old messages were `edited by hand`. */
  async compare(convId: string, seen: Revision, isThorough: boolean) {
    const { fs } = this;
    const folder = this.space.folderOf(convId);
    const { metaVersion, chunkVersions = [] } = seen;
    const last = Math.max(chunkVersions.length - 1, 0);
    const paths = [metaPath(folder), chunkPath(folder, last), chunkPath(folder, last + 1)];
    try {
      const [meta, head, next] = await Promise.all(paths.map((path) => versionOf(fs, path)));
      if (!meta && !head) return 'gone';
      if (meta !== metaVersion || head !== (chunkVersions[last] ?? null) || next) return 'changed';
      const isEdited =
        isThorough && last && (await changedChunks(fs, folder, chunkVersions)).length;
      return isEdited ? 'edited by hand' : 'same';
    } catch (error) {
      // A vault cannot describe a damaged file. Reading the conversation reports it.
      if (!hasCode(error, 'CORRUPT')) throw error;
      return 'changed';
    }
  }

  /**
   * Stores changes to different conversations together. If one of them is no longer its `base`,
   * this fails with `CONFLICT`. The operations that `alongside` gives, once all is
   * planned, go in the same batch, or before it where a batch is not atomic. Calls that are made together share a batch.
   */
  async apply(changes: Change[], alongside?: () => Operation[]) {
    return (await import('./applyChanges.js')).applyChanges(this.space, changes, alongside);
  }

  /** Adds a new message at the end of the active branch, as a user would. */
  async add(convId: string, message: StoredInput): Promise<void> {
    await addMessages(this.space, convId, [['The message', message]]);
  }

  /** Stores a file for a message that is about to be added, and gives its `path`. `id` names it uniquely. */
  async storeAttachment(convId: string, id: string, name: string, data: FileData): Promise<string> {
    // Any change first finishes a deletion that was cut short, which must not take this file along.
    if (!this.fs.capabilities.atomicBatch && (await this.read(convId)) === 'deleting')
      await change(this.space, convId, async () => ({ result: undefined }));
    const path = storedNameFor(name).replace(/^\w+/, id);
    await this.fs.writeFile(`${this.space.folderOf(convId)}/files/${path}`, data);
    return path;
  }

  /** Where sync may keep a file that a backup of the conversation takes along, and one that only its deletion removes. */
  syncPaths(convId: string): { inside: string; beside: string } {
    const { space } = this;
    return {
      inside: `${space.folderOf(convId)}/sync/mark.json`,
      beside: syncedPath(space.root, convId),
    };
  }
}

export function replicasOf(chat: AnyChat) {
  const context = contextOf(chat);
  const { fs, root } = context;
  return {
    fs,
    /** The top folder of the chat's files. */
    root,
    /** Without a `space`, it gives the chat's own. */
    of: (options?: InSpace) => new Replica(context.spaceOf(options)),
    /** Runs a public call: checks `options`, finds its space, and makes any failure an `FsError`. */
    run: <T>(options: InSpace, work: (replica: Replica) => Promise<T>) =>
      context.run(options, (space) => work(new Replica(space))),

    async spaceNames(): Promise<string[]> {
      const names = [''];
      for (const { name, path, kind } of await entriesIn(fs, `${root}/spaces`)) {
        if (kind !== 'directory') continue;
        let space = decodeName(name);
        // A long name is hashed, and then only its conversations tell it.
        for (const folder of space === undefined
          ? await entriesIn(fs, conversationsFolder(path))
          : [])
          space ??= (
            await fs.readJson<{ space?: string }>(metaPath(folder.path)).catch(() => undefined)
          )?.space;
        if (space) names.push(space);
      }
      return names;
    },

    /** Tells of changes to messages and details. Drafts and a reply that is arriving are none. */
    watch: (listener: () => void) =>
      fs.watch(root, ({ path }) => {
        if (!/\/(replies|drafts|outbox|sync|synced|list|keys)\/[^/]+$/.test(path)) listener();
      }),
  };
}

export type Replicas = ReturnType<typeof replicasOf>;

/** The space whose files are in `root`, where there is no chat to ask, as in a backup. */
export function replicaAt(fs: Fs, root: string, name = ''): Replica {
  const settings = { chunkSize: 200, order: undefined, me: undefined };
  return new Replica(
    new Space(name, root, { settings, reader: new Reader(fs), events: new ChatEvents(fs, root) }),
  );
}
