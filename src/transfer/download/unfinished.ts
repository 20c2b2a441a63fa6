import { checkFs } from '../../base/arguments.js';
import { normalize } from '../../fs/paths.js';
import type { Fs, WriteProgress } from '../../fs/types.js';
import { ifSound } from '../../fs/records.js';
import { openPartial } from './partial.js';
import {
  readStateAt,
  removeState,
  statePath,
  type DownloadState,
} from '../../fs/downloadFiles/state.js';
import { isDownloadLocked } from '../../fs/downloadFiles/lock.js';
import { listStates, requestStop } from '../../fs/downloadFiles/stop.js';

/** A download that is running or can be resumed, as `listDownloads` reports it. */
export interface UnfinishedDownload extends WriteProgress {
  path: string;
  /** `null` if the source was a function. */
  url: string | null;
  /** Whether some tab is working on it now. */
  isActive: boolean;
}

export async function progressOf(fs: Fs, state: DownloadState): Promise<WriteProgress> {
  const { remote } = state;
  const loaded = remote ? (await openPartial(fs, state, remote)).size : 0;
  return { loaded, total: loaded > (remote?.total ?? 0) ? undefined : remote?.total };
}

/** The downloads that were begun in `fs`, by any tab, and have not ended. Sorted by path. */
export async function listDownloads(fs: Fs): Promise<UnfinishedDownload[]> {
  checkFs('fs', fs);
  const downloads: UnfinishedDownload[] = [];
  for (const state of await listStates(fs)) {
    const [progress, isActive] = await Promise.all([
      progressOf(fs, state),
      isDownloadLocked(fs, state),
    ]);
    downloads.push({ path: state.path, url: state.url, ...progress, isActive });
  }
  return downloads.sort((a, b) => (a.path < b.path ? -1 : 1));
}

/** Stops the download in every tab, and keeps its bytes. */
export async function stopDownload(fs: Fs, path: string): Promise<DownloadState | undefined> {
  const state = (await ifSound(readStateAt(fs, statePath(normalize(path)))))?.value;
  if (state) await requestStop(fs, state);
  return state;
}

/** Stops a download in every tab, and removes its bytes. A finished file stays. */
export async function cancelDownload(fs: Fs, path: string): Promise<void> {
  checkFs('fs', fs);
  const state = await stopDownload(fs, path);
  if (state) await removeState(fs, state);
}
