import { FsError, hasCode } from '../../base/errors.js';
import type { Fs } from '../../fs/types.js';
import { parseLine, readChunk, type Chunk, type Line } from './chunks.js';
import { corrupt, readVersioned, versionOf } from './files.js';
import { chunkIndexOf, isCount, parseMeta, timeOf, type Meta } from './meta.js';
import { chunkPath, metaPath } from './names.js';
import { grow, withDeleted } from './tree.js';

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
  /** The ids of the last chunk's messages, by `key`. */
  headKeys: Map<string, number>;
}

export const isHeadFull = ({ head, meta }: Conversation): boolean =>
  head.lines.length >= meta.chunkSize;

/** Adds the next line to a `meta` whose `forks` the caller owns. */
export function replay(meta: Meta, line: Line): void {
  grow(meta, line.parentId === undefined ? line.id - 1 : (line.parentId ?? 0));
  if (line.key !== undefined) meta.firstKeyId ??= line.id;
}

/** Moves `meta` on to the change that stored this line, if that was later. */
export function takeStamp(meta: Meta, { $seq, $at }: Line): void {
  if (!isCount($seq) || $seq <= meta.seq) return;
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
    if (line.id > meta.lastId) replay(meta, line);
    if (line.$deleted) meta.deleted = withDeleted(meta, line.id);
    if (line.key !== undefined) keys.set(line.key, line.id);
    takeStamp(meta, line);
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
    const chunks = await loadChunks(fs, folder, meta);
    return { folder, meta, metaVersion: file.version, metaSize: file.bytes.length, ...chunks };
  } catch (error) {
    // What looks like damage may be another tab creating or deleting the conversation.
    const isRace =
      hasCode(error, 'CORRUPT') && (await versionOf(fs, path)) !== (file?.version ?? null);
    if (isRace) return loadConversation(fs, folder);
    throw error;
  }
}

export async function isCurrent(fs: Fs, conversation: Conversation): Promise<boolean> {
  const { folder, head, metaVersion } = conversation;
  const [meta, chunk, next] = await Promise.all([
    versionOf(fs, metaPath(folder)),
    versionOf(fs, head.path),
    isHeadFull(conversation) ? versionOf(fs, chunkPath(folder, head.index + 1)) : null,
  ]);
  return meta === metaVersion && chunk === head.version && next === null;
}

export function noSuchConversation(convId: string): FsError {
  const message = `There is no conversation ${JSON.stringify(convId.slice(0, 80))}.`;
  return new FsError('NOT_FOUND', { message });
}

export function noSuchMessage({ meta }: Conversation, id: number): FsError {
  const message = `There is no message ${id} in conversation ${JSON.stringify(meta.convId.slice(0, 80))}.`;
  return new FsError('NOT_FOUND', { message });
}
