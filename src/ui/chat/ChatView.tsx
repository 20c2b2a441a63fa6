'use client';
import { useCallback, useEffect, useRef, useState, type ReactNode } from 'react';
import type { AnyFields } from '../../chat/index.js';
import { useFileDrop } from '../common/fileInput.js';
import { IconButton } from '../common/Icon.js';
import { onEscape } from '../common/keys.js';
import { classes, LabelsContext, useLabels } from '../common/labels.js';
import { Composer } from './Composer.js';
import { ConversationList } from './ConversationList.js';
import { MessageList, type MessageListProps } from './MessageList.js';
import { Search } from './Search.js';
import { Default, type ChatComponents } from './slots.js';
import { useField, useView, type View } from './view.js';

export type ChatViewProps<
  Fields extends object = AnyFields,
  Metadata extends object = AnyFields,
> = MessageListProps<Fields, Metadata>;

interface BarProps {
  components: Pick<ChatComponents, 'Header'> | undefined;
  view: View;
  /** Stays outside the slot, since a narrow view has no other way to the conversations. */
  toggle: ReactNode;
  onJump: () => void;
}

function Bar({ view, components, toggle, onJump }: BarProps) {
  const { Header = Default } = components ?? {};
  const labels = useLabels();
  const convId = useField(view, 'activeId');
  const title = useField(view, 'title');
  return (
    <div className="cubby-bar cubby-chat-bar">
      {toggle}
      <Header convId={convId} title={title}>
        <bdi className="cubby-title">{title || labels.newChat}</bdi>
        <Search view={view} onJump={onJump} />
      </Header>
    </div>
  );
}

/** A whole chat: conversations, messages and composer. It fills its parent, or else the window. */
export function ChatView<Fields extends object, Metadata extends object>({
  chat,
  className,
  style,
  labels: overrides,
  ...listProps
}: ChatViewProps<Fields, Metadata>) {
  const labels = useLabels(overrides);
  const view = useView(chat);
  const { components, markdown } = listProps;
  const dropProps = useFileDrop((added) => {
    const { status, activeId, draftFiles, setDraftFiles } = view.store.getState();
    if (status !== 'idle') setDraftFiles([...(draftFiles.get(activeId) ?? []), ...added]);
  }, true);
  const root = useRef<HTMLDivElement>(null);
  // In a narrow view the list covers the messages, and is shown only on request.
  const [showsList, setShowsList] = useState(false);
  const [focusRequest, setFocusRequest] = useState<{ selector: string }>();

  const onSelect = useCallback((convId: string | null) => {
    setShowsList(false);
    setFocusRequest({ selector: convId === null ? '.cubby-composer textarea' : '' });
  }, []);

  useEffect(() => {
    if (!focusRequest) return;
    // The list keeps the focus for as long as it can be seen.
    const keepsFocus =
      !focusRequest.selector &&
      document.activeElement?.getClientRects().length &&
      document.activeElement !== document.body;
    if (!keepsFocus)
      root.current
        ?.querySelector<HTMLElement>(focusRequest.selector || '.cubby-list-toggle')
        ?.focus();
  }, [focusRequest]);

  function closeList() {
    setShowsList(false);
    setFocusRequest({ selector: '' });
  }

  return (
    <LabelsContext.Provider value={labels}>
      <div
        ref={root}
        className={classes('cubby cubby-chat', className)}
        style={style}
        data-shows-list={showsList || undefined}
        {...dropProps}
      >
        <div className="cubby-chat-grid" onKeyDown={showsList ? onEscape(closeList) : undefined}>
          <Bar
            view={view}
            components={components}
            onJump={() => setShowsList(false)}
            toggle={
              <IconButton
                className="cubby-icon-button cubby-list-toggle"
                icon="menu"
                label={labels.conversations}
                aria-expanded={showsList}
                onClick={() => setShowsList(!showsList)}
              />
            }
          />
          <ConversationList {...{ chat, components, markdown, onSelect }} />
          <MessageList chat={chat} {...listProps} />
          <Composer chat={chat} components={components} />
        </div>
      </div>
    </LabelsContext.Provider>
  );
}
