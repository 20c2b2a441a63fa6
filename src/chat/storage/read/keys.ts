// A derived index from a message's `key` to its id, for full chunks. It holds hashes, never keys,
// and a hit is only a hint until the message itself is read. A tombstone is indexed by its digest.
import { ifFound } from '../../../base/errors.js';
import { hashOf } from '../../../base/hash.js';
import { namesIn } from '../../../fs/directories.js';
import type { Operation } from '../../../fs/types.js';
import { parseLine, type Chunk } from '../format/chunks.js';
import { indexedKeyOf, type Conversation } from '../format/conversation.js';
import { digestOf } from '../../../base/digest.js';
import type { Line } from '../format/line.js';
import { chunkIndexOf } from '../format/meta.js';
import type { Reader } from './Reader.js';

/** An index of version 1 has no tombstones, and is built again. */
const INDEX_FORMAT = 2;
const BUCKETS = 64;
const CHUNKS_AT_ONCE = 8;

const bucketOf = (hash: number) => (hash >>> 16) % BUCKETS;
const bucketPath = ({ folder }: Conversation, bucket: number) => `${folder}/keys/${bucket}.txt`;
const statePath = ({ folder }: Conversation) => `${folder}/keys/state.txt`;

/** The first chunk that may hold a key or a deleted one. */
const firstChunkOf = ({ meta }: Conversation) =>
  chunkIndexOf(meta, Math.min(meta.firstKeyId ?? Infinity, meta.deleted[0] ?? Infinity));

const hasIndex = (conversation: Conversation) =>
  firstChunkOf(conversation) < conversation.head.index;

/** How many chunks the index covers. Damage means none, so the index is built again. */
async function coveredChunks(reader: Reader, conversation: Conversation): Promise<number> {
  const state = await ifFound(reader.fs.readText(statePath(conversation)));
  const [, format, createdAt, count] = /^(\d+) (\d+) (\d+)\s*$/.exec(state ?? '') ?? [];
  const isOurs =
    Number(format) === INDEX_FORMAT && Number(createdAt) === conversation.meta.createdAt;
  return isOurs ? Math.min(Number(count), conversation.head.index) : 0;
}

/** The text that the full chunks from `from` up to `to` add to each bucket. */
async function scan(
  reader: Reader,
  conversation: Conversation,
  from: number,
  to: number,
  keyOf = indexedKeyOf,
) {
  const { chunkSize } = conversation.meta;
  const buckets = Array.from({ length: BUCKETS }, () => '');
  function note(chunk: Chunk) {
    chunk.lines.forEach((text, offset) => {
      if (!text.includes('"key"') && !text.includes('"$keyDigest"')) return;
      const line = parseLine(chunk, chunkSize, chunk.index * chunkSize + offset + 1);
      const key = keyOf(line);
      if (key === undefined) return;
      const hash = hashOf(key);
      buckets[bucketOf(hash)] += `\n${hash.toString(36)} ${line.id}`;
    });
  }
  for (let index = Math.max(from, firstChunkOf(conversation)); index < to;) {
    const reading: Promise<Chunk>[] = [];
    while (index < to && reading.length < CHUNKS_AT_ONCE)
      reading.push(reader.chunk(conversation, index++));
    (await Promise.all(reading)).forEach(note);
  }
  return buckets;
}

/** Brings the index up to date, or with `from` 0 builds it anew. Gives the text that it added. */
async function extend(reader: Reader, conversation: Conversation, from: number): Promise<string[]> {
  const { meta, head } = conversation;
  if (from === head.index) return [];
  const buckets = await scan(reader, conversation, from, head.index);
  // Every bucket exists from the start, so that a missing one is known to be lost.
  const existing = from ? await namesIn(reader.fs, `${conversation.folder}/keys`) : [];
  if (from && existing.length <= BUCKETS) return extend(reader, conversation, 0);
  const operations = buckets.flatMap((data, bucket): Operation[] =>
    from && !data
      ? []
      : [{ op: from ? 'append' : 'write', path: bucketPath(conversation, bucket), data }],
  );
  const data = `${INDEX_FORMAT} ${meta.createdAt} ${head.index}\n`;
  // If this fails, the next lookup scans the same chunks and tries again.
  await reader.fs
    .batch([...operations, { op: 'write', path: statePath(conversation), data }])
    .catch(() => {});
  return buckets;
}

