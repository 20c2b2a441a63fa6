'use client';
// useChat from cubbyfs (MIT licence), as one file to paste and own. Needs: react, idb, zustand.
// It stores what the cubbyfs package stores, so the package opens all of its history.
import { openDB } from 'idb';
import { useEffect, useMemo } from 'react';
import { createStore, useStore } from 'zustand';

/** What every method rejects with. Branch on `code`; the message is for people. */
export class FsError extends Error {
  constructor(code, message, path, cause) {
    super(path ? `${path}: ${message}` : message, { cause });
    this.name = 'FsError';
    this.code = code;
    this.path = path;
  }
}

const corrupt = (path) => new FsError('CORRUPT', 'The file is damaged or missing.', path);
const needsPackage = (what, path) =>
  new FsError('UNSUPPORTED', `${what} needs the cubbyfs package, or a newer one.`, path);

function check(isValid, rule) {
  if (!isValid) throw new FsError('INVALID_ARGUMENT', `${rule}.`);
}

const isCount = (value, least) => Number.isSafeInteger(value) && value >= least;

// Plain-http pages have no randomUUID.
const randomId = () => toHex(crypto.getRandomValues(new Uint8Array(8)));
const toHex = (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');

// ---- Files in IndexedDB ----
// `entries` has a row for each file and directory. A file is its blocks, which `blocks` keeps
// under [the row's body, the offset where the block ends], and then its row's tail.

const STORES = ['entries', 'blocks'];
const CHANNEL = 'cubbyfs:indexeddb:cubbyfs';
const MAX_TAIL_BYTES = 8 << 10;
const MAX_BLOCK_BYTES = 256 << 10;

const parentOf = (path) => path.slice(0, path.lastIndexOf('/')) || '/';
const nameOf = (path) => path.slice(path.lastIndexOf('/') + 1);
const keyOf = (path) => `${parentOf(path)}\0${nameOf(path)}`;
const blocksOf = (body) => IDBKeyRange.bound([body, 0], [body, Infinity]);
const find = (tx, path) => tx.objectStore('entries').get(keyOf(path));

async function children(tx, path) {
  const range = IDBKeyRange.bound(`${path}\0`, `${path}\x01`);
  const keys = await tx.objectStore('entries').getAllKeys(range);
  return keys.map((key) => `${key}`.replace('\0', '/'));
}

async function read(tx, path) {
  const row = await find(tx, path);
  if (!row) return undefined;
  const blocks = row.body ? await tx.objectStore('blocks').getAll(blocksOf(row.body)) : [];
  const parts = [...blocks, row.tail ?? new Uint8Array()];
  if (parts.reduce((size, part) => size + part.length, 0) !== row.size) throw corrupt(path);
  const decoder = new TextDecoder('utf-8', { fatal: true });
  try {
    return parts.map((part) => decoder.decode(part, { stream: true })).join('') + decoder.decode();
  } catch {
    throw needsPackage('A file that is not UTF-8', path);
  }
}

async function remove(tx, path) {
  const row = await find(tx, path);
  if (row?.kind === 'directory')
    for (const each of await children(tx, path)) await remove(tx, each);
  if (row?.body) await tx.objectStore('blocks').delete(blocksOf(row.body));
  await tx.objectStore('entries').delete(keyOf(path));
}

/** Writes a file, or with no text makes a directory. Parents are made too. */
async function write(tx, path, text) {
  const kind = text === undefined ? 'directory' : 'file';
  const old = path === '/' ? { kind: 'directory' } : await find(tx, path);
  const code = `NOT_A_${kind.toUpperCase()}`;
  if (old && old.kind !== kind) throw new FsError(code, `It is not a ${kind}.`, path);
  if (old?.kind === 'directory') return;
  await (old ? remove(tx, path) : write(tx, parentOf(path)));
  const bytes = new TextEncoder().encode(text);
  const body = bytes.length > MAX_TAIL_BYTES ? randomId() : undefined;
  for (let start = 0; body && start < bytes.length; start += MAX_BLOCK_BYTES) {
    const block = bytes.slice(start, start + MAX_BLOCK_BYTES);
    await tx.objectStore('blocks').put(block, [body, start + block.length]);
  }
  const now = Date.now();
  const stamp = { createdAt: old?.createdAt ?? now, modifiedAt: now, version: randomId() };
  const row = { kind, size: bytes.length, body, tail: body ? new Uint8Array() : bytes, ...stamp };
  await tx.objectStore('entries').put(row, keyOf(path));
}

async function connect() {
  const upgrade = (db) => STORES.forEach((store) => db.createObjectStore(store));
  try {
    return await openDB('cubbyfs', 1, { upgrade });
  } catch (cause) {
    if (cause.name === 'VersionError') throw needsPackage('This database');
    throw new FsError('NO_ACCESS', 'Check that the browser allows site data.', undefined, cause);
  }
}

let queue = Promise.resolve();

/** Runs `work` after earlier calls. All of it is stored or none, so racing tabs lose nothing. */
function transact(type, locate, work) {
  const result = queue.then(async () => {
    // A transaction ends if it waits for anything else, so the path is worked out first.
    const [path, db] = [await locate(), await connect()];
    const tx = db.transaction(STORES, type === 'read' ? 'readonly' : 'readwrite');
    // While Chromium clears a site's data, it may tell the connection and never the transaction.
    const lost = new Promise((_, fail) => (db.onclose = () => fail(Error('cleared data'))));
    const [value] = await Promise.race([Promise.all([work(tx, path), tx.done]), lost])
      .catch((error) => (tx.error || tx.abort(), Promise.reject(tx.error ?? error)))
      // A connection that is kept blocks upgrades, and goes stale on iOS.
      .finally(() => db.close());
    // Every tab is told of a change, in the words of the package's own events.
    const channel = type === 'read' ? undefined : new BroadcastChannel(CHANNEL);
    channel?.postMessage([{ type, path }]);
    channel?.close();
    return value;
  });
  queue = result.catch(() => {});
  return result.catch((cause) => {
    if (cause instanceof FsError) throw cause;
    const code = cause.name === 'QuotaExceededError' ? 'QUOTA_EXCEEDED' : 'UNKNOWN';
    throw new FsError(code, `Failed with ${cause}`, undefined, cause);
  });
}

// ---- Conversations in files ----
// <namespace>/conv/<convId>/ holds meta.json, and the messages, one a line, in chunks/<n>.ndjson.

const FORMAT = 1;
const MAX_LINE_LENGTH = 16 << 10;
const DEFAULTS = { role: 'user', content: '' };

/** A folder name that no other string shares, on any disk that the files are later copied to. */
async function encodeName(text) {
  check(typeof text === 'string', 'convId, space and namespace must be strings');
  const escaped = (unit) => {
    const hex = unit.charCodeAt(0).toString(16);
    return hex.length > 2 ? `%u${hex.padStart(4, '0')}` : `%${hex.padStart(2, '0')}`;
  };
  // Windows reserves these names, so their first letter is escaped.
  const isReserved = /^(con|prn|aux|nul|(com|lpt)\d)$/.test(text);
  const name = text.replace(isReserved ? /^./ : /[^a-z0-9_-]/g, escaped);
  if (name.length <= 80) return name || '%';
  if (!crypto.subtle) throw needsPackage('On plain http, a name this long');
  const hash = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(name));
  return `${name.slice(0, 32)}%h${toHex(new Uint8Array(hash, 0, 20))}`;
}

