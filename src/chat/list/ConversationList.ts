import { changeCount } from '../../fs/changes.js';
import { entriesIn } from '../../fs/directories.js';
import { FsError, hasCode, ifFound } from '../../base/errors.js';
import { retryConflicts } from '../../base/locks.js';
import type { Entry, Fs } from '../../fs/types.js';
import { HEADER_PATH, vaultAppeared } from '../../wrappers/encrypted/keyFile.js';
import type { ChatEvents } from '../events.js';
import { readVersioned, versionOf } from '../format/files.js';
import { parseMeta } from '../format/meta.js';
import {
  chunkPath,
  conversationFolder,
  decodeName,
  listFolder,
  listLogPath,
  metaPath,
} from '../format/names.js';
import type { Reader } from '../read/Reader.js';
import { toListed, type Listed } from './summary.js';
import { ListIndex } from './ListIndex.js';
import { runQuery, type ListQuery } from './query.js';

const REBUILD_GROUP = 32;
/** A list of up to this many is compared with its folders before a listing answers. */
const SHORT_LIST = 256;
/** A longer one is compared this long afterwards, since listing its folders takes a while. */
const COMPARE_DELAY_MS = 1000;

/** Conversations whose records may be wrong, with the `seq`s at which the list may hold them. */
type Suspects = Map<string, number[]>;

/** Keeps one space's list true to its conversations, from which it is derived. */
export class ConversationList {
  /** The list as last read or written. */
  known: ListIndex | undefined;
  /** Counts the times that someone else was seen to have changed the list. */
  epoch = 0;
  private readonly fs: Fs;
  private readonly reader: Reader;
  private readonly root: string;
  /** Records up to this `seq` predate this object, and are checked when they are first shown. */
  private checkThrough: number | undefined;
  private readonly checked = new Set<string>();
  private readonly events: ChatEvents;
  /** The count of changes up to which no file can have arrived unnoticed. */
  private seenChanges: number | undefined;
  /** Whether the list has been compared with the folders since then. */
  private isCompared = false;
  private hasListed = false;
  private wasStored = false;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(reader: Reader, events: ChatEvents, root: string) {
    this.events = events;
    this.fs = reader.fs;
    this.reader = reader;
    this.root = root;
  }

  async load(): Promise<ListIndex> {
    const { known } = this;
    this.wasStored ||= !!known?.version;
    if (known?.version && known.version === (await this.orDiscard(versionOf(this.fs, known.path))))
      return known;
    this.epoch++;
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
    this.checkThrough ??= list.seq;
    return (this.known = list);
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
    this.known = list;
    await this.fs.batch(cleanUp);
  }

