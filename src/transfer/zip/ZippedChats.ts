// Restores the chats in a zip: each conversation whole or not at all, and the list to match.
import { decodeText, toBytes } from '../../fs/bytes.js';
import { removal, textAt } from '../../fs/directories.js';
import { hasCode, throwIfAborted } from '../../base/errors.js';
import { nameOf, parentOf } from '../../fs/paths.js';
import type { Entry, Fs, Operation } from '../../fs/types.js';
import {
  conversationOf,
  isDeletionMark,
  isDetails,
  isListLog,
  isSideFile,
  listLogPath,
  metaPath,
  spaceOf,
  spaceOfList,
  SYNC_ROOT,
} from '../../base/layout.js';
import { conversationNames, markListStale, MAX_DETAILS_BYTES, switchState } from '../chatFiles.js';
import type { PlainWork } from '../../wrappers/encrypted/index.js';
import type { ZipEntry } from './readZip.js';
import { smallFirst, isStored, type Unpacker } from './Unpacker.js';

/**
 * Adds the messages in `files` to the stored conversation, and gives whether any was missing. It is
 * `CORRUPT` if either of the two is damaged.
 */
export type MergeConversation = (
  fs: Fs,
  folder: string,
  files: ZipEntry[],
  signal: AbortSignal,
) => Promise<boolean>;

/** What becomes of a conversation that is stored already. */
type Mode = 'merge' | 'overwrite' | 'skip';

interface ZippedConversation {
  folder: string;
  /** Those of its files that are to be written. */
  files: ZipEntry[];
  size: number;
  /** The files that are stored here, if they are to give way to the zip's. */
  replaced: Entry[];
  /** All of its files in the zip, if those are to be merged with the stored conversation. */
  merged?: ZipEntry[];
}

interface ZippedSpace {
  conversations: ZippedConversation[];
  list: ZipEntry[];
  /**
   * Whether the zip's conversation list can be used, because the space will hold exactly the zip's
   * conversations.
   */
  takesList: boolean;
}

const textOf = async (file: ZipEntry | undefined) =>
  file && file.size <= MAX_DETAILS_BYTES ? decodeText(await toBytes(file.stream())) : undefined;

function groupBy(files: ZipEntry[], keyOf: (path: string) => string | undefined) {
  const groups = new Map<string, ZipEntry[]>();
  for (const file of files) {
    const key = keyOf(file.path);
    if (key !== undefined && !groups.get(key)?.push(file)) groups.set(key, [file]);
  }
  return groups;
}

export class ZippedChats {
  /** The zip's files that belong to a conversation or a list. */
  readonly paths = new Set<string>();
  private readonly fs: Fs;
  private readonly spaces = new Map<string, ZippedSpace>();

  private readonly mode: Mode;
  private readonly merge: MergeConversation;
  /** The folders of the conversations that are merged. */
  private readonly mergedFolders = new Set<string | undefined>();

  constructor(fs: Fs, mode: Mode, merge: MergeConversation) {
    this.fs = fs;
    this.mode = mode;
    this.merge = merge;
  }

  /** Picks the chats out of a zip's files. */
  async find(files: ZipEntry[]): Promise<void> {
    const groups = Array.from(groupBy(files, conversationOf), ([folder, own]) => ({
      folder,
      own,
      size: 0,
    }));
    await smallFirst(groups, async ({ folder, own }) => {
      const details = await textOf(own.find(({ path }) => path === metaPath(folder)));
      if (!isDetails(details)) {
        // What is left of a damaged or half deleted conversation must not replace a sound one.
        if (isDeletionMark(details) || isDetails(await textAt(this.fs, metaPath(folder))))
          for (const { path } of own) this.paths.add(path);
        return;
      }
      const size = own.reduce((sum, file) => sum + file.size, 0);
      const { conversations } = this.spaceAt(spaceOf(folder));
      const kept = own.filter(({ path }) => !this.isOfSync(path));
      conversations.push({ folder, files: kept, size, replaced: [] });
      for (const { path } of own) this.paths.add(path);
    });
    for (const [root, list] of groupBy(files, spaceOfList)) {
      const log = list.find(({ path }) => path === listLogPath(root));
      if (!this.spaces.has(root) && !isListLog(await textOf(log))) continue;
      this.spaceAt(root).list = list;
      for (const { path } of list) this.paths.add(path);
    }
    for (const { path } of files) if (this.isOfSync(path)) this.paths.add(path);
  }

