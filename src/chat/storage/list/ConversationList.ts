import { FsError, hasCode, vaultAppeared } from '../../../base/errors.js';
import { retryConflicts } from '../../../base/locks.js';
import { entriesIn } from '../../../fs/directories.js';
import type { Entry, Fs } from '../../../fs/types.js';
import { conversationsFolder, HEADER_PATH } from '../../../base/layout.js';
import type { ChatEvents } from '../events.js';
import { readVersioned, versionOf } from '../format/files.js';
import { conversationFolder, listFolder, listLogPath } from '../format/names.js';
import type { Listed } from '../format/summary.js';
import { Cache } from '../read/Cache.js';
import type { Reader } from '../read/Reader.js';
import { ListAudit, type Suspects } from './ListAudit.js';
import { ListIndex } from './ListIndex.js';
import { runQuery, type ListQuery } from './query.js';
import { readRecord } from './records.js';

const REBUILD_GROUP = 64;
const SHORT_LIST = 256;

/** Reads and saves one space's list, and rebuilds it from the conversations where it is wrong. */
export class ConversationList {
  readonly audit: ListAudit;
  private readonly cache: Cache<ListIndex>;
  private readonly fs: Fs;
  private readonly reader: Reader;
  private readonly root: string;
  private wasStored = false;

  constructor(reader: Reader, events: ChatEvents, root: string) {
    this.fs = reader.fs;
    this.reader = reader;
    this.root = root;
    this.audit = new ListAudit(reader, events, root);
    this.cache = new Cache(reader.fs, 1, ({ path, version }) => [[path, version]]);
  }

  /** The list as it was last read or written, which may be out of date. */
  get cached(): ListIndex | undefined {
    return this.cache.peek(this.root);
  }

  /** Whether comparing the list with its folders would hold up a first paint. */
  get isLong(): boolean {
    return (this.cached?.size ?? 0) > SHORT_LIST;
  }

  /** Caches a list that has just been written, or with `undefined` forgets the list. */
  remember(list: ListIndex | undefined): void {
    this.wasStored ||= !!this.cached?.version;
    this.cache.set(this.root, list);
  }

  /** The list as it is now. */
  async load(): Promise<ListIndex> {
    this.wasStored ||= !!this.cached?.version;
    // A list that is not stored has no version that could confirm it.
    if (!this.cached?.version) this.remember(undefined);
    const read = () => this.readLog();
    return (await this.orDiscard(this.cache.get(this.root, read))) ?? read();
  }

  private async readLog(): Promise<ListIndex> {
    const list = new ListIndex(this.fs, listFolder(this.root));
    const file = await this.orDiscard(readVersioned(this.fs, list.path));
    // A list that vanishes beside a key file was moved into a vault, and the chat goes with it.
    if (!file && this.wasStored && (await this.fs.exists(HEADER_PATH))) throw vaultAppeared();
    if (!file) return this.rebuild(null);
    list.version = file.version;
    try {
      list.parse(file.bytes);
    } catch (error) {
      if (!hasCode(error, 'CORRUPT')) throw error;
      return this.rebuild(file.version);
    }
    this.audit.begin(list.seq);
    return list;
  }

  async save(list: ListIndex): Promise<void> {
    const { commit, cleanUp } = list.operations();
    try {
      list.saved(commit, ((await this.fs.batch(commit)).at(-1) as Entry).version);
    } catch (error) {
      // The log was not written, so nothing names the new pages.
      const pages = hasCode(error, 'CONFLICT') ? commit.slice(0, -1) : [];
      await this.fs.batch(pages.map(({ path }) => ({ op: 'rm', path, force: true })));
      throw error;
    }
    this.remember(list);
    await this.fs.batch(cleanUp);
  }

  /** Builds the list again from the conversations, whatever state it is in. */
  replace(): Promise<void> {
    return retryConflicts(async () => {
      const list = await this.build(
        (await this.orDiscard(versionOf(this.fs, listLogPath(this.root)))) ?? null,
      );
      if (list.version !== null || list.top.size) await this.save(list);
    });
  }