function parse(text, path) {
  try {
    return JSON.parse(text ?? '') ?? {};
  } catch {
    throw corrupt(path);
  }
}

const tagOf = (value) => Object.prototype.toString.call(value).slice(8, -1);

/** Refuses what JSON would lose without a word, such as `NaN`, a `Map` or a `Blob`. */
function stringify(value) {
  try {
    return JSON.stringify(value, function (key, item) {
      const isKept =
        Number.isFinite(item) || /^(String|Boolean|Null|Array|Object)$/.test(tagOf(item));
      if (isKept || (item === undefined && !Array.isArray(this))) return item;
      throw new TypeError(`the value of "${key}"`);
    });
  } catch (cause) {
    throw new FsError('INVALID_ARGUMENT', `JSON cannot hold this (${cause}).`, undefined, cause);
  }
}

/** A checked copy of a message, with its defaults. */
function toDraft(message) {
  check(tagOf(message) === 'Object', 'message must be an object');
  if (message.$attachments) throw needsPackage('An attachment');
  const json = stringify({ ...message, id: undefined });
  if (new Blob([json]).size > 16 << 20) throw new FsError('TOO_LARGE', 'The limit is 16 MB.');
  const fields = JSON.parse(json);
  const { role = '', content = '', key = '', status = '', ts = 0, parts = [], parentId } = fields;
  const areTexts = [role, content, key, status].every((text) => typeof text === 'string');
  check(areTexts && typeof ts === 'number', 'role, content and key must be strings; ts, a number');
  const areParts = Array.isArray(parts) && parts.every((part) => typeof part?.type === 'string');
  check(areParts, 'parts must be an array of objects that each have a type');
  check(isCount(parentId ?? 1, 1), 'parentId must be a positive integer or null');
  check(!Object.keys(fields).some((name) => /^\$(?!error$)/.test(name)), '$ names are reserved');
  const text = parts.map((part) => (part.type === 'text' && part.text) || '').join('');
  return { role: 'user', content: text, ts: Date.now(), ...fields };
}

