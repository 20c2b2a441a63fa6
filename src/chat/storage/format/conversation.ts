import { FsError, hasCode } from '../../../base/errors.js';
import type { Fs } from '../../../fs/types.js';
import type { StoredMessage } from '../../types.js';
import { parseLine, readChunk, type Chunk } from './chunks.js';
import { corrupt, readVersioned, versionOf } from './files.js';
import type { Line } from './line.js';
import { chunkIndexOf, isCount, parseMeta, timeOf, type Meta } from './meta.js';
import { chunkPath, metaPath } from './names.js';
import { NO_ORDER, type Place } from './places.js';
import { grow, withDeleted } from './tree.js';
import { countUnread } from './unread.js';

/** All that is needed to add to a conversation without reading anything. */
export interface Conversation {
  folder: string;
  /** Brought up to date with the chunks. */
  meta: Meta;
  metaVersion: string | null;
  metaSize: number;
  /** The file names messages that the chunks do not hold, so the next change must replace it. */
  isMetaAhead?: boolean;
  /** The last chunk is not full, and yet there is one after it, left from another state. */
  hasStrayChunk?: boolean;
  /** The last chunk. */
  head: Chunk;
  /** The ids of the last chunk's messages, by `indexedKeyOf`. */
  headKeys: Map<string, number>;
  /** The buckets of the key index that have been read: for each, ids by the hash of their key. */
  keyHints: Map<number, Map<number, number[]>>;
  /** A timeline's sorted places that are in no file of its order, once they have been worked out. */
  unfiled?: Place[] | undefined;
  /** The message that the list previews, if the last change had to read it and left it as it was. */
  latest?: StoredMessage | undefined;
}

export const isHeadFull = ({ head, meta }: Conversation): boolean =>
  head.lines.length >= meta.chunkSize;

/** What a line is found by: its key, or for a tombstone its key's digest behind a NUL. */
export const indexedKeyOf = ({ key, $keyDigest }: Line): string | undefined =>
  key ?? (typeof $keyDigest === 'string' ? `\0${$keyDigest}` : undefined);

/** Brings `meta` up to date with the next line. It adds to `forks`, so that array must be a copy. */
export function replay(meta: Meta, line: Line): void {
  grow(meta, line.parentId === undefined ? line.id - 1 : (line.parentId ?? 0));
  if (line.key !== undefined) meta.firstKeyId ??= line.id;
  noteSummary(meta, line);
  countUnread(meta, line, 1);
}

export function noteSummary(meta: Meta, { id, $summary }: Line): void {
  if ($summary !== undefined) meta.lastSummaryId = Math.max(meta.lastSummaryId ?? 0, id);
}

/** Moves `meta` on to the change that stored this line. Only a timeline's place can move back. */
export function takeStamp(meta: Meta, { $seq, $at }: Line): void {
  if (!isCount($seq) || ($seq <= meta.seq && !meta.order)) return;
  meta.seq = $seq;
  meta.updatedAt = isCount($at) ? $at : timeOf($seq);
}

/** Checks the last chunks, and applies to `meta` what it has not seen. */
function catchUp(meta: Meta, chunk: Chunk): Map<string, number> {
  if (chunk.lines.length > meta.chunkSize)
    throw corrupt(chunk.path, 'The chunk has too many lines');
  const keys = new Map<string, number>();
  for (let offset = 1; offset <= chunk.lines.length; offset++) {
    const line = parseLine(chunk, meta.chunkSize, chunk.index * meta.chunkSize + offset);
    const isUnseen = line.id > meta.lastId;
    if (isUnseen) replay(meta, line);
    if (line.$deleted) meta.deleted = withDeleted(meta, line.id);
    const key = indexedKeyOf(line);
    if (key !== undefined) keys.set(key, line.id);
    if (isUnseen || !meta.order) takeStamp(meta, line);
  }
  return keys;
}

async function loadChunks(fs: Fs, folder: string, meta: Meta) {
  const index = chunkIndexOf(meta, meta.lastId);
  const [first, isFollowed] = await Promise.all([
    readChunk(fs, folder, index),
    // A vault cannot describe a damaged file, which is there all the same.
    fs
      .exists(chunkPath(folder, index + 1))
      .catch((error: unknown) => hasCode(error, 'CORRUPT') || Promise.reject(error as Error)),
  ]);
  const hasStrayChunk = isFollowed && first.lines.length < meta.chunkSize;
  let head = first;
  let headKeys = catchUp(meta, head);
  while (head.lines.length === meta.chunkSize) {
    const next = await readChunk(fs, folder, head.index + 1);
    if (next.version === null) break;
    head = next;
    headKeys = catchUp(meta, head);
  }
  const lastId = head.index * meta.chunkSize + head.lines.length;
  if (lastId === meta.lastId) return { head, headKeys, hasStrayChunk };
  if (lastId + 1 < meta.lastId || !head.torn) {
    throw corrupt(head.path, `Messages ${lastId + 1} to ${meta.lastId} are missing`);
  }
  const lost = meta.forks.at(-1)?.[0] === meta.lastId ? meta.forks.pop() : undefined;
  if (meta.leaf > lastId) meta.leaf = lost?.[1] ?? lastId;
  meta.deleted = meta.deleted.filter((id) => id <= lastId);
  meta.lastId = lastId;
  if (meta.sorted) meta.sorted = NO_ORDER;
  return { head, headKeys, isMetaAhead: true };
}

/** Reads a conversation's details and its last chunk. `'deleting'` is a deletion cut short. */
export async function loadConversation(
  fs: Fs,
  folder: string,
): Promise<Conversation | 'deleting' | undefined> {
  const path = metaPath(folder);
  const file = await readVersioned(fs, path);
  try {
    if (!file) {
      if (await fs.exists(`${folder}/chunks`)) throw corrupt(path, 'The file is missing');
      return undefined;
    }
    const meta = parseMeta(file.bytes, path);
    if (meta === 'deleting') return meta;
    const { lastId } = meta;
    const chunks = await loadChunks(fs, folder, meta);
    // Messages that were stored between the two reads may have come with a gap.
    if (meta.order && meta.lastId > lastId && (await versionOf(fs, path)) !== file.version)
      return await loadConversation(fs, folder);
    return {
      folder,
      meta,
      metaVersion: file.version,
      metaSize: file.bytes.length,
      keyHints: new Map(),
      ...chunks,
    };
  } catch (error) {
    // What looks like damage may be another tab creating or deleting the conversation.
    const isRace =
      hasCode(error, 'CORRUPT') && (await versionOf(fs, path)) !== (file?.version ?? null);
    if (isRace) return loadConversation(fs, folder);
    throw error;
  }
}

/** The files that a conversation was read from. After a full chunk, the next must not have begun. */
export function versionsOf(conversation: Conversation): [path: string, version: string | null][] {
  const { folder, head, metaVersion } = conversation;
  const versions: [string, string | null][] = [
    [metaPath(folder), metaVersion],
    [head.path, head.version],
  ];
  if (isHeadFull(conversation)) versions.push([chunkPath(folder, head.index + 1), null]);
  return versions;
}

export function noSuchConversation(convId: string): FsError {
  const message = `There is no conversation ${JSON.stringify(convId.slice(0, 80))}.`;
  return new FsError('NOT_FOUND', { message });
}

export function noSuchMessage({ meta }: Conversation, target: number | string): FsError {
  const name =
    typeof target === 'number' ? target : `with the key ${JSON.stringify(target.slice(0, 80))}`;
  const message = `There is no message ${name} in conversation ${JSON.stringify(meta.convId.slice(0, 80))}.`;
  return new FsError('NOT_FOUND', { message });
}