  /** Decides which files to write, and returns them. */
  async plan(existing: Map<string, Entry>) {
    const wanted: ZipEntry[] = [];
    for (const [root, space] of this.spaces) {
      const zipped = new Set(space.conversations.map(({ folder }) => nameOf(folder)));
      space.takesList =
        space.list.some(({ path }) => path === listLogPath(root)) &&
        (await conversationNames(this.fs, root)).every((name) => zipped.has(name));
      for (const conversation of space.conversations) {
        const isWhole = !existing.has(conversation.folder) || (await this.meet(conversation));
        space.takesList &&= isWhole;
        for (const file of conversation.files) wanted.push(file);
      }
      if (space.takesList) wanted.push(...space.list);
    }
    return wanted;
  }

  /** Whether a directory is sync's, or one of a conversation's, which `write` makes if it restores that. */
  holds(directory: string): boolean {
    const folder = conversationOf(directory);
    return this.isOfSync(directory) || (folder !== undefined && this.paths.has(metaPath(folder)));
  }

  /** Whether the path is one of a chat's drafts or of its outbox. */
  isInSpace(path: string): boolean {
    return this.spaces.has(spaceOf(path)) && /\/(drafts|outbox)$/.test(parentOf(path));
  }

  /** Whether the caller is told that this file was not written. */
  isReported(path: string): boolean {
    if (this.isOfSync(path) || this.mergedFolders.has(conversationOf(path))) return false;
    return !this.paths.has(path) || this.holds(path);
  }

  /** Gives the number of conversations that gained messages by a merge. */
  async write(
    unpacker: Unpacker,
    directories: string[],
    check: PlainWork['check'],
  ): Promise<number> {
    const restored = new Set<string | undefined>();
    for (const [root, { conversations, list, takesList }] of this.spaces) {
      const changed = conversations.filter(({ files }) => files.length);
      for (const { folder } of changed) restored.add(folder);
      // If the import is cut short, the list is built from what did arrive.
      if (changed.length) await markListStale(this.fs, root);
      try {
        await smallFirst(changed, (each) => this.restore(each, unpacker));
      } catch (error) {
        // A reader may have built the list meanwhile. The first error is the one to report.
        await check()
          .then(() => markListStale(this.fs, root))
          .catch(() => {});
        throw error;
      }
      if (changed.length) await markListStale(this.fs, root);
      if (!takesList) continue;
      const isLog = ({ path }: ZipEntry) => Number(path === listLogPath(root));
      const logLast = list.toSorted((a, b) => isLog(a) - isLog(b));
      await this.fs.batch(await Promise.all(logLast.map((file) => unpacker.toOperation(file))));
    }
    // The others were made with their files.
    const parents = new Set(Array.from(this.paths, parentOf));
    for (const path of directories) {
      if (!parents.has(path) && restored.has(conversationOf(path)) && !this.isOfSync(path))
        await this.fs.mkdir(path);
    }
    let count = 0;
    for (const { conversations } of this.spaces.values())
      for (const each of conversations) if (await this.mergeOne(each, unpacker)) count++;
    return count;
  }

  /** Sync's notes in a chat describe the device and the moment that the zip was made on. */
  private isOfSync(path: string): boolean {
    const [, root] = /^(.+)\/(?:synced|conv\/[^/]+\/sync)(?:\/[^/]+)?$/.exec(path) ?? [];
    return root !== undefined && this.spaces.has(root);
  }

