// Unread messages are counted by author, so the stored counts do not depend on who is reading.
import { isRecord } from '../../../base/arguments.js';
import type { Line } from './line.js';
import type { Meta, UnreadCounts } from './meta.js';
import { comparePlaces, placeOf } from './places.js';

export function isAfterMark(
  { readMark, order }: Meta,
  line: Pick<Line, 'id' | 'ts' | 'key'>,
): boolean {
  if (!readMark) return true;
  return order ? comparePlaces(placeOf(line), readMark) > 0 : line.id > readMark[2];
}

/**
 * Who wrote a line that can be unread. A message with no `$author` is the user's own if its role is
 * `user`. Any other is by `null`, and counts only in a timeline or once there is a read mark.
 */
export function unreadAuthorOf(meta: Meta, line: Line): string | null | undefined {
  if (isRecord(line.$author)) return String(line.$author.id);
  const counts =
    (meta.order ?? meta.readMark) && !line.$deleted && (line.role ?? 'user') !== 'user';
  return counts ? null : undefined;
}

/** Adds a line to the counts, or with -1 takes it out, if it is after the read mark. */
export function countUnread(meta: Meta, line: Line, step: 1 | -1): void {
  const author = unreadAuthorOf(meta, line);
  if (author === undefined || !isAfterMark(meta, line)) return;
  const counts = new Map(meta.unread);
  counts.set(author, (counts.get(author) ?? 0) + step);
  meta.unread = [...counts].filter(([, count]) => count > 0);
}

export const unreadFor = (counts: UnreadCounts = [], meId: string | undefined): number =>
  counts.reduce((sum, [author, count]) => sum + (author === meId ? 0 : count), 0);
