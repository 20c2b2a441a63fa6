'use client';
import { memo, useMemo, useRef, useState } from 'react';
import type { Author, StoredMessage } from '../../chat/index.js';
import { formatNumber, formatTime } from '../common/format.js';
import { fill, useLabels, type Labels } from '../common/labels.js';
import { FoundContext } from '../common/marks.js';
import { Confirm } from '../common/prompts.js';
import { BranchStepper } from './BranchStepper.js';
import { MessageButtons } from './MessageButtons.js';
import { MessageContent } from './MessageContent.js';
import { MessageEditor } from './MessageEditor.js';
import { isAwaited, MessageNote } from './MessageNote.js';
import { UnseenFiles } from './ModelNotes.js';
import { authorOf, DeliveryMark, isOwn, Portrait } from './people.js';
import { Quote } from './Quote.js';
import { Default, useDrawing } from './slots.js';
import { useIsAtRest } from './useIsAtRest.js';
import { setReplyTo, type View } from './view.js';

interface MessageRowProps {
  view: View;
  convId: string;
  message: StoredMessage;
  /** Messages without text that come just before this one, and are drawn in its row. */
  leads: readonly StoredMessage[] | undefined;
  /** The ids of the row's first message and its alternatives. */
  siblings: readonly number[] | undefined;
  /** The text of an edit in progress. */
  edit: string | undefined;
  /** What a search found in this message. */
  found: RegExp | undefined;
  /** The one row that Tab stops at. The arrow keys lead to the others. */
  isCurrent: boolean;
  isHighlighted: boolean;
  /** It ends the conversation, and no reply is on its way. */
  isLatest: boolean;
  /** The row before has the same role. */
  repeatsRole: boolean;
  /** The row before is by the same person, or of the same turn of the assistant. */
  continues: boolean;
  /** The next row goes on with the same turn, or the same person's run. */
  isContinued: boolean;
  canRespond: boolean;
  me: Author | undefined;
  isInTimeline: boolean;
  /** The chat has `deliver`. */
  canDeliver: boolean;
  /** The chat has `deliverChange`. */
  sendsChanges: boolean;
}

function detailsOf({ $model, $usage }: StoredMessage, labels: Labels): string {
  const count = (tokens: number | undefined) => formatNumber(tokens ?? 0, labels);
  const usage =
    $usage &&
    fill(labels.usage, { input: count($usage.inputTokens), output: count($usage.outputTokens) });
  return [$model, usage].filter(Boolean).join(' · ');
}

export const MessageRow = /* @__PURE__ */ memo(function MessageRow(props: MessageRowProps) {
  const { view, convId, message, leads = [], siblings, edit, isCurrent } = props;
  const { isLatest, repeatsRole, canRespond, me } = props;
  const { id, role, status, $author } = message;
  const labels = useLabels();
  const { Avatar, MessageActions = Default, MessageFooter = Default } = useDrawing();
  const row = useRef<HTMLElement>(null);
  const [isDeleting, setIsDeleting] = useState(false);
  const [showsDetails, setShowsDetails] = useState(false);
  // The buttons are most of a row's elements, so they follow once there is time for them. The bar's
  // height is fixed, so nothing moves.
  const hasButtons = useIsAtRest() || isCurrent;
  const { discard, setEdit } = view.store.getState();
  const tabIndex = isCurrent ? 0 : -1;
  const first = leads[0] ?? message;
  const isMine = isOwn(message, me);
  const { key, $replyTo, $delivery } = message;
  const isOnServer = props.sendsChanges && key !== undefined;
  const mayChange = isMine || !($author ?? props.isInTimeline);
  // A change to only this device's copy would be undone by the server.
  const canEdit = mayChange && (props.sendsChanges || !props.canDeliver);
  const canDelete = canEdit || (mayChange && (id < 0 || $delivery === 'failed'));
  const canReply = props.isInTimeline && key !== undefined && id > 0;
  const portrait = $author && !isMine && <Portrait author={$author} />;
  const details = detailsOf(message, labels);
  const time = useMemo(() => formatTime(message.ts, labels), [message.ts, labels]);

  function closePrompt() {
    setIsDeleting(false);
    if (edit !== undefined) setEdit(convId, id, undefined);
    row.current?.focus({ preventScroll: true });
  }

  function remove() {
    closePrompt();
    discard(id);
    const { chat } = view;
    for (const { id } of [message, ...leads])
      if (id > 0)
        void view.attempt(
          isOnServer ? chat.sendDelete({ id }) : chat.deleteMessage({ convId, id }),
        );
  }

  return (
    <article
      ref={row}
      className="cubby-message"
      aria-label={authorOf(message, me, labels)}
      aria-busy={status === 'streaming' || undefined}
      data-message-id={id}
      data-role={role}
      data-status={status}
      data-highlighted={props.isHighlighted || undefined}
      data-latest={isLatest || undefined}
      data-continued={props.isContinued || undefined}
      data-side={$author && role === 'user' ? (isMine ? 'own' : 'other') : undefined}
      data-has-avatar={Avatar || portrait ? '' : undefined}
      tabIndex={tabIndex}
    >
      {(Avatar ?? portrait) && !props.continues && (
        <div className="cubby-avatar" data-no-anchor>
          {Avatar ? <Avatar message={message}>{portrait || null}</Avatar> : portrait}
        </div>
      )}
      {typeof $replyTo === 'string' && <Quote view={view} of={$replyTo} tabIndex={tabIndex} />}
      <FoundContext.Provider value={props.found}>
        {leads.map((lead) => (
          <MessageContent key={lead.id} view={view} message={lead} leads />
        ))}
        {edit !== undefined ? (
          <MessageEditor
            {...{ view, convId, message, isOnServer }}
            content={edit}
            onDone={closePrompt}
          />
        ) : (
          !isAwaited(message) && <MessageContent view={view} message={message} />
        )}
      </FoundContext.Provider>
      <DeliveryMark message={message} isMine={isMine} />
      <UnseenFiles message={message} />
      <MessageNote {...{ view, message, canRespond, isLatest }} />
      {isDeleting && (
        <Confirm
          question={labels.confirmDelete}
          action={labels.delete}
          onConfirm={remove}
          onCancel={closePrompt}
        />
      )}
      <MessageFooter message={message}>
        <div className="cubby-message-bar" hidden={isDeleting || edit !== undefined}>
          <span className="cubby-time" dir="auto">
            {status === 'sending' ? labels.sending : time}
          </span>
          {siblings && (
            <BranchStepper {...{ view, convId, siblings, repeatsRole, tabIndex }} message={first} />
          )}
          {hasButtons && (
            <span className="cubby-message-actions">
              <MessageActions message={message}>
                <MessageButtons
                  {...{ view, convId, message, canRespond, tabIndex, canEdit }}
                  firstId={first.id}
                  onReply={canReply ? () => setReplyTo(view, convId, key) : undefined}
                  onDelete={canDelete ? () => setIsDeleting(true) : undefined}
                  onDetails={details ? () => setShowsDetails(!showsDetails) : undefined}
                />
              </MessageActions>
            </span>
          )}
        </div>
        {details && (
          <small className="cubby-small" role="status" dir="auto" hidden={!showsDetails}>
            {details}
          </small>
        )}
      </MessageFooter>
    </article>
  );
});
