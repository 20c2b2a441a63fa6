'use client';
import { useState, type ReactNode } from 'react';
import { dayOf, formatDay } from '../common/format.js';
import { Icon } from '../common/Icon.js';
import { classes, LabelsContext, useLabels } from '../common/labels.js';
import { ErrorNote } from '../common/prompts.js';
import { Announcer } from './Announcer.js';
import type { RenderMessage } from './MessageContent.js';
import { MessageRow } from './MessageRow.js';
import { useMessageScroll } from './useMessageScroll.js';
import { useRowFocus } from './useRowFocus.js';
import { useField, useView, type ChatProps, type View } from './view.js';

export interface MessageListProps extends ChatProps {
  /** Renders a message's text and parts, as Markdown for one. By default they are plain text. */
  renderMessage?: RenderMessage | undefined;
  /** Stops following a long reply once its start reaches the top, so that it can be read from there. */
  stopAtReplyStart?: boolean | undefined;
}

// The list cannot work without these, so they do not depend on the style sheet.
const FRAME = { display: 'flex', flexDirection: 'column' } as const;
const SCROLLER = { flex: 1, minHeight: 0, overflowY: 'auto' } as const;

/** Shown only while the reader is away from the end, so what it first sees counts as read. */
function JumpButton({ view }: { view: View }) {
  const labels = useLabels();
  const lastId = useField(view, 'lastId');
  const { jumpToLatest, messages } = view.store.getState();
  const [seenId] = useState(messages.at(-1)?.status === 'streaming' ? 0 : lastId);
  return (
    <button
      type="button"
      className="cubby-button cubby-jump"
      data-new={lastId > seenId || undefined}
      onClick={({ currentTarget }) => {
        currentTarget.parentElement
          ?.querySelector<HTMLElement>('[role="log"]')
          ?.focus({ preventScroll: true });
        void jumpToLatest();
      }}
    >
      <Icon name="down" />
      {lastId > seenId ? labels.newMessages : labels.jumpToLatest}
    </button>
  );
}

function ChatError({ view }: { view: View }) {
  const error = useField(view, 'error');
  const isBroken = useField(view, 'status') === 'error';
  const isDamaged = useField(view, 'errorCode') === 'CORRUPT';
  const labels = useLabels();
  const { reload, report, activeId } = view.store.getState();
  const repair = async () => {
    report(undefined);
    if (await view.attempt(view.chat.repair({ convId: activeId ?? undefined }))) await reload();
  };
  if (error === null) return null;
  if (isDamaged) return <ErrorNote error={error} onRetry={repair} action={labels.repair} />;
  return isBroken ? (
    <ErrorNote error={error} onRetry={reload} />
  ) : (
    <ErrorNote error={error} onDismiss={() => report(undefined)} />
  );
}

/** The open conversation's messages. Pages load ahead of the reader, and nothing on screen jumps. */
export function MessageList(props: MessageListProps) {
  const { renderMessage, stopAtReplyStart = false, className, style } = props;
  const labels = useLabels(props.labels);
  const view = useView(props.chat);
  const status = useField(view, 'status');
  const convId = useField(view, 'activeId') ?? '';
  const messages = useField(view, 'messages');
  const branches = useField(view, 'branches');
  const edits = useField(view, 'edits');
  const isLoading = useField(view, 'isLoading');
  const hasOlder = useField(view, 'hasOlder');
  const hasNewer = useField(view, 'hasNewer');
  const isReplying = useField(view, 'isReplying');
  const canRespond = useField(view, 'canRespond');
  const { scrollRef, contentRef, isAtLatest, highlightedId } = useMessageScroll(
    view,
    stopAtReplyStart,
  );
  const { currentId, handlers } = useRowFocus(messages);

  const rows: ReactNode[] = [];
  // The day of the first loaded message may have begun on an earlier page.
  let day = hasOlder && messages[0] ? dayOf(messages[0].ts) : undefined;
  for (const message of messages) {
    const { id, ts } = message;
    if (!Object.is(day, dayOf(ts))) {
      day = dayOf(ts);
      rows.push(
        <div key={`day ${id} ${convId}`} className="cubby-day" data-no-anchor>
          {formatDay(ts, labels)}
        </div>,
      );
    }
    rows.push(
      <MessageRow
        key={`${id} ${convId}`}
        {...{ view, convId, message, renderMessage, canRespond }}
        siblings={branches.get(id)}
        edit={edits.get(id)}
        isCurrent={id === currentId}
        isHighlighted={id === highlightedId}
      />,
    );
  }
  const isWaiting = isReplying && !hasNewer && messages.at(-1)?.role === 'user';
  const emptyText = {
    idle: labels.noStorage,
    loading: labels.loading,
    ready: isLoading ? labels.loading : labels.noMessages,
    error: '',
  }[status];

  return (
    <LabelsContext.Provider value={labels}>
      <div className={classes('cubby cubby-messages', className)} style={{ ...FRAME, ...style }}>
        <ChatError view={view} />
        <div
          ref={scrollRef}
          className="cubby-log"
          style={SCROLLER}
          role="log"
          aria-live="off"
          aria-label={labels.messages}
          tabIndex={0}
          {...handlers}
        >
          <div ref={contentRef} className="cubby-rows">
            {rows}
            {isWaiting && (
              <div className="cubby-waiting" data-no-anchor>
                {labels.replying}
              </div>
            )}
            {!messages.length && (
              <p className="cubby-empty" data-no-anchor data-loading={isLoading || undefined}>
                {emptyText}
              </p>
            )}
          </div>
        </div>
        {!isAtLatest && !isLoading && <JumpButton key={convId} view={view} />}
        <Announcer view={view} />
      </div>
    </LabelsContext.Provider>
  );
}
