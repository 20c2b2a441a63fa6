import { explicitType } from '../../fs/copy.js';
import { removal, textAt } from '../../fs/directories.js';
import { FsError, hasCode, ifFound, throwIfAborted, vaultAppeared } from '../../base/errors.js';
import { childOf, isWithin, normalize } from '../../fs/paths.js';
import type { Entry, Fs, Operation } from '../../fs/types.js';
import {
  listFolder,
  conversationOf,
  HEADER_NAME,
  HEADER_PATH,
  isDetails,
  isListLog,
  isSideFile,
  listLogPath,
  metaPath,
  spaceOf,
  spaceOfList,
} from '../../base/layout.js';
import { conversationNames, markListStale, switchState } from '../chatFiles.js';
import { hasSameContent, readContent } from '../../fs/content.js';
import { checkIncomingKey, type PlainWork } from '../../wrappers/encrypted/index.js';
import { refuseMassDeletion } from './massDeletion.js';

export interface MirrorResult {
  /** Files that were written. */
  copied: number;
  /** Files that were the same already. */
  skipped: number;
  /** Files and directories that were removed. */
  deleted: number;
  /** Entries that the destination cannot take, by their path in the source. */
  failed: { path: string; reason: string }[];
}

export interface CopierOptions extends PlainWork {
  path: string;
  toPath: string;
  deleteExtra: boolean;
  force: boolean;
  onProgress: ((result: MirrorResult) => void) | undefined;
}

/** For each pair of Fs objects, the two versions of each file when it was last known to be equal. */
const knownEqual = /* @__PURE__ */ new WeakMap<Fs, WeakMap<Fs, Map<string, string>>>();

const pairOf = (source: Entry, copy: Entry) =>
  [source.path, source.version, copy.version].join('\0');

/** Makes parts of one Fs equal to those of another. */
export class Copier {
  private readonly result: MirrorResult;
  private readonly from: Fs;
  private readonly to: Fs;
  private readonly options: CopierOptions;
  private readonly equal: Map<string, string>;
  /** The spaces whose lists wait for the end of the round, by their paths in the source. */
  private readonly lists = new Set<string>();
  /** The copy's spaces in which a conversation was changed during this round. */
  private readonly changedSpaces = new Set<string>();
  /** Whether the source is a vault's storage. Known from the first round on. */
  private isEncrypted: boolean | undefined;

  constructor(from: Fs, to: Fs, result: MirrorResult, options: CopierOptions) {
    this.result = result;
    this.from = from;
    this.to = to;
    this.options = options;
    const byDestination = knownEqual.get(from) ?? new WeakMap<Fs, Map<string, string>>();
    this.equal = byDestination.get(to) ?? new Map<string, string>();
    knownEqual.set(from, byDestination.set(to, this.equal));
  }

  /** Brings the copies of `paths`, and of all below them, up to date. */
  async update(paths: string[]): Promise<void> {
    await this.checkKeyFiles();
    const wholes = paths.map((path) => {
      const space = spaceOfList(path);
      const whole = conversationOf(path) ?? (space === undefined ? path : listFolder(space));
      return isWithin(whole, this.options.path) ? whole : path;
    });
    await this.checkDeletions(new Set(wholes));
    for (const path of new Set(wholes)) await this.updateOne(path);
    for (const space of this.lists) await this.guard(listFolder(space), () => this.syncList(space));
    for (const space of this.changedSpaces) await markListStale(this.to, space);
    this.lists.clear();
    this.changedSpaces.clear();
    await this.options.check();
  }

  /** Compares the whole trees, unless all that has gone is one file or one conversation. */
  private async checkDeletions(paths: Set<string>): Promise<void> {
    const { from, to } = this;
    const { path: root, toPath, deleteExtra, force } = this.options;
    if (!deleteExtra || force || !(await from.exists(root))) return;
    let count = 0;
    for (const path of paths) {
      const copy = await ifFound(to.stat(this.targetOf(path))).catch(() => undefined);
      if (!copy || spaceOfList(path) !== undefined) continue;
      const isFolder =
        copy.kind === 'directory' && (path === root || conversationOf(path) !== path);
      if (isFolder || (!(await from.exists(path)) && ++count > 1))
        return refuseMassDeletion([from, root], [to, toPath]);
    }
  }

  /** A vault that appears in the source would be copied in beside the plain files from before. */
  private async checkKeyFiles(): Promise<void> {
    const { path, toPath, allowVault, check } = this.options;
    const text = await textAt(this.from, childOf(path, HEADER_NAME));
    if (text === undefined) {
      this.isEncrypted ??= false;
      return check();
    }
    if (this.isEncrypted === false && path === '/') throw vaultAppeared();
    this.isEncrypted = true;
    const target = childOf(toPath, HEADER_NAME);
    await checkIncomingKey(this.to, target, text);
    if (target === HEADER_PATH) allowVault();
  }

