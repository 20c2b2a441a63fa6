// What a page needs only in a chat between people: its line of new messages, and its ends at gaps.
import type { Conversation } from '../../storage/format/conversation.js';
import { boundOf, END, isGapBetween, START } from '../../storage/format/gaps.js';
import type { Line } from '../../storage/format/line.js';
import type { Place } from '../../storage/format/places.js';
import { unreadAuthorOf } from '../../storage/format/unread.js';
import type { Space } from '../../storage/Space.js';

export interface Unread {
  /** The first stored unread message of those that were sent before the conversation was opened. */
  firstUnreadId?: number | undefined;
  /** The read mark as it was then, for as long as a gap may hide an earlier unread message. */
  unreadAfter?: Place | undefined;
}

export interface GapEnds {
  /** If a gap ends the page on its older side, the id of the nearest stored message beyond it. */
  olderAcrossGap?: number | undefined;
  newerAcrossGap?: number | undefined;
}

/** The first message after `mark` that is by someone else, if there is one. */
async function firstUnread(
  { reader, settings }: Space,
  conversation: Conversation,
  mark: Place | undefined,
): Promise<Line | undefined> {
  const [ts, key = '', id = 0] = mark ?? [];
  for (let from: Line | undefined = mark && { id, ts, key }; ;) {
    const lines: Line[] = await reader.lines(
      conversation,
      await reader.walk(conversation, { from, towards: 'newer', limit: 50 }),
    );
    const found = lines.find(
      (line) =>
        ![undefined, settings.me?.id].includes(unreadAuthorOf(conversation.meta, line) as string),
    );
    if (found ?? !lines.length) return found;
    from = lines.at(-1);
  }
}

/**
 * Where the line of new messages goes. An app catches up with its server only after it has opened, so
 * in a timeline a message also counts if it arrives later but was sent before `sentBefore`.
 */
export async function findUnread(
  space: Space,
  conversation: Conversation,
  { unreadAfter }: Unread,
  sentBefore: number,
): Promise<Unread> {
  const { readMark, gaps = [] } = conversation.meta;
  const mark = unreadAfter ?? readMark;
  const line = await firstUnread(space, conversation, mark);
  if (!line || (!unreadAfter && (line.ts ?? 0) >= sentBefore)) return {};
  // What lies before a device's first page is history, and was not missed.
  const missed = gaps.filter(({ after }) => after);
  const isUnsure = isGapBetween(missed, mark ?? START, boundOf(line));
  return { firstUnreadId: line.id, unreadAfter: isUnsure ? (mark ?? START) : undefined };
}

/**
 * Keeps those of `ids` that no gap parts from `anchor`, which by default is the timeline's end. A page
 * that this leaves shorter than `pageSize` is filled up on its other side.
 */
export async function cutAtGaps(
  { reader }: Space,
  conversation: Conversation,
  ids: number[],
  anchor: Line | number | undefined,
  pageSize: number,
): Promise<GapEnds & { ids: number[]; hasAllHistory: boolean }> {
  const { gaps, hasAllHistory = false } = conversation.meta;
  const linesOf = (wanted: number[]) => reader.lines(conversation, wanted);
  const beside = async (from: Line | undefined, towards: 'older' | 'newer', limit: number) =>
    linesOf(await reader.walk(conversation, { from, towards, limit }));
  const [middle] = typeof anchor === 'number' ? await linesOf([anchor]) : [anchor];
  const place = middle ? boundOf(middle) : END;
  const isNear = (line: Line) => !isGapBetween(gaps, boundOf(line), place);

  const lines = (await linesOf(ids)).filter(isNear);
  const room = () => (lines.length < ids.length ? pageSize - lines.length : 0);
  if (room() > 0)
    lines.unshift(...(await beside(lines[0] ?? middle, 'older', room())).filter(isNear));
  if (room() > 0 && middle)
    lines.push(...(await beside(lines.at(-1) ?? middle, 'newer', room())).filter(isNear));
  const [older] = await beside(lines[0] ?? middle, 'older', 1);
  const [newer] = middle ? await beside(lines.at(-1) ?? middle, 'newer', 1) : [];
  const across = (line: Line | undefined) => (line && !isNear(line) ? line.id : undefined);
  return {
    ids: lines.map(({ id }) => id),
    hasAllHistory: hasAllHistory && !isGapBetween(gaps, START, place),
    olderAcrossGap: across(older),
    newerAcrossGap: across(newer),
  };
}
