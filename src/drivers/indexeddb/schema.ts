// The stored format. docs/reference/formats.md describes it; a change needs a new FORMAT and a migration.
import type { Bytes, DriverEntry } from '../../fs/driver.js';
import { nameOf, parentOf } from '../../fs/paths.js';

/** The database's version. */
export const FORMAT = 1;
export const STORES = ['entries', 'blocks'];

/** The most that an entry holds of its file. Every append rewrites this much at worst. */
export const MAX_TAIL_BYTES = 8 << 10;
export const MAX_BLOCK_BYTES = 256 << 10;

/** A value in `entries`. A file's content is its blocks, in order, and then its `tail`. */
export interface Row extends DriverEntry {
  /** Names the file's blocks, if it has any. It stays the same through appends and renames. */
  body?: string | undefined;
  /** A hint that the file has a single block. */
  isOneBlock?: boolean;
  tail?: Bytes;
}

/** No path holds NUL, so a directory's children are one range of keys, in name order. */
export const entryKey = (path: string): string => `${parentOf(path)}\0${nameOf(path)}`;

export const childKeys = (path: string, after = ''): IDBKeyRange =>
  IDBKeyRange.bound(`${path}\0${after}`, `${path}\x01`, true, true);

/** A block's key holds the offset at which it ends, so the block at any offset is one lookup. */
export const blockKeys = (body: string, after = 0, through = Infinity): IDBKeyRange =>
  IDBKeyRange.bound([body, after], [body, through], true);

/**
 * Marks blocks that no entry names yet; the value is when the upload last moved. Marks share the
 * `blocks` store, because each store in a transaction's scope makes it slower.
 */
export const uploadKey = (body: string): IDBValidKey => body;
/** Strings sort before arrays, so this is every mark and no block. */
export const uploadKeys = (): IDBKeyRange => IDBKeyRange.upperBound([], true);
