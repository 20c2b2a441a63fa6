// Notes where a timeline lacks messages, and where it no longer does.
import { FsError } from '../../../base/errors.js';
import { sameJson } from '../../../base/json.js';
import { boundOf, isBefore, sortedGaps, START, withoutRange } from '../format/gaps.js';
import type { Line } from '../format/line.js';
import type { CheckedMessage } from '../format/messageInput.js';
import { comparePlaces, type Place } from '../format/places.js';
import type { Space } from '../Space.js';
import { change } from './change.js';
import { EditBuilder } from './EditBuilder.js';

/** How far back to look for a message that came from the server. */
const MAX_OWN_MESSAGES = 200;

const byPlace = (a: CheckedMessage, b: CheckedMessage) => comparePlaces(boundOf(a), boundOf(b));

/**
 * Opens a gap before a page from the server, unless the page joins what is stored. What the user has
 * sent is stored however much was missed, so a message with `$delivery` does not count as a join.
 */
export async function openGap(
  edit: EditBuilder,
  page: CheckedMessage[],
  lineOf: (message: CheckedMessage) => Line | undefined,
): Promise<void> {
  const { before: conversation, space } = edit;
  const { order, gaps = [] } = conversation.meta;
  if (!order) {
    const message = "gapBefore needs a timeline. Create the conversation with order: 'time'.";
    throw new FsError('INVALID_ARGUMENT', { message });
  }
  const sorted = page.toSorted(byPlace);
  const first = sorted.find((each) => !lineOf(each)?.$deleted && !lineOf(each)?.$delivery);
  if (!sorted[0] || (first && lineOf(first))) return;
  const before = boundOf(sorted[0]);
  if (gaps.some((gap) => isBefore(gap.after ?? START, before) && !isBefore(gap.before, before)))
    return;
  const walk = { from: before, towards: 'older', limit: MAX_OWN_MESSAGES } as const;
  const older = await space.reader.messages(
    conversation,
    await (await space.reader.order()).walk(conversation, walk),
  );
  const fromServer = older.findLast(({ $delivery }) => !$delivery);
  const last =
    fromServer ?? older.find(({ $delivery }) => $delivery !== 'pending' && $delivery !== 'failed');
  const after = last && boundOf(last);
  // With nothing from the server before it, any of the history may be missing.
  const start = fromServer ? [] : [{ before: after ?? before }];
  edit.setDetails({ gaps: sortedGaps([...gaps, ...start, { after, before }]) });
}

/** Notes that nothing is missing from `from` to `to`. Call it once those messages are stored. */
export function closeGaps(space: Space, convId: string, from: Place, to: Place): Promise<void> {
  return change(space, convId, async (found, stamp) => {
    if (!found) return { result: undefined };
    const edit = new EditBuilder(space, found, stamp);
    const { gaps = [] } = found.meta;
    const left = withoutRange(gaps, from, to);
    if (!sameJson(left, gaps)) edit.setDetails({ gaps: sortedGaps(left) });
    if (from === START) edit.setDetails({ hasAllHistory: true });
    return { result: undefined, edit: await edit.finish() };
  });
}

/** Notes that nothing is missing among the messages of a page. */
export async function closeGapsIn(space: Space, convId: string, page: CheckedMessage[]) {
  const [first, ...rest] = page.toSorted(byPlace).map(boundOf);
  if (first) await closeGaps(space, convId, first, rest.at(-1) ?? first);
}
