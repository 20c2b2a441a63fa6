// The loaded part of the conversation list. A change costs one summary, however much is loaded.
import { checkString } from '../../base/arguments.js';
import { sameJson } from '../../base/json.js';
import { createQueue } from '../../base/locks.js';
import { newestFirst } from '../storage/list/ListIndex.js';
import { toListQuery } from '../storage/list/query.js';
import { listSummaries, summaryOf } from '../storage/read/summaries.js';
import type { ConversationSummary, ListOptions } from '../types.js';
import type { Scope } from './scope.js';

const PAGE_SIZE = 20;
const MAX_PINNED = 200;
/** How far new conversations may lengthen the list before its end is dropped, to be paged again. */
const SLACK = 50;
/** A long list is compared with its folders this long after it is first shown. */
const SECOND_LOOK_MS = 500;

/** Gives the same array if the conversation has not changed. */
function replace(
  list: ConversationSummary[],
  convId: string,
  summary: ConversationSummary | undefined,
) {
  if (
    sameJson(
      list.find((each) => each.convId === convId),
      summary,
    )
  )
    return list;
  const others = list.filter((each) => each.convId !== convId);
  return summary ? [summary, ...others].sort(newestFirst) : others;
}

/** A query asks for one more than `count`, to learn whether there are more. */
function toPage(listed: ConversationSummary[], count: number, after?: ConversationSummary) {
  const found = listed.slice(0, count);
  return { found, hasMoreConversations: listed.length > count, listEnd: found.at(-1) ?? after };
}

export function createListing({ space, get, set, track, changes }: Scope) {
  const queue = createQueue();
  const inTurn = (work: () => Promise<void>) => track('list', queue(null, work));
  /** How many conversations the user has paged in. */
  let wanted = PAGE_SIZE;
  let changed = new Set<string>();
  let isConnected = false;

  const queryOf = (options: ListOptions) =>
    toListQuery({ ...options, tag: get().tag ?? undefined });

  const shown = async (summaries: ConversationSummary[]) =>
    (await changes())?.withPreviews(summaries) ?? summaries;

  async function load(archived = get().showsArchived) {
    if (archived !== get().showsArchived) wanted = PAGE_SIZE;
    const count = Math.max(wanted, PAGE_SIZE);
    const isFirstLook = get().listEnd === null;
    const [pinned, listed] = await listSummaries(
      space,
      [
        queryOf({ archived, pinned: true, pageSize: MAX_PINNED }),
        queryOf({ archived, pageSize: count + 1 }),
      ],
      isFirstLook,
    );
    const { found, ...end } = toPage(await shown(listed), count);
    set({ conversations: found, pinned: await shown(pinned), showsArchived: archived, ...end });
    if (isFirstLook && space.list.isLong)
      setTimeout(() => void (isConnected && inTurn(() => load())), SECOND_LOOK_MS);
  }

  async function update(convIds: ReadonlySet<string>) {
    const { listEnd, hasMoreConversations, showsArchived, tag } = get();
    let { conversations, pinned } = get();
    if (listEnd === null || convIds.size > PAGE_SIZE) return load();
    for (const convId of convIds) {
      const summary = await summaryOf(space, convId);
      const isWanted =
        summary?.archived === showsArchived && (tag === null || summary.tags?.includes(tag));
      const listed = isWanted ? (await shown([summary]))[0] : undefined;
      const isPastEnd =
        listed && hasMoreConversations && listEnd && newestFirst(listed, listEnd) > 0;
      conversations = replace(conversations, convId, isPastEnd ? undefined : listed);
      pinned = replace(pinned, convId, listed?.pinned ? listed : undefined);
    }
    if (conversations.length <= wanted + SLACK) return set({ conversations, pinned });
    conversations = conversations.slice(0, wanted);
    set({ conversations, pinned, listEnd: conversations.at(-1), hasMoreConversations: true });
  }

  return {
    /** Until the function that this gives is called, the list may read storage of its own accord. */
    connect(): () => void {
      isConnected = true;
      return () => (isConnected = false);
    },

    reload: (archived?: boolean) => inTurn(() => load(archived)),

    async setTag(tag: string | null) {
      if (tag !== null) checkString('tag', tag);
      set({ tag });
      wanted = PAGE_SIZE;
      await inTurn(() => load());
    },

    loadMore() {
      const after = get().listEnd;
      return inTurn(async () => {
        // Two calls made together ask for the same page.
        if (!get().hasMoreConversations || !after || after !== get().listEnd) return;
        const [listed] = await listSummaries(space, [
          queryOf({ archived: get().showsArchived, after: after.cursor, pageSize: PAGE_SIZE + 1 }),
        ]);
        const { found, ...end } = toPage(await shown(listed), PAGE_SIZE, after);
        const fresh = new Set(found.map(({ convId }) => convId));
        const conversations = [
          ...get().conversations.filter(({ convId }) => !fresh.has(convId)),
          ...found,
        ];
        wanted = conversations.length;
        set({ conversations, ...end });
      });
    },

    /** Changes that arrive while the list is being read are taken together afterwards. */
    noteChange(convId: string) {
      const isWaiting = changed.size > 0;
      changed.add(convId);
      if (isWaiting) return;
      void inTurn(async () => {
        await Promise.resolve();
        const convIds = changed;
        changed = new Set();
        // One damaged conversation cannot be summarized, but the list knows how to show it.
        await update(convIds).catch(() => load());
      });
    },
  };
}
