// Restores the chats in a zip: each conversation whole or not at all, and the list to match.
import { decodeText, toBytes } from '../../fs/bytes.js';
import { removal } from '../../fs/directories.js';
import { throwIfAborted } from '../../base/errors.js';
import { nameOf, parentOf } from '../../fs/paths.js';
import type { Entry, Fs, Operation } from '../../fs/types.js';
import {
  conversationNames,
  conversationOf,
  detailsPath,
  isDeletionMark,
  isDetails,
  isListLog,
  isSideFile,
  listLogPath,
  markListStale,
  MAX_DETAILS_BYTES,
  spaceOf,
  spaceOfList,
  switchState,
  textAt,
} from '../../wrappers/chatFiles.js';
import type { PlainWork } from '../../wrappers/encrypted/plainWork.js';
import type { ZipEntry } from './readZip.js';
import { inGroups, isStored, type Unpacker } from './Unpacker.js';

interface ZippedConversation {
  folder: string;
  /** Those of its files that are to be written. */
  files: ZipEntry[];
  size: number;
  /** The files that are stored here, if they are to give way to the zip's. */
  replaced: Entry[];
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

  constructor(fs: Fs) {
    this.fs = fs;
  }

  /** Picks the chats out of a zip's files. */
  async find(files: ZipEntry[]): Promise<void> {
    const groups = Array.from(groupBy(files, conversationOf), ([folder, own]) => ({
      folder,
      own,
      size: 0,
    }));
    await inGroups(groups, async ({ folder, own }) => {
      if (!isDetails(await textOf(own.find(({ path }) => path === detailsPath(folder))))) return;
      const size = own.reduce((sum, file) => sum + file.size, 0);
      this.spaceAt(spaceOf(folder)).conversations.push({ folder, files: own, size, replaced: [] });
      for (const { path } of own) this.paths.add(path);
    });
    for (const [root, list] of groupBy(files, spaceOfList)) {
      const log = list.find(({ path }) => path === listLogPath(root));
      if (!this.spaces.has(root) && !isListLog(await textOf(log))) continue;
      this.spaceAt(root).list = list;
      for (const { path } of list) this.paths.add(path);
    }
  }

  /**
   * Decides which files to write, and returns them. `takes` is called for each file that already
   * exists, and returns whether to replace it, or throws.
   */
  async plan(existing: Map<string, Entry>, takes: (path: string) => boolean) {
    const wanted: ZipEntry[] = [];
    for (const [root, space] of this.spaces) {
      const zipped = new Set(space.conversations.map(({ folder }) => nameOf(folder)));
      space.takesList =
        space.list.some(({ path }) => path === listLogPath(root)) &&
        (await conversationNames(this.fs, root)).every((name) => zipped.has(name));
      for (const conversation of space.conversations) {
        const isWhole =
          !existing.has(conversation.folder) || (await this.meet(conversation, takes));
        space.takesList &&= isWhole;
        for (const file of conversation.files) wanted.push(file);
      }
      if (space.takesList) wanted.push(...space.list);
    }
    return wanted;
  }

  /** Whether a directory is one of a conversation's, which `write` makes if it restores that. */
  holds(directory: string): boolean {
    const folder = conversationOf(directory);
    return folder !== undefined && this.paths.has(detailsPath(folder));
  }

  isOfList(path: string): boolean {
    return this.paths.has(path) && !this.holds(path);
  }

  async write(unpacker: Unpacker, directories: string[], check: PlainWork['check']): Promise<void> {
    const restored = new Set<string | undefined>();
    for (const [root, { conversations, list, takesList }] of this.spaces) {
      const changed = conversations.filter(({ files }) => files.length);
      for (const { folder } of changed) restored.add(folder);
      // If the import is cut short, the list is built from what did arrive.
      if (changed.length) await markListStale(this.fs, root);
      try {
        await inGroups(changed, (each) => this.restore(each, unpacker));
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
      if (!parents.has(path) && restored.has(conversationOf(path))) await this.fs.mkdir(path);
    }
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
  private async meet(conversation: ZippedConversation, takes: (path: string) => boolean) {
    const { fs } = this;
    const { folder, files } = conversation;
    const here = new Map<string, Entry>();
    for await (const entry of fs.walk(folder))
      if (entry.kind === 'file') here.set(entry.path, entry);
    const details = detailsPath(folder);
    const clashes = files.filter(({ path }) => here.has(path));
    const isGone = isDeletionMark(await textAt(fs, details));
    if (isGone || !here.size || takes(clashes[0]?.path ?? folder)) {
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
    return false;
  }

  private async restore({ folder, files, replaced }: ZippedConversation, unpacker: Unpacker) {
    const kept = new Set(files.map(({ path }) => path));
    // Files that a repair set aside are kept, since only the user should remove them.
    const operations: Operation[] = replaced
      .filter(({ path }) => !kept.has(path) && !path.startsWith(`${folder}/damaged/`))
      .map(({ path }) => removal(path));
    const sides = files.filter(({ path }) => isSideFile(folder, path));
    await inGroups(sides, (file) => unpacker.write(file, true));
    for (const file of files) {
      if (!isSideFile(folder, file.path)) operations.push(await unpacker.toOperation(file));
    }
    throwIfAborted(unpacker.signal);
    await switchState(this.fs, folder, operations, replaced.length > 0);
  }
}
