import {
  checkFs,
  checkFunction,
  checkInteger,
  checkOptional,
  checkOptions,
} from '../../base/arguments.js';
import { notify } from '../../fs/changes.js';
import {
  FsError,
  hasCode,
  ifFound,
  movedError,
  throwIfAborted,
  toFsError,
} from '../../base/errors.js';
import { isWithin, normalize } from '../../fs/paths.js';
import type { Entry, Fs, WriteProgress } from '../../fs/types.js';
import { DOWNLOADS_ROOT, HEADER_PATH } from '../../base/layout.js';
import { toRequest, type DownloadSource } from './requests.js';
import {
  directoryOf,
  openState,
  readStateAt,
  removeState,
  statePath,
  stopPath,
  type DownloadState,
} from '../../fs/downloadFiles/state.js';
import { transfer, type DownloadJob } from './transfer.js';
import { withDownloadLock } from '../../fs/downloadFiles/lock.js';
import { progressOf } from './unfinished.js';

export interface DownloadOptions {
  /** Stops with `ABORTED`. The bytes so far are kept, and the next call resumes. */
  signal?: AbortSignal | undefined;
  /** `total` is unknown without `Content-Length`, or for a compressed body, until the last call. */
  onProgress?: ((progress: WriteProgress) => void) | undefined;
  /** Sent with every request, and never stored. */
  headers?: HeadersInit | undefined;
  /** How often to try again, with no new bytes, after a network error or a 5xx. Default 3. */
  retries?: number | undefined;
  /** Pass `false` for storage that the browser's quota does not cover. Default `true`. */
  checkQuota?: boolean | undefined;
}

/**
 * Waits for the download's lock, then transfers. Returns nothing if the download ended or another
 * tab took it over meanwhile.
 */
async function transferUnderLock(
  job: DownloadJob,
  state: DownloadState,
  stop: () => void,
): Promise<Entry | undefined> {
  const { fs, signal } = job;
  let isWaiting = true;
  const stopWatching = fs.watch(directoryOf(state), ({ type, path }) => {
    if (type !== 'write') return;
    if (path === stopPath(state)) return stop();
    if (!isWaiting) return;
    // Another tab's progress is only for show, so a failure to read it is ignored.
    readStateAt(fs, statePath(state.path))
      .then((found) => found && progressOf(fs, found.value))
      .then((progress) => isWaiting && progress?.loaded && job.report(progress))
      .catch(() => {});
  });
  const current = async () => {
    const found = await readStateAt(fs, statePath(state.path));
    return found?.value.id === state.id ? found : undefined;
  };
  try {
    return await withDownloadLock(fs, state, signal, async () => {
      isWaiting = false;
      const found = await current();
      return found && transfer(job, found.value, found.version);
    });
  } catch (error) {
    if (!hasCode(error, 'CONFLICT')) throw error;
    return undefined;
  } finally {
    isWaiting = false;
    stopWatching();
    // A lease or a last piece may have been written after the download was removed.
    await Promise.allSettled([
      current().then((found) => (found ? undefined : removeState(fs, state))),
    ]);
  }
}

/**
 * Streams a URL into `path`, resuming what an earlier call left. The file appears, or replaces the
 * old one, only when it is whole. Calls for one file, from any tab, share one transfer.
 *
 * A 404 is `NOT_FOUND`, a 401 or 403 `PERMISSION_DENIED`, a full disk `QUOTA_EXCEEDED`, and any
 * other failure of the server or the network `UNKNOWN`.
 */
export async function download(
  fs: Fs,
  source: DownloadSource,
  path: string,
  options: DownloadOptions = {},
): Promise<Entry> {
  const { signal, onProgress, headers, retries = 3, checkQuota = true } = checkOptions(options);
  checkFs('fs', fs);
  path = normalize(path);
  if (isWithin(path, DOWNLOADS_ROOT)) {
    const message = 'This name is reserved for unfinished downloads.';
    throw new FsError('INVALID_PATH', { path, message });
  }
  if (path === HEADER_PATH) {
    const message = "This name is reserved for a vault's key file.";
    throw new FsError('INVALID_PATH', { path, message });
  }
  if (onProgress !== undefined) checkFunction('onProgress', onProgress);
  if (retries !== Infinity) checkInteger('retries', retries, 0);
  checkOptional('checkQuota', checkQuota, 'boolean');
  throwIfAborted(signal, path);

  const controller = new AbortController();
  const stop = () => controller.abort(signal?.reason);
  const fixed = typeof source === 'function' ? undefined : toRequest(source, headers);
  const job: DownloadJob = {
    fs,
    url: fixed?.url ?? null,
    request: async () =>
      fixed ?? toRequest(typeof source === 'function' ? await source() : source, headers),
    signal: controller.signal,
    retries,
    checkQuota,
    report: (progress) => onProgress && notify(onProgress, progress),
  };

  signal?.addEventListener('abort', stop);
  try {
    const before = await ifFound(fs.stat(path));
    if (before?.kind === 'directory') throw new FsError('NOT_A_FILE', { path });
    for (;;) {
      const state = await openState(fs, path, job.url);
      let entry = await transferUnderLock(job, state, stop);
      if (!entry && (job.url === null || state.url === job.url)) {
        const now = await ifFound(fs.stat(path));
        if (now?.version !== before?.version) entry = now;
      }
      if (entry) {
        job.report({ loaded: entry.size, total: entry.size });
        return entry;
      }
      throwIfAborted(job.signal);
    }
  } catch (error) {
    throwIfAborted(job.signal, path);
    throw movedError(toFsError(error), path);
  } finally {
    signal?.removeEventListener('abort', stop);
  }
}
