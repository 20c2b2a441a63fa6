import type { Space } from '../Space.js';
import type { Conversation } from '../format/conversation.js';
import { chunkIndexOf } from '../format/meta.js';
import type { ConversationSummary, Message } from '../types.js';

const PREVIEW_LENGTH = 120;

/** A summary as the conversation list stores it. */
export interface Listed extends Omit<ConversationSummary, 'cursor'> {
  /**
   * The size of `meta.json` plus that of the last chunk, by which a stale record is noticed.
   * It is 0 while a reply is arriving, whose text is in neither, and -1 for a damaged conversation.
   */
  bytes: number;
}

let segmenter: Intl.Segmenter | undefined;

/** At most 120 UTF-16 code units, cut between two characters as a reader sees them. */
function cut(text: string): string {
  if (text.length <= PREVIEW_LENGTH) return text;
  const isSimple = /^[ -~]{2}/.test(text.slice(PREVIEW_LENGTH - 1, PREVIEW_LENGTH + 1));
  if (isSimple) return text.slice(0, PREVIEW_LENGTH);
  // Firefox before 125 has no Segmenter; there, only surrogate pairs are kept whole.
  if ('Segmenter' in Intl) segmenter ??= new Intl.Segmenter();
  const end = segmenter
    ?.segment(text.slice(0, PREVIEW_LENGTH + 2))
    .containing(PREVIEW_LENGTH)?.index;
  return text.slice(0, end || PREVIEW_LENGTH).replace(/[\ud800-\udbff]$/, '');
}

export function toListed(conversation: Conversation, latest: Message | undefined): Listed {
  const { meta, metaSize, head } = conversation;
  const { convId, title, seq, updatedAt, lastId, pinned, archived, metadata } = meta;
  return {
    convId,
    title,
    seq,
    updatedAt,
    lastId,
    lastChunkIndex: chunkIndexOf(meta, lastId),
    lastPreview: latest
      ? { id: latest.id, role: latest.role, content: cut(String(latest.content)), ts: latest.ts }
      : null,
    pinned,
    archived,
    ...(metadata && { metadata }),
    bytes: latest?.status === 'streaming' ? 0 : metaSize + head.size,
  };
}

/** Shares nothing with the record, which may be cached. */
export function toSummary({ bytes, ...listed }: Listed): ConversationSummary {
  const { lastPreview, metadata, seq, convId } = listed;
  return {
    ...listed,
    lastPreview: lastPreview && { ...lastPreview },
    ...(metadata && { metadata: JSON.parse(JSON.stringify(metadata)) as typeof metadata }),
    cursor: `${seq}:${convId}`,
  };
}

/** One conversation's summary from its own files, or `null` if there is no such conversation. */
export async function summaryOf(space: Space, convId: string): Promise<ConversationSummary | null> {
  const { reader } = space;
  const listed = await reader.read(space.folderOf(convId), async (now) =>
    toListed(now, await reader.latest(now)),
  );
  return listed ? toSummary(listed) : null;
}
