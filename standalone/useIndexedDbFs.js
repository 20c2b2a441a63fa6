'use client';
// useIndexedDbFs from cubbyfs (MIT licence), as one file to paste and own. Needs: react, idb.
// It stores what the cubbyfs package stores, so either opens the other's files.
import { openDB } from 'idb';
import { useEffect, useState } from 'react';

// The format. `entries` has a row for each file and directory. A file is its blocks, which
// `blocks` keeps under [the row's body, the offset where the block ends], and then its row's tail.
const FORMAT = 1;
const STORES = ['entries', 'blocks'];
const MAX_TAIL_BYTES = 8 << 10;
const MAX_BLOCK_BYTES = 256 << 10;
const ROOT = { kind: 'directory', size: 0, modifiedAt: 0, version: 'root' };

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
  constructor(code, message, path, cause) {
    super(path ? `${path}: ${message}` : message, { cause });
    this.name = 'FsError';
    this.code = code;
    this.path = path;
  }
}

const notFound = (path) => new FsError('NOT_FOUND', 'Nothing is stored there.', path);
const taken = (path) => new FsError('ALREADY_EXISTS', 'It already exists.', path);
const notEmpty = (path) => new FsError('NOT_EMPTY', 'The directory is not empty.', path);
const notA = (kind, path) =>
  new FsError(`NOT_A_${kind.toUpperCase()}`, `It is not a ${kind}.`, path);

/** `a//./b/` gives `/a/b`. */
function normalize(input) {
  const invalid = () => new FsError('INVALID_PATH', 'The path is not valid.', String(input));
  if (typeof input !== 'string' || /[\0\p{Cs}]/u.test(input)) throw invalid();
  const names = [];
  for (const name of input.split('/')) {
    if (name === '..') {
      if (!names.pop()) throw invalid();
    } else if (name && name !== '.') names.push(name);
  }
  const path = `/${names.join('/')}`;
  if (path.length > 4096 || names.length > 48) throw invalid();
  return path;
}

const parentOf = (path) => path.slice(0, path.lastIndexOf('/')) || '/';
const nameOf = (path) => path.slice(path.lastIndexOf('/') + 1);
const childOf = (path, name) => (path === '/' ? `/${name}` : `${path}/${name}`);
const isWithin = (path, top) => path === top || path.startsWith(childOf(top, ''));
const keyOf = (path) => `${parentOf(path)}\0${nameOf(path)}`;
const blocksOf = (body) => IDBKeyRange.bound([body, 0], [body, Infinity]);

// Plain-http pages have no randomUUID.
const randomId = () => crypto.getRandomValues(new Uint32Array(3)).join('-');

function toEntry(path, row) {
  const { kind, size, modifiedAt, version, createdAt, metadata } = row;
  const extension = /[^/]\.([^./]+)$/.exec(path)?.[1]?.toLowerCase() ?? '';
  const guess = TYPES.get(extension) ?? 'application/octet-stream';
  const type = kind === 'file' ? row.type || guess : '';
  const entry = { path, name: nameOf(path), kind, size, type, modifiedAt, version };
  return { ...entry, ...(createdAt && { createdAt }), ...(metadata && { metadata }) };
}

