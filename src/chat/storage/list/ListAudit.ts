import { conversationsFolder } from '../../../base/layout.js';
import { hasCode, ifFound } from '../../../base/errors.js';
import { changeCounts } from '../../../fs/changes.js';
import { namesIn } from '../../../fs/directories.js';
import type { ChatEvents } from '../events.js';
import { chunkPath, conversationFolder, metaPath } from '../format/names.js';
import type { Listed } from '../format/summary.js';
import type { Reader } from '../read/Reader.js';
import { checksumOfFolders } from './checksum.js';
import type { ListIndex } from './ListIndex.js';
import { readRecord } from './records.js';

/** Conversations whose records may be wrong, with the `seq`s at which the list may hold them. */
export type Suspects = Map<string, number[]>;

/**
 * Finds where the stored list is wrong because a person or another program has changed the files
 * without it. Each thing is looked at once, and again after any change that this chat did not make.
 */
export class ListAudit {
  /** The conversations whose records have been compared with their files. */
  readonly checked = new Set<string>();
  /** Records with a higher `seq` were written by a chat since the audit began, and so are right. */
  private lastSuspectSeq: number | undefined;
  /** The count of changes up to which no file can have arrived unnoticed. */
  private seenChanges: number | undefined;
  /** The count of changes to paths at which the list was last found to match the folders. */
  private matchedAt = NaN;
  private readonly reader: Reader;
  private readonly events: ChatEvents;
  private readonly root: string;

  constructor(reader: Reader, events: ChatEvents, root: string) {
    this.reader = reader;
    this.events = events;
    this.root = root;
  }

  /** Called with the highest `seq` that was stored before this chat first read the list. */
  begin(seq: number): void {
    this.lastSuspectSeq ??= seq;
  }

  /** Starts over if anything has changed from outside since the last call. */
  catchUp(list: ListIndex): void {
    const changes = changeCounts.all + this.events.outsideCount;
    if (changes !== (this.seenChanges ?? changes)) {
      this.checked.clear();
      this.lastSuspectSeq = list.seq;
    }
    this.seenChanges = changes;
  }

  /** Has everything looked at again. */
  restart(): void {
    this.seenChanges = this.matchedAt = NaN;
  }

  /** Runs one of the chat's own changes, which gives no reason to start over. */
  async ignoring<T>(work: () => Promise<T>): Promise<T> {
    const { all, ofPaths } = changeCounts;
    const result = await work();
    if (this.seenChanges !== undefined) this.seenChanges += changeCounts.all - all;
    this.matchedAt += changeCounts.ofPaths - ofPaths;
    return result;
  }

  /** Compares sizes alone, which notices edits by other programs without reading any message. */
  async findStale(records: Listed[]): Promise<Suspects> {
    const stale = new Map<string, number[]>();
    const sizeOf = (path: string) =>
      ifFound(this.reader.fs.stat(path)).then(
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
      seq <= (this.lastSuspectSeq ?? 0) && !this.checked.has(convId);
    await Promise.all(records.filter(isUnchecked).map(check));
    return stale;
  }

  /** Finds conversations whose folders were copied in, or removed, from outside. */
  async compareFolders(list: ListIndex): Promise<Suspects> {
    const suspects: Suspects = new Map();
    const { reader, events, root } = this;
    const pathChanges = changeCounts.ofPaths + events.outsideCount;
    if (this.matchedAt === pathChanges) return suspects;
    const names = await namesIn(reader.fs, conversationsFolder(root));
    if (checksumOfFolders(names) !== (await list.checksum())) {
      const unlisted = new Set(names.map((name) => `${conversationsFolder(root)}/${name}`));
      for (const { convId, seq } of await list.readAll()) {
        if (!unlisted.delete(conversationFolder(root, convId))) suspects.set(convId, [seq]);
      }
      for (const folder of unlisted) {
        const record = await readRecord(reader, root, folder);
        if (record) suspects.set(record.convId, []);
      }
    }
    if (!suspects.size) this.matchedAt = pathChanges;
    return suspects;
  }
}