const chunkIndexOf = (meta, id) => Math.floor(Math.max(id - 1, 0) / meta.chunkSize);

/** Adds the next message to the tree of branches, and makes its branch the active one. */
function grow(meta, { id, key, parentId = id - 1 }) {
  meta.leaf = meta.lastId = id;
  if ((parentId ?? 0) !== id - 1) meta.forks.push([id, parentId ?? 0]);
  if (key !== undefined) meta.firstKeyId ??= id;
}

/** The ids on the active branch, oldest first. */
function activeIds({ leaf, forks, deleted }, from = leaf) {
  const [parents, gone] = [new Map(forks), new Set(deleted)];
  const ids = [];
  for (let id = from; id > 0; id = Math.min(parents.get(id) ?? id, id - 1)) {
    if (!gone.has(id)) ids.push(id);
  }
  return ids.reverse();
}

/** Opens the conversation in `folder`, or else starts `blank`, for the rest of the transaction. */
async function load(tx, folder, blank) {
  const metaPath = `${folder}/meta.json`;
  const text = await read(tx, metaPath);
  if (text === undefined && (await find(tx, `${folder}/chunks`))) throw corrupt(metaPath);
  const stored = text === undefined ? undefined : parse(text, metaPath);
  if (stored?.format > FORMAT) throw needsPackage('This conversation', metaPath);
  // `deleting` marks a deletion that was cut short.
  if (stored?.deleting && blank) await remove(tx, folder);
  const meta = stored && !stored.deleting ? stored : blank;
  if (!meta) return undefined;
  const counts = [meta.lastId, meta.leaf, meta.lastId - meta.leaf, meta.seq, meta.chunkSize - 1];
  const areCounts = counts.every((count) => isCount(count, 0));
  if (!areCounts || ![meta.forks, meta.deleted].every(Array.isArray)) throw corrupt(metaPath);

  const chunks = new Map();
  const pathOf = (id) => `${folder}/chunks/${chunkIndexOf(meta, id)}.ndjson`;

  /** The lines of the chunk that holds `id`. */
  const chunkOf = async (id) => {
    const index = chunkIndexOf(meta, id);
    if (!chunks.has(index)) {
      const text = (await read(tx, pathOf(id))) ?? '\n';
      if (/[^\r\n]/.test(text.slice(-1))) throw needsPackage('A cut-off last line', pathOf(id));
      chunks.set(index, text.match(/\S[^\r\n]*/g) ?? []);
    }
    return chunks.get(index);
  };

  const lineOf = async (id) => {
    const line = parse((await chunkOf(id))[(id - 1) % meta.chunkSize], pathOf(id));
    if (line.id !== id || typeof (line.content ?? '') !== 'string') throw corrupt(pathOf(id));
    return line;
  };

  // The package rewrites meta.json only now and then, so later messages are replayed into it.
  if (meta.lastId) await lineOf(meta.lastId);
  while ((await chunkOf(meta.lastId + 1)).length > meta.lastId % meta.chunkSize) {
    const line = await lineOf(meta.lastId + 1);
    grow(meta, line);
    if (typeof line.$seq === 'number' && line.$seq > meta.seq) {
      meta.seq = line.$seq;
      meta.updatedAt = Number(line.$at ?? Math.floor(line.$seq / 1000));
    }
  }
  return { tx, folder, meta, isNew: meta === blank, pathOf, chunkOf, lineOf };
}

