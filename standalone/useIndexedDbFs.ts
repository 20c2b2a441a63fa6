'use client';
// useIndexedDbFs from cubbyfs (MIT licence), as one file to paste and own. Needs: react, idb.
// It stores what the cubbyfs package stores, so either opens the other's files.
import { openDB, type IDBPDatabase, type IDBPTransaction } from 'idb';
import { useEffect, useState } from 'react';

export interface Entry {
  path: string;
  name: string;
  kind: 'file' | 'directory';
  size: number;
  type: string;
  modifiedAt: number;
  /** Changes with every write. */
  version: string;
  createdAt?: number;
  metadata?: Record<string, unknown>;
}

export interface WriteOptions {
  type?: string;
  metadata?: Record<string, unknown>;
  /** With `false`, an existing file is `ALREADY_EXISTS`. */
  overwrite?: boolean;
  /** An entry's `version`, or `null` for "must not exist". A mismatch is `CONFLICT`. */
  ifVersion?: string | null;
}

/** The `remove` of a rename has `movedTo`. */
export type Change = { type: 'write' | 'remove'; path: string; movedTo?: string };
export type Fs = ReturnType<typeof createFs>;

type Bytes = Uint8Array<ArrayBuffer>;
type Condition = Pick<WriteOptions, 'ifVersion'>;
type Tx = IDBPTransaction<unknown, string[], 'readwrite'>;

interface Row extends Omit<Entry, 'path' | 'name' | 'type' | 'metadata'> {
  type?: string | undefined;
  metadata?: Entry['metadata'] | undefined;
  body?: string | undefined;
  tail?: Bytes;
}

// The format. `entries` has a row for each file and directory. A file is its blocks, which
// `blocks` keeps under [the row's body, the offset where the block ends], and then its row's tail.
const FORMAT = 1;
const STORES = ['entries', 'blocks'];
const MAX_TAIL_BYTES = 8 << 10;
const MAX_BLOCK_BYTES = 256 << 10;
const ROOT: Row = { kind: 'directory', size: 0, modifiedAt: 0, version: 'root' };

// For a file that was stored with no type. Add those that your app needs.
const TYPES = new Map([
  ['css', 'text/css'],
  ['csv', 'text/csv'],
  ['html', 'text/html'],
  ['jpeg', 'image/jpeg'],
  ['jpg', 'image/jpeg'],
  ['js', 'text/javascript'],
  ['json', 'application/json'],
  ['md', 'text/markdown'],
  ['pdf', 'application/pdf'],
  ['png', 'image/png'],
  ['svg', 'image/svg+xml'],
  ['txt', 'text/plain'],
]);

/** What every call rejects with. Branch on `code`; the message is for people. */
export class FsError extends Error {
  override name = 'FsError';
  code: string;
  path: string | undefined;

  constructor(code: string, message: string, path?: string, cause?: unknown) {
    super(path ? `${path}: ${message}` : message, { cause });
    this.code = code;
    this.path = path;
  }
}

const notFound = (path: string) => new FsError('NOT_FOUND', 'Nothing is stored there.', path);
const taken = (path: string) => new FsError('ALREADY_EXISTS', 'It already exists.', path);
const notEmpty = (path: string) => new FsError('NOT_EMPTY', 'The directory is not empty.', path);
const notA = (kind: Row['kind'], path: string) =>
  new FsError(`NOT_A_${kind.toUpperCase()}`, `It is not a ${kind}.`, path);

/** `a//./b/` gives `/a/b`. */
function normalize(input: string) {
  const invalid = () => new FsError('INVALID_PATH', 'The path is not valid.', String(input));
  if (typeof input !== 'string' || /[\0\p{Cs}]/u.test(input)) throw invalid();
  const names: string[] = [];
  for (const name of input.split('/')) {
    if (name === '..') {
      if (!names.pop()) throw invalid();
    } else if (name && name !== '.') names.push(name);
  }
  const path = `/${names.join('/')}`;
  if (path.length > 4096 || names.length > 48) throw invalid();
  return path;
}

const parentOf = (path: string) => path.slice(0, path.lastIndexOf('/')) || '/';
const nameOf = (path: string) => path.slice(path.lastIndexOf('/') + 1);
const childOf = (path: string, name: string) => (path === '/' ? `/${name}` : `${path}/${name}`);
const isWithin = (path: string, top: string) => path === top || path.startsWith(childOf(top, ''));
const keyOf = (path: string) => `${parentOf(path)}\0${nameOf(path)}`;
const blocksOf = (body: string) => IDBKeyRange.bound([body, 0], [body, Infinity]);

