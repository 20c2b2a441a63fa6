import type { ByteRange, Capabilities, Change } from './types.js';

/** Bytes whose buffer is not shared between threads. */
export type Bytes = Uint8Array<ArrayBuffer>;
export type ByteStream = ReadableStream<Bytes>;

/** What a driver knows of a file or directory. */
export interface DriverEntry {
  kind: 'file' | 'directory';
  size: number;
  modifiedAt: number;
  version: string;
  createdAt?: number | undefined;
  type?: string | undefined;
  metadata?: Record<string, unknown> | undefined;
}

/** What a driver's `write` and `append` are told besides the path and the data. */
export interface DriverWrite {
  /**
   * The file that `createFs` found there. A driver with neither transactions nor locks makes its
   * write conditional on this and rejects with `CONFLICT`; `createFs` then tries again.
   */
  previous: DriverEntry | undefined;
  /** The caller depends on `previous`. A driver that cannot check it rejects with `UNSUPPORTED`. */
  isConditional?: boolean | undefined;
  type?: string | undefined;
  metadata?: Record<string, unknown> | undefined;
}

/**
 * A driver's basic steps. Paths are normalized. Before a change, `createFs` has checked kinds and
 * versions, and made the parents. `Body` is what large data arrives as: a stream, or whatever the
 * driver's `stage` gave.
 */
export interface DriverStore<Body = ByteStream> {
  /** `undefined` if nothing is there, below a file too. Never called for the root. */
  stat(path: string): Promise<DriverEntry | undefined>;
  /** In any order. `undefined` if `path` is not a directory. */
  list(path: string): Promise<[name: string, entry: DriverEntry][] | undefined>;
  /** The names that `list` would give, for a driver that finds them sooner. Empty if there are none. */
  listNames?(path: string): Promise<string[]>;
  /**
   * An entry and its bytes, of one version. `undefined` if `path` is not a file. `range` is as in
   * `Blob.slice`. Give a lazy stream or a Blob where the range is large. With a stream, `file` may
   * be the same bytes on disk, which spares `getFile` a copy.
   */
  read(
    path: string,
    range: ByteRange,
  ): Promise<{ entry: DriverEntry; body: Bytes | Blob | ByteStream; file?: Blob } | undefined>;
  /** Replaces the whole file, or leaves it as it was. The driver may keep `data`. */
  write(path: string, data: Bytes | Body, options: DriverWrite): Promise<DriverEntry>;
  /** Makes one directory. */
  mkdir(path: string): Promise<void>;
  /**
   * Removes a file, or a directory with all that is in it. Unless `recursive`, the directory was
   * listed as empty, and a driver that cannot list everything must not remove what it holds.
   * `isConditional` is as in `DriverWrite`.
   */
  remove(
    path: string,
    previous: DriverEntry,
    recursive: boolean,
    isConditional?: boolean,
  ): Promise<void>;
  /** Adds to an existing file. Without it, the file is read and written again. */
  append?(path: string, data: Bytes | Body, previous: DriverEntry): Promise<DriverEntry>;
  /**
   * Moves a file or directory, replacing a file or an empty directory. Without it, or if it gives
   * `false`, the entry is copied and then removed.
   */
  move?(from: string, to: string): Promise<boolean>;
  /** Whether two different paths are spellings of one entry, as on a case-blind disk. */
  isAlias?(path: string, other: string): Promise<boolean>;
}

/** What a transaction is going to do, so that a driver can prepare for it. */
export interface TransactionScope {
  write: boolean;
  /** Paths that are about to be looked up, for a driver that can fetch ahead. */
  paths: readonly string[];
}

interface DriverBase<Body> {
  /**
   * Names the storage. Drivers with one `place` share locks and change events, across tabs.
   * Leave it out for storage that only this object can reach.
   */
  place?: string | undefined;
  /** `writable` defaults to `true`, and the others to `false`. */
  capabilities?: Partial<Capabilities>;
  /** Takes in a stream before any lock is held, so that a slow source delays nobody. */
  stage?(stream: ByteStream, path: string): Promise<Body>;
  /** Frees what `stage` gave, after a write that failed. */
  discard?(body: Body): Promise<void>;
  /** Reports changes that other programs make at or below `path`. Returns a function to stop. */
  watch?(path: string, report: (change: Change) => void): () => void;
  close?(): Promise<void>;
}

interface Transactional<Body> {
  /**
   * Runs `work` in isolation, resolving once it is committed. `work` awaits only the store, and
   * may be run again after a rollback.
   */
  transact<T>(scope: TransactionScope, work: (store: DriverStore<Body>) => Promise<T>): Promise<T>;
}

export type TransactionalDriver<Body> = DriverBase<Body> & Transactional<Body>;

/**
 * The storage behind an `Fs`. It has either plain steps, which `createFs` runs under a lock, or
 * transactions of its own.
 */
export type Driver<Body = ByteStream> = DriverBase<Body> &
  (DriverStore<Body> | Transactional<Body>);
