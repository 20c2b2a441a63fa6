'use client';
import { useEffect, useMemo, useSyncExternalStore } from 'react';
import { sameJson } from '../../base/json.js';
import type { Entry, Fs } from '../../fs/types.js';
import type { DownloadSource } from '../../transfer/download/requests.js';
import { DOWNLOADS_ROOT } from '../../base/layout.js';
import { listDownloads, type UnfinishedDownload } from '../../transfer/download/unfinished.js';
import { useLiveQuery, type Query } from '../liveQuery.js';
import type { ErrorState, LoadStatus } from '../status.js';
import { downloadsOf, merge, type Download, type StartOptions } from './downloads.js';

/** No action rejects: a failure shows on its download. `status` and `error` are the list's own. */
export interface UseDownloadResult extends ErrorState {
  /** Every tab's unfinished downloads, and those that ended in this one. Sorted by path. */
  downloads: readonly Download[];
  /** The status of reading the list. `idle` while `fs` is `null`. */
  status: LoadStatus;
  /** Starts or resumes. Returns the file, or `null` if it failed or was stopped. */
  start: (source: DownloadSource, path: string, options?: StartOptions) => Promise<Entry | null>;
  /** Stops it in every tab, and keeps the bytes so far. */
  pause: (path: string) => Promise<boolean>;
  /** Stops it, removes the bytes so far and takes it off the list. A finished file stays. */
  cancel: (path: string) => Promise<boolean>;
}

/** A tab that closes in mid-download writes nothing that a watcher would hear. */
const RECHECK_MS = 1000;

const unfinished: Query<UnfinishedDownload[]> = {
  async load(fs, _path, previous) {
    const found = await listDownloads(fs);
    return previous && sameJson(found, previous) ? previous : found;
  },
  // Changes to a download's pieces are ignored, since listing again for each would take quadratic
  // time. The timer updates the progress.
  isAffected: ({ path }, _root, current) =>
    !current.some(({ isActive }) => isActive) || path.split('/').length <= 3,
};

/**
 * Downloads into `fs`, kept current across tabs and reloads. They go on after an unmount.
 * @param fs Any `Fs`. With `null` the hook waits.
 */
export function useDownload(fs: Fs | null): UseDownloadResult {
  const store = useMemo(() => downloadsOf(fs), [fs]);
  const own = useSyncExternalStore(store.subscribe, store.get, store.get);
  const [state, live] = useLiveQuery(unfinished, fs, DOWNLOADS_ROOT);

  const isAnyActive = state.value?.some(({ isActive }) => isActive);
  useEffect(() => {
    if (!isAnyActive) return;
    const timer = setInterval(() => void live.refresh(), RECHECK_MS);
    return () => clearInterval(timer);
  }, [isAnyActive, live]);

  const actions = useMemo(
    () => ({
      start: (...args: Parameters<typeof store.start>) =>
        store.start(...args).finally(live.refresh),
      pause: (path: string) => store.pause(path).finally(live.refresh),
      cancel: (path: string) => store.cancel(path).finally(live.refresh),
    }),
    [store, live],
  );

  return useMemo(() => {
    const { value = [], ...rest } = state;
    // A locked vault must not show the names of its downloads.
    const downloads = state.errorCode === 'LOCKED' ? [] : merge(value, own);
    return { downloads, ...rest, ...actions };
  }, [state, own, actions]);
}