  /** Runs `work`, which may read pages. A lost or damaged page has the list rebuilt. */
  async withPages<T>(list: ListIndex, work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      if (!hasCode(error, 'CORRUPT') || !error.path?.startsWith(`${list.folder}/`)) throw error;
      // If the log has moved on, the page was only replaced.
      if ((await versionOf(this.fs, list.path)) === list.version) await this.rebuild(list.version);
      throw new FsError('CONFLICT', { path: list.path, cause: error });
    }
  }

  /** Sets the record of each suspect, and of each pending change, from the conversation itself. */
  async settle(list: ListIndex, suspects = new Map<string, number[]>()): Promise<void> {
    for (const [convId, seqs] of new Map([...list.pending, ...suspects])) {
      const record = await readRecord(
        this.reader,
        this.root,
        conversationFolder(this.root, convId),
      );
      await list.set(convId, record, record ? [...seqs, record.seq] : seqs, true);
    }
  }

  /**
   * Answers each query from one state of the list. With `isFirstLook`, a long list is not compared
   * with its folders, and the caller must ask again.
   */
  query(queries: ListQuery[], isFirstLook = false): Promise<Listed[][]> {
    const run = (list: ListIndex) => Promise.all(queries.map((query) => runQuery(list, query)));
    return this.read(async (list) => {
      const found = await run(list);
      const [unmatched, stale] = await Promise.all([
        isFirstLook && this.isLong ? [] : this.audit.compareFolders(list),
        this.audit.findStale(found.flat()),
      ]);
      const suspects = new Map([...unmatched, ...stale]);
      return suspects.size ? this.heal(list, suspects, run) : found;
    });
  }

  /** Every conversation, newest first. */
  everything(): Promise<Listed[]> {
    return this.read(async (list) => {
      const suspects = await this.audit.compareFolders(list);
      if (suspects.size) {
        await this.settle((list = list.copy()), suspects);
        // The answer is right without it, as on read-only storage.
        await this.save(list).catch(() => {});
      }
      return list.readAll();
    });
  }

  private read<T>(work: (list: ListIndex) => Promise<T>): Promise<T> {
    return retryConflicts(async () => {
      const stored = await this.load();
      this.audit.catchUp(stored);
      return this.withPages(stored, async () => {
        // A pending change may still be under way in another tab, so it is settled only in memory.
        const list = stored.pending.size ? stored.copy() : stored;
        await this.settle(list);
        return work(list);
      });
    });
  }

  /** A log that its storage cannot read, as a vault's may be, is removed so that it is rebuilt. */
  private orDiscard<T>(reading: Promise<T>): Promise<T | undefined> {
    return reading.catch(async (error: unknown) => {
      if (!hasCode(error, 'CORRUPT')) throw error;
      await this.fs.rm(listLogPath(this.root), { force: true });
      return undefined;
    });
  }

  private async heal(
    stale: ListIndex,
    suspects: Suspects,
    run: (list: ListIndex) => Promise<Listed[][]>,
  ) {
    const list = stale.copy();
    let found: Listed[][] = [];
    for (; suspects.size; suspects = await this.audit.findStale(found.flat())) {
      await this.settle(list, suspects);
      for (const convId of suspects.keys()) this.audit.checked.add(convId);
      found = await run(list);
    }
    // The answer is right without it, and what was checked is checked again next time.
    await this.save(list).catch(() => this.audit.restart());
    return found;
  }

  async folders(): Promise<Entry[]> {
    const entries = await entriesIn(this.fs, conversationsFolder(this.root));
    return entries.filter(({ kind }) => kind === 'directory');
  }

  private async build(version: string | null): Promise<ListIndex> {
    const folders = await this.folders();
    const records: (Listed | undefined)[] = [];
    while (folders.length) {
      const group = folders.splice(0, REBUILD_GROUP);
      records.push(
        ...(await Promise.all(group.map(({ path }) => readRecord(this.reader, this.root, path)))),
      );
    }
    const list = new ListIndex(this.fs, listFolder(this.root));
    list.version = version;
    list.fill(records.filter((record) => record !== undefined));
    this.audit.begin(0);
    await list.dropStrayPages();
    return list;
  }

  private async rebuild(version: string | null): Promise<ListIndex> {
    const list = await this.build(version);
    if (version === null && !list.top.size) return list;
    // On read-only or full storage the list still serves, from memory.
    await this.save(list).catch(() => this.remember(list));
    return list;
  }
}