/** `ids` are a run of one branch, and `parentId` is the message before them. */
async function messagesOf({ tx, folder, meta, lineOf }, ids) {
  const messages = [];
  let parentId = (ids[0] && activeIds(meta, ids[0]).at(-2)) ?? null;
  for (const id of ids) {
    const { $body, $seq, $at, ...line } = await lineOf(id);
    if (line.$reply) throw needsPackage('A streamed reply that has not ended', folder);
    const bodyPath = `${folder}/bodies/${$body}`;
    const body = $body && parse(await read(tx, bodyPath), bodyPath);
    for (const file of line.$attachments ?? []) file.path = `${folder}/files/${file.path}`;
    if (!line.$deleted) messages.push({ ...DEFAULTS, ...body, ...line, parentId });
    parentId = id;
  }
  return messages;
}

/** The first `limit` messages after `afterId`, or else the last `limit` up to `beforeId`. */
function pageOf(it, { beforeId, afterId, limit = 50 }, leaf) {
  const isInRange = (id) => id > (afterId ?? 0) && id <= (beforeId ?? Infinity);
  const ids = activeIds(it.meta, leaf).filter(isInRange);
  return messagesOf(it, isCount(afterId, 0) ? ids.slice(0, limit) : ids.slice(-limit));
}

/** Writes a message's line, after the last one or in place of its old one. */
async function put({ tx, folder, meta, pathOf, chunkOf }, message) {
  const { id, parentId, key, ...fields } = message;
  let line = JSON.stringify(message);
  if (line.length > MAX_LINE_LENGTH) {
    // A large message gets a file of its own, which keeps its chunk quick to read.
    const $body = `${id}-${randomId()}.json`;
    await write(tx, `${folder}/bodies/${$body}`, JSON.stringify(fields));
    line = JSON.stringify({ id, parentId, key, $body });
  }
  const lines = await chunkOf(id);
  const old = JSON.parse(lines.splice((id - 1) % meta.chunkSize, 1, line)[0] ?? '{}');
  if (old.$body) await remove(tx, `${folder}/bodies/${old.$body}`);
  await write(tx, pathOf(id), `${lines.join('\n')}\n`);
}

/** Adds a message, unless its key is taken. Then it gives the message that has the key. */
async function add(conversation, draft) {
  const { meta, lineOf } = conversation;
  const { key, parentId = activeIds(meta).at(-1) ?? null } = draft;
  for (let id = meta.lastId; key !== undefined && id >= (meta.firstKeyId ?? Infinity); id--) {
    const [first] = (await lineOf(id)).key === key ? await messagesOf(conversation, [id]) : [];
    if (first) return first;
  }
  const isOrphan = parentId && (parentId > meta.lastId || meta.deleted.includes(parentId));
  if (isOrphan) throw new FsError('NOT_FOUND', `There is no message ${parentId}.`);
  const message = { id: meta.lastId + 1, ...draft, parentId };
  await put(conversation, message);
  grow(meta, message);
  await save(conversation);
  return message;
}

/** Reads `message` again. It is `NOT_FOUND` if another tab has deleted or edited it since. */
async function reread(conversation, { id, ts, content }) {
  const [stored] = id <= conversation.meta.lastId ? await messagesOf(conversation, [id]) : [];
  if (stored?.ts === ts && content.startsWith(stored.content)) return stored;
  throw new FsError('NOT_FOUND', `Message ${id} was deleted or edited.`);
}

/** At most 120 code units, cut between two characters as a reader sees them. */
function cut(text) {
  if (text.length <= 120) return text;
  // Firefox before 125 has no Segmenter. There, only surrogate pairs are kept whole.
  const last = Intl.Segmenter && new Intl.Segmenter().segment(text.slice(0, 122)).containing(120);
  return text.slice(0, last?.index || 120).replace(/[\ud800-\udbff]$/, '');
}

function summaryOf(meta, last) {
  const { convId, title, seq, updatedAt, lastId, pinned, archived, metadata } = meta;
  const details = { convId, title, seq, updatedAt, lastId, pinned, archived };
  const preview = last && { id: last.id, role: last.role, content: cut(last.content), ts: last.ts };
  const derived = { lastChunkIndex: chunkIndexOf(meta, lastId), cursor: `${seq}:${convId}` };
  return { ...details, ...(metadata && { metadata }), ...derived, lastPreview: preview ?? null };
}

