import { randomId } from '../../../base/ids.js';
import { nextTask } from '../../../base/pacer.js';
import { removal } from '../../../fs/directories.js';
import type { Operation } from '../../../fs/types.js';
import { emptyChunk, extendChunk, rewriteChunk } from '../format/chunks.js';
import { isHeadFull, noteSummary, replay, type Conversation } from '../format/conversation.js';
import { FORMAT, TIMELINE_FORMAT } from '../format/files.js';
import type { Line } from '../format/line.js';
import { checkSize, MAX_MESSAGE_BYTES } from '../format/messageInput.js';
import { chunkIndexOf, encodeMeta, timeOf, type Meta, type Stamp } from '../format/meta.js';
import { metaPath, tornPath } from '../format/names.js';
import { toListed } from '../format/summary.js';
import { DEFAULT_TITLE } from '../format/titles.js';
import { tipOf, withDeleted } from '../format/tree.js';
import { countUnread } from '../format/unread.js';
import { noteKey } from '../read/keys.js';
import { toMessage } from '../read/Reader.js';
import type { Space } from '../Space.js';
import type { StoredMessage } from '../../types.js';
import type { Edit } from './commit.js';

/** A longer line moves to a file of its own, so that a page never costs more than its messages. */
const MAX_LINE_LENGTH = 16 << 10;
/** In the year 2096. A later time would not fit in a `seq`. */
const MAX_TIME = 4e12;
/** A large edit lets the page run after each so many lines. */
export const LINES_PER_TASK = 2000;

let ordering: typeof import('./order.js') | undefined;

/** Only a timeline needs this code. */
export const loadOrdering = async () => (ordering ??= await import('./order.js'));

/** Only a conversation that has been summarised needs this code. */
export const loadStaleSummaries = () => import('./staleSummaries.js');

/** Names the owner of a reply. The reply's line may be stored only once `isOwned` has resolved. */
export interface ReplyOwner {
  token: string;
  isOwned: Promise<void>;
}

/** The limit is for new conversations only, so that any which is stored still opens. */
export const checkNewConvId = (convId: string): void => checkSize('A new convId', convId, 64 << 10);

export function newConversation(
  space: Space,
  convId: string,
  stamp: Stamp,
  order: Meta['order'],
): Conversation {
  const folder = space.folderOf(convId);
  const meta: Meta = {
    format: order ? TIMELINE_FORMAT : FORMAT,
    convId,
    space: space.name,
    title: DEFAULT_TITLE,
    chunkSize: space.settings.chunkSize,
    pinned: false,
    archived: false,
    ...(order && { order }),
    createdAt: stamp.updatedAt,
    ...stamp,
    lastId: 0,
    leaf: 0,
    forks: [],
    deleted: [],
  };
  return {
    folder,
    meta,
    metaVersion: null,
    metaSize: 0,
    head: emptyChunk(folder, 0),
    headKeys: new Map(),
    keyHints: new Map(),
  };
}

/**
 * The one planner of changes to a conversation. Adding, importing and syncing say which lines to
 * append or replace and which details to set, and `finish` turns that into operations in a safe order.
 */
export class EditBuilder {
  readonly space: Space;
  readonly before: Conversation;
  /** The conversation as it will be. */
  readonly next: Conversation;
  readonly prepare: Operation[] = [];
  readonly commit: Operation[] = [];
  readonly follow: Operation[] = [];
  readonly appended: Line[] = [];
  /** By id. `message` is absent for a tombstone. */
  readonly replaced = new Map<
    number,
    { old: Line; line: Line; message: StoredMessage | undefined }
  >();
  hasErasedSummary = false;
  private hasNewDetails = false;
  /** The chunk that this edit has begun to change. */
  private chunkIndex: number | undefined;

  /** `before` is the stored conversation, or one from `newConversation`. */
  constructor(space: Space, before: Conversation, stamp: Stamp) {
    this.space = space;
    this.before = before;
    const meta = { ...before.meta, ...stamp, forks: [...before.meta.forks] };
    this.next = { ...before, meta, headKeys: new Map(before.headKeys) };
  }

  /**
   * Whether this edit can also take the message `id`, which by default is a new one. Without atomic
   * batches an edit keeps to one chunk, so that it is stored whole or not at all.
   */
  hasRoom(id = this.next.meta.lastId + 1): boolean {
    const index = chunkIndexOf(this.next.meta, id);
    return this.space.fs.capabilities.atomicBatch || index === (this.chunkIndex ?? index);
  }

  /** Gives the message, or the tombstone, the next id. `parent` is 0 for a root; a timeline has none. */
  append(fields: Omit<Line, 'id'>, parent = tipOf(this.next.meta)): Line {
    const { meta } = this.next;
    const line: Line = {
      id: meta.lastId + 1,
      ...fields,
      parentId: meta.order ? undefined : parent || null,
    };
    replay(meta, line);
    if (line.$deleted) meta.deleted = [...meta.deleted, line.id];
    this.chunkIndex ??= chunkIndexOf(meta, line.id);
    this.appended.push(line);
    return line;
  }

