// Works out what a conversation's files must hold, from all that can still be read of them.
import { isRecord } from '../../../base/arguments.js';
import type { Bytes } from '../../../fs/driver.js';
import { hasCode, ifFound, newerFormat } from '../../../base/errors.js';
import { sameJson } from '../../../base/json.js';
import type { Fs } from '../../../fs/types.js';
import { newConversation } from '../write/EditBuilder.js';
import type { Pace } from '../../../base/pacer.js';
import type { Space } from '../Space.js';
import { isHeadFull, loadConversation, replay, takeStamp } from '../format/conversation.js';
import { readVersioned } from '../format/files.js';
import { encodeMeta, isCount, isNewer, parseMeta, type Meta } from '../format/meta.js';
import { isGap, isPlace } from '../format/places.js';
import { erasure } from '../write/erasure.js';
import { metaPath } from '../format/names.js';
import type { Listed } from '../format/summary.js';
import { checkChunk, lineOf } from './checkChunk.js';
import { Findings } from './Findings.js';
import { salvageFields, salvageLines } from './salvage.js';
import { checkStrayChunks, chunkFiles } from './strayChunks.js';

/** A count that claims more lost messages than this is taken for damage itself. */
const MAX_LOST = 1_000_000;

/** Finds files among the chunks that no reader opens, such as a sync tool's conflicted copy. */
async function checkStrangers(fs: Fs, findings: Findings, chunks: { path: string }[]) {
  const known = new Set(chunks.map(({ path }) => path));
  for (const { path, name, kind, version } of (await ifFound(
    fs.readdir(`${findings.folder}/chunks`),
  )) ?? []) {
    if (kind !== 'file' || known.has(path) || !name.includes('.ndjson') || name.startsWith('.'))
      continue;
    const message =
      'This is not one of the chunks, so any message that only it holds is not shown.';
    findings.report('damaged', path, message, await fs.readFile(path));
    findings.operations.push({ op: 'rm', path, ifVersion: version });
  }
}

/** Gives the paths of the chunks that lie past the end of a conversation that reads well. */
async function findStrays(fs: Fs, findings: Findings): Promise<string[]> {
  const found = await loadConversation(fs, findings.folder).catch((error: unknown) => {
    if (!hasCode(error, 'CORRUPT')) throw error;
  });
  if (typeof found !== 'object' || found.head.torn || isHeadFull(found)) return [];
  return checkStrayChunks(fs, findings, found);
}

function tryParseMeta(bytes: Bytes | undefined, path: string) {
  try {
    return bytes && parseMeta(bytes, path);
  } catch (error) {
    if (hasCode(error, 'CORRUPT')) return undefined;
    throw error;
  }
}

/** The size that puts the most lines of the first few chunks in their own chunk. */
async function findChunkSize(fs: Fs, files: { path: string; index: number }[], guess: number) {
  const sizes = [guess];
  const places: [id: number, index: number][] = [];
  for (const { path, index } of files.slice(0, 4)) {
    const ids = salvageLines(await fs.readFile(path)).flatMap((line) => lineOf(line)?.id ?? []);
    for (const id of ids) places.push([id, index]);
    if (index && ids[0]) sizes.push((ids[0] - 1) / index);
    sizes.push(ids.length);
  }
  const score = (size: number) =>
    places.filter(([id, index]) => Math.floor((id - 1) / size) === index).length;
  return sizes.filter((size) => isCount(size) && size > 0).sort((a, b) => score(b) - score(a))[0];
}

/** The details of a conversation with no messages, keeping each field of `known` that is sound. */
function detailsFrom(space: Space, convId: string, known: Record<string, unknown>): Meta {
  const { meta } = newConversation(
    space,
    convId,
    { seq: 0, updatedAt: 0 },
    known.order === 'time' ? 'time' : undefined,
  );
  for (const field of ['title', 'pinned', 'archived'] as const) {
    if (typeof known[field] === typeof meta[field]) Object.assign(meta, { [field]: known[field] });
  }
  for (const field of ['chunkSize', 'createdAt', 'updatedAt', 'seq'] as const) {
    const value = known[field];
    if (isCount(value) && value > 0) meta[field] = value;
  }
  if (isRecord(known.metadata)) meta.metadata = known.metadata;
  if (Array.isArray(known.tags)) meta.tags = known.tags.map(String);
  if (isPlace(known.readMark)) meta.readMark = known.readMark;
  for (const flag of ['hasAllHistory', 'hasEarlyFields'] as const)
    if (known[flag] === true) meta[flag] = true;
  if (Array.isArray(known.gaps)) meta.gaps = known.gaps.filter(isGap);
  if (known.autoTitle === null || isRecord(known.autoTitle))
    meta.autoTitle = known.autoTitle as Meta['autoTitle'];
  return meta;
}

