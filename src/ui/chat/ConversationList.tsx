'use client';
import { useCallback, useEffect, useRef } from 'react';
import type { AnyFields } from '../../chat/index.js';
import { Icon, IconButton } from '../common/Icon.js';
import { failureText } from '../common/failures.js';
import { classes, LabelsContext, useLabels } from '../common/labels.js';
import { ErrorNote } from '../common/prompts.js';
import { useToday } from '../common/useToday.js';
import { groupByDate } from './conversationGroups.js';
import { ConversationItem } from './ConversationItem.js';
import { useMarkdown, type ChatComponents, type MarkdownOption, type SlotProps } from './slots.js';
import { TagFilter } from './TagFilter.js';
import { useClearedForNewChat } from './useClearedForNewChat.js';
import { useListFocus } from './useListFocus.js';
import { useField, useView, type ChatProps } from './view.js';

export interface ConversationListProps<
  Fields extends object = AnyFields,
  Metadata extends object = AnyFields,
>
  extends ChatProps<Fields, Metadata>, MarkdownOption, SlotProps<Fields, Metadata> {
  /** Called when the user opens a conversation, or with `null` starts a new one. */
  onSelect?: ((convId: string | null) => void) | undefined;
}

/** Conversations by date and in live order, pinned ones first. More load as the list is scrolled. */
export function ConversationList<Fields extends object, Metadata extends object>({
  chat,
  onSelect,
  markdown = true,
  components,
  className,
  style,
  labels: overrides,
}: ConversationListProps<Fields, Metadata>) {
  const labels = useLabels(overrides);
  const view = useView(chat);
  const { ConversationItem: Slot, SidebarFooter } = (components ?? {}) as ChatComponents;
  const parser = useMarkdown(markdown);
  const today = useToday();
  const hasDraft = useField(view, 'hasDraft');
  const status = useField(view, 'status');
  const error = useField(view, 'error');
  const errorCode = useField(view, 'errorCode');
  const activeId = useField(view, 'activeId');
  const conversations = useField(view, 'conversations');
  const pinned = useField(view, 'pinned');
  const hasMore = useField(view, 'hasMoreConversations');
  const showsArchived = useField(view, 'showsArchived');
  const { select, loadMoreConversations } = view.chat;
  const { showArchived, reload } = view.store.getState();
  useClearedForNewChat(view, showsArchived, () => showArchived(false));
  const moreButton = useRef<HTMLButtonElement>(null);

  const open = useCallback(
    (convId: string | null) => {
      void select(convId);
      onSelect?.(convId);
    },
    [select, onSelect],
  );

  // Observing anew after each page asks again whether the end is still in sight.
  useEffect(() => {
    const button = moreButton.current;
    if (!button || typeof IntersectionObserver === 'undefined') return;
    const loadIfNear = (entries: IntersectionObserverEntry[]) => {
      if (entries.some((entry) => entry.isIntersecting)) void loadMoreConversations();
    };
    const observer = new IntersectionObserver(loadIfNear, {
      root: button.parentElement,
      rootMargin: '400px',
    });
    observer.observe(button);
    return () => {
      // Browsers drop an undelivered answer, so a list that changes in each frame would never page.
      loadIfNear(observer.takeRecords());
      observer.disconnect();
    };
  }, [conversations, hasMore, loadMoreConversations]);

  const pinnedIds = new Set(pinned.map(({ convId }) => convId));
  const items = [...pinned, ...conversations.filter(({ convId }) => !pinnedIds.has(convId))];
  const groups = groupByDate(items, today, labels);
  const { currentId, handlers } = useListFocus(
    groups.flatMap((group) => group.items),
    activeId,
  );
  const emptyText = {
    idle: labels.noStorage,
    loading: labels.loading,
    ready: showsArchived ? labels.noArchived : labels.noConversations,
    error: '',
  }[status];

  return (
    <LabelsContext.Provider value={labels}>
      <nav
        className={classes('cubby cubby-conversations', className)}
        style={style}
        aria-label={labels.conversations}
      >
        <div className="cubby-bar">
          <button
            type="button"
            className="cubby-button cubby-wide"
            disabled={status === 'idle'}
            onClick={() => open(null)}
          >
            <Icon name="plus" />
            {labels.newChat}
          </button>
          <IconButton
            icon="archive"
            label={labels.archived}
            aria-pressed={showsArchived}
            disabled={status === 'idle'}
            onClick={() => void showArchived(!showsArchived)}
          />
        </div>
        <TagFilter view={view} items={items} />
        {showsArchived && <h2 className="cubby-list-title">{labels.archived}</h2>}
        <div className="cubby-scroll" {...handlers}>
          {/* One list holds all groups, so a conversation that moves keeps its focus and its open form. */}
          <ul>
            {groups.flatMap((group) => [
              <div key={`group ${group.heading}`} role="listitem">
                <h2 className="cubby-group">{group.heading}</h2>
              </div>,
              ...group.items.map((summary) => (
                <ConversationItem
                  key={`item ${summary.convId}`}
                  {...{ view, summary, parser, Slot }}
                  isActive={summary.convId === activeId}
                  isCurrent={summary.convId === currentId}
                  hasDraft={hasDraft(summary.convId)}
                  onOpen={open}
                />
              )),
            ])}
          </ul>
          {!items.length &&
            (status === 'error' ? (
              <ErrorNote error={failureText({ error, errorCode }, labels)} onRetry={reload} />
            ) : (
              <p className="cubby-empty">{emptyText}</p>
            ))}
          {hasMore && (
            <button
              ref={moreButton}
              type="button"
              className="cubby-button cubby-more"
              tabIndex={-1}
              onClick={() => void loadMoreConversations()}
            >
              {labels.loadMore}
            </button>
          )}
        </div>
        {SidebarFooter && (
          <div className="cubby-bar">
            <SidebarFooter>{null}</SidebarFooter>
          </div>
        )}
      </nav>
    </LabelsContext.Provider>
  );
}
