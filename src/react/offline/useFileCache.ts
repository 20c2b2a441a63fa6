'use client';
import { useEffect, useMemo, useRef } from 'react';
import { checkOptions } from '../../base/arguments.js';
import { FsError, toFsError } from '../../base/errors.js';
import { randomId } from '../../base/ids.js';
import { sameJson } from '../../base/json.js';
import { parentOf } from '../../fs/paths.js';
import type { Fs } from '../../fs/types.js';
import {
  byUrl,
  openCacheStore,
  toCacheUrl,
  type CachedFile,
  type FileCacheEvent,
  type CacheStore,
} from '../../offline/cache/cacheStore.js';
import { serviceWorkers } from '../../offline/serve/shareFile.js';
import { useLiveQuery, type Query } from '../liveQuery.js';
import type { ErrorState, LoadStatus } from '../status.js';

/** Give the same `name` and storage as the service worker gave `createFileCache`. */
export interface UseFileCacheOptions {
  /** Tells caches apart. Default `default`. */
  name?: string | undefined;
  /** Left out, it is the IndexedDB database `cubbyfs-file-cache`. Given as `null` or `undefined`, the hook waits. */
  fs?: Fs | null | undefined;
  /** Told when the worker stores, evicts or skips a file, or fails to store one. */
  onEvent?: ((event: FileCacheEvent) => void) | undefined;
}

interface BackgroundFetchOptions {
  title?: string;
  icons?: { src: string; sizes?: string; type?: string }[];
  downloadTotal?: number;
}

/** The functions reject with an `FsError`. */
export interface UseFileCacheResult extends ErrorState {
  /** Sorted by URL, and kept current. */
  files: readonly CachedFile[];
  /** The status of reading `files`. */
  status: LoadStatus;
  /** Reads `files` afresh. */
  list: () => Promise<CachedFile[]>;
  /** Whether that URL is stored. */
  has: (url: string | URL) => Promise<boolean>;
  /** Returns whether it was there. Pinned files can be deleted too. */
  delete: (url: string | URL) => Promise<boolean>;
  /** Deletes every file, pinned ones too. */
  clear: () => Promise<void>;
  /** Starts a Background Fetch. Returns `false` without that API, or an active service worker. */
  backgroundFetch: (
    urls: readonly (string | URL)[],
    options?: BackgroundFetchOptions,
  ) => Promise<boolean>;
}

interface BackgroundFetchManager {
  fetch(id: string, urls: string[], options?: BackgroundFetchOptions): Promise<unknown>;
}

const NONE: readonly CachedFile[] = [];

const refuse = () =>
  Promise.reject(
    new FsError('NO_ACCESS', { message: 'The cache has no storage yet. Wait for an fs.' }),
  );
const NO_STORAGE = { list: refuse, has: refuse, delete: refuse, clear: refuse };

const backgroundFetch: UseFileCacheResult['backgroundFetch'] = async (urls, options) => {
  try {
    const registration:
      (ServiceWorkerRegistration & { backgroundFetch?: BackgroundFetchManager }) | undefined =
      await serviceWorkers()?.getRegistration();
    if (!registration?.active || !registration.backgroundFetch) return false;
    await registration.backgroundFetch.fetch(
      `cubbyfs-${randomId()}`,
      urls.map(toCacheUrl),
      options,
    );
    return true;
  } catch (error) {
    throw toFsError(error);
  }
};

/** Reads every record once, and then only those that change. `byPath` is by the record's path. */
const cachedFiles = (
  cacheStore: CacheStore,
): Query<{ files: CachedFile[]; byPath: Map<string, CachedFile> }> => ({
  async load(_fs, _path, previous) {
    const files = await cacheStore.list();
    if (previous && sameJson(files, previous.files)) return previous;
    return { files, byPath: new Map(files.map((file) => [cacheStore.recordPath(file.url), file])) };
  },
  async update(_fs, recordsPath, current, changes) {
    const paths = [...new Set(changes.map(({ path }) => path))];
    if (paths.some((path) => parentOf(path) !== recordsPath)) return undefined;
    const found = await Promise.all(paths.map((path) => cacheStore.fileAt(path)));
    const { byPath } = current;
    if (paths.every((path, at) => sameJson(found[at] ?? null, byPath.get(path) ?? null)))
      return current;
    for (const [at, path] of paths.entries()) {
      const file = found[at];
      if (file) byPath.set(path, file);
      else byPath.delete(path);
    }
    return { files: [...byPath.values()].sort(byUrl), byPath };
  },
});

/** What `createFileCache` holds. It reads the storage itself, so the worker need not be running. */
export function useFileCache(options: UseFileCacheOptions = {}): UseFileCacheResult {
  const { name, fs, onEvent } = checkOptions(options);
  const cacheStore = useMemo(() => openCacheStore({ name, fs: fs ?? undefined }), [name, fs]);
  const isWaiting = 'fs' in options && !fs;
  const query = useMemo(() => cachedFiles(cacheStore), [cacheStore]);
  const [state] = useLiveQuery(query, isWaiting ? null : cacheStore.fs, cacheStore.recordsPath);

  const listener = useRef(onEvent);
  useEffect(() => void (listener.current = onEvent));
  useEffect(() => {
    const channel = new BroadcastChannel(cacheStore.channelName);
    channel.onmessage = ({ data }: MessageEvent<FileCacheEvent>) => listener.current?.(data);
    return () => channel.close();
  }, [cacheStore]);

  return useMemo(() => {
    const { value: { files = NONE } = {}, ...rest } = state;
    const { list, has, clear, delete: remove } = isWaiting ? NO_STORAGE : cacheStore;
    return { files, ...rest, list, has, delete: remove, clear, backgroundFetch };
  }, [state, cacheStore, isWaiting]);
}
