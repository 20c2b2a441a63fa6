import { isRecord } from '../../../base/arguments.js';
import { hasCode, ifFound } from '../../../base/errors.js';
import { parseJson } from '../../../base/json.js';
import { RecentMap } from '../../../base/RecentMap.js';
import type { Fs } from '../../../fs/types.js';
import { parseLine, readChunk, type Chunk } from '../format/chunks.js';
import { loadConversation, versionsOf, type Conversation } from '../format/conversation.js';
import { corrupt, decodeStrictly } from '../format/files.js';
import { isValid, type Line } from '../format/line.js';
import { chunkIndexOf } from '../format/meta.js';
import { chunkPath } from '../format/names.js';
import { mendCalls } from '../../../models/message/parts.js';
import { placeOf } from '../format/places.js';
import { pageOf, parentOf, withDeleted, type PageRange } from '../format/tree.js';
import { ReplyReader } from './replyFile.js';
import type { StoredMessage, StoredPart } from '../../types.js';
import { Cache } from './Cache.js';
import type { OrderReader, Walk } from './OrderReader.js';

/** What callers see of a line, given all of its fields. It may change the line and give it back. */
export function toMessage({ folder, meta }: Conversation, line: Line): StoredMessage {
  let message = line;
  if ('$seq' in line || '$body' in line || '$reply' in line) {
    const { $seq, $at, $body, $reply, ...rest } = line;
    message = rest;
  }
  message.role ??= 'user';
  message.content ??= '';
  message.ts ??= meta.createdAt;
  message.parentId = (!meta.order && parentOf(meta, line.id)) || null;
  if (Array.isArray(line.parts)) message.parts = mendCalls(line.parts as StoredPart[]);
  if (line.$attachments) {
    message.$attachments = line.$attachments.map((each) => ({
      ...each,
      path: `${folder}/files/${each.path}`,
    }));
  }
  return message as StoredMessage;
}

/** The line with the fields that are kept in its body file. */
export async function readBody(fs: Fs, folder: string, line: Line): Promise<Line> {
  if (!line.$body) return line;
  const path = `${folder}/bodies/${line.$body}`;
  const bytes = await ifFound(fs.readFile(path));
  const body = bytes && parseJson(decodeStrictly(bytes, path), path);
  const whole = isRecord(body) && { id: line.id, ...body, ...(line as object) };
  if (whole && isValid(whole, line.id)) return whole;
  throw corrupt(path, `The body of message ${line.id} is missing, or is not a message`);
}

/** Reads conversations and their messages. Every read of a chat starts at `read`. */
export class Reader {
  readonly fs: Fs;
  /** By folder. */
  readonly conversations: Cache<Conversation>;
  /** Full chunks, by path. A conversation holds its last chunk itself. */
  readonly chunks: Cache<Chunk>;
  readonly replies: ReplyReader;
  /** Attached pictures as they were scaled for a model, by path. */
  readonly pictures = new RecentMap<string, unknown>(32);
  private orderReader: OrderReader | undefined;

  constructor(fs: Fs) {
    this.fs = fs;
    this.conversations = new Cache(fs, 32, versionsOf);
    this.chunks = new Cache(fs, 8, ({ path, version }) => [[path, version]]);
    this.replies = new ReplyReader(fs);
  }

  /** Reads a timeline's order. Its code is loaded on first use. */
  async order(): Promise<OrderReader> {
    if (this.orderReader) return this.orderReader;
    const { OrderReader } = await import('./OrderReader.js');
    return (this.orderReader ??= new OrderReader(this.fs, (...given) => this.lines(...given)));
  }

  /** Drops all text that is held in memory. */
  forget(): void {
    this.conversations.clear();
    this.chunks.clear();
    this.pictures.clear();
    this.replies.forget();
    this.orderReader?.files.clear();
  }

  /** The conversation as it is now. `'deleting'` is one whose deletion was cut short. */
  open(folder: string): Promise<Conversation | 'deleting' | undefined> {
    return this.conversations.get(folder, () => loadConversation(this.fs, folder));
  }

