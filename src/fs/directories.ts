import { ifFound } from '../base/errors.js';
import type { Entry, Fs } from './types.js';

/** What is in a directory. A missing one counts as empty. */
export const entriesIn = async (fs: Fs, path: string): Promise<Entry[]> =>
  (await ifFound(fs.readdir(path))) ?? [];

/** The batch operation that removes whatever is at `path`, if anything is. */
export const removal = (path: string) =>
  ({ op: 'rm', path, recursive: true, force: true }) as const;
