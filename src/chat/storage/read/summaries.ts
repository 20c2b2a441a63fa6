import { toListed, toSummary } from '../format/summary.js';
import type { ListQuery } from '../list/query.js';
import type { Space } from '../Space.js';
import type { ConversationSummary } from '../../types.js';

/** One conversation's summary from its own files, or `null` if there is no such conversation. */
export async function summaryOf(space: Space, convId: string): Promise<ConversationSummary | null> {
  const { reader } = space;
  const listed = await reader.read(space.folderOf(convId), async (now) =>
    toListed(now, await reader.latest(now)),
  );
  return listed ? toSummary(listed, space.settings.me) : null;
}

/** The summaries for each query. `ConversationList.query` explains `isFirstLook`. */
export async function listSummaries<Queries extends ListQuery[]>(
  { list, settings }: Space,
  queries: [...Queries],
  isFirstLook?: boolean,
) {
  const found = await list.query(queries, isFirstLook);
  return found.map((records) => records.map((listed) => toSummary(listed, settings.me))) as {
    [Index in keyof Queries]: ConversationSummary[];
  };
}