export async function updateKeyIndex(reader: Reader, conversation: Conversation): Promise<void> {
  if (hasIndex(conversation))
    await extend(reader, conversation, await coveredChunks(reader, conversation));
}

/** Whether the index holds every key that it claims to cover. A bucket that is lost is made again. */
export async function isKeyIndexSound(reader: Reader, conversation: Conversation) {
  const covered = await coveredChunks(reader, conversation);
  // A message that was deleted after it was indexed is still found by its key's own hash.
  for (const [bucket, text] of (
    await scan(reader, conversation, 0, covered, ({ key }) => key)
  ).entries()) {
    const stored = text && (await ifFound(reader.fs.readText(bucketPath(conversation, bucket))));
    const lines = new Set((stored ?? text).split(/[\r\n]/));
    if (text.split('\n').some((line) => line && !lines.has(line))) return false;
  }
  return true;
}

function addHint(hints: Map<number, number[]> | undefined, hash: number, id: number): void {
  hints?.set(hash, [...(hints.get(hash) ?? []), id]);
}

/** Makes a line that is being written known to later lookups, with no read. */
export function noteKey({ headKeys, keyHints, head, meta }: Conversation, line: Line): void {
  const key = indexedKeyOf(line);
  if (key === undefined) return;
  if (chunkIndexOf(meta, line.id) === head.index) headKeys.set(key, line.id);
  if (keyHints.size) addHint(keyHints.get(bucketOf(hashOf(key))), hashOf(key), line.id);
}

/** Reads buckets into the conversation's `keyHints`, where they stay for as long as it is cached. */
async function loadBuckets(
  reader: Reader,
  conversation: Conversation,
  buckets: number[],
): Promise<void> {
  const covered = await coveredChunks(reader, conversation);
  const stored = await Promise.all(
    buckets.map((bucket) => ifFound(reader.fs.readText(bucketPath(conversation, bucket)))),
  );
  const added = await extend(reader, conversation, stored.includes(undefined) ? 0 : covered);
  for (const [at, bucket] of buckets.entries()) {
    const hints = new Map<number, number[]>();
    for (const [, hash = '', id] of `${stored[at] ?? ''}${added[bucket] ?? ''}`.matchAll(
      /(\w+) (\d+)/g,
    ))
      addHint(hints, parseInt(hash, 36), Number(id));
    for (const [key, id] of conversation.headKeys)
      if (bucketOf(hashOf(key)) === bucket) addHint(hints, hashOf(key), id);
    // The map may be shared with a later state of the conversation, whose newer keys these hints lack.
    conversation.keyHints = new Map(conversation.keyHints).set(bucket, hints);
  }
}

/** The ids of the messages that have these keys. `withDeleted` finds their tombstones too. */
export async function findKeys(
  reader: Reader,
  conversation: Conversation,
  keys: string[],
  withDeleted = false,
) {
  const { meta, headKeys } = conversation;
  const tombstoneOf = (key: string) => indexedKeyOf({ id: 0, $keyDigest: digestOf(key) }) as string;
  const unknown = keys.filter((key) => !headKeys.has(key));
  // Without atomic batches, a deletion that was cut short has a tombstone that `meta` does not list.
  const mayHaveTombstones = meta.deleted.length > 0 || !reader.fs.capabilities.atomicBatch;
  const digests = withDeleted && mayHaveTombstones ? unknown.map(tombstoneOf) : [];
  const all = new Map(headKeys);
  if (unknown.length && hasIndex(conversation)) {
    const hashes = [...unknown, ...digests].map(hashOf);
    const missing = [...new Set(hashes.map(bucketOf))].filter(
      (bucket) => !conversation.keyHints.has(bucket),
    );
    if (missing.length) await loadBuckets(reader, conversation, missing);
    const { keyHints } = conversation;
    const ids = new Set(hashes.flatMap((hash) => keyHints.get(bucketOf(hash))?.get(hash) ?? []));
    for (const line of await reader.lines(
      conversation,
      [...ids].filter((id) => id > 0 && id <= meta.lastId),
    )) {
      const key = indexedKeyOf(line);
      if (key !== undefined) all.set(key, line.id);
    }
  }
  const found = new Map<string, number>();
  const keep = (key: string, id: number | undefined) => id && found.set(key, id);
  digests.forEach((digest, at) => keep(unknown[at] as string, all.get(digest)));
  for (const key of keys) keep(key, all.get(key));
  return found;
}
