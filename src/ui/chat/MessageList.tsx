'use client';
import { useState, type ReactNode } from 'react';
import { useStore } from 'zustand';
import type { AnyFields, StoredMessage } from '../../chat/index.js';
import { failureText } from '../common/failures.js';
import { dayOf, formatDay } from '../common/format.js';
import { Icon } from '../common/Icon.js';
import { classes, LabelsContext, useLabels } from '../common/labels.js';
import { ErrorNote } from '../common/prompts.js';
import { useToday } from '../common/useToday.js';
import { Announcer } from './Announcer.js';
import { NewerGap, OlderStatus } from './listEnds.js';
import { MessageRow } from './MessageRow.js';
import { SummaryLine } from './ModelNotes.js';
import { isOwn, isSameRun, nameOf } from './people.js';
import {
  Default,
  DrawingContext,
  useMarkdown,
  useStableDrawing,
  type Drawing,
  type MarkdownOption,
  type RenderMessage,
  type RenderPart,
  type SlotProps,
} from './slots.js';
import { turnsOf } from './turns.js';
import { noteScrolling } from './useIsAtRest.js';
import { useMessageScroll } from './useMessageScroll.js';
import { useReadMarks } from './useReadMarks.js';
import { useRowFocus } from './useRowFocus.js';
import { useField, useView, type ChatProps, type View } from './view.js';
import { Welcome } from './Welcome.js';

export interface MessageListProps<
  Fields extends object = AnyFields,
  Metadata extends object = AnyFields,
>
  extends ChatProps<Fields, Metadata>, MarkdownOption, SlotProps<Fields, Metadata> {
  /** Draws a message's text and all of its parts. It wins over `markdown` and `renderPart`. */
  renderMessage?: NoInfer<RenderMessage<Fields>> | undefined;
  /** Draws one part of a message. Return `undefined` for the default, or `null` for nothing. */
  renderPart?: NoInfer<RenderPart<Fields>> | undefined;
  /** Questions that an empty conversation offers. Choosing one sends it. */
  suggestions?: readonly string[] | undefined;
  /** Stops following a long reply once its start reaches the top, so that it can be read from there. */
  stopAtReplyStart?: boolean | undefined;
}

// The list cannot work without these, so they do not depend on the style sheet.
const FRAME = { display: 'flex', flexDirection: 'column' } as const;
const SCROLLER = { position: 'relative', flex: 1, minHeight: 0, overflowY: 'auto' } as const;

/** It appears when the reader leaves the end, so messages that arrive after that count as new. */
function JumpButton({ view }: { view: View }) {
  const labels = useLabels();
  const lastId = useField(view, 'lastId');
  const { messages } = view.store.getState();
  const [seenId] = useState(messages.at(-1)?.status === 'streaming' ? 0 : lastId);
  // A timeline also gains ids when older history is filled in, so it goes by what is unread.
  const hasNew = useStore(view.store, ({ page }) =>
    page?.isTimeline ? page.unread > 0 : lastId > seenId,
  );
  return (
    <button
      type="button"
      className="cubby-button cubby-jump"
      data-new={hasNew || undefined}
      onClick={({ currentTarget }) => {
        currentTarget.parentElement
          ?.querySelector<HTMLElement>('[role="log"]')
          ?.focus({ preventScroll: true });
        void view.chat.jumpToLatest();
      }}
    >
      <Icon name="down" />
      {hasNew ? labels.newMessages : labels.jumpToLatest}
    </button>
  );
}

function ChatError({ view }: { view: View }) {
  const error = useField(view, 'error');
  const isBroken = useField(view, 'status') === 'error';
  const errorCode = useField(view, 'errorCode');
  const labels = useLabels();
  const { reload, report, activeId } = view.store.getState();
  const repair = async () => {
    report(undefined);
    if (await view.attempt(view.chat.repair({ convId: activeId ?? undefined }))) await reload();
  };
  if (error === null) return null;
  const text = failureText({ error, errorCode }, labels);
  if (errorCode === 'CORRUPT')
    return <ErrorNote error={text} onRetry={repair} action={labels.repair} />;
  return isBroken ? (
    <ErrorNote error={text} onRetry={reload} />
  ) : (
    <ErrorNote error={text} onDismiss={() => report(undefined)} />
  );
}

