// This folder lies below `transfer`, because a vault stops downloads before it encrypts their files.
import { entriesIn } from '../directories.js';
import { ifSound } from '../records.js';
import type { Fs } from '../types.js';
import { isDownloadLocked } from './lock.js';
import { DOWNLOADS_ROOT } from '../../base/layout.js';
import { readStateAt, stopPath, type DownloadState } from './state.js';

/** The state of each unfinished download. Damaged ones are left out. */
export async function listStates(fs: Fs): Promise<DownloadState[]> {
  const states: DownloadState[] = [];
  for (const entry of await entriesIn(fs, DOWNLOADS_ROOT)) {
    const found = entry.kind === 'file' && (await ifSound(readStateAt(fs, entry.path)));
    if (found) states.push(found.value);
  }
  return states;
}

/** Asks the tab that works on a download to stop, and returns whether there is such a tab. */
export async function requestStop(fs: Fs, state: DownloadState): Promise<boolean> {
  if (!(await isDownloadLocked(fs, state))) return false;
  // A full disk must not keep a download from being removed, and stops its owner anyway.
  await Promise.allSettled([fs.writeFile(stopPath(state), '')]);
  return true;
}
