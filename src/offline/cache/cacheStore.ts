// The stored side of a file cache, which pages and the service worker share. docs/reference/offline.md
// describes its format.
import { indexedDbFs } from '../../drivers/indexeddb/indexedDbFs.js';
import { checkFs, invalidArgument } from '../../base/arguments.js';
import { entriesIn } from '../../fs/directories.js';
import type { FsErrorCode } from '../../base/errors.js';
import { CACHE_ROOT } from '../../base/layout.js';
import { withLock } from '../../base/locks.js';
import type { Fs } from '../../fs/types.js';
import { ifSound, isId, keyOf, readRecord } from '../../fs/records.js';

export const FORMAT = 1;
/** A body with no record is still being put in place, unless it is this old. */
const ABANDONED_MS = 60 * 60 * 1000;

/** One response that a file cache has stored. */
export interface CachedFile {
  url: string;
  size: number;
  type: string;
  isPinned: boolean;
  /** In milliseconds since 1970, as is `usedAt`. */
  storedAt: number;
  usedAt: number;
}

/** Tells pages that the service worker stored, evicted or skipped a file, or failed to store one. */
export interface FileCacheEvent {
  type:
    'stored' | 'evicted' | 'limit-reached' | 'quota-exceeded' | 'write-skipped' | 'write-failed';
  /** The file that was to be stored. */
  url: string;
  /** For `evicted`: the files that made room for it. */
  evicted?: string[];
  /** For `write-failed`. */
  error?: string;
  errorCode?: FsErrorCode;
}

export interface CacheRecord extends CachedFile {
  format: number;
  /** Names the file of its bytes, which is never written again. */
  body: string;
  headers: Record<string, string>;
}

/** Remembers a file that did not fit, so that it is not fetched again and again. */
export interface Refusal {
  format: number;
  neededBytes: number;
  refusedAt: number;
  /** The storage estimate showed enough room, but the write failed for lack of it. */
  wasDiskFull: boolean;
}

/** Where a file cache is stored. The page and the service worker must give the same values. */
export interface FileCachePlace {
  /** Tells caches apart: letters, digits, `-` and `_`. Default `default`. */
  name?: string | undefined;
  /** Default: the IndexedDB database `cubbyfs-file-cache`. */
  fs?: Fs | undefined;
}

/** Absolute, and without the fragment, which a server never sees. */
export function toCacheUrl(input: string | URL): string {
  try {
    if (typeof input === 'string' || input instanceof URL) {
      return new Request(input).url.replace(/#.*/s, '');
    }
  } catch {
    // Reported below.
  }
  throw invalidArgument('url', 'a valid URL', input);
}

let defaultFs: Fs | undefined;

const toFile = ({ format, body, headers, ...file }: CacheRecord): CachedFile => file;

export const byUrl = (a: CachedFile, b: CachedFile): number => (a.url < b.url ? -1 : 1);

export type CacheStore = ReturnType<typeof openCacheStore>;

export function openCacheStore({
  name = 'default',
  fs = (defaultFs ??= indexedDbFs({ name: 'cubbyfs-file-cache', persist: false })),
}: FileCachePlace) {
  if (typeof name !== 'string' || !/^[\w-]{1,100}$/.test(name)) {
    throw invalidArgument('name', 'letters, digits, "-" and "_"', name);
  }
  checkFs('fs', fs);
  const root = `${CACHE_ROOT}/${name}`;
  const channelName = `cubbyfs:file-cache:${name}`;
  const recordsPath = `${root}/records`;
  const recordPath = (url: string) => `${recordsPath}/${keyOf(url)}.json`;
  const refusalPath = (url: string) => `${root}/refused/${keyOf(url)}.json`;
  const bodyPath = (body: string) => `${root}/bodies/${body}`;
  /**
   * Runs `work` under a lock that all threads share, so that adding up sizes and changing the cache
   * happen together.
   */
  const exclusively = <T>(work: () => Promise<T>) => withLock(`file-cache:${name}`, work);

  const readAt = (path: string) =>
    ifSound(
      readRecord<CacheRecord>(fs, path, {
        format: FORMAT,
        isValid: ({ url, body, size }) =>
          typeof url === 'string' && isId(body) && typeof size === 'number',
      }),
    );
  const find = async (url: string) => (await readAt(recordPath(url)))?.value;

  async function records(): Promise<CacheRecord[]> {
    const entries = await entriesIn(fs, recordsPath);
    const found = await Promise.all(entries.map(({ path }) => readAt(path)));
    return found.flatMap((each) => each?.value ?? []);
  }

  async function remove({ url, body }: CacheRecord) {
    await fs.batch([
      { op: 'rm', path: recordPath(url), force: true },
      { op: 'rm', path: bodyPath(body), force: true },
    ]);
  }

  return {
    fs,
    channelName,
    recordsPath,
    recordPath,
    refusalPath,
    bodyPath,
    exclusively,
    find,
    records,
    remove,
    async findRefusal(url: string) {
      const kind = { format: FORMAT, isValid: () => true };
      return (await ifSound(readRecord<Refusal>(fs, refusalPath(url), kind)))?.value;
    },
    /** Conditional, so that it cannot bring back a file that was removed meanwhile. */
    async amend(url: string, fields: Partial<CachedFile>) {
      const path = recordPath(url);
      const found = await readAt(path);
      if (!found) return;
      await fs.writeJson(path, { ...found.value, ...fields }, { ifVersion: found.version });
    },
    async sweep(kept: CacheRecord[]) {
      const used = new Set(kept.map(({ body }) => body));
      for (const { name: body, path, modifiedAt } of await entriesIn(fs, `${root}/bodies`)) {
        const isAbandoned = !used.has(body) && Date.now() - modifiedAt > ABANDONED_MS;
        if (isAbandoned) await fs.rm(path, { force: true });
      }
    },
    announce(event: FileCacheEvent) {
      const channel = new BroadcastChannel(channelName);
      channel.postMessage(event);
      channel.close();
    },
    list: async (): Promise<CachedFile[]> => (await records()).map(toFile).sort(byUrl),
    /** The file that the record at `path` describes. */
    async fileAt(path: string): Promise<CachedFile | undefined> {
      const found = await readAt(path);
      return found && toFile(found.value);
    },
    has: async (url: string | URL): Promise<boolean> => !!(await find(toCacheUrl(url))),
    delete: (input: string | URL): Promise<boolean> =>
      exclusively(async () => {
        const url = toCacheUrl(input);
        const record = await find(url);
        if (record) await remove(record);
        await fs.rm(refusalPath(url), { force: true });
        return !!record;
      }),
    clear: (): Promise<void> => exclusively(() => fs.rm(root, { recursive: true, force: true })),
  };
}
