import { isRecord } from '../../../base/arguments.js';
import { encodeText } from '../../../fs/bytes.js';
import type { Bytes } from '../../../fs/driver.js';
import { newerFormat } from '../../../base/errors.js';
import { parseJson } from '../../../base/json.js';
import { corrupt, decodeStrictly, FORMAT, GAPS_FORMAT, TIMELINE_FORMAT } from './files.js';
import { isName } from './line.js';
import { isGap, type Gap, type Place, type StoredOrder } from './places.js';
import type { Tree } from './tree.js';

/** How many messages each author has after the read mark. `null` stands for those with no `$author`. */
export type UnreadCounts = readonly (readonly [authorId: string | null, count: number])[];

/** `meta.json`. The file lags: messages after its `lastId` are replayed from the chunks. */
export interface Meta extends Tree {
  format: number;
  convId: string;
  space: string;
  chunkSize: number;
  title: string;
  /** The automatic title and the message that it was made from. `null` once a user has set one. */
  autoTitle?: { id: number; title: string; byModel?: true } | null | undefined;
  pinned: boolean;
  archived: boolean;
  metadata?: Record<string, unknown> | undefined;
  tags?: string[] | undefined;
  /** Set for a timeline, which is sorted by time and has no branches. */
  order?: 'time' | undefined;
  sorted?: StoredOrder | undefined;
  /** `fetchOlder` has said that the timeline has nothing older. */
  hasAllHistory?: boolean | undefined;
  gaps?: Gap[] | undefined;
  /** `early/` may hold fields of messages that have not come yet. */
  hasEarlyFields?: boolean | undefined;
  /** The last message that was read. Outside a timeline, only its id counts. */
  readMark?: Place | undefined;
  unread?: UnreadCounts | undefined;
  createdAt: number;
  updatedAt: number;
  seq: number;
  /** The first message with a `key`. Without one, there is no key index to consult. */
  firstKeyId?: number | undefined;
  /** No later message has a `$summary`, so an edit need not look beyond it for one. */
  lastSummaryId?: number | undefined;
}

/** Stands in for `meta.json` while a deletion that takes several steps is under way. */
export const DELETING = `{"format":${FORMAT},"deleting":true}\n`;

export const isCount = (value: unknown): value is number =>
  Number.isSafeInteger(value) && Number(value) >= 0;

const isOrder = ({ through, files, moved = [] }: Record<string, unknown>, lastId: number) =>
  isCount(through) &&
  through <= lastId &&
  Array.isArray(files) &&
  files.every((file) => Array.isArray(file) && isName(file[0])) &&
  Array.isArray(moved) &&
  moved.every((place) => Array.isArray(place) && isCount(place[2]) && place[2] <= through);

/** Whether a later release wrote these details. */
export const isNewer = ({ format, order }: Record<string, unknown>): boolean =>
  Number(format) > (order === 'time' ? GAPS_FORMAT : FORMAT);

const formatOf = ({ order, gaps }: Partial<Meta>) =>
  order !== 'time' ? FORMAT : gaps?.some(({ after }) => after) ? GAPS_FORMAT : TIMELINE_FORMAT;

function isMeta(meta: Record<string, unknown>): meta is Record<string, unknown> & Meta {
  const { forks, deleted, lastId, leaf, sorted, tags = [], readMark = [], unread = [] } = meta;
  const { gaps = [] } = meta;
  return (
    Array.isArray(gaps) &&
    gaps.every(isGap) &&
    meta.format === formatOf(meta) &&
    (sorted === undefined || (isRecord(sorted) && isOrder(sorted, Number(lastId)))) &&
    [tags, readMark, unread].every(Array.isArray) &&
    (unread as unknown[]).every(Array.isArray) &&
    [meta.convId, meta.space, meta.title].every((text) => typeof text === 'string') &&
    [meta.chunkSize, meta.seq, meta.updatedAt, lastId, leaf].every(isCount) &&
    meta.chunkSize !== 0 &&
    Number(leaf) <= Number(lastId) &&
    Array.isArray(deleted) &&
    deleted.every((id) => isCount(id) && id > 0) &&
    Array.isArray(forks) &&
    forks.every(
      (fork) =>
        Array.isArray(fork) && fork.every(isCount) && (fork[1] as number) < (fork[0] as number),
    )
  );
}

export function parseMeta(bytes: Bytes, path: string): Meta | 'deleting' {
  const meta = parseJson(decodeStrictly(bytes, path), path);
  if (isRecord(meta)) {
    if (isNewer(meta)) throw newerFormat(path);
    if (meta.deleting === true) return 'deleting';
    if (isMeta(meta)) {
      const createdAt = isCount(meta.createdAt) ? meta.createdAt : 0;
      return { ...meta, createdAt, pinned: !!meta.pinned, archived: !!meta.archived };
    }
  }
  throw corrupt(path, "The file does not hold a conversation's details");
}

export const encodeMeta = (meta: Meta): Bytes =>
  encodeText(`${JSON.stringify({ ...meta, format: formatOf(meta) })}\n`);

export const chunkIndexOf = ({ chunkSize }: Meta, id: number): number =>
  Math.floor(Math.max(id - 1, 0) / chunkSize);

/** When a change happened, and its place in the order. */
export interface Stamp {
  seq: number;
  updatedAt: number;
}

/** A `seq` is microseconds since 1970, unless the clock has gone back. */
export const timeOf = (seq: number): number => Math.floor(seq / 1000);