  /**
   * Runs `work` on the conversation, and gives `undefined` if there is none. `work` starts on the
   * cached conversation while that is being confirmed, so both share one trip to storage. It runs
   * again if the conversation has changed, and so must change nothing itself.
   */
  async read<T>(folder: string, work: (conversation: Conversation) => Promise<T>) {
    const cached = this.conversations.peek(folder);
    let early = cached && work(cached);
    early?.catch(() => {});
    for (let current = await this.open(folder); typeof current === 'object'; early = undefined) {
      try {
        return await ((current === cached && early) || work(current));
      } catch (error) {
        // A file that a newer change has removed is not damage.
        if (!hasCode(error, 'CORRUPT') || (await this.conversations.isCurrent(current)))
          throw error;
        current = await this.open(folder);
      }
    }
    return undefined;
  }

  async chunk({ folder, head, meta }: Conversation, index: number): Promise<Chunk> {
    if (index === head.index) return head;
    const chunk = await this.chunks.get(chunkPath(folder, index), () =>
      readChunk(this.fs, folder, index),
    );
    if (chunk.lines.length === meta.chunkSize) return chunk;
    throw corrupt(
      chunk.path,
      `The chunk holds ${chunk.lines.length} of its ${meta.chunkSize} lines`,
    );
  }

  /** The stored lines of these ids, tombstones too. */
  async lines(conversation: Conversation, ids: readonly number[]): Promise<Line[]> {
    const { meta } = conversation;
    const indexes = [...new Set(ids.map((id) => chunkIndexOf(meta, id)))];
    const chunks = await Promise.all(indexes.map((index) => this.chunk(conversation, index)));
    const byIndex = new Map(chunks.map((chunk) => [chunk.index, chunk]));
    return ids.map((id) =>
      parseLine(byIndex.get(chunkIndexOf(meta, id)) as Chunk, meta.chunkSize, id),
    );
  }

  /** The whole message of a line, with its body and its unfinished reply read from their files. */
  async message(conversation: Conversation, stored: Line): Promise<StoredMessage> {
    const line = await readBody(this.fs, conversation.folder, stored);
    const message = toMessage(conversation, { ...line });
    if (!line.$reply) return message;
    return this.replies.read(`${conversation.folder}/replies/${line.$reply}`, message);
  }

  /** Leaves out deleted messages. */
  async messages(conversation: Conversation, ids: readonly number[]): Promise<StoredMessage[]> {
    const lines = await this.lines(conversation, ids);
    const { meta } = conversation;
    // A deletion that was cut short left its tombstone, but did not reach meta.json.
    for (const line of lines) if (line.$deleted) meta.deleted = withDeleted(meta, line.id);
    const live = lines.filter((line) => !line.$deleted);
    return live.some((line) => line.$body ?? line.$reply)
      ? Promise.all(live.map((line) => this.message(conversation, line)))
      : live.map((line) => toMessage(conversation, line));
  }

  /** The ids next to a message, oldest first: on the active branch, or in a timeline's order. */
  async walk(
    conversation: Conversation,
    walk: Walk<Pick<Line, 'id' | 'ts' | 'key'>>,
  ): Promise<number[]> {
    const { meta } = conversation;
    const { from, towards, includes, limit } = walk;
    if (meta.order)
      return (await this.order()).walk(conversation, { ...walk, from: from && placeOf(from) });
    if (towards === 'older')
      return pageOf(meta, { beforeId: from && from.id - (includes ? 0 : 1), limit });
    return pageOf(meta, { afterId: from ? from.id - (includes ? 1 : 0) : 0, limit });
  }

  /** The ids of a page, oldest first. In a timeline, an id in `range` means that message's place. */
  async pageIds(conversation: Conversation, range: PageRange): Promise<number[]> {
    return conversation.meta.order
      ? (await this.order()).page(conversation, range)
      : pageOf(conversation.meta, range);
  }

  async page(conversation: Conversation, range: PageRange): Promise<StoredMessage[]> {
    const ids = await this.pageIds(conversation, range);
    const messages = await this.messages(conversation, ids);
    // Reading has found tombstones that `meta` did not list, so the page is chosen again.
    return messages.length < ids.length ? this.page(conversation, range) : messages;
  }

  /** The end of the active branch, or a timeline's newest message. */
  async latest(conversation: Conversation): Promise<StoredMessage | undefined> {
    return (await this.page(conversation, { limit: 1 }))[0];
  }
}