const latestOf = async (it) => (await pageOf(it, { limit: 1 }))[0];

function blankMeta(convId, space = '', chunkSize = 1) {
  const details = { convId, space, chunkSize, title: 'New Chat', pinned: false, archived: false };
  // `leaf` ends the active branch. `forks` has [id, parent] for each message that does not follow
  // the id before it, where a root's parent is 0.
  const tree = { lastId: 0, leaf: 0, forks: [], deleted: [] };
  return { format: FORMAT, ...details, createdAt: Date.now(), updatedAt: 0, seq: 0, ...tree };
}

/** A conversation that cannot be read stays listed, and hides no other. Opening it says why. */
async function listed(tx, folder) {
  let conversation;
  try {
    conversation = await load(tx, folder);
    return conversation ? [summaryOf(conversation.meta, await latestOf(conversation))] : [];
  } catch (error) {
    if (!(error instanceof FsError)) throw error;
    const convId = unescape(nameOf(folder).replace(/^%$/, ''));
    return [summaryOf(conversation?.meta ?? { ...blankMeta(convId), title: convId })];
  }
}

const newestFirst = (a, b) =>
  b.seq - a.seq || Number(a.convId > b.convId) - Number(a.convId < b.convId);

/** `known` remembers each folder's summary, and a folder that is in it is not read again. */
async function listAll(tx, root, known = new Map()) {
  const folders = await children(tx, `${root}/conv`);
  const unknown = folders.filter((folder) => !known.has(folder));
  await Promise.all(unknown.map(async (folder) => known.set(folder, await listed(tx, folder))));
  return folders.flatMap((folder) => known.get(folder)).sort(newestFirst);
}

/**
 * Gives the next `seq`: microseconds since 1970, or one more than the last if the clock went back.
 * The package keeps an index of conversations in list/, and trusts its memory until top.ndjson
 * changes. So the index is replaced by the `seq` alone, which has the package build it again.
 */
async function nextSeq(tx, root, least) {
  const path = `${root}/list/top.ndjson`;
  const parseLines = (text = '') => text.split(/\n(?=\S)/).map((line) => parse(line, path));
  const index = read(tx, path).then(parseLines);
  // If the index is missing or damaged, the conversations say the same.
  const records = await index.catch(() => listAll(tx, root));
  if (Number(records[0]?.format) > FORMAT) throw needsPackage('This list', path);
  const last = records.reduce((most, { seq }) => Math.max(most, Number(seq) || 0), least);
  const seq = Math.max(Date.now() * 1000, last + 1);
  await remove(tx, `${root}/list`);
  await write(tx, path, `${JSON.stringify({ format: FORMAT, seq })}\n`);
  return seq;
}

/** Ends every change to a conversation, and moves it to the top. */
async function save({ tx, folder, meta }) {
  meta.seq = await nextSeq(tx, parentOf(parentOf(folder)), meta.seq);
  meta.updatedAt = Date.now();
  await write(tx, `${folder}/meta.json`, `${JSON.stringify(meta)}\n`);
}

async function saveTitle(conversation, title) {
  check(typeof title === 'string', 'title must be a string');
  if (new Blob([title]).size > 16 << 10) throw new FsError('TOO_LARGE', 'The limit is 16 KB.');
  conversation.meta.title = title;
  await save(conversation);
  return true;
}

// ---- The methods ----

let hasAskedToPersist = false;