// Plain-http pages have no randomUUID.
const randomId = () => crypto.getRandomValues(new Uint32Array(3)).join('-');

function toEntry(path: string, row: Row): Entry {
  const { kind, size, modifiedAt, version, createdAt, metadata } = row;
  const extension = /[^/]\.([^./]+)$/.exec(path)?.[1]?.toLowerCase() ?? '';
  const guess = TYPES.get(extension) ?? 'application/octet-stream';
  const type = kind === 'file' ? row.type || guess : '';
  const entry = { path, name: nameOf(path), kind, size, type, modifiedAt, version };
  return { ...entry, ...(createdAt && { createdAt }), ...(metadata && { metadata }) };
}

/** Refuses what JSON would lose without a word, such as `NaN`, a `Map` or a `Blob`. */
function stringify(value: unknown) {
  function check(this: unknown, key: string, item: unknown) {
    const tag = Object.prototype.toString.call(item).slice(8, -1);
    const isDropped = item === undefined && key && !Array.isArray(this);
    if (isDropped || Number.isFinite(item) || /^(String|Boolean|Null|Array|Object)$/.test(tag)) {
      return item;
    }
    throw new TypeError(`"${key}" is ${tag === 'Number' ? item : tag}`);
  }
  try {
    return JSON.stringify(value, check);
  } catch (cause) {
    throw new FsError('INVALID_ARGUMENT', `JSON cannot hold this (${cause}).`, undefined, cause);
  }
}

