import { isRecord } from '../../base/arguments.js';
import { hasCode, ifFound } from '../../base/errors.js';
import { parseJson } from '../../base/json.js';
import type { Fs } from '../../fs/types.js';
import { mendCalls } from '../format/parts.js';
import { ReplyReader } from '../reply/replyFile.js';
import type { Message, MessagePart } from '../types.js';
import { isValid, parseLine, readChunk, type Chunk, type Line } from '../format/chunks.js';
import { isCurrent, loadConversation, type Conversation } from '../format/conversation.js';
import { corrupt, decodeStrictly, versionOf } from '../format/files.js';
import { Freshness } from './Freshness.js';
import { chunkIndexOf } from '../format/meta.js';
import { chunkPath } from '../format/names.js';
import { RecentMap } from '../../base/RecentMap.js';
import { pageOf, parentOf, withDeleted, type PageRange } from '../format/tree.js';

/** How many chunks are read at once for a reader who is going through them in order. */
const READ_AHEAD = 6;

/** What callers see of a line, given all of its fields. The line itself is used up. */
export function toMessage({ folder, meta }: Conversation, line: Line): Message {
  let message = line;
  if ('$seq' in line || '$body' in line || '$reply' in line) {
    const { $seq, $at, $body, $reply, ...rest } = line;
    message = rest;
  }
  message.role ??= 'user';
  message.content ??= '';
  message.ts ??= meta.createdAt;
  message.parentId = parentOf(meta, line.id) || null;
  if (Array.isArray(line.parts)) message.parts = mendCalls(line.parts as MessagePart[]);
  if (line.$attachments) {
    message.$attachments = line.$attachments.map((each) => ({
      ...each,
      path: `${folder}/files/${each.path}`,
    }));
  }
  return message as Message;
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

/** Reads conversations and messages. What it remembers is checked against storage on each use. */
export class Reader {
  readonly conversations = new RecentMap<string, Conversation>(32);
  readonly replies: ReplyReader;
  readonly fs: Fs;
  private readonly chunks = new RecentMap<string, Chunk>(READ_AHEAD + 3);
  private readonly freshness: Freshness;

  constructor(fs: Fs) {
    this.fs = fs;
    this.replies = new ReplyReader(fs);
    this.freshness = new Freshness(fs);
  }

  forget(): void {
    this.conversations.clear();
    this.chunks.clear();
    this.replies.forget();
  }

  async open(folder: string): Promise<Conversation | 'deleting' | undefined> {
    const known = this.conversations.get(folder);
    if (known && (await this.freshness.isCurrent(known))) return known;
    // A write that ends meanwhile leaves a newer state, which must stay.
    if (this.conversations.get(folder) === known) this.conversations.delete(folder);
    const loaded = await loadConversation(this.fs, folder);
    if (typeof loaded === 'object' && !this.conversations.has(folder)) {
      this.conversations.set(folder, loaded);
    }
    return loaded;
  }

  /** Runs `work` on the conversation as it is now. Gives `undefined` if there is none. */
  async read<T>(folder: string, work: (conversation: Conversation) => Promise<T>) {
    // The remembered state is nearly always right, so the work starts while it is being checked.
    const known = this.conversations.get(folder);
    let guess = known && work(known);
    guess?.catch(() => {});
    for (let current = await this.open(folder); typeof current === 'object'; guess = undefined) {
      try {
        return await ((current === known && guess) || work(current));
      } catch (error) {
        // A file that a newer change removed is not damage.
        if (!hasCode(error, 'CORRUPT') || (await isCurrent(this.fs, current))) throw error;
        this.conversations.delete(folder);
        current = await this.open(folder);
      }
    }
    return undefined;
  }

  async chunk(conversation: Conversation, index: number): Promise<Chunk> {
    const { folder, head, meta } = conversation;
    if (index === head.index) return head;
    const known = this.chunks.get(chunkPath(folder, index));
    const proved = this.freshness.chunksOf(conversation);
    const isKnown =
      known && (proved?.has(known) || (await versionOf(this.fs, known.path)) === known.version);
    const chunk = isKnown ? known : await this.fetch(conversation, index, proved);
    if (chunk.lines.length !== meta.chunkSize) {
      throw corrupt(
        chunk.path,
        `The chunk holds ${chunk.lines.length} of its ${meta.chunkSize} lines`,
      );
    }
    this.chunks.set(chunk.path, chunk);
    proved?.add(chunk);
    return chunk;
  }

  /** Reads a chunk. Where reads share a transaction, those that are likely next come with it. */
  private async fetch({ folder, head }: Conversation, index: number, proved?: WeakSet<Chunk>) {
    const isHeld = (at: number) => this.chunks.has(chunkPath(folder, at));
    const step = proved && [-1, 1].find((each) => isHeld(index - each) && isHeld(index - 2 * each));
    const ahead = Array.from(
      { length: step ? READ_AHEAD - 1 : 0 },
      (_, n) => index + (step ?? 0) * (n + 1),
    )
      .filter((at) => at >= 0 && at < head.index && !isHeld(at))
      .map(async (at) => {
        const chunk = await readChunk(this.fs, folder, at);
        this.chunks.set(chunk.path, chunk);
        proved?.add(chunk);
      });
    // Damage in a chunk that nobody has asked for is reported when somebody does.
    return (await Promise.all([readChunk(this.fs, folder, index), Promise.allSettled(ahead)]))[0];
  }

  async lines(conversation: Conversation, ids: readonly number[]): Promise<Line[]> {
    const { meta } = conversation;
    const indexes = [...new Set(ids.map((id) => chunkIndexOf(meta, id)))];
    const chunks = await Promise.all(indexes.map((index) => this.chunk(conversation, index)));
    const byIndex = new Map(chunks.map((chunk) => [chunk.index, chunk]));
    return ids.map((id) =>
      parseLine(byIndex.get(chunkIndexOf(meta, id)) as Chunk, meta.chunkSize, id),
    );
  }

  async message(conversation: Conversation, stored: Line): Promise<Message> {
    const line = await readBody(this.fs, conversation.folder, stored);
    const message = toMessage(conversation, { ...line });
    if (!line.$reply) return message;
    return this.replies.read(`${conversation.folder}/replies/${line.$reply}`, message);
  }

  /** Leaves out deleted messages. */
  async messages(conversation: Conversation, ids: readonly number[]): Promise<Message[]> {
    const lines = await this.lines(conversation, ids);
    const { meta } = conversation;
    // A deletion that was cut short left its tombstone, but did not reach meta.json.
    for (const line of lines) if (line.$deleted) meta.deleted = withDeleted(meta, line.id);
    const live = lines.filter((line) => !line.$deleted);
    return live.some((line) => line.$body ?? line.$reply)
      ? Promise.all(live.map((line) => this.message(conversation, line)))
      : live.map((line) => toMessage(conversation, line));
  }

  async page(conversation: Conversation, range: PageRange): Promise<Message[]> {
    const ids = pageOf(conversation.meta, range);
    const messages = await this.messages(conversation, ids);
    return messages.length < ids.length ? this.page(conversation, range) : messages;
  }

  async latest(conversation: Conversation): Promise<Message | undefined> {
    return (await this.page(conversation, { limit: 1 }))[0];
  }
}