  /** Puts `line` in the place of a stored one. `message` is what readers will see of it. */
  replace(old: Line, line: Line, message: StoredMessage | undefined): void {
    const { meta, headKeys } = this.next;
    if (meta.order) line.parentId = undefined;
    countUnread(meta, old, -1);
    countUnread(meta, line, 1);
    noteSummary(meta, line);
    if (line.$deleted) meta.deleted = withDeleted(meta, line.id);
    if (line.$deleted && old.key !== undefined) headKeys.delete(old.key);
    this.chunkIndex ??= chunkIndexOf(meta, line.id);
    this.replaced.set(line.id, { old, line, message });
  }

  /** Changes fields of `meta.json` that the lines do not give, such as the title or the active leaf. */
  setDetails(details: Partial<Meta>): void {
    Object.assign(this.next.meta, details);
    this.hasNewDetails = true;
  }

  /** Makes the empty file in which a reply will grow, and gives its name. */
  async startReply(id: number, { token, isOwned }: ReplyOwner): Promise<string> {
    await isOwned;
    const name = `${id}-${token}.ndjson`;
    this.prepare.push({ op: 'write', path: `${this.next.folder}/replies/${name}`, data: '' });
    return name;
  }

  /** The edit, or `undefined` if nothing has changed. */
  async finish(extra: Pick<Edit, 'erases' | 'mustFollow'> = {}): Promise<Edit | undefined> {
    const { before, next, appended, replaced, prepare, commit, follow, space } = this;
    const isNew = before.metaVersion === null;
    if (!appended.length && !replaced.size && !isNew && !this.hasNewDetails) return undefined;
    next.keyHints = before.keyHints;
    const order = next.meta.order && (await loadOrdering());
    if (order) await order.reorder(this);
    else if (next.meta.lastSummaryId && (replaced.size || appended.some((line) => line.$summary)))
      await (await loadStaleSummaries()).eraseStaleSummaries(this);
    const count = appended.length + replaced.size;
    const latest = await this.findLatest();
    next.latest = latest && this.canKeep(latest) ? latest : undefined;
    if (next.meta.order && latest) {
      next.meta.updatedAt = Math.min(Math.max(Math.round(latest.ts), 0), MAX_TIME);
      next.meta.seq = next.meta.updatedAt * 1000;
    }

    // `meta.json` may lag behind the lines, and must never be ahead of them. Before a line in a file
    // of the order moves, it has to say so, in case this edit is cut short.
    // The same holds for a gap, or its two sides could be left as neighbours.
    const announcesMove =
      (!!next.meta.sorted?.moved || next.meta.gaps !== before.meta.gaps) &&
      !space.fs.capabilities.atomicBatch;
    // It also says where a summary is before that is stored, or an erasure could miss it.
    const announcesSummary =
      replaced.size > 0 && next.meta.lastSummaryId !== before.meta.lastSummaryId;
    if (count && (isNew || before.isMetaAhead || announcesMove || announcesSummary)) {
      const { lastId, leaf, forks, deleted, firstKeyId, unread } = before.meta;
      this.writeMeta(commit, { ...next.meta, lastId, leaf, forks, deleted, firstKeyId, unread });
    }
    await this.writeLines();
    const cleanUp = follow.splice(0);
    const oldOrder = await order?.fileOrder(this);
    const isSaid = isNew && count > 0 && next.meta.leaf === next.meta.lastId;
    const needsMeta =
      replaced.size ||
      next.head.index > before.head.index ||
      (this.hasNewDetails && !isSaid) ||
      oldOrder;
    if (needsMeta || !count) this.writeMeta(count || oldOrder ? follow : commit, next.meta);
    const isDeletion = [...replaced.values()].some(({ line }) => line.$deleted);
    const mayHaveStrays = order && isDeletion && !space.fs.capabilities.atomicBatch;
    follow.push(
      ...cleanUp,
      ...(mayHaveStrays ? await order.strayOrderRemovals(this) : (oldOrder ?? [])),
    );

    const id =
      count === 1 && !(appended[0] ?? [...replaced.values()][0]?.line)?.$deleted
        ? (appended[0]?.id ?? [...replaced.keys()][0])
        : undefined;
    const listed = toListed(next, latest);
    const mustFollow = !count;
    return {
      prepare,
      commit,
      follow,
      next: { conversation: next, listed },
      id,
      erases: replaced.size > 0,
      mustFollow,
      hasErasedSummary: this.hasErasedSummary,
      ...extra,
    };
  }

