// The downloads of one `Fs` in this tab. They belong to no component, so they outlive an unmount.
import { Listeners } from '../../base/Listeners.js';
import { checkFs } from '../../base/arguments.js';
import { FsError, hasCode } from '../../base/errors.js';
import { createQueue } from '../../base/locks.js';
import type { Entry, Fs, WriteProgress } from '../../fs/types.js';
import { download, type DownloadOptions } from '../../transfer/download/download.js';
import type { DownloadSource } from '../../transfer/download/requests.js';
import {
  cancelDownload,
  stopDownload,
  type UnfinishedDownload,
} from '../../transfer/download/unfinished.js';
import { errorState, NO_ERROR, type ErrorState } from '../status.js';
import { pathKey } from '../pathKey.js';

/** A download as `useDownload` shows it, with its progress and any error. */
export interface Download extends WriteProgress, ErrorState {
  path: string;
  /** `null` if the source is a function. */
  url: string | null;
  status: 'downloading' | 'paused' | 'done' | 'error';
}

export type StartOptions = Omit<DownloadOptions, 'signal' | 'onProgress'>;

/** Chunks arrive far more often than a progress bar needs to move. */
const RENDER_INTERVAL_MS = 50;

function urlOf(source: DownloadSource): string | null {
  if (typeof source === 'function') return null;
  return source instanceof Request ? source.url : String(source);
}

function createDownloads(fs: Fs | null) {
  const listeners = new Listeners();
  const running = new Map<string, { stop(): void; result: Promise<Entry | null> }>();
  const withDownloadLock = createQueue();
  let own: ReadonlyMap<string, Download> = new Map();

  function show(path: string, next: Download | undefined) {
    const all = new Map(own);
    if (next) all.set(path, next);
    else all.delete(path);
    own = all;
    listeners.emit();
  }

  function ready(): Fs {
    if (fs) return fs;
    throw new FsError('NO_ACCESS');
  }

  async function run(source: DownloadSource, path: string, options: DownloadOptions) {
    const earlier = own.get(path);
    let item: Download = {
      // A finished download leaves nothing to go on from.
      ...{ loaded: 0, total: undefined, ...(earlier?.status !== 'done' && earlier) },
      ...{ path, url: urlOf(source), status: 'downloading', ...NO_ERROR },
    };
    let timer: ReturnType<typeof setTimeout> | undefined;
    const onProgress = (progress: WriteProgress) => {
      item = { ...item, ...progress };
      timer ??= setTimeout(() => {
        timer = undefined;
        show(path, item);
      }, RENDER_INTERVAL_MS);
    };
    show(path, item);
    try {
      const entry = await download(ready(), source, path, { ...options, onProgress });
      show(path, { ...item, status: 'done' });
      return entry;
    } catch (error) {
      const isPaused = hasCode(error, 'ABORTED');
      show(path, {
        ...item,
        status: isPaused ? 'paused' : 'error',
        ...(!isPaused && errorState(error)),
      });
      return null;
    } finally {
      clearTimeout(timer);
    }
  }

  function halt(input: string, work: (path: string) => Promise<unknown>): Promise<boolean> {
    const path = pathKey(input);
    running.get(path)?.stop();
    running.delete(path);
    return withDownloadLock(path, async () => {
      try {
        await work(path);
        return true;
      } catch (error) {
        const known = { path, url: null, loaded: 0, total: undefined, ...own.get(path) };
        show(path, { ...known, status: 'error', ...errorState(error) });
        return false;
      }
    });
  }

  return {
    get: () => own,
    subscribe: listeners.subscribe,
    start: (source: DownloadSource, input: string, options?: StartOptions) => {
      const path = pathKey(input);
      const current = running.get(path);
      if (current) return current.result;
      const controller = new AbortController();
      const result: Promise<Entry | null> = withDownloadLock(path, () =>
        run(source, path, { ...options, signal: controller.signal }),
      ).finally(() => running.get(path)?.result === result && running.delete(path));
      running.set(path, { stop: () => controller.abort(), result });
      return result;
    },
    pause: (input: string) => halt(input, (path) => stopDownload(ready(), path)),
    cancel: (input: string) =>
      halt(input, async (path) => {
        if (own.get(path)?.errorCode !== 'INVALID_PATH') await cancelDownload(ready(), path);
        show(path, undefined);
      }),
  };
}

const byFs = /* @__PURE__ */ new WeakMap<Fs, ReturnType<typeof createDownloads>>();

export function downloadsOf(fs: Fs | null) {
  if (fs) checkFs('fs', fs);
  const downloads = (fs && byFs.get(fs)) ?? createDownloads(fs);
  if (fs) byFs.set(fs, downloads);
  return downloads;
}

/** What is stored, with what only this tab knows: finer progress, errors and finished files. */
export function merge(stored: UnfinishedDownload[], own: ReadonlyMap<string, Download>) {
  // Whether a paused download still exists is for the storage to say.
  const all = new Map([...own].filter(([, { status }]) => status !== 'paused'));
  for (const { isActive, ...found } of stored) {
    const mine = all.get(found.path);
    const isMineNewer = mine && (mine.status !== 'error' || !isActive);
    if (!isMineNewer) {
      all.set(found.path, { ...found, status: isActive ? 'downloading' : 'paused', ...NO_ERROR });
    } else if (!mine.loaded && mine.status !== 'done') {
      all.set(found.path, { ...mine, loaded: found.loaded, total: found.total });
    }
  }
  return [...all.values()].sort((a, b) => (a.path < b.path ? -1 : 1));
}
