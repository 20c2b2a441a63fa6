// Decides what a file cache has room for, and puts whole responses in it.
import { chunksOf, streamOf } from '../../fs/bytes.js';
import { guessType } from '../../fs/entry.js';
import { FsError, hasCode } from '../../base/errors.js';
import { randomId } from '../../base/ids.js';
import { measureQuota } from '../../base/quota.js';
import { cutShort, isLengthExact, lengthOf, refusal } from '../../drivers/responses.js';
import { FORMAT, type CacheRecord, type Refusal, type CacheStore } from './cacheStore.js';

const KEPT_HEADERS = ['content-type', 'content-disposition', 'etag', 'last-modified'];
/** After this long, the file or the disk may have changed, so it gets another try. */
const REFUSAL_MS = 24 * 60 * 60 * 1000;

export interface Limits {
  quotaShare: number;
  maxBytes: number;
  isPinned: (url: string) => boolean;
}

const sizeOf = (records: CacheRecord[]) => records.reduce((sum, { size }) => sum + size, 0);

export function createCacheWriter(
  cacheStore: CacheStore,
  { quotaShare, maxBytes, isPinned }: Limits,
) {
  const { fs } = cacheStore;
  /**
   * Refusals that could not be stored because the disk is full. They last as long as the worker.
   */
  const unsaved = new Map<string, Refusal>();

  async function survey(url: string) {
    const [all, { quotaBytes, freeBytes }] = await Promise.all([
      cacheStore.records(),
      measureQuota(),
    ]);
    const others = all.filter((record) => record.url !== url);
    const evictable = others
      .filter((record) => !isPinned(record.url))
      .sort((a, b) => a.usedAt - b.usedAt);
    const spareBytes = Math.min(quotaBytes * quotaShare, maxBytes) - sizeOf(others);
    /** The largest file that the cache's limit allows, and that the disk does, after evicting. */
    const limitBytes = spareBytes + sizeOf(evictable);
    const diskBytes = freeBytes + sizeOf(evictable);
    return { all, evictable, spareBytes, freeBytes, limitBytes, diskBytes };
  }

  async function evict(url: string, evictable: CacheRecord[], neededBytes: number) {
    const evicted: string[] = [];
    for (const record of evictable) {
      if (neededBytes <= 0) break;
      await cacheStore.remove(record);
      evicted.push(record.url);
      neededBytes -= record.size;
    }
    if (evicted.length) cacheStore.announce({ type: 'evicted', url, evicted });
  }

  async function refuse(url: string, neededBytes: number, cause: 'limit' | 'quota' | 'disk') {
    const wasDiskFull = cause === 'disk';
    const note: Refusal = { format: FORMAT, neededBytes, refusedAt: Date.now(), wasDiskFull };
    await fs.writeJson(cacheStore.refusalPath(url), note).catch(() => unsaved.set(url, note));
    cacheStore.announce({ type: cause === 'limit' ? 'limit-reached' : 'quota-exceeded', url });
    cacheStore.announce({ type: 'write-skipped', url });
    return false;
  }

  /** Whether a file is worth fetching, given its size if that is known, and what happened before. */
  async function admits(url: string, size: number | undefined): Promise<boolean> {
    const note = unsaved.get(url) ?? (await cacheStore.findRefusal(url));
    const recent = note && Math.abs(Date.now() - note.refusedAt) < REFUSAL_MS ? note : undefined;
    const neededBytes = size ?? recent?.neededBytes ?? 0;
    const { limitBytes, diskBytes } = await survey(url);
    const fits = neededBytes <= Math.min(limitBytes, diskBytes);
    if (fits && !recent?.wasDiskFull) return true;
    if (!recent) return refuse(url, neededBytes, neededBytes > limitBytes ? 'limit' : 'quota');
    cacheStore.announce({ type: 'write-skipped', url });
    return false;
  }

  /**
   * Records a file whose bytes are stored, and only then evicts others, so that a file that fails
   * or cannot fit evicts nothing.
   */
  async function commit(record: CacheRecord): Promise<boolean> {
    const { url, size, body } = record;
    // The cache was cleared meanwhile.
    if (!(await fs.exists(cacheStore.bodyPath(body)))) return false;
    const { all, evictable, spareBytes, limitBytes } = await survey(url);
    if (size > limitBytes) return refuse(url, size, 'limit');
    if (size > spareBytes) cacheStore.announce({ type: 'limit-reached', url });
    await evict(url, evictable, size - spareBytes);
    await fs.writeJson(cacheStore.recordPath(url), record);
    const old = all.find((each) => each.url === url);
    // The file is stored, whatever becomes of the clean-up.
    await Promise.allSettled([
      old && fs.rm(cacheStore.bodyPath(old.body)),
      fs.rm(cacheStore.refusalPath(url), { force: true }),
      cacheStore.sweep([...all, record]),
    ]);
    cacheStore.announce({ type: 'stored', url });
    return true;
  }

  /** Returns whether it had room. Anything but a whole, good response is thrown. */
  async function store(url: string, response: Response): Promise<boolean> {
    const { pathname } = new URL(url);
    const error = refusal(response, pathname);
    if (error) throw error;
    const total = lengthOf(response);
    if (!(await admits(url, total))) return false;
    const { limitBytes } = await cacheStore.exclusively(async () => {
      const room = await survey(url);
      // Old files are evicted before the write only if the disk has no room for the new file beside
      // them.
      if (total && total <= room.diskBytes)
        await evict(url, room.evictable, total - room.freeBytes);
      return room;
    });

    let size = 0;
    async function* checked() {
      try {
        for await (const chunk of response.body ? chunksOf(response.body) : []) {
          if ((size += chunk.length) > limitBytes) break;
          yield chunk;
        }
      } catch (cause) {
        throw cutShort(size, total, cause);
      }
      if (size > limitBytes) throw new FsError('TOO_LARGE');
      if (isLengthExact(response) && size !== (total ?? size)) throw cutShort(size, total);
    }

    const headers: Record<string, string> = {};
    for (const name of KEPT_HEADERS) {
      const value = response.headers.get(name);
      if (value) headers[name] = value;
    }
    const type = (headers['content-type'] ??= guessType(pathname));
    const body = randomId();
    let isStored = false;
    try {
      await fs.writeFile(cacheStore.bodyPath(body), streamOf(checked()));
      const times = { storedAt: Date.now(), usedAt: Date.now() };
      const file = { url, size, type, isPinned: isPinned(url), ...times };
      isStored = await cacheStore.exclusively(() =>
        commit({ format: FORMAT, ...file, body, headers }),
      );
      return isStored;
    } catch (failure) {
      if (!hasCode(failure, 'TOO_LARGE', 'QUOTA_EXCEEDED')) throw failure;
      return await refuse(url, total ?? size, failure.code === 'TOO_LARGE' ? 'limit' : 'disk');
    } finally {
      // If this fails, a later sweep takes it.
      if (!isStored) await Promise.allSettled([fs.rm(cacheStore.bodyPath(body), { force: true })]);
    }
  }

  return { admits, store };
}