/** Whether `stored`, which may lag, gives its messages the shape that their lines do. */
function agrees(stored: Meta, actual: Meta): boolean {
  const forks = actual.forks.filter(([id]) => id <= stored.lastId);
  const deleted = new Set(actual.deleted);
  const firstKeyId = actual.firstKeyId ?? Infinity;
  return (
    stored.chunkSize === actual.chunkSize &&
    stored.lastId <= actual.lastId &&
    sameJson(stored.forks, forks) &&
    sameJson(
      stored.deleted,
      [...new Set(stored.deleted)].filter((id) => deleted.has(id)).sort((a, b) => a - b),
    ) &&
    (firstKeyId > stored.lastId || (stored.firstKeyId ?? Infinity) <= firstKeyId)
  );
}

export interface Subject {
  convId: string;
  folder: string;
  /** What the conversation list remembers of it. */
  listed: Listed | undefined;
}

export async function checkConversation(
  space: Space,
  { convId, folder, listed }: Subject,
  pace: Pace,
): Promise<Findings> {
  const { fs } = space;
  const findings = new Findings(folder);
  const path = metaPath(folder);
  const file = await readVersioned(fs, path);
  const stored = tryParseMeta(file?.bytes, path);
  if (stored === 'deleting') {
    findings.report('stale', path, 'The deletion of this conversation was cut short.');
    findings.operations.push(...erasure(space, convId));
    return findings;
  }
  const strays = await findStrays(fs, findings);
  const chunks = await chunkFiles(fs, folder);
  const files = chunks.filter((chunk) => !strays.includes(chunk.path));
  if (!file && !(await fs.exists(`${folder}/chunks`))) return findings;

  const known = { ...listed, ...(stored ?? (file && salvageFields(file.bytes))) };
  if (isNewer(known)) throw newerFormat(path);
  const meta = detailsFrom(space, convId, known);
  const chunkSize = (meta.chunkSize = (await findChunkSize(fs, files, meta.chunkSize)) ?? 1);
  const limit = files.length * chunkSize + MAX_LOST;
  // The list may know of later messages than the details do, unless it is the older of the two.
  const listedId = listed && listed.seq >= meta.seq && !strays.length ? listed.lastId : 0;
  const claimedId = Math.max(
    0,
    ...[known.lastId, listedId].filter(isCount).filter((id) => id <= limit),
  );
  const lastIndex = Math.max(
    files.findLast(({ index }) => index * chunkSize <= limit)?.index ?? -1,
    Math.ceil(claimedId / chunkSize) - 1,
  );

  await checkStrangers(fs, findings, chunks);
  const forks = new Map(stored?.forks);
  const parentOfLost = (id: number) => (forks.get(id) ?? id - 1) || null;
  for (let index = 0; index <= lastIndex; index++) {
    await pace();
    const mayEndTorn = index === lastIndex;
    const leastCount = mayEndTorn ? claimedId - index * chunkSize : chunkSize;
    const place = { index, chunkSize, leastCount, mayEndTorn, parentOfLost };
    for (const line of await checkChunk(fs, findings, place)) {
      replay(meta, line);
      if (line.$deleted) meta.deleted.push(line.id);
      if (!meta.order) takeStamp(meta, line);
    }
  }
  const { leaf } = known as Partial<Meta>;
  if (known.lastId === meta.lastId && isCount(leaf) && leaf <= meta.lastId) meta.leaf = leaf;

  const isSound = stored?.convId === convId && agrees(stored, meta);
  // A torn line that the details had counted is the one difference that the reader allows.
  const isTorn = findings.problems.at(-1)?.kind === 'torn' && stored?.lastId === meta.lastId + 1;
  if (!isSound && !isTorn) {
    const what = stored
      ? 'do not agree with its messages'
      : file
        ? 'cannot be read'
        : 'are missing';
    findings.report('damaged', path, `The conversation's details ${what}.`, file?.bytes);
  }
  if (findings.problems.length) {
    const ifVersion = file?.version ?? null;
    findings.operations.push({ op: 'write', path, data: encodeMeta(meta), ifVersion });
  }
  return findings;
}