  private async mergeOne({ folder, merged }: ZippedConversation, unpacker: Unpacker) {
    if (!merged) return false;
    const { fs } = this;
    try {
      return await this.merge(fs, folder, merged, unpacker.signal);
    } catch (error) {
      if (!hasCode(error, 'CORRUPT')) throw error;
    }
    // One of the two is damaged. What the zip holds is not put over messages that may be newer.
    if (this.mode !== 'overwrite') return (this.mergedFolders.delete(folder), false);
    await markListStale(fs, spaceOf(folder));
    const replaced = [...(await this.storedFiles(folder)).values()];
    await this.restore({ folder, files: merged, replaced, size: 0 }, unpacker);
    await markListStale(fs, spaceOf(folder));
    return true;
  }

  private async storedFiles(folder: string): Promise<Map<string, Entry>> {
    const here = new Map<string, Entry>();
    for await (const entry of this.fs.walk(folder))
      if (entry.kind === 'file') here.set(entry.path, entry);
    return here;
  }

  private spaceAt(root: string): ZippedSpace {
    const space = this.spaces.get(root) ?? { conversations: [], list: [], takesList: false };
    this.spaces.set(root, space);
    return space;
  }

  /**
   * Decides what to do with a conversation that is both in the zip and in storage. Returns whether
   * it will match the zip afterwards.
   */
  private async meet(conversation: ZippedConversation) {
    const { fs } = this;
    const { folder, files } = conversation;
    const here = await this.storedFiles(folder);
    const details = metaPath(folder);
    const clashes = files.filter(({ path }) => here.has(path));
    const isGone = isDeletionMark(await textAt(fs, details));
    // Sync would bring back all later messages but the unsent ones, so there a restore only adds.
    const replaces = this.mode === 'overwrite' && !(await fs.exists(`${SYNC_ROOT}/chat`));
    if (isGone || !here.size || replaces) {
      conversation.replaced = [...here.values()];
      return true;
    }
    // Missing files are added only if the stored files of the conversation match the zip's, as they
    // do after an interrupted import or when a file was lost.
    let isSameState = true;
    for (const file of clashes) {
      if (here.has(details) ? file.path === details : !isSideFile(folder, file.path))
        isSameState &&= await isStored(fs, file, here.get(file.path) as Entry);
    }
    conversation.files = isSameState ? files.filter(({ path }) => !here.has(path)) : [];
    if (this.mode === 'skip') return false;
    for (const file of clashes) {
      if (isSideFile(folder, file.path)) continue;
      if (await isStored(fs, file, here.get(file.path) as Entry)) continue;
      conversation.merged = files;
      this.mergedFolders.add(folder);
      // An attachment or a body that was lost here is put back, if a stored message still names it.
      conversation.files = await this.stillNamed(files, here);
      break;
    }
    return false;
  }

  private async stillNamed(files: ZipEntry[], here: Map<string, Entry>): Promise<ZipEntry[]> {
    const lost = files.filter(
      ({ path }) => !here.has(path) && /\/(files|bodies)$/.test(parentOf(path)),
    );
    const named = new Set<ZipEntry>();
    for (const path of lost.length ? here.keys() : []) {
      const text = /\/(chunks|bodies)$/.test(parentOf(path)) ? await textAt(this.fs, path) : '';
      for (const file of lost) if (text?.includes(`"${nameOf(file.path)}"`)) named.add(file);
    }
    return [...named];
  }

  private async restore({ folder, files, replaced }: ZippedConversation, unpacker: Unpacker) {
    const kept = new Set(files.map(({ path }) => path));
    // Files that a repair set aside are kept, since only the user should remove them.
    const operations: Operation[] = replaced
      .filter(({ path }) => !kept.has(path) && !path.startsWith(`${folder}/damaged/`))
      .map(({ path }) => removal(path));
    const sides = files.filter(({ path }) => isSideFile(folder, path));
    await smallFirst(sides, (file) => unpacker.write(file, true));
    for (const file of files) {
      if (!isSideFile(folder, file.path)) operations.push(await unpacker.toOperation(file));
    }
    throwIfAborted(unpacker.signal);
    await switchState(this.fs, folder, operations, replaced.length > 0);
  }
}