  private updateOne(path: string): Promise<void> {
    return this.guard(path, async () => {
      const [source, copy] = await Promise.all([
        ifFound(this.from.stat(path)),
        ifFound(this.to.stat(this.targetOf(path))),
      ]);
      // A source that has vanished, as when site data is cleared, must not take its backup with it.
      if (source || (await this.from.exists(this.options.path))) await this.sync(source, copy);
    });
  }

  private targetOf(path: string): string {
    return normalize(childOf(this.options.toPath, path.slice(this.options.path.length)));
  }

  /** What is wrong with one entry is listed, and does not stop the others. */
  private async guard(path: string, work: () => Promise<void>): Promise<void> {
    throwIfAborted(this.options.signal);
    this.result.failed = this.result.failed.filter((failure) => failure.path !== path);
    try {
      await work();
    } catch (error) {
      // The source changed during the copy. Its change event will have this path copied again.
      if (
        hasCode(error, 'NOT_FOUND', 'CONFLICT') &&
        [error.path, conversationOf(error.path ?? '')].includes(path)
      )
        return;
      if (!hasCode(error, 'INVALID_PATH', 'NOT_A_FILE', 'NOT_A_DIRECTORY', 'TOO_LARGE'))
        throw error;
      this.result.failed.push({ path, reason: error.message });
    }
  }

  private count(what: 'copied' | 'skipped' | 'deleted'): void {
    this.result[what]++;
    this.options.onProgress?.({ ...this.result });
  }

  private async sync(source: Entry | undefined, copy: Entry | undefined): Promise<void> {
    if (copy && copy.kind !== source?.kind && this.options.deleteExtra) {
      if (copy.path === conversationOf(copy.path)) await this.noteChange(copy.path, this.to);
      await this.to.rm(copy.path, { recursive: true, force: true });
      this.equal.delete(copy.path);
      this.count('deleted');
      copy = undefined;
    }
    if (!source) return;
    if (copy && copy.kind !== source.kind) {
      const message = `A ${copy.kind} is in its place. Remove that, or pass deleteExtra: true.`;
      throw new FsError(copy.kind === 'file' ? 'NOT_A_DIRECTORY' : 'NOT_A_FILE', {
        path: copy.path,
        message,
      });
    }
    if (source.kind === 'file') return this.syncFile(source, copy);
    const { path } = source;
    const space = spaceOfList(path);
    if (path === conversationOf(path) && isDetails(await textAt(this.from, metaPath(path))))
      await this.syncConversation(path, !!copy);
    else if (space && isListLog(await textAt(this.from, listLogPath(space)))) this.lists.add(space);
    else await this.syncDirectory(path, !!copy);
  }

  /**
   * Marks the copy's conversation list as stale before a conversation changes, so that the list is
   * rebuilt if the mirror stops halfway.
   */
  private async noteChange(target: string, onlyIfIn?: Fs): Promise<void> {
    const space = spaceOf(target);
    if (conversationOf(target) !== target || this.changedSpaces.has(space)) return;
    if (onlyIfIn && !isDetails(await textAt(onlyIfIn, metaPath(target)))) return;
    this.changedSpaces.add(space);
    await markListStale(this.to, space);
  }

  /**
   * Copies the source's conversation list only if the copy has no extra conversations, which that
   * list would hide.
   */
  private async syncList(space: string): Promise<void> {
    const folder = listFolder(space);
    const target = this.targetOf(folder);
    const copySpace = spaceOfList(target);
    if (copySpace !== undefined && isWithin(space, this.options.path)) {
      const theirs = new Set(await conversationNames(this.from, space));
      const ours = await conversationNames(this.to, copySpace);
      if (ours.length !== theirs.size || ours.some((name) => !theirs.has(name))) return;
      this.changedSpaces.delete(copySpace);
    }
    await this.syncDirectory(folder, await this.to.exists(target));
  }