/** Refuses what JSON would lose without a word, such as `NaN`, a `Map` or a `Blob`. */
function stringify(value) {
  function check(key, item) {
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

function concat(parts) {
  const whole = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

async function find(tx, path) {
  return path === '/' ? ROOT : tx.objectStore('entries').get(keyOf(path));
}

async function get(tx, path, kind) {
  const row = await find(tx, path);
  if (!row) throw notFound(path);
  if (kind && row.kind !== kind) throw notA(kind, path);
  return row;
}

async function findIf(tx, path, { ifVersion }) {
  const row = await find(tx, path);
  if (ifVersion === undefined || ifVersion === (row?.version ?? null)) return row;
  throw new FsError('CONFLICT', 'It changed since it was read. Read it again.', path);
}

/** No path holds NUL, so a directory's children are one range of keys, in name order. */
async function children(tx, path) {
  const entries = tx.objectStore('entries');
  const range = IDBKeyRange.bound(`${path}\0`, `${path}\x01`);
  const [keys, rows] = await Promise.all([entries.getAllKeys(range), entries.getAll(range)]);
  return keys.map((key, at) => [childOf(path, `${key}`.split('\0')[1]), rows[at]]);
}

async function put(tx, path, fields) {
  const now = Date.now();
  const row = { createdAt: now, ...fields, modifiedAt: now, version: randomId() };
  await tx.objectStore('entries').put(row, keyOf(path));
  return row;
}

async function makeDirectory(tx, path) {
  const row = await find(tx, path);
  if (row?.kind === 'file') throw notA('directory', path);
  if (row) return false;
  await makeDirectory(tx, parentOf(path));
  await put(tx, path, { kind: 'directory', size: 0 });
  return true;
}

async function read(tx, path) {
  const row = await get(tx, path, 'file');
  const blocks = row.body ? await tx.objectStore('blocks').getAll(blocksOf(row.body)) : [];
  const bytes = concat([...blocks, row.tail ?? []]);
  if (bytes.length !== row.size) throw new FsError('CORRUPT', 'Some of it is missing.', path);
  return { entry: toEntry(path, row), bytes };
}

/** The content of a file after adding `data`. A tail that grows too long becomes blocks. */
async function extend(tx, old, data) {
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

async function remove(tx, path, row) {
  if (row.kind === 'directory') {
    for (const child of await children(tx, path)) await remove(tx, ...child);
  }
  if (row.body) await tx.objectStore('blocks').delete(blocksOf(row.body));
  await tx.objectStore('entries').delete(keyOf(path));
}

async function move(tx, from, row, to) {
  for (const [path, child] of row.kind === 'directory' ? await children(tx, from) : []) {
    await move(tx, path, child, normalize(childOf(to, nameOf(path))));
  }
  await tx.objectStore('entries').delete(keyOf(from));
  await tx.objectStore('entries').put(row, keyOf(to));
}

/** `onLost` is called when the database is deleted, or the site's data is cleared. */
async function connect(name, onLost) {
  let db;
  try {
    db = await openDB(name, FORMAT, {
      upgrade: (created) => STORES.forEach((store) => created.createObjectStore(store)),
      // Letting go at once keeps another tab's upgrade or deletion from hanging.
      blocking: () => (db.close(), onLost()),
      terminated: onLost,
    });
  } catch (cause) {
    throw cause.name === 'VersionError'
      ? new FsError('UNSUPPORTED', 'A newer cubbyfs stored this. Upgrade.', undefined, cause)
      : new FsError('NO_ACCESS', 'Check that the browser allows site data.', undefined, cause);
  }
  if (STORES.every((store) => db.objectStoreNames.contains(store))) return db;
  db.close();
  throw new FsError('UNSUPPORTED', `Another program owns the database "${name}".`);
}

function abort(tx) {
  try {
    tx.abort();
  } catch {
    // It has ended already, and `tx.error` says why if it was rolled back.
  }
}

/** Unchecked, `'utf8'` would count as no options at all, and `recursive: 'false'` as true. */
function checked(options) {
  if (typeof options !== 'object' || !options) {
    throw new FsError('INVALID_ARGUMENT', 'The options must be an object.');
  }
  for (const name of ['overwrite', 'recursive', 'force']) {
    const { [name]: value = false } = options;
    if (typeof value !== 'boolean') {
      throw new FsError('INVALID_ARGUMENT', `${name} must be a boolean.`);
    }
  }
  return options;
}

let hasAskedToPersist = false;

function createFs(name, persist) {
  const channelName = `cubbyfs:indexeddb:${name}`;
  let db;
  let queue = Promise.resolve();

  /** Runs calls in the order that they were made, and makes any failure an `FsError`. */
  async function inTurn(input, work) {
    const path = normalize(input);
    const result = queue.then(() => work(path));
    queue = result.catch(() => {});
    return result.catch((cause) => {
      if (cause instanceof FsError) throw cause;
      const code = cause.name === 'QuotaExceededError' ? 'QUOTA_EXCEEDED' : 'UNKNOWN';
      throw new FsError(code, `Failed with ${cause}`, path, cause);
    });
  }

  function announce(changes) {
    const channel = new BroadcastChannel(channelName);
    channel.postMessage(changes);
    channel.close();
  }

  /** While Chromium clears a site's data, it refuses to open a database for a moment. */
  async function open(delayMs = 20) {
    try {
      return await connect(name, () => announce([{ type: 'remove', path: '/' }]));
    } catch (error) {
      if (!db || error.code !== 'NO_ACCESS' || delayMs > 2000) throw error;
      await new Promise((resolve) => setTimeout(resolve, delayMs));
      return open(delayMs * 2);
    }
  }

  /** All of `work` is stored, or none. It may wait for nothing but its own transaction. */
  async function transact(mode, work) {
    let tx;
    try {
      tx = db?.transaction(STORES, mode);
    } catch {
      // The connection was closed, as iOS does in the background.
    }
    tx ??= (db = await open()).transaction(STORES, mode);
    // A frozen tab's open transaction would hold up every other tab, so it starts again later.
    let resumed;
    const letGo = () => {
      resumed = new Promise((wake) => document.addEventListener('resume', wake, { once: true }));
      abort(tx);
    };
    globalThis.document?.addEventListener('freeze', letGo);
    try {
      return await new Promise((resolve, reject) => {
        // While Chromium clears a site's data, it may tell the connection and never the transaction.
        tx.db.onclose = () => reject(new DOMException('The site data was cleared', 'AbortError'));
        Promise.all([work(tx), tx.done]).then(([result]) => resolve(result), reject);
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

  const reading = (input, work) =>
    inTurn(input, (path) => transact('readonly', (tx) => work(tx, path)));

  /** `work` lists its changes, which the watchers in every tab get once they are stored. */
  async function writing(work) {
    let changes = [];
    const result = await transact('readwrite', (tx) => work(tx, (changes = [])));
    announce(changes);
    if (persist && !hasAskedToPersist) {
      hasAskedToPersist = true;
      // Unless the browser grants this, it may evict the data when space runs low.
      globalThis.navigator?.storage?.persist?.().catch(() => {});
    }
    return result;
  }

  async function write(input, data, options, appends = false) {
    const isBytes = data instanceof ArrayBuffer || ArrayBuffer.isView(data);
    if (typeof data !== 'string' && !isBytes && !(data instanceof Blob)) {
      throw new FsError('INVALID_ARGUMENT', 'data must be a string, bytes or a Blob.');
    }
    const { flag = 'w', encoding = 'utf8' } = checked(options);
    if (flag !== 'w' || !/^utf-?8$/i.test(encoding)) {
      throw new FsError('INVALID_ARGUMENT', 'The flag and encoding of node:fs are not offered.');
    }
    // These are copies, since the caller may change its own before the write's turn comes.
    const blob = new Blob([data]);
    const metadata = options.metadata && JSON.parse(stringify(options.metadata));
    const type = options.type ?? ((!appends && data.type) || undefined);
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

  const readText = async (path) => new TextDecoder().decode((await reading(path, read)).bytes);

  return {
    /** `end` is exclusive, as in `Blob.slice`. */
    readFile: async (path, range = {}) =>
      (await reading(path, read)).bytes.slice(checked(range).start, range.end),
    readText,

    async readJson(path) {
      const text = await readText(path);
      try {
        return JSON.parse(text);
      } catch (cause) {
        throw new FsError('CORRUPT', 'The file is not valid JSON.', normalize(path), cause);
      }
    },

    async getFile(path) {
      const { entry, bytes } = await reading(path, read);
      return new File([bytes], entry.name, { type: entry.type, lastModified: entry.modifiedAt });
    },

    /** Creates parents. A write that fails leaves the old content. */
    writeFile: (path, data, options = {}) => write(path, data, options),
    writeJson: async (path, value, options = {}) => write(path, stringify(value), options),
    appendFile: (path, data, options = {}) => write(path, data, options, true),

    stat: (input) => reading(input, async (tx, path) => toEntry(path, await get(tx, path))),
    exists: async (path) => !!(await reading(path, find)),

    /** Sorted by name. */
    readdir: (input) =>
      reading(input, async (tx, path) => {
        await get(tx, path, 'directory');
        return (await children(tx, path)).map((child) => toEntry(...child));
      }),

    /** Creates parents. It is fine if the directory exists. */
    mkdir: (input) =>
      inTurn(input, (path) =>
        writing(async (tx, changes) => {
          if (await makeDirectory(tx, path)) changes.push({ type: 'write', path });
        }),
      ),

    rm: (input, options = {}) =>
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
    rename: (input, destination, options = {}) =>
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
    watch(input, listener) {
      const path = normalize(input);
      const channel = new BroadcastChannel(channelName);
      channel.onmessage = ({ data }) => {
        for (const change of data) {
          if (isWithin(change.path, path) || isWithin(path, change.path)) listener(change);
        }
      };
      return () => channel.close();
    },
  };
}

// Every hook that names one database shares one `fs`, and so one connection.
const shared = new Map();

function fsNamed(name, persist) {
  const key = `${persist}:${name}`;
  if (!shared.has(key)) shared.set(key, createFs(name, persist));
  return shared.get(key);
}

/**
 * A file system in IndexedDB. `fs` can be used at once. `status` says whether it opened: it is
 * `loading`, `ready`, `unsupported` or `error`.
 */
export function useIndexedDbFs(options = {}) {
  const { name = 'cubbyfs', persist = true } = checked(options);
  const fs = fsNamed(name, persist);
  const [opened, setOpened] = useState();
  useEffect(() => {
    let isCurrent = true;
    fs.exists('/').then(
      () => isCurrent && setOpened({ fs }),
      (failure) => isCurrent && setOpened({ fs, failure }),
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
  };
}

export default useIndexedDbFs;
