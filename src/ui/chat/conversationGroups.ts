import type { ConversationSummary } from '../../chat/index.js';
import { dayOf, formatMonth } from '../common/format.js';
import type { Labels } from '../common/labels.js';

const DAY_MS = 24 * 60 * 60 * 1000;

function headingOf({ pinned, updatedAt }: ConversationSummary, today: number, labels: Labels) {
  // A day on which the clocks change is an hour longer or shorter.
  const days = Math.round((today - dayOf(updatedAt)) / DAY_MS);
  if (pinned) return labels.pinned;
  if (days < 2) return days < 1 ? labels.today : labels.yesterday;
  if (days <= 30) return days <= 7 ? labels.lastWeek : labels.lastMonth;
  return formatMonth(updatedAt, labels);
}

/** Pinned conversations first, then the newest group. Each group keeps the order of the list. */
export function groupByDate(items: ConversationSummary[], today: number, labels: Labels) {
  const groups = new Map<string, { heading: string; time: number; items: ConversationSummary[] }>();
  for (const item of items) {
    const heading = headingOf(item, today, labels);
    const group = groups.get(heading) ?? {
      heading,
      time: item.pinned ? Infinity : item.updatedAt,
      items: [],
    };
    groups.set(heading, group);
    group.items.push(item);
  }
  return [...groups.values()].sort((a, b) => b.time - a.time);
}