function createChat(namespace, chunkSize, defaultSpace, persist) {
  function askToPersist(result) {
    if (persist && !hasAskedToPersist) globalThis.navigator?.storage?.persist?.().catch(() => {});
    hasAskedToPersist ||= persist;
    return result;
  }
  const rootOf = async ({ space = defaultSpace } = {}) =>
    `/${await encodeName(namespace)}${space === '' ? '' : `/spaces/${await encodeName(space)}`}`;
  const locator = (convId, options) => async () =>
    `${await rootOf(options)}/conv/${await encodeName(convId)}`;

  /** Gives `null` if there is no such conversation. */
  const reading = (convId, options, work) =>
    transact('read', locator(convId, options), async (tx, folder) => {
      const conversation = await load(tx, folder);
      return (conversation && (await work(conversation))) ?? null;
    });

  /** Creates the conversation if need be. */
  const editing = (convId, options, work) =>
    transact('write', locator(convId, options), async (tx, folder) => {
      const blank = blankMeta(convId, options.space ?? defaultSpace, chunkSize);
      return work(await load(tx, folder, blank));
    }).then(askToPersist);

  const methods = {
    /** Optional. Opens the storage. */
    init: () => transact('read', rootOf, async () => {}),

    createConversation: (options = {}) =>
      editing(options.convId ?? randomId(), options, async (it) => {
        if (!it.isNew) throw new FsError('ALREADY_EXISTS', 'Choose another convId.', it.folder);
        await saveTitle(it, options.title ?? it.meta.title);
        return summaryOf(it.meta);
      }),

    /** Newest first. `after` takes a summary's `cursor`, and stays right as the order changes. */
    async listConversations(options = {}) {
      const { page = 1, pageSize = 20, after, pinned, archived = false } = options;
      check(isCount(page, 1) && isCount(pageSize, 1), 'page and pageSize must be 1 or more');
      const [, seq, convId = ''] = /^(\d+):(.*)$/s.exec(after ?? '') ?? [];
      check(after === undefined || seq, "after must be a conversation's cursor");
      return (await transact('read', () => rootOf(options), listAll))
        .filter((each) => each.archived === archived && each.pinned === (pinned ?? each.pinned))
        .filter((each) => !seq || newestFirst({ seq: Number(seq), convId }, each) < 0)
        .slice((page - 1) * pageSize, page * pageSize);
    },

    getConversationPreview: (convId, options = {}) =>
      reading(convId, options, async (it) => summaryOf(it.meta, await latestOf(it))),

    getLatestMessage: (convId, options = {}) => reading(convId, options, latestOf),

    /** Oldest first. `beforeId` is inclusive, and `afterId` is not. */
    async loadHistory(options) {
      const isId = (id) => id === Infinity || isCount(id ?? 0, 0);
      check(isId(options.afterId) && isId(options.beforeId), 'An id must be an integer, 0 or more');
      check(isCount(options.limit ?? 1, 1), 'limit must be a positive integer');
      return (await reading(options.convId, options, (it) => pageOf(it, options))) ?? [];
    },

    /** Creates the conversation if need be. */
    async addMessage(options) {
      const draft = toDraft(options.message);
      return editing(options.convId, options, (it) => add(it, draft));
    },

    setConversationTitle: (convId, title, options = {}) =>
      editing(convId, options, (it) => saveTitle(it, title)),

    /** Erases its text and all that belongs to it, even if it is damaged. */
    deleteConversation: (convId, options = {}) =>
      transact('remove', locator(convId, options), async (tx, folder) => {
        const root = parentOf(parentOf(folder));
        await load(tx, folder).catch((error) => {
          // What a newer version stored is left as it is.
          if (error.code === 'UNSUPPORTED' && error.path === `${folder}/meta.json`) throw error;
        });
        await nextSeq(tx, root, 0);
        await remove(tx, folder);
        // The package keeps a conversation's drafts, and its unsent changes, outside its folder.
        for (const path of await children(tx, `${root}/drafts`))
          if (nameOf(path).startsWith(`${nameOf(folder)}.`)) await remove(tx, path);
        for (const path of await children(tx, `${root}/outbox`))
          if ((await read(tx, path))?.includes(`"convId":${JSON.stringify(convId)},`))
            await remove(tx, path);
        // This tells the package's sync that the conversation was deleted, and not lost.
        await remove(tx, `${root}/synced/${nameOf(folder)}`);
      }),
  };
  return { methods, rootOf, reading, editing };
}

// ---- The view: what is stored, a page at a time, kept current ----

const LIST_PAGE = 20;
const SAVE_REPLY_EVERY_MS = 1000;

/** Passes on each piece of text until `signal` is aborted, which cancels the source. */
async function readText(source, signal, onText) {
  const decoder = new TextDecoder();
  function write(piece) {
    signal.throwIfAborted();
    if (piece instanceof Uint8Array) onText(decoder.decode(piece, { stream: true }));
    else if (typeof piece === 'string') onText(piece);
    else throw needsPackage('A reply that is not text');
  }
  // It is piped because Safari cannot iterate over a ReadableStream.
  if (source instanceof ReadableStream)
    return source.pipeTo(new WritableStream({ write }), { signal });
  if (!Object(source)[Symbol.asyncIterator]) return write(source);
  for await (const piece of source) write(piece);
}