  /** Takes the copy from one state to another in one batch, so that it is never a mix of the two. */
  private async syncConversation(folder: string, hasCopy: boolean): Promise<void> {
    const { from, to } = this;
    const target = this.targetOf(folder);
    const copies = new Map<string, Entry>();
    if (hasCopy) for await (const entry of to.walk(target)) copies.set(entry.path, entry);
    // A conversation's details may be older than its chunks but must never be newer, so they are
    // read first.
    const details = await from.stat(metaPath(folder));
    const detailsWrite = this.toWrite(details, await from.readFile(details.path));
    const sources: Entry[] = [];
    for await (const entry of from.walk(folder)) sources.push(entry);

    const writes = new Map<Operation, Entry>();
    let lostChunks = 0;
    for (const source of sources) {
      const path = this.targetOf(source.path);
      const copy = copies.get(path);
      copies.delete(path);
      if (source.path === details.path) continue;
      if (source.kind === 'directory') {
        if (!copy && !sources.some((each) => each !== source && isWithin(each.path, source.path)))
          await to.mkdir(path);
      } else if (isSideFile(folder, source.path)) {
        await this.guard(source.path, () => this.sync(source, copy));
      } else if (await this.isSame(source, copy)) this.count('skipped');
      else {
        // The file of a streaming reply is removed when the reply ends. That change will have the
        // conversation copied again.
        const data = await ifFound(from.getFile(source.path));
        if (data) writes.set(this.toWrite(source, data), source);
        if (copy && isWithin(path, `${target}/chunks`)) lostChunks++;
      }
    }
    // Chunk and key files that the source lacks are removed, or they would be read as part of the
    // copied conversation.
    const extras = [...copies.values()].filter(
      ({ path, kind }) =>
        this.options.deleteExtra ||
        (kind === 'file' && /^\/(chunks|keys)\//.test(path.slice(target.length))),
    );
    const hides =
      lostChunks + extras.filter(({ path }) => isWithin(path, `${target}/chunks`)).length > 1;
    if (!hides && (await this.isSame(details, await ifFound(to.stat(detailsWrite.path)))))
      this.count('skipped');
    else writes.set(detailsWrite, details);
    if (!writes.size && !extras.length) return;

    throwIfAborted(this.options.signal);
    await this.noteChange(target);
    const operations = [...writes.keys(), ...extras.map(({ path }) => removal(path))];
    const stored = new Map(
      (await switchState(to, target, operations, hides)).map((entry) => [entry?.path, entry]),
    );
    for (const [{ path }, source] of writes) {
      this.equal.set(path, pairOf(source, stored.get(path) as Entry));
      this.count('copied');
    }
    for (const { path } of extras) {
      this.equal.delete(path);
      this.count('deleted');
    }
  }

  private detailsOf(source: Entry) {
    const { metadata } = source;
    return this.to.capabilities.metadata ? { type: explicitType(source), metadata } : {};
  }

  private toWrite(source: Entry, data: Blob | Uint8Array): Operation {
    // A File would bring its own type, which the source may only have guessed.
    const content = data instanceof Uint8Array ? data : data.slice();
    return {
      op: 'write',
      path: this.targetOf(source.path),
      data: content,
      ...this.detailsOf(source),
    };
  }

  private async isSame(source: Entry, copy: Entry | undefined): Promise<boolean> {
    if (!copy) return false;
    const pair = pairOf(source, copy);
    if (this.equal.get(copy.path) !== pair && !(await this.compare(source, copy))) return false;
    this.equal.set(copy.path, pair);
    return true;
  }

  private async syncDirectory(path: string, hasCopy: boolean): Promise<void> {
    const target = this.targetOf(path);
    if (!hasCopy) await this.to.mkdir(target);
    const sources = await this.from.readdir(path);
    const copies = new Map((await this.to.readdir(target)).map((entry) => [entry.name, entry]));
    const names = new Set(sources.map(({ name }) => name));
    // Removing comes first: on a case-blind disk, an old spelling may be the very file to be written.
    for (const [name, extra] of copies) {
      if (!names.has(name))
        await this.guard(childOf(path, name), () => this.sync(undefined, extra));
    }
    for (const source of sources)
      await this.guard(source.path, () => this.sync(source, copies.get(source.name)));
  }

  private async syncFile(source: Entry, copy: Entry | undefined): Promise<void> {
    const { from, to, options } = this;
    const path = this.targetOf(source.path);
    if (await this.isSame(source, copy)) return this.count('skipped');
    const written = await to.writeFile(path, await readContent(from, source), {
      ...this.detailsOf(source),
      signal: options.signal,
    });
    this.equal.set(path, pairOf(source, written));
    this.count('copied');
  }

  /** Times cannot be trusted across storages, so files of one size are compared by content. */
  private async compare(source: Entry, copy: Entry): Promise<boolean> {
    const detailsOf = ({ type, metadata }: Entry) => JSON.stringify([type, metadata]);
    if (this.to.capabilities.metadata && detailsOf(source) !== detailsOf(copy)) return false;
    return hasSameContent([this.from, source], [this.to, copy], this.options.signal);
  }
}