  /** Builds the list again from the conversations, whatever state it is in. */
  replace(): Promise<void> {
    return retryConflicts(async () => {
      const list = await this.build(
        (await this.orDiscard(versionOf(this.fs, listLogPath(this.root)))) ?? null,
      );
      this.epoch++;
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
      const record = await this.derive(conversationFolder(this.root, convId));
      await list.set(convId, record, record ? [...seqs, record.seq] : seqs, true);
    }
  }

  /** Runs one of the chat's own changes, which gives no reason to check the list again. */
  async changing<T>(work: () => Promise<T>): Promise<T> {
    const before = changeCount();
    const result = await work();
    if (this.seenChanges !== undefined) this.seenChanges += changeCount() - before;
    return result;
  }

  query(query: ListQuery): Promise<Listed[]> {
    return this.read(async (list) => {
      const isCheap = list.size <= SHORT_LIST + 2 * query.limit;
      const [found, folders] = await Promise.all([
        runQuery(list, query),
        !this.isCompared && isCheap ? this.folders() : undefined,
      ]);
      const stale = await this.findStale(found);
      // One that is gone may hide, from a mere count, another that has come.
      const differs = folders && (stale.size || !list.pages.length || folders.length !== list.size);
      const suspects = new Map([...(differs ? await this.compare(list, folders) : []), ...stale]);
      const result = suspects.size ? await this.heal(list, suspects, query) : found;
      if (folders) this.isCompared = true;
      // A program that lists only once would never see the outcome.
      if (!this.isCompared && this.hasListed) this.compareLater();
      this.hasListed = true;
      return result;
    });
  }

  /** Every conversation, newest first. */
  everything(): Promise<Listed[]> {
    return this.read(async (list) => {
      const suspects = this.isCompared ? undefined : await this.compare(list, await this.folders());
      if (suspects?.size) {
        await this.settle((list = list.copy()), suspects);
        // The answer is right without it, as on read-only storage.
        await this.save(list).catch(() => {});
      }
      this.isCompared = !suspects?.size;
      return list.readAll();
    });
  }

  private read<T>(work: (list: ListIndex) => Promise<T>): Promise<T> {
    return retryConflicts(async () => {
      const stored = await this.load();
      const changes = changeCount() + this.events.outsideCount;
      if (changes !== (this.seenChanges ?? changes)) {
        this.checked.clear();
        this.checkThrough = stored.seq;
        this.isCompared = false;
      }
      this.seenChanges = changes;
      return this.withPages(stored, async () => {
        // A pending change may still be under way in another tab, so it is settled only in memory.
        const list = stored.pending.size ? stored.copy() : stored;
        await this.settle(list);
        return work(list);
      });
    });
  }

  private compareLater(): void {
    this.timer ??= setTimeout(() => {
      const { known } = this;
      this.everything()
        .then(() => known === this.known || this.events.emit(undefined))
        // The next listing meets the same failure, and reports it.
        .catch(() => {})
        .finally(() => (this.timer = undefined));
    }, COMPARE_DELAY_MS);
    // In Node, the timer would keep the process alive.
    (this.timer as { unref?: () => void }).unref?.();
  }

  /** A log that its storage cannot read, as a vault's may be, is removed so that it is rebuilt. */
  private orDiscard<T>(reading: Promise<T>): Promise<T | undefined> {
    return reading.catch(async (error: unknown) => {
      if (!hasCode(error, 'CORRUPT')) throw error;
      await this.fs.rm(listLogPath(this.root), { force: true });
      return undefined;
    });
  }

  private async heal(stale: ListIndex, suspects: Suspects, query: ListQuery) {
    const list = stale.copy();
    let found: Listed[] = [];
    for (; suspects.size; suspects = await this.findStale(found)) {
      await this.settle(list, suspects);
      for (const convId of suspects.keys()) this.checked.add(convId);
      found = await runQuery(list, query);
    }
    // The answer is right without it, and what was checked is checked again next time.
    await this.save(list).catch(() => (this.seenChanges = NaN));
    return found;
  }

  /** Compares sizes alone, which notices edits by other programs without reading any message. */
  private async findStale(records: Listed[]): Promise<Suspects> {
    const stale = new Map<string, number[]>();
    const sizeOf = (path: string) =>
      ifFound(this.fs.stat(path)).then(
        (entry) => entry?.size ?? 0,
        // A vault cannot tell the size of a damaged file, which must hide no other conversation.
        (error: unknown) => (hasCode(error, 'CORRUPT') ? NaN : Promise.reject(error as Error)),
      );
    const check = async ({ convId, seq, lastChunkIndex, bytes }: Listed) => {
      const folder = conversationFolder(this.root, convId);
      const [meta, chunk] = await Promise.all([
        sizeOf(metaPath(folder)),
        sizeOf(chunkPath(folder, lastChunkIndex)),
      ]);
      if (meta + chunk === bytes) this.checked.add(convId);
      else stale.set(convId, [seq]);
    };
    const isUnchecked = ({ convId, seq }: Listed) =>
      seq <= (this.checkThrough ?? 0) && !this.checked.has(convId);
    await Promise.all(records.filter(isUnchecked).map(check));
    return stale;
  }

  /** Finds conversations whose folders were copied in, or removed, from outside. */
  private async compare(list: ListIndex, folders: Entry[]): Promise<Suspects> {
    const unlisted = new Set(folders.map(({ path }) => path));
    const suspects: Suspects = new Map();
    for (const { convId, seq } of await list.readAll()) {
      if (!unlisted.delete(conversationFolder(this.root, convId))) suspects.set(convId, [seq]);
    }
    for (const folder of unlisted) {
      const record = await this.derive(folder);
      if (record) suspects.set(record.convId, []);
    }
    return suspects;
  }

  async folders(): Promise<Entry[]> {
    const entries = await entriesIn(this.fs, `${this.root}/conv`);
    return entries.filter(({ kind }) => kind === 'directory');
  }

  private async derive(folder: string): Promise<Listed | undefined> {
    try {
      return await this.reader.read(folder, async (conversation) => {
        // A folder that was copied under another name would list its original twice.
        if (conversationFolder(this.root, conversation.meta.convId) !== folder) return undefined;
        return toListed(conversation, await this.reader.latest(conversation));
      });
    } catch (error) {
      if (!hasCode(error, 'CORRUPT')) throw error;
      return this.describeDamaged(folder, error);
    }
  }

  /** A damaged conversation stays listed, and hides no other. Opening it reports the damage. */
  private async describeDamaged(folder: string, error: FsError): Promise<Listed | undefined> {
    const path = metaPath(folder);
    const meta = error.path === path ? undefined : parseMeta(await this.fs.readFile(path), path);
    const convId = decodeName(folder.slice(folder.lastIndexOf('/') + 1));
    const blank = {
      convId,
      title: convId,
      seq: 0,
      updatedAt: 0,
      lastId: 0,
      pinned: false,
      archived: false,
    };
    const { title, seq, updatedAt, lastId, pinned, archived, ...rest } =
      typeof meta === 'object' ? meta : blank;
    // With a hashed name and no details it has no convId to be listed by, until it is repaired.
    if (rest.convId === undefined || title === undefined) return undefined;
    const details = { convId: rest.convId, title, seq, updatedAt, lastId, pinned, archived };
    return { ...details, lastChunkIndex: 0, lastPreview: null, bytes: -1 };
  }

  private async build(version: string | null): Promise<ListIndex> {
    const folders = await this.folders();
    const records: (Listed | undefined)[] = [];
    while (folders.length) {
      const group = folders.splice(0, REBUILD_GROUP);
      records.push(...(await Promise.all(group.map(({ path }) => this.derive(path)))));
    }
    const list = new ListIndex(this.fs, listFolder(this.root));
    list.version = version;
    list.fill(records.filter((record) => record !== undefined));
    this.checkThrough ??= 0;
    await list.dropStrayPages();
    return list;
  }

  private async rebuild(version: string | null): Promise<ListIndex> {
    const list = await this.build(version);
    if (version === null && !list.top.size) return list;
    // On read-only or full storage the list still serves, from memory.
    await this.save(list).catch(() => (this.known = list));
    return list;
  }
}
