'use client';
import type { ExternalStoreThreadListAdapter } from '@assistant-ui/react';
import { useEffect, useMemo, useState } from 'react';
import type { Chat, StoredFields, ConversationSummary, ViewState } from '../../chat/index.js';

const MAX_ARCHIVED = 200;

const toThread = <Status>(status: Status, { convId, title }: ConversationSummary) => ({
  status,
  id: convId,
  title: title || undefined,
});

/** The conversations as assistant-ui's threads, with pinned ones first. */
export function useThreadList(
  chat: Chat<StoredFields>,
  state: ViewState,
): ExternalStoreThreadListAdapter {
  const { activeId, status, conversations, pinned, hasMoreConversations } = state;
  const { select, loadMoreConversations, report } = state;
  const [archived, setArchived] = useState<ConversationSummary[]>([]);

  // An external list has no way to ask for more, so it is given one page after another.
  useEffect(() => {
    if (hasMoreConversations) void loadMoreConversations();
  }, [conversations, hasMoreConversations, loadMoreConversations]);

  // A conversation that enters or leaves the archive changes the length of the main list.
  const [deletions, setDeletions] = useState(0);
  const count = conversations.length;
  useEffect(() => {
    if (status !== 'ready') return;
    let isCurrent = true;
    chat
      .listConversations({ archived: true, pageSize: MAX_ARCHIVED })
      .then((found) => isCurrent && setArchived(found), report);
    return () => void (isCurrent = false);
  }, [chat, status, count, deletions, report]);

  return useMemo(() => {
    const change = (work: Promise<unknown>) => work.then(() => {}, report);
    const listed = new Map([...pinned, ...conversations].map((each) => [each.convId, each]));
    return {
      threadId: activeId ?? undefined,
      isLoading: status === 'loading',
      threads: [...listed.values()].map((each) => toThread('regular' as const, each)),
      archivedThreads: archived
        .filter(({ convId }) => !listed.has(convId))
        .map((each) => toThread('archived' as const, each)),
      onSwitchToNewThread: () => select(null),
      onSwitchToThread: select,
      onRename: (convId, title) =>
        change(chat.setConversationTitle(convId, title, { bump: false })),
      onArchive: (convId) =>
        change(chat.updateConversation(convId, { archived: true }, { bump: false })),
      onUnarchive: (convId) =>
        change(chat.updateConversation(convId, { archived: false }, { bump: false })),
      async onDelete(convId) {
        await change(chat.deleteConversation(convId));
        setDeletions((old) => old + 1);
      },
    };
  }, [chat, activeId, status, conversations, pinned, archived, select, report]);
}