function titleOf({ content }) {
  const characters = [...content.trim().split('\n', 1)[0].slice(0, 121)];
  const title = characters.slice(0, 60).join('');
  return characters.length > 60 ? `${title.trimEnd()}…` : title || 'New Chat';
}

function createView(chat, pageSize) {
  const store = createStore(() => ({
    status: 'loading',
    error: null,
    errorCode: null,
    conversations: [],
    hasMoreConversations: false,
    activeId: null,
    messages: [],
    hasOlder: false,
    isReplying: false,
  }));
  const { getState, setState } = store;
  const summaries = new Map();
  const replies = new Set();
  let listLength = LIST_PAGE;
  // Each `select` makes a new one, so that a page which arrives late goes nowhere.
  let open;
  const latest = {}; // The options that may change without a new view.
  const failures = new Map();

  /** Shows why a part failed, or with no `failure`, that it works again. */
  function report(part, failure) {
    failures.set(part, failure);
    const shown = [...failures.values()].find(Boolean);
    setState({ error: shown?.message ?? null, errorCode: shown?.code ?? null });
  }

  /** Reads again what is at, in or above `paths`. The first call opens the latest conversation. */
  async function refresh(paths, more = 0) {
    listLength += more;
    const isChanged = (folder) =>
      paths.some((path) => folder.startsWith(path) || path.startsWith(`${folder}/`));
    try {
      if (!more && !isChanged(`${await chat.rootOf()}/conv`)) return;
      const all = await transact('read', chat.rootOf, (tx, root) => {
        for (const folder of summaries.keys()) if (isChanged(folder)) summaries.delete(folder);
        return listAll(tx, root, summaries);
      });
      const shown = all.filter((each) => !each.archived);
      const hasMoreConversations = shown.length > listLength;
      setState({ conversations: shown.slice(0, listLength), hasMoreConversations });
      report('list');
      await select(open ? open.convId : (shown[0]?.convId ?? null));
      setState({ status: 'ready' });
    } catch (error) {
      report('list', error);
      if (getState().status === 'loading') setState({ status: 'error' });
    }
  }

  const openReplies = () => [...replies].filter(({ convId }) => convId === open?.convId);

  /** Shows the text that has arrived, which is ahead of what is stored. */
  function showReplies() {
    const texts = new Map(openReplies().map(({ id, content }) => [id, content]));
    const messages = getState().messages.map((each) =>
      texts.has(each.id) ? { ...each, content: texts.get(each.id), status: 'streaming' } : each,
    );
    setState({ messages, isReplying: texts.size > 0 });
  }

  /** Reads the messages that are shown again, with any newer ones, and `more` older ones. */
  async function refreshMessages(more = 0) {
    const view = open;
    if (!view || view.convId === null) return;
    const { firstId } = view;
    try {
      const page = await chat.reading(view.convId, {}, async (it) => {
        const ids = activeIds(it.meta);
        const shown = ids.filter((id) => id >= (view.firstId ?? Infinity)).length;
        // Two calls to `loadOlder` made together ask for the same page.
        const count = Math.max(shown + (view.firstId === firstId ? more : 0), pageSize);
        const messages = await messagesOf(it, ids.slice(-count));
        view.firstId = messages[0]?.id;
        return { messages, hasOlder: ids.length > count };
      });
      if (view !== open) return;
      report('read');
      // After a deletion a new conversation starts, unless the app names this one.
      if (!page && getState().messages.length && view.convId !== latest.convId) await select(null);
      else setState(page ?? { messages: [], hasOlder: false });
    } catch (error) {
      if (view === open) report('read', error);
    }
    showReplies();
  }

  /** Opens a conversation, which need not exist yet. With `null`, `send` starts a new one. */
  async function select(convId) {
    if (open?.convId !== convId) {
      open = { convId };
      setState({ activeId: convId, messages: [], hasOlder: false, isReplying: false });
      report('send');
      report('read');
    }
    await refreshMessages();
  }

  /** Runs `respond`. Until its reply ends, it is stored as a reload should find it: interrupted. */
  async function answer(convId, question) {
    const controller = new AbortController();
    const { signal } = controller;
    const stopped = new Promise((resolve) => signal.addEventListener('abort', () => resolve(null)));
    const reply = { convId, id: 0, content: '', frame: 0, stop: () => controller.abort() };
    const history = async (limit = Infinity) =>
      (await chat.reading(convId, {}, (it) => pageOf(it, { limit }, question.id))) ?? [];
    function show(text) {
      reply.content += text;
      cancelAnimationFrame(reply.frame);
      reply.frame = requestAnimationFrame(showReplies);
    }
    try {
      replies.add(reply);
      const asking = (async () => latest.respond?.({ convId, history, signal }))();
      // If `respond` throws, there is a reply all the same, to hold the error.
      if ((await Promise.race([asking, stopped]).catch(() => '')) == null) return;
      const blank = await chat.editing(convId, {}, async (it) => {
        const { id } = await reread(it, question);
        const branch = activeIds(it.meta).includes(id) ? {} : { parentId: id };
        return add(it, toDraft({ role: 'assistant', status: 'interrupted', ...branch }));
      });
      reply.id = blank.id;
      const keep = (ending) =>
        chat.editing(convId, {}, async (it) => {
          const message = { ...blank, content: reply.content, ...ending };
          // A summary that the package made of the text so far does not cover the rest.
          const { $summary, $covers, ...stored } = await reread(it, message);
          await put(it, { ...stored, ...message });
          await save(it);
        });
      const timer = setInterval(() => keep({}).catch(reply.stop), SAVE_REPLY_EVERY_MS);
      const reading = asking.then((source) => readText(source, signal, show));
      const ending = await Promise.race([reading, stopped]).then(
        () => ({ status: undefined }),
        (error) => ({ status: 'failed', $error: `${error?.message ?? error}` }),
      );
      clearInterval(timer);
      await keep(signal.aborted ? { status: 'stopped' } : ending);
    } catch (error) {
      // Whoever deleted the conversation or the reply needs no word of it.
      if (error.code !== 'NOT_FOUND') report('send', error);
    } finally {
      reply.stop();
      replies.delete(reply);
      await refreshMessages();
    }
  }

  /** Gives the stored message, without waiting for its reply, or else `null` and sets `error`. */
  async function send(input) {
    const draft = toDraft(typeof input === 'string' ? { content: input } : input);
    const { activeId } = getState();
    const convId = activeId ?? randomId();
    report('send');
    if (activeId === null) void select(convId);
    try {
      const [stored, isNew] = await chat.editing(convId, {}, async (it) => {
        const { lastId } = it.meta;
        if (activeId === null) it.meta.title = titleOf(draft);
        return [await add(it, draft), it.meta.lastId > lastId];
      });
      if (isNew && stored.role === 'user' && latest.respond) void answer(convId, stored);
      await refreshMessages();
      return stored;
    } catch (error) {
      report('send', error);
      return null;
    }
  }

  const actions = {
    ...chat.methods,
    select,
    send,
    stop: () => openReplies().forEach((reply) => reply.stop()),
    loadOlder: () => refreshMessages(pageSize),
    loadMoreConversations: () => refresh([], LIST_PAGE),
  };
  return { store, actions, refresh, latest };
}

/** Chat history in IndexedDB, with a live list of conversations and a paged view of the open one. */
export function useChat(options = {}) {
  check(options && typeof options === 'object', 'The options must be an object');
  const { namespace = 'chat', chunkSize = 200, space = '', convId, pageSize = 50 } = options;
  check(isCount(chunkSize, 1) && isCount(pageSize, 1), 'chunkSize and pageSize must be 1 or more');
  // Ignoring an `fs` would put text that was meant for, say, a vault in plain storage.
  const { persist = true } = options;
  if ('fs' in options) throw needsPackage('The option fs');
  const { store, actions, refresh, latest } = useMemo(
    () => createView(createChat(namespace, chunkSize, space, persist), pageSize),
    [namespace, chunkSize, space, persist, pageSize],
  );
  useEffect(() => void Object.assign(latest, { convId, respond: options.respond }));
  useEffect(() => void (convId !== undefined && actions.select(convId)), [actions, convId]);
  useEffect(() => {
    const channel = new BroadcastChannel(CHANNEL);
    channel.onmessage = ({ data }) => refresh(data.map(({ path }) => path));
    void refresh(['/']);
    return () => channel.close();
  }, [refresh]);
  return { ...actions, ...useStore(store) };
}

export default useChat;