  /** The message that the list will show as the conversation's preview. */
  private async findLatest(): Promise<StoredMessage | undefined> {
    const { before, next, space } = this;
    const { meta } = next;
    for (;;) {
      const id = meta.order
        ? (await space.reader.walk(next, { towards: 'older', limit: 1 }))[0]
        : tipOf(meta);
      if (!id) return undefined;
      const added = this.appended[id - before.meta.lastId - 1];
      if (added) return toMessage(next, { ...added });
      const message =
        this.replaced.get(id)?.message ??
        (before.latest?.id === id ? before.latest : (await space.reader.messages(before, [id]))[0]);
      if (message) return message;
      // A deletion that was cut short left its tombstone, but did not reach meta.json.
      meta.deleted = withDeleted(meta, id);
    }
  }

  /** A message of this edit is the caller's to change, a reply grows, and a long one takes memory. */
  private canKeep({ id, status, content, parts }: StoredMessage): boolean {
    const isOld = id <= this.before.meta.lastId && !this.replaced.has(id);
    return isOld && status !== 'streaming' && !parts && content.length <= MAX_LINE_LENGTH;
  }

  private writeMeta(phase: Operation[], meta: Meta): void {
    const path = metaPath(this.next.folder);
    const data = encodeMeta(meta);
    // The first write of a change holds the condition, and a second follows the first.
    const isFirst = !this.commit.some((operation) => operation.path === path);
    phase.push({
      op: 'write',
      path,
      data,
      ifVersion: isFirst ? this.before.metaVersion : undefined,
    });
    Object.assign(this.next, { metaSize: data.length, isMetaAhead: false });
  }

  private async writeLines(): Promise<void> {
    const { before, next, appended } = this;
    const { folder, meta } = next;
    // Later chunks go first, so that an edit which is cut short has already erased their summaries.
    const ids = [...this.replaced.keys()].sort((a, b) => b - a);
    for (const index of new Set(ids.map((id) => chunkIndexOf(meta, id)))) {
      const chunk = await this.space.reader.chunk(before, index);
      const lines = chunk.lines.map((text, at) => {
        const line = this.replaced.get(index * meta.chunkSize + at + 1)?.line;
        // A first attempt at this message may have been cut short, and set aside with its text.
        if (line) this.follow.push(removal(tornPath(folder, index, at)));
        if (line?.$deleted) noteKey(next, line);
        return line ? this.encodeLine(line) : text;
      });
      // A last chunk that also gains lines is written once, together with them.
      if (chunk === before.head && appended.length && !isHeadFull(before))
        next.head = { ...chunk, lines, isAppendable: false };
      else {
        const written = rewriteChunk(folder, chunk, lines);
        this.commit.push(...written.operations);
        if (chunk === before.head) next.head = written.next;
      }
    }
    const { seq, updatedAt } = meta;
    const last = {
      ...appended.at(-1),
      $seq: seq,
      ...(timeOf(seq) !== updatedAt && { $at: updatedAt }),
    } as Line;
    for (let start = 0; start < appended.length;) {
      if (isHeadFull(next))
        Object.assign(next, { head: emptyChunk(folder, next.head.index + 1), headKeys: new Map() });
      const group = appended.slice(start, (start += meta.chunkSize - next.head.lines.length));
      for (const line of group) noteKey(next, line);
      const texts = group.map((line) => this.encodeLine(line.id === last.id ? last : line));
      // Appends leave a file in pieces, and one that is written whole is read sooner. A single
      // message is always appended, so that it costs only its own size.
      const fillsChunk = next.head.lines.length + texts.length === meta.chunkSize;
      const writesWhole =
        fillsChunk && appended.length > 1 && this.space.fs.capabilities.atomicBatch;
      if (start % LINES_PER_TASK < group.length && start >= LINES_PER_TASK) await nextTask();
      const written = extendChunk(folder, next.head, texts, writesWhole);
      this.commit.push(...written.operations);
      next.head = written.next;
    }
  }

  /** The text of a chunk's line. A large message's body goes to a new file. */
  private encodeLine(line: Line): string {
    const text = JSON.stringify(line);
    if (text.length <= MAX_LINE_LENGTH) return text;
    const { id, parentId, key, $seq, $at, $reply, $attachments, $summary, $covers, ...body } = line;
    const data = JSON.stringify(body);
    checkSize('The message', data, MAX_MESSAGE_BYTES);
    const $body = `${id}-${randomId(4)}.json`;
    this.prepare.push({ op: 'write', path: `${this.next.folder}/bodies/${$body}`, data });
    // The order and the unread counts are worked out from lines alone.
    const { ts, role, $author } = line;
    return JSON.stringify({
      id,
      parentId,
      key,
      ts,
      role,
      $author,
      $body,
      $seq,
      $at,
      $reply,
      $attachments,
      $summary,
      $covers,
    });
  }
}
