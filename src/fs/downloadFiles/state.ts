// The stored format of an unfinished download. docs/reference/downloads.md describes it.
import { hasCode, ifFound } from '../../base/errors.js';
import { randomId } from '../../base/ids.js';
import { DOWNLOADS_ROOT } from '../../base/layout.js';
import { retryConflicts } from '../../base/locks.js';
import type { Fs } from '../types.js';
import { isId, keyOf, readRecord } from '../records.js';

const FORMAT = 1;

/** One version of the remote file. */
export interface Remote {
  /** Names the directory of its bytes, so that two versions can never mix. */
  id: string;
  total?: number | undefined;
  type?: string | undefined;
  etag?: string | undefined;
  /** Only if it is a strong validator. */
  lastModified?: string | undefined;
}

export interface DownloadState {
  format: number;
  /** Names the download's directory and its lock. */
  id: string;
  path: string;
  /** `null` if the source is a function, whose URLs are short-lived secrets. */
  url: string | null;
  remote?: Remote | undefined;
}

export const statePath = (path: string): string => `${DOWNLOADS_ROOT}/${keyOf(path)}.json`;
export const directoryOf = ({ id }: DownloadState): string => `${DOWNLOADS_ROOT}/${id}`;
/** A write here tells every tab to stop. */
export const stopPath = (state: DownloadState): string => `${directoryOf(state)}/stop`;

export const readStateAt = (fs: Fs, file: string) =>
  readRecord<DownloadState>(fs, file, {
    format: FORMAT,
    isValid: ({ id, path, remote }) =>
      isId(id) && typeof path === 'string' && (!remote || isId((remote as Remote).id)),
  });

/** The state of the download to `path`. Of tabs that race to make it, all get the same one. */
export function openState(fs: Fs, path: string, url: string | null): Promise<DownloadState> {
  const file = statePath(path);
  return retryConflicts(async () => {
    let ifVersion: string | null = null;
    try {
      const found = await readStateAt(fs, file);
      if (found) return found.value;
    } catch (error) {
      if (!hasCode(error, 'CORRUPT')) throw error;
      ifVersion = (await ifFound(fs.stat(file)))?.version ?? null;
    }
    const state = { format: FORMAT, id: randomId(), path, url };
    await fs.writeJson(file, state, { ifVersion });
    return state;
  });
}

export async function removeState(fs: Fs, state: DownloadState): Promise<void> {
  const file = statePath(state.path);
  const everything = { recursive: true, force: true };
  // The bytes go first: a crash in between must not leave them where no listing finds them.
  if (state.remote) await fs.rm(`${directoryOf(state)}/${state.remote.id}`, everything);
  await retryConflicts(async () => {
    const found = await readStateAt(fs, file);
    if (found?.value.id === state.id) await fs.rm(file, { ifVersion: found.version });
  });
  // The lease goes last, or a waiting tab would take up a download that has ended.
  await fs.rm(directoryOf(state), everything);
  // This is refused while other downloads are unfinished.
  await Promise.allSettled([fs.rm(DOWNLOADS_ROOT)]);
}
