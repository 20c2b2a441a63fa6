import { toListed, toSummary } from '../format/summary.js';
import type { ListQuery } from '../list/query.js';
import type { Space } from '../Space.js';
import type { ConversationSummary } from '../types.js';

/** One conversation's summary from its own files, or `null` if there is no such conversation. */
export async function summaryOf(space: Space, convId: string): Promise<ConversationSummary | null> {
  const { reader } = space;
  const listed = await reader.read(space.folderOf(convId), async (now) =>
    toListed(now, await reader.latest(now)),
  );
  return listed ? toSummary(listed, space.settings.me) : null;
}

export async function listSummaries(
  space: Space,
  query: ListQuery,
): Promise<ConversationSummary[]> {
  return (await space.list.query(query)).map((listed) => toSummary(listed, space.settings.me));
}
