import type { Conversation } from './conversation.js';
import { chunkIndexOf, type UnreadCounts } from './meta.js';
import type { Author, ConversationSummary, StoredMessage } from '../../types.js';
import { isAfterMark, unreadFor } from './unread.js';

const PREVIEW_LENGTH = 120;

/** A summary as the conversation list stores it. */
export interface Listed extends Omit<ConversationSummary, 'cursor' | 'unread'> {
  unreadBy?: UnreadCounts;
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

/** An avatar may be a long data URL, and a record of the list must stay small. */
const withoutAvatar = ({ id, name }: Author): Author => (name ? { id, name } : { id });

export function toListed(conversation: Conversation, latest: StoredMessage | undefined): Listed {
  const { meta, metaSize, head } = conversation;
  const { convId, title, seq, updatedAt, lastId, pinned, archived, metadata, tags, order, unread } =
    meta;
  return {
    convId,
    title,
    seq,
    updatedAt,
    lastId,
    lastChunkIndex: chunkIndexOf(meta, lastId),
    lastPreview: latest
      ? {
          id: latest.id,
          role: latest.role,
          content: cut(String(latest.content)),
          ts: latest.ts,
          ...(latest.$author && { $author: withoutAvatar(latest.$author) }),
        }
      : null,
    pinned,
    archived,
    ...(metadata && { metadata }),
    ...(tags && { tags }),
    ...(order && { order }),
    ...(!!unread?.length && { unreadBy: unread }),
    ...(meta.gaps?.some(
      ({ after, before }) => after && isAfterMark(meta, { id: 0, ts: before[0], key: before[1] }),
    ) && {
      hasMoreUnread: true,
    }),
    bytes: latest?.status === 'streaming' ? 0 : metaSize + head.size,
  };
}

/** Shares nothing with the record, which may be cached. */
export function toSummary(
  { bytes, unreadBy, ...listed }: Listed,
  me: Author | undefined,
): ConversationSummary {
  const { lastPreview, metadata, tags, seq, convId } = listed;
  const copy = <T>(value: T) => JSON.parse(JSON.stringify(value)) as T;
  return {
    ...listed,
    lastPreview: lastPreview && (lastPreview.$author ? copy(lastPreview) : { ...lastPreview }),
    ...(metadata && { metadata: copy(metadata) }),
    ...(tags && { tags: [...tags] }),
    unread: unreadFor(unreadBy, me?.id),
    cursor: `${seq}:${convId}`,
  };
}
