import type { Change } from '../../fs/types.js';
import type { Directory } from './native.js';
import type { Sink } from './sink.js';

/** Where OPFS and a user's folder differ. The handle driver does the rest for both. */
export interface HandleBackend {
  /** Names the lock and the version stamps. */
  place: string;
  /** Only cubbyfs changes these files, and it appends to them in place. */
  isPrivate: boolean;
  /** Called for each operation, so that it can check permission or make the directory again. */
  root(write: boolean): Promise<Directory>;
  /** The names that an entry may be stored under. A new entry takes the first. */
  spellings(name: string): [string, ...string[]];
  /** The name that an entry is listed under. */
  listedName(stored: string): string;
  /** Holds files that are still being written. */
  staging(root: Directory): Promise<Directory>;
  /** Opens a file to add to its first `keptBytes`, or else to replace it with `sizeBytes`. */
  open(
    handle: FileSystemFileHandle,
    extent: { keptBytes?: number; sizeBytes?: number },
  ): Promise<Sink>;
  /** Hears of each change, with the version that it left. */
  onChange?(change: Change, version: string | undefined): void;
}

/** Chromium's swap files, and ours. Neither is ever listed. */
export const isHidden = (name: string): boolean =>
  name.endsWith('.crswap') || name.startsWith('.cubbyfs-');