function concat(parts: Bytes[]) {
  const whole = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

async function find(tx: Tx, path: string): Promise<Row | undefined> {
  return path === '/' ? ROOT : tx.objectStore('entries').get(keyOf(path));
}

async function get(tx: Tx, path: string, kind?: Row['kind']) {
  const row = await find(tx, path);
  if (!row) throw notFound(path);
  if (kind && row.kind !== kind) throw notA(kind, path);
  return row;
}

async function findIf(tx: Tx, path: string, { ifVersion }: Condition) {
  const row = await find(tx, path);
  if (ifVersion === undefined || ifVersion === (row?.version ?? null)) return row;
  throw new FsError('CONFLICT', 'It changed since it was read. Read it again.', path);
}

/** No path holds NUL, so a directory's children are one range of keys, in name order. */
async function children(tx: Tx, path: string) {
  const entries = tx.objectStore('entries');
  const range = IDBKeyRange.bound(`${path}\0`, `${path}\x01`);
  const [keys, rows] = await Promise.all([entries.getAllKeys(range), entries.getAll(range)]);
  return keys.map((key, at): [string, Row] => [childOf(path, `${key}`.split('\0')[1]!), rows[at]]);
}

async function put(tx: Tx, path: string, fields: Omit<Row, 'modifiedAt' | 'version'>) {
  const now = Date.now();
  const row = { createdAt: now, ...fields, modifiedAt: now, version: randomId() };
  await tx.objectStore('entries').put(row, keyOf(path));
  return row;
}

async function makeDirectory(tx: Tx, path: string) {
  const row = await find(tx, path);
  if (row?.kind === 'file') throw notA('directory', path);
  if (row) return false;
  await makeDirectory(tx, parentOf(path));
  await put(tx, path, { kind: 'directory', size: 0 });
  return true;
}

async function read(tx: Tx, path: string) {
  const row = await get(tx, path, 'file');
  const blocks = row.body ? await tx.objectStore('blocks').getAll(blocksOf(row.body)) : [];
  const bytes = concat([...blocks, row.tail ?? []]);
  if (bytes.length !== row.size) throw new FsError('CORRUPT', 'Some of it is missing.', path);
  return { entry: toEntry(path, row), bytes };
}

/** The content of a file after adding `data`. A tail that grows too long becomes blocks. */
async function extend(tx: Tx, old: Pick<Row, 'size' | 'body' | 'tail'>, data: Bytes) {
  const tail = old.tail ? concat([old.tail, data]) : data;
  const size = old.size + data.length;
  if (tail.length <= MAX_TAIL_BYTES) return { size, body: old.body, tail };
  const body = old.body ?? randomId();
  for (let start = 0; start < tail.length; start += MAX_BLOCK_BYTES) {
    const block = tail.slice(start, start + MAX_BLOCK_BYTES);
    await tx.objectStore('blocks').put(block, [body, size - tail.length + start + block.length]);
  }
  return { size, body, tail: new Uint8Array() };
}

async function remove(tx: Tx, path: string, row: Row) {
  if (row.kind === 'directory') {
    for (const child of await children(tx, path)) await remove(tx, ...child);
  }
  if (row.body) await tx.objectStore('blocks').delete(blocksOf(row.body));
  await tx.objectStore('entries').delete(keyOf(path));
}

async function move(tx: Tx, from: string, row: Row, to: string) {
  for (const [path, child] of row.kind === 'directory' ? await children(tx, from) : []) {
    await move(tx, path, child, normalize(childOf(to, nameOf(path))));
  }
  await tx.objectStore('entries').delete(keyOf(from));
  await tx.objectStore('entries').put(row, keyOf(to));
}

/** `onLost` is called when the database is deleted, or the site's data is cleared. */
async function connect(name: string, onLost: () => void) {
  let db: IDBPDatabase;
  try {
    db = await openDB(name, FORMAT, {
      upgrade: (created) => STORES.forEach((store) => created.createObjectStore(store)),
      // Letting go at once keeps another tab's upgrade or deletion from hanging.
      blocking: () => (db.close(), onLost()),
      terminated: onLost,
    });
  } catch (cause) {
    throw (cause as Error).name === 'VersionError'
      ? new FsError('UNSUPPORTED', 'A newer cubbyfs stored this. Upgrade.', undefined, cause)
      : new FsError('NO_ACCESS', 'Check that the browser allows site data.', undefined, cause);
  }
  if (STORES.every((store) => db.objectStoreNames.contains(store))) return db;
  db.close();
  throw new FsError('UNSUPPORTED', `Another program owns the database "${name}".`);
}

function abort(tx: { abort(): void }) {
  try {
    tx.abort();
  } catch {
    // It has ended already, and `tx.error` says why if it was rolled back.
  }
}

/** Unchecked, `'utf8'` would count as no options at all, and `recursive: 'false'` as true. */
function checked<T>(options: T) {
  if (typeof options !== 'object' || !options) {
    throw new FsError('INVALID_ARGUMENT', 'The options must be an object.');
  }
  for (const name of ['overwrite', 'recursive', 'force']) {
    const { [name]: value = false } = options as Record<string, unknown>;
    if (typeof value !== 'boolean') {
      throw new FsError('INVALID_ARGUMENT', `${name} must be a boolean.`);
    }
  }
  return options;
}

let hasAskedToPersist = false;

function createFs(name: string, persist: boolean) {
  const channelName = `cubbyfs:indexeddb:${name}`;
  let db: IDBPDatabase | undefined;
  let queue: Promise<unknown> = Promise.resolve();

  /** Runs calls in the order that they were made, and makes any failure an `FsError`. */
  async function inTurn<T>(input: string, work: (path: string) => Promise<T>) {
    const path = normalize(input);
    const result = queue.then(() => work(path));
    queue = result.catch(() => {});
    return result.catch((cause: Error) => {
      if (cause instanceof FsError) throw cause;
      const code = cause.name === 'QuotaExceededError' ? 'QUOTA_EXCEEDED' : 'UNKNOWN';
      throw new FsError(code, `Failed with ${cause}`, path, cause);
    });
  }

  function announce(changes: Change[]) {
    const channel = new BroadcastChannel(channelName);
    channel.postMessage(changes);
    channel.close();
  }

  /** While Chromium clears a site's data, it refuses to open a database for a moment. */
  async function open(delayMs = 20): Promise<IDBPDatabase> {
    try {
      return await connect(name, () => announce([{ type: 'remove', path: '/' }]));
    } catch (error) {
      if (!db || (error as FsError).code !== 'NO_ACCESS' || delayMs > 2000) throw error;
      await new Promise((resolve) => setTimeout(resolve, delayMs));
      return open(delayMs * 2);
    }
  }

  /** All of `work` is stored, or none. It may wait for nothing but its own transaction. */
  async function transact<T>(mode: IDBTransactionMode, work: (tx: Tx) => Promise<T>): Promise<T> {
    let tx: IDBPTransaction<unknown, string[], IDBTransactionMode> | undefined;
    try {
      tx = db?.transaction(STORES, mode);
    } catch {
      // The connection was closed, as iOS does in the background.
    }
    tx ??= (db = await open()).transaction(STORES, mode);
    // A frozen tab's open transaction would hold up every other tab, so it starts again later.
    let resumed: Promise<unknown> | undefined;
    const letGo = () => {
      resumed = new Promise((wake) => document.addEventListener('resume', wake, { once: true }));
      abort(tx);
    };
    globalThis.document?.addEventListener('freeze', letGo);
    try {
      return await new Promise<T>((resolve, reject) => {
        // While Chromium clears a site's data, it may tell the connection and never the transaction.
        tx.db.onclose = () => reject(new DOMException('The site data was cleared', 'AbortError'));
        Promise.all([work(tx as Tx), tx.done]).then(([result]) => resolve(result), reject);
      });
    } catch (error) {
      abort(tx);
      if (!resumed) throw tx.error ?? error;
    } finally {
      globalThis.document?.removeEventListener('freeze', letGo);
    }
    await resumed;
    return transact(mode, work);
  }

  const reading = <T>(input: string, work: (tx: Tx, path: string) => Promise<T>) =>
    inTurn(input, (path) => transact('readonly', (tx) => work(tx, path)));

  /** `work` lists its changes, which the watchers in every tab get once they are stored. */
  async function writing<T>(work: (tx: Tx, changes: Change[]) => Promise<T>) {
    let changes: Change[] = [];
    const result = await transact('readwrite', (tx) => work(tx, (changes = [])));
    announce(changes);
    if (persist && !hasAskedToPersist) {
      hasAskedToPersist = true;
      // Unless the browser grants this, it may evict the data when space runs low.
      globalThis.navigator?.storage?.persist?.().catch(() => {});
    }
    return result;
  }

  async function write(input: string, data: BlobPart, options: WriteOptions, appends = false) {
    const isBytes = data instanceof ArrayBuffer || ArrayBuffer.isView(data);
    if (typeof data !== 'string' && !isBytes && !(data instanceof Blob)) {
      throw new FsError('INVALID_ARGUMENT', 'data must be a string, bytes or a Blob.');
    }
    const { flag = 'w', encoding = 'utf8' } = checked(options) as Record<string, string>;
    if (flag !== 'w' || !/^utf-?8$/i.test(encoding)) {
      throw new FsError('INVALID_ARGUMENT', 'The flag and encoding of node:fs are not offered.');
    }
    // These are copies, since the caller may change its own before the write's turn comes.
    const blob = new Blob([data]);
    const metadata = options.metadata && JSON.parse(stringify(options.metadata));
    const type = options.type ?? ((!appends && (data as Blob).type) || undefined);
    return inTurn(input, async (path) => {
      const bytes = new Uint8Array(await blob.arrayBuffer());
      return writing(async (tx, changes) => {
        const old = await findIf(tx, path, options);
        if (old?.kind === 'directory') throw notA('file', path);
        if (old && options.overwrite === false) throw taken(path);
        if (!old) await makeDirectory(tx, parentOf(path));
        else if (!appends) await remove(tx, path, old);
        const createdAt = old?.createdAt ?? Date.now();
        const base = (appends && old) || { size: 0, type, metadata, createdAt };
        const content = await extend(tx, base, bytes);
        changes.push({ type: 'write', path });
        return toEntry(path, await put(tx, path, { ...base, ...content, kind: 'file' }));
      });
    });
  }

  const readText = async (path: string) =>
    new TextDecoder().decode((await reading(path, read)).bytes);

  return {
    /** `end` is exclusive, as in `Blob.slice`. */
    readFile: async (path: string, range: { start?: number; end?: number } = {}) =>
      (await reading(path, read)).bytes.slice(checked(range).start, range.end),
    readText,

    async readJson<T = unknown>(path: string) {
      const text = await readText(path);
      try {
        return JSON.parse(text) as T;
      } catch (cause) {
        throw new FsError('CORRUPT', 'The file is not valid JSON.', normalize(path), cause);
      }
    },

    async getFile(path: string) {
      const { entry, bytes } = await reading(path, read);
      return new File([bytes], entry.name, { type: entry.type, lastModified: entry.modifiedAt });
    },

    /** Creates parents. A write that fails leaves the old content. */
    writeFile: (path: string, data: BlobPart, options: WriteOptions = {}) =>
      write(path, data, options),
    writeJson: async (path: string, value: unknown, options: WriteOptions = {}) =>
      write(path, stringify(value), options),
    appendFile: (path: string, data: BlobPart, options: Condition = {}) =>
      write(path, data, options, true),

    stat: (input: string) => reading(input, async (tx, path) => toEntry(path, await get(tx, path))),
    exists: async (path: string) => !!(await reading(path, find)),

    /** Sorted by name. */
    readdir: (input: string) =>
      reading(input, async (tx, path) => {
        await get(tx, path, 'directory');
        return (await children(tx, path)).map((child) => toEntry(...child));
      }),

    /** Creates parents. It is fine if the directory exists. */
    mkdir: (input: string) =>
      inTurn(input, (path) =>
        writing(async (tx, changes) => {
          if (await makeDirectory(tx, path)) changes.push({ type: 'write', path });
        }),
      ),

    rm: (input: string, options: Condition & { recursive?: boolean; force?: boolean } = {}) =>
      inTurn(input, (path) =>
        writing(async (tx, changes) => {
          const row = await findIf(tx, path, checked(options));
          if (!row && options.force) return;
          if (!row) throw notFound(path);
          if (!options.recursive && (await children(tx, path)).length) throw notEmpty(path);
          await remove(tx, path, row);
          changes.push({ type: 'remove', path });
        }),
      ),

    /** Moves a file or a directory. */
    rename: (input: string, destination: string, options: { overwrite?: boolean } = {}) =>
      inTurn(input, (from) =>
        writing(async (tx, changes) => {
          const [to, { overwrite }] = [normalize(destination), checked(options)];
          const [row, old] = [await get(tx, from), await find(tx, to)];
          if (from === to) return;
          if (row.kind === 'directory' && isWithin(to, from)) {
            throw new FsError('INVALID_ARGUMENT', 'A directory cannot go inside itself.', from);
          }
          if (old && !overwrite) throw taken(to);
          if (old && old.kind !== row.kind) throw notA(row.kind, to);
          if (old && (await children(tx, to)).length) throw notEmpty(to);
          await (old ? remove(tx, to, old) : makeDirectory(tx, parentOf(to)));
          await move(tx, from, row, to);
          changes.push({ type: 'remove', path: from, movedTo: to }, { type: 'write', path: to });
        }),
      ),

    /** Reports changes to the path and all below it, from any tab. Call the result to stop. */
    watch(input: string, listener: (change: Change) => void) {
      const path = normalize(input);
      const channel = new BroadcastChannel(channelName);
      channel.onmessage = ({ data }: MessageEvent<Change[]>) => {
        for (const change of data) {
          if (isWithin(change.path, path) || isWithin(path, change.path)) listener(change);
        }
      };
      return () => channel.close();
    },
  };
}

// Every hook that names one database shares one `fs`, and so one connection.
const shared = new Map<string, Fs>();

function fsNamed(name: string, persist: boolean) {
  const key = `${persist}:${name}`;
  if (!shared.has(key)) shared.set(key, createFs(name, persist));
  return shared.get(key)!;
}

/**
 * A file system in IndexedDB. `fs` can be used at once. `status` says whether it opened: it is
 * `loading`, `ready`, `unsupported` or `error`.
 */
export function useIndexedDbFs(options: { name?: string; persist?: boolean } = {}) {
  const { name = 'cubbyfs', persist = true } = checked(options);
  const fs = fsNamed(name, persist);
  const [opened, setOpened] = useState<{ fs: Fs; failure?: FsError }>();
  useEffect(() => {
    let isCurrent = true;
    fs.exists('/').then(
      () => isCurrent && setOpened({ fs }),
      (failure: FsError) => isCurrent && setOpened({ fs, failure }),
    );
    return () => {
      isCurrent = false;
    };
  }, [fs]);
  const failure = opened?.fs === fs ? opened.failure : undefined;
  const failed = failure?.code === 'NO_ACCESS' ? 'unsupported' : 'error';
  return {
    fs,
    status: failure ? failed : opened?.fs === fs ? 'ready' : 'loading',
    error: failure?.message ?? null,
    errorCode: failure?.code ?? null,
  } as const;
}

export default useIndexedDbFs;
