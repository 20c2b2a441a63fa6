import { randomId } from '../../base/ids.js';
import type { Operation } from '../../fs/types.js';
import { checkSize, MAX_MESSAGE_BYTES } from '../format/messageInput.js';
import type { Edit, Space } from '../Space.js';
import { emptyChunk, type Line } from '../format/chunks.js';
import type { Conversation } from '../format/conversation.js';
import { FORMAT } from '../format/files.js';
import { encodeMeta, type Meta, type Stamp } from '../format/meta.js';
import { metaPath } from '../format/names.js';
import { toListed } from '../list/summary.js';
import { DEFAULT_TITLE } from '../format/titles.js';
import type { Message } from '../types.js';

/** A longer line moves to a file of its own, so that a page never costs more than its messages. */
const MAX_LINE_LENGTH = 16 << 10;

/** Names the owner of a reply. The reply's line may be stored only once `isOwned` has resolved. */
export interface ReplyOwner {
  token: string;
  isOwned: Promise<void>;
}

/** The limit is for new conversations only, so that any which is stored still opens. */
export const checkNewConvId = (convId: string): void => checkSize('A new convId', convId, 64 << 10);

export function newConversation(space: Space, convId: string, stamp: Stamp): Conversation {
  const folder = space.folderOf(convId);
  const meta: Meta = {
    format: FORMAT,
    convId,
    space: space.name,
    title: DEFAULT_TITLE,
    chunkSize: space.chunkSize,
    pinned: false,
    archived: false,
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
  };
}

/** Gathers the operations of one change, and the state that they lead to. */
export class EditBuilder {
  readonly next: Conversation;
  readonly prepare: Operation[] = [];
  readonly commit: Operation[] = [];
  readonly follow: Operation[] = [];

  constructor(before: Conversation, stamp: Stamp) {
    const meta = { ...before.meta, ...stamp, forks: [...before.meta.forks] };
    this.next = { ...before, meta, headKeys: new Map(before.headKeys) };
  }

  /** Writes `meta.json` as it is now, as a part of `phase`. */
  writeMeta(phase: Operation[]): void {
    const { folder, meta, metaVersion } = this.next;
    const data = encodeMeta(meta);
    // The first write of a change holds the condition; a second follows the first.
    const path = metaPath(folder);
    const isFirst = !this.commit.some((operation) => operation.path === path);
    phase.push({ op: 'write', path, data, ifVersion: isFirst ? metaVersion : undefined });
    Object.assign(this.next, { metaSize: data.length, isMetaAhead: false });
  }

  /** Makes the empty file in which a reply will grow, and gives its name. */
  async startReply(id: number, { token, isOwned }: ReplyOwner): Promise<string> {
    await isOwned;
    const name = `${id}-${token}.ndjson`;
    this.prepare.push({ op: 'write', path: `${this.next.folder}/replies/${name}`, data: '' });
    return name;
  }

  /** The text of a chunk's line. A large message's body goes to a new file. */
  encodeLine(line: Line): string {
    const text = JSON.stringify(line);
    if (text.length <= MAX_LINE_LENGTH) return text;
    const { id, parentId, key, $seq, $at, $reply, $attachments, ...body } = line;
    const data = JSON.stringify(body);
    checkSize('The message', data, MAX_MESSAGE_BYTES);
    const $body = `${id}-${randomId(4)}.json`;
    this.prepare.push({ op: 'write', path: `${this.next.folder}/bodies/${$body}`, data });
    return JSON.stringify({ id, parentId, key, $body, $seq, $at, $reply, $attachments });
  }

  /** `latest` is the end of the active branch after the change. */
  finish(latest: Message | undefined, extra: Pick<Edit, 'erases' | 'mustFollow' | 'id'> = {}) {
    const { next: conversation, prepare, commit, follow } = this;
    const next = { conversation, listed: toListed(conversation, latest) };
    return { prepare, commit, follow, next, ...extra };
  }
}