/** The open conversation's messages. Pages load ahead of the reader, and nothing on screen jumps. */
export function MessageList<Fields extends object, Metadata extends object>(
  props: MessageListProps<Fields, Metadata>,
) {
  const { renderMessage, renderPart, components, suggestions = [], className, style } = props;
  const { Empty = Default, ListFooter } = components ?? {};
  const parser = useMarkdown(props.markdown ?? !renderMessage);
  const drawing = useStableDrawing({ ...components, parser, renderMessage, renderPart } as Drawing);
  const today = useToday();
  const labels = useLabels(props.labels);
  const view = useView(props.chat);
  const status = useField(view, 'status');
  const convId = useField(view, 'activeId') ?? '';
  const loaded = useField(view, 'messages');
  const branches = useField(view, 'branches');
  const edits = useField(view, 'edits');
  // Rows with an answer among them wait for the parser, so that no raw marks are ever painted.
  const awaitsParser = parser === undefined && loaded.some(({ role }) => role === 'assistant');
  const isLoading = useField(view, 'isLoading') || awaitsParser;
  const messages = awaitsParser ? [] : loaded;
  const hasOlder = useField(view, 'hasOlder');
  const hasNewer = useField(view, 'hasNewer');
  const isReplying = useField(view, 'isReplying');
  const me = useField(view, 'me');
  const isInTimeline = useStore(view.store, ({ page }) => !!page?.isTimeline);
  // While a gap may hide the first unread message, a line above a later one would be wrong.
  const firstUnreadId = useStore(view.store, ({ page }) =>
    page?.unreadAfter ? undefined : page?.firstUnreadId,
  );
  const changed = useStore(view.store, ({ page }) => page?.show && page);
  const deleting = changed?.rows.filter(({ message }) => !changed.show?.(message)) ?? [];
  const canDeliver = useField(view, 'canDeliver');
  const sendsChanges = useField(view, 'canDeliverChange');
  // Asking again needs a branch, and a timeline has none.
  const canRespond = useField(view, 'canRespond') && !isInTimeline;
  const { log, rowLimit, scrollRef, contentRef, isAtLatest, highlightedId, found } =
    useMessageScroll(view, !!props.stopAtReplyStart, isLoading);
  useReadMarks(view, log, isLoading);
  const { currentId, handlers } = useRowFocus(view, loaded, log);

  const turns = turnsOf(messages, (id) => !!renderMessage || branches.has(id));
  /** Whether two neighbours are one turn of the assistant, or one run of a person's messages. */
  const goesOn = (first: StoredMessage | undefined, second: StoredMessage | undefined) =>
    (first?.$author ?? second?.$author)
      ? isSameRun(first, second) && second?.id !== firstUnreadId
      : first?.role === 'assistant' && second?.role === 'assistant';
  const rows: ReactNode[] = [];
  /** Marks the places of the messages before `ts` whose deletion is still on its way. */
  function markDeletions(ts: number) {
    while (deleting[0] && deleting[0].message.ts < ts)
      rows.push(
        <div
          key={`deleting ${deleting.shift()?.line.id}`}
          className="cubby-note cubby-deleting"
          data-no-anchor
        >
          <Icon name="clock" />
          {labels.deleting}
        </div>,
      );
  }
  // The day of the first loaded message may have begun on an earlier page.
  let day = hasOlder && turns[0] ? dayOf(turns[0].message.ts) : undefined;
  for (const [index, { message, leads }] of turns.entries()) {
    if (index === turns.length - rowLimit) rows.length = 0;
    const { id, ts, role, $author } = message;
    const [previous, next] = [turns[index - 1]?.message, turns[index + 1]?.message];
    markDeletions(ts);
    if (!Object.is(day, dayOf(ts))) {
      day = dayOf(ts);
      rows.push(
        <div key={`day ${id} ${convId}`} className="cubby-day" data-no-anchor>
          {formatDay(ts, today, labels)}
        </div>,
      );
    }
    // These stand between the rows, so a late message that takes one over changes no row's height.
    if (id === firstUnreadId)
      rows.push(
        <div key="unread" className="cubby-day cubby-unread-line" data-no-anchor>
          {labels.newMessages}
        </div>,
      );
    if ($author && !isOwn(message, me) && !goesOn(previous, message))
      rows.push(
        <div key={`name ${id} ${convId}`} className="cubby-author" aria-hidden data-no-anchor>
          <bdi>{nameOf($author)}</bdi>
        </div>,
      );
    const isHighlighted =
      id === highlightedId || !!leads?.some((each) => each.id === highlightedId);
    rows.push(
      <MessageRow
        key={`${id} ${convId}`}
        {...{ view, convId, message, leads, canRespond, isHighlighted, me, isInTimeline }}
        {...{ canDeliver, sendsChanges }}
        siblings={branches.get(leads?.[0]?.id ?? id)}
        edit={edits.get(id)}
        found={isHighlighted ? found : undefined}
        isCurrent={id === currentId}
        isLatest={!next && !hasNewer && !isReplying}
        repeatsRole={previous?.role === role}
        continues={goesOn(previous, message)}
        isContinued={goesOn(message, next)}
      />,
    );
    if (typeof message.$summary === 'string')
      rows.push(<SummaryLine key={`summary ${id} ${convId}`} summary={message.$summary} />);
  }
  markDeletions(Infinity);
  const isWaiting = isReplying && !hasNewer && messages.at(-1)?.role === 'user';
  const isEmpty = status === 'ready' && !isLoading && !messages.length && !hasOlder;
  const note = {
    idle: labels.noStorage,
    loading: labels.loading,
    ready: labels.loading,
    error: '',
  }[status];

  return (
    <LabelsContext.Provider value={labels}>
      <DrawingContext.Provider value={drawing}>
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
            onScroll={isAtLatest ? undefined : noteScrolling}
            {...handlers}
          >
            <div ref={contentRef} className="cubby-rows">
              <OlderStatus view={view} />
              {rows}
              <NewerGap view={view} />
              {isWaiting && (
                <div className="cubby-waiting" data-no-anchor>
                  {labels.replying}
                </div>
              )}
              {isEmpty && (
                <div className="cubby-empty" data-no-anchor>
                  <Empty suggestions={suggestions}>
                    {isInTimeline ? (
                      labels.noMessages
                    ) : (
                      <Welcome view={view} suggestions={suggestions} />
                    )}
                  </Empty>
                </div>
              )}
              {!isEmpty && !messages.length && !hasOlder && (
                <p className="cubby-empty" data-no-anchor data-loading={isLoading || undefined}>
                  {note}
                </p>
              )}
              {ListFooter && !hasNewer && (
                <div className="cubby-list-footer" data-no-anchor>
                  <ListFooter convId={convId || null}>{null}</ListFooter>
                </div>
              )}
            </div>
          </div>
          {!isAtLatest && !isLoading && <JumpButton key={convId} view={view} />}
          <Announcer view={view} />
        </div>
      </DrawingContext.Provider>
    </LabelsContext.Provider>
  );
}
