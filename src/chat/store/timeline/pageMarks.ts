// What a page needs only in a chat between people: its line of new messages, and its ends at gaps.
import type { Conversation } from '../../storage/format/conversation.js';
import { boundOf, END, isGapBetween, START } from '../../storage/format/gaps.js';
import type { Line } from '../../storage/format/line.js';
import type { Place } from '../../storage/format/places.js';
import { unreadAuthorOf } from '../../storage/format/unread.js';
import type { Space } from '../../storage/Space.js';
import type { Page, PageRequest } from '../pageTypes.js';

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
 * in a timeline a message also counts if it arrives later but was sent before the visit began.
 */
export async function findUnread(
  space: Space,
  conversation: Conversation,
  { firstUnreadId, unreadAfter, isLoaded, visit }: Page,
  { isFilling }: PageRequest,
): Promise<Pick<Page, 'firstUnreadId' | 'unreadAfter'>> {
  const { readMark, order, gaps = [] } = conversation.meta;
  const mayAppear = firstUnreadId === undefined && (!isLoaded || (order && !isFilling));
  if (!unreadAfter && !mayAppear) return { firstUnreadId };
  const mark = unreadAfter ?? readMark;
  const line = await firstUnread(space, conversation, mark);
  if (!line || (!unreadAfter && isLoaded && (line.ts ?? 0) >= visit.startedAt)) return {};
  // What lies before a device's first page is history, and was not missed.
  const missed = gaps.filter(({ after }) => after);
  const isUnsure = isGapBetween(missed, mark ?? START, boundOf(line));
  return { firstUnreadId: line.id, unreadAfter: isUnsure ? (mark ?? START) : undefined };
}

/** The message on whose side of any gap the page stays. Without one, that is the newest side. */
function anchorOf({ rows, hasNewer }: Page, { move, readingId }: PageRequest, lastId: number) {
  if (typeof move === 'number') return move <= lastId ? move : undefined;
  if (move === 'latest' || (!hasNewer && readingId === undefined)) return undefined;
  return (rows.find(({ line }) => line.id === readingId) ?? rows.at(-1))?.line;
}

/** Keeps those of `ids` that are on the reader's side of each gap. A page that this leaves short is filled up. */
export async function cutAtGaps(
  { reader }: Space,
  conversation: Conversation,
  ids: number[],
  page: Page,
  request: PageRequest,
): Promise<Partial<Page> & { ids: number[] }> {
  const { gaps, lastId, hasAllHistory = false } = conversation.meta;
  const anchor = anchorOf(page, request, lastId);
  const linesOf = (wanted: number[]) => reader.lines(conversation, wanted);
  const beside = async (from: Line | undefined, towards: 'older' | 'newer', limit: number) =>
    linesOf(await reader.walk(conversation, { from, towards, limit }));
  const [middle] = typeof anchor === 'number' ? await linesOf([anchor]) : [anchor];
  const place = middle ? boundOf(middle) : END;
  const isNear = (line: Line) => !isGapBetween(gaps, boundOf(line), place);

  const lines = (await linesOf(ids)).filter(isNear);
  const room = () => (lines.length < ids.length ? request.pageSize - lines.length : 0);
  if (room() > 0)
    lines.unshift(...(await beside(lines[0] ?? middle, 'older', room())).filter(isNear));
  if (room() > 0 && middle)
    lines.push(...(await beside(lines.at(-1) ?? middle, 'newer', room())).filter(isNear));
  const [older] = await beside(lines[0] ?? middle, 'older', 1);
  const last = lines.at(-1) ?? middle;
  const [newer] = last ? await beside(last, 'newer', 1) : [];
  const across = (line: Line | undefined) => (line && !isNear(line) ? line.id : undefined);
  return {
    ids: lines.map(({ id }) => id),
    hasOlder: !!older,
    hasNewer: !!newer,
    hasAllHistory: hasAllHistory && !isGapBetween(gaps, START, place),
    olderAcrossGap: across(older),
    newerAcrossGap: across(newer),
  };
}
