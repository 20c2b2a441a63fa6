import { noSuchConversation, noSuchMessage, type Conversation } from '../format/conversation.js';
import type { Line } from '../format/line.js';
import type { Meta } from '../format/meta.js';
import { placeOf, type Place } from '../format/places.js';
import { countUnread, isAfterMark } from '../format/unread.js';
import type { Space } from '../Space.js';
import { change, type Plan } from './change.js';
import { EditBuilder } from './EditBuilder.js';
import { findLine, type Target } from './message.js';

const LINES_AT_ONCE = 200;
/** Up to this many newly read messages are taken off the counts. Past that, the rest are counted. */
const MAX_SUBTRACTED = 1000;

/** The lines after a mark: in a timeline's order, and otherwise by id, on every branch. */
async function* linesAfter(
  { reader }: Space,
  conversation: Conversation,
  mark: Place | undefined,
): AsyncGenerator<Line> {
  const { order, lastId } = conversation.meta;
  for (let from = mark; ;) {
    const last = from?.[2] ?? 0;
    const ids = order
      ? await (
          await reader.order()
        ).walk(conversation, { from, towards: 'newer', limit: LINES_AT_ONCE })
      : Array.from(
          { length: Math.min(lastId - last, LINES_AT_ONCE) },
          (_, offset) => last + offset + 1,
        );
    if (!ids.length) return;
    for (const line of await reader.lines(conversation, ids)) {
      yield line;
      from = placeOf(line);
    }
  }
}

/** The read mark at `readMark`, with the counts of what is unread after it. */
export async function markAt(
  space: Space,
  conversation: Conversation,
  readMark: Place,
): Promise<Partial<Meta>> {
  const old = { ...conversation.meta };
  const marked: Meta = { ...old, readMark, unread: undefined };
  // The first mark of an ordinary conversation makes more messages count, so it counts them anew.
  let room = old.order || old.readMark ? MAX_SUBTRACTED : 0;
  for await (const line of linesAfter(space, conversation, old.readMark)) {
    if (room-- <= 0) break;
    if (isAfterMark(marked, line)) return { readMark, unread: old.unread };
    countUnread(old, line, -1);
  }
  for await (const line of linesAfter(space, conversation, readMark)) countUnread(marked, line, 1);
  return { readMark, unread: marked.unread };
}

/** Moves the read mark on to a message, or to the newest. It never moves back. */
export function markRead(space: Space, convId: string, target: Target | undefined): Promise<void> {
  const plan: Plan<void> = async (before, stamp) => {
    if (!before) throw noSuchConversation(convId);
    const { meta } = before;
    const newest = async () =>
      meta.order ? (await space.reader.pageIds(before, { limit: 1 }))[0] : meta.lastId;
    const line = await findLine(space, before, target ?? (await newest()) ?? 0);
    if (!line && target !== undefined) throw noSuchMessage(before, target);
    if (!line || !isAfterMark(meta, line)) return { result: undefined };
    const edit = new EditBuilder(space, before, stamp);
    edit.setDetails(await markAt(space, before, placeOf(line)));
    return { result: undefined, edit: await edit.finish() };
  };
  return change(space, convId, plan, { bump: false });
}
