// A derived index from a message's `key` to its id, for full chunks. It holds hashes, never keys,
// and a hit is only a hint until the message itself is read.
import { ifFound } from '../../base/errors.js';
import type { Operation } from '../../fs/types.js';
import { parseLine } from '../format/chunks.js';
import type { Conversation } from '../format/conversation.js';
import { FORMAT } from '../format/files.js';
import { chunkIndexOf } from '../format/meta.js';
import type { Reader } from './Reader.js';

const BUCKETS = 64;

/** FNV-1a over UTF-16 code units. */
function hashOf(key: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < key.length; at++) hash = Math.imul(hash ^ key.charCodeAt(at), 0x01000193);
  return hash >>> 0;
}

const bucketOf = (hash: number) => (hash >>> 16) % BUCKETS;
const bucketPath = ({ folder }: Conversation, bucket: number) => `${folder}/keys/${bucket}.txt`;
const statePath = ({ folder }: Conversation) => `${folder}/keys/state.txt`;

/** How many chunks the index covers. Damage means none, so the index is built again. */
async function coveredChunks(reader: Reader, conversation: Conversation): Promise<number> {
  const state = await ifFound(reader.fs.readText(statePath(conversation)));
  const [, format, createdAt, count] = /^(\d+) (\d+) (\d+)\s*$/.exec(state ?? '') ?? [];
  const isOurs = Number(format) === FORMAT && Number(createdAt) === conversation.meta.createdAt;
  return isOurs ? Math.min(Number(count), conversation.head.index) : 0;
}

/** The lines that the full chunks from `from` on add to each bucket. */
async function scan(reader: Reader, conversation: Conversation, from: number, to: number) {
  const { meta } = conversation;
  const buckets = Array.from({ length: BUCKETS }, () => '');
  const first = Math.max(from, chunkIndexOf(meta, meta.firstKeyId ?? Infinity));
  for (let index = first; index < to; index++) {
    const chunk = await reader.chunk(conversation, index);
    chunk.lines.forEach((text, offset) => {
      if (!text.includes('"key"')) return;
      const { id, key } = parseLine(chunk, meta.chunkSize, index * meta.chunkSize + offset + 1);
      if (key === undefined) return;
      const hash = hashOf(key);
      buckets[bucketOf(hash)] += `\n${hash.toString(36)} ${id}`;
    });
  }
  return buckets;
}

const hasIndex = ({ meta, head }: Conversation) =>
  chunkIndexOf(meta, meta.firstKeyId ?? Infinity) < head.index;

/** Brings the index up to date, or with `from` 0 builds it anew. Gives the lines that it added. */
async function extend(reader: Reader, conversation: Conversation, from: number): Promise<string[]> {
  const { meta, head } = conversation;
  if (from === head.index) return [];
  const buckets = await scan(reader, conversation, from, head.index);
  // Every bucket exists from the start, so that a missing one is known to be lost.
  const existing = from ? await reader.fs.readdir(`${conversation.folder}/keys`) : [];
  if (from && existing.length <= BUCKETS) return extend(reader, conversation, 0);
  const operations = buckets.flatMap((data, bucket): Operation[] =>
    from && !data
      ? []
      : [{ op: from ? 'append' : 'write', path: bucketPath(conversation, bucket), data }],
  );
  const data = `${FORMAT} ${meta.createdAt} ${head.index}\n`;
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
  for (const [bucket, text] of (await scan(reader, conversation, 0, covered)).entries()) {
    const stored = text && (await ifFound(reader.fs.readText(bucketPath(conversation, bucket))));
    const lines = new Set((stored ?? text).split(/[\r\n]/));
    if (text.split('\n').some((line) => line && !lines.has(line))) return false;
  }
  return true;
}

async function candidates(reader: Reader, conversation: Conversation, keys: string[]) {
  const hashes = keys.map(hashOf);
  const wanted = new Set(hashes.map((hash) => hash.toString(36)));
  const buckets = [...new Set(hashes.map(bucketOf))];
  const covered = await coveredChunks(reader, conversation);
  const stored = await Promise.all(
    buckets.map((bucket) => ifFound(reader.fs.readText(bucketPath(conversation, bucket)))),
  );
  const added = await extend(reader, conversation, stored.includes(undefined) ? 0 : covered);
  const ids = [...stored, ...buckets.map((bucket) => added[bucket])]
    .flatMap((text = '') => text.split(/[\r\n]/))
    .map((line) => line.split(' '))
    .filter(([hash = '']) => wanted.has(hash))
    .map(([, id]) => Number(id));
  return [...new Set(ids)].filter(
    (id) => Number.isInteger(id) && id > 0 && id <= conversation.meta.lastId,
  );
}

/** The ids of the stored messages that have any of `keys`. */
export async function findKeys(reader: Reader, conversation: Conversation, keys: string[]) {
  const found = new Map(conversation.headKeys);
  const unknown = keys.filter((key) => !found.has(key));
  if (!unknown.length || !hasIndex(conversation)) return found;
  const ids = await candidates(reader, conversation, unknown);
  for (const { id, key } of await reader.lines(conversation, ids)) {
    if (key !== undefined) found.set(key, id);
  }
  return found;
}
