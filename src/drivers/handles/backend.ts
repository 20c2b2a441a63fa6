import type { Change } from '../../fs/types.js';
import type { Directory } from './native.js';
import type { Content } from './sink.js';

/** A write adds to a file's first `keptBytes`, or else replaces it with `sizeBytes`. */
export interface Extent {
  keptBytes?: number;
  sizeBytes?: number;
}

/** Where OPFS and a user's folder differ. The handle driver does the rest for both. */
export interface HandleBackend {
  /** Names the lock and the version stamps. */
  place: string;
  /** Only cubbyfs changes these files, and it appends to them in place. */
  isPrivate: boolean;
  /**
   * Handles that earlier operations found, by path. Set only where a handle stands for its path,
   * whatever happens to the file, as in Chromium's OPFS.
   */
  recentFiles?: Map<string, FileSystemFileHandle> | undefined;
  /** Called for each operation, so that it can check permission or make the directory again. */
  root(write: boolean): Promise<Directory>;
  /** The names that an entry may be stored under. A new entry takes the first. */
  spellings(name: string): [string, ...string[]];
  /** The name that an entry is listed under. */
  listedName(stored: string): string;
  /** Holds files that are still being written. */
  staging(root: Directory): Promise<Directory>;
  /** A failure leaves the file as it was. */
  write(handle: FileSystemFileHandle, data: Content, extent: Extent): Promise<void>;
  /** Hears of each change, with the version that it left. */
  onChange?(change: Change, version: string | undefined): void;
}

/** Chromium's swap files, and ours. Neither is ever listed. */
export const isHidden = (name: string): boolean =>
  name.endsWith('.crswap') || name.startsWith('.cubbyfs-');
