/** A file or directory. */
export interface Entry {
  /** Normalized, such as `/a/b.txt`. */
  path: string;
  name: string;
  kind: 'file' | 'directory';
  /** In bytes; 0 for a directory. */
  size: number;
  /** The MIME type given at writing, else one guessed from the name. Empty for a directory. */
  type: string;
  /** In milliseconds since 1970. */
  modifiedAt: number;
  /** Opaque. Changes with every write; pass it as `ifVersion`. */
  version: string;
  createdAt?: number;
  metadata?: Record<string, unknown>;
}

/** What can be written to a file. A string is stored as UTF-8. */
export type FileData =
  string | ArrayBufferLike | ArrayBufferView | Blob | ReadableStream<Uint8Array>;

/** Byte offsets as in `Blob.slice`: `end` is exclusive, and negative values count from the end. */
export interface ByteRange {
  start?: number | undefined;
  end?: number | undefined;
}

/** Makes a write or a removal depend on the version that the file has. */
export interface Condition {
  /** An entry's `version`, or `null` for "must not exist". A mismatch is `CONFLICT`. */
  ifVersion?: string | null | undefined;
}

export interface WriteProgress {
  /** Bytes taken so far. */
  loaded: number;
  /** Unknown for a stream. */
  total: number | undefined;
}

export interface WriteOptions extends Condition {
  /** Defaults to a Blob's own type, else to a guess from the name. */
  type?: string | undefined;
  /** JSON, up to 64 KB. Replaces any earlier metadata. Needs `capabilities.metadata`. */
  metadata?: Record<string, unknown> | undefined;
  /** With `false`, an existing file is `ALREADY_EXISTS`. Default `true`. */
  overwrite?: boolean | undefined;
  signal?: AbortSignal | undefined;
  onProgress?: ((progress: WriteProgress) => void) | undefined;
}

export interface RemoveOptions extends Condition {
  /** Remove a directory with all that is in it. */
  recursive?: boolean | undefined;
  /** A missing path is no error. */
  force?: boolean | undefined;
}

/** The options of `rename` and `copy`. */
export interface TransferOptions {
  /** Replace a file, or an empty directory, at the destination. Default `false`. */
  overwrite?: boolean | undefined;
}

/** One write, append or removal in a `batch`. */
export type Operation =
  | ({ op: 'write'; path: string; data: FileData } & Pick<
      WriteOptions,
      'ifVersion' | 'type' | 'metadata'
    >)
  | ({ op: 'append'; path: string; data: FileData } & Condition)
  | ({ op: 'rm'; path: string } & RemoveOptions);

/** What `watch` reports: a path that was written or removed. */
export interface Change {
  type: 'write' | 'remove';
  path: string;
  /** On the `remove` of a `rename`: the new path. Not enumerable, so a spread leaves it out. */
  movedTo?: string;
}

/** What an `Fs` can do and what it guarantees, which depends on its storage. */
export interface Capabilities {
  /** A `batch` is all or nothing. Otherwise it runs in order, and stops at the first failure. */
  atomicBatch: boolean;
  /** A `rename` is all or nothing, for directories too. */
  atomicRename: boolean;
  /** An append costs what is appended, not the file's size. */
  cheapAppend: boolean;
  /** `type` and `metadata` are stored. */
  metadata: boolean;
  writable: boolean;
}

/** A file system. Every rejection is an `FsError`. */
export interface Fs {
  readFile(path: string, range?: ByteRange): Promise<Uint8Array<ArrayBuffer>>;
  /** Decodes UTF-8. */
  readText(path: string): Promise<string>;
  /** A file that is not JSON is `CORRUPT`. */
  readJson<T = unknown>(path: string): Promise<T>;
  /** The stream never mixes two versions: if the file is replaced, it may fail with `CONFLICT`. */
  readStream(path: string, range?: ByteRange): Promise<ReadableStream<Uint8Array<ArrayBuffer>>>;
  getFile(path: string): Promise<File>;
  /** Creates parents. Resolves once committed; a failure leaves the old content. */
  writeFile(path: string, data: FileData, options?: WriteOptions): Promise<Entry>;
  /** A value that JSON cannot hold is `INVALID_ARGUMENT`. */
  writeJson(path: string, value: unknown, options?: WriteOptions): Promise<Entry>;
  /** Creates the file if need be. Racing appends are all kept. */
  appendFile(path: string, data: FileData, options?: Condition): Promise<Entry>;
  /** Reads, changes and writes text, keeping type and metadata. `fn` runs again after a race. */
  update(path: string, fn: (text: string | undefined) => string | Promise<string>): Promise<Entry>;
  stat(path: string): Promise<Entry>;
  exists(path: string): Promise<boolean>;
  /** Sorted by name, in code-unit order. */
  readdir(path: string): Promise<Entry[]>;
  /** All below `path`, each directory before its content. */
  walk(path: string): AsyncIterable<Entry>;
  /** Creates parents too. An existing directory is no error. */
  mkdir(path: string): Promise<void>;
  rm(path: string, options?: RemoveOptions): Promise<void>;
  /** Moves a file or directory, creating the destination's parents. */
  rename(from: string, to: string, options?: TransferOptions): Promise<void>;
  copy(from: string, to: string, options?: TransferOptions): Promise<void>;
  /** Gives an entry for each write and append, and `undefined` for each removal. */
  batch(operations: readonly Operation[]): Promise<(Entry | undefined)[]>;
  /**
   * Reports changes to `path` and all below it, from any tab. A directory that is moved or removed
   * is one change, which watchers inside it get too. Returns a function that stops watching.
   */
  watch(path: string, listener: (change: Change) => void): () => void;
  readonly capabilities: Readonly<Capabilities>;
  /** Finishes pending writes, stops watchers and lets go of the storage. A later call reopens it. */
  close(): Promise<void>;
}
