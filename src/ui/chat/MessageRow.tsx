'use client';
import { memo, startTransition, useEffect, useRef, useState } from 'react';
import type { Message } from '../../chat/types.js';
import { formatTime } from '../common/format.js';
import { IconButton } from '../common/Icon.js';
import { useLabels, type Labels } from '../common/labels.js';
import { Confirm } from '../common/prompts.js';
import { MessageContent, type RenderMessage } from './MessageContent.js';
import { MessageEditor } from './MessageEditor.js';
import { Approvals } from './ReplyActions.js';
import type { View } from './view.js';

interface MessageRowProps {
  view: View;
  convId: string;
  message: Message;
  /** The ids of this message and its alternatives. */
  siblings: readonly number[] | undefined;
  /** The text of an edit in progress. */
  edit: string | undefined;
  renderMessage: RenderMessage | undefined;
  /** The one row that Tab stops at. The arrow keys lead to the others. */
  isCurrent: boolean;
  isHighlighted: boolean;
  canRespond: boolean;
}

export const authorOf = ({ role }: Message, labels: Labels): string =>
  role === 'user' ? labels.you : role === 'assistant' ? labels.assistant : role;

function noteOf({ id, status, $error }: Message, labels: Labels): string | undefined {
  if (status === 'failed') return `${id < 0 ? labels.notSaved : labels.failed} ${$error ?? ''}`;
  return status === 'stopped' || status === 'interrupted' ? labels[status] : undefined;
}

function BranchStepper({
  siblings,
  id,
  tabIndex,
  onStep,
}: {
  siblings: readonly number[];
  id: number;
  tabIndex: number;
  onStep: (id: number) => void;
}) {
  const labels = useLabels();
  const index = siblings.indexOf(id);
  const button = (icon: 'previous' | 'next', to: number | undefined) => (
    <IconButton
      icon={icon}
      label={labels[`${icon}Branch`]}
      tabIndex={tabIndex}
      disabled={!to}
      onClick={() => to && onStep(to)}
    />
  );
  return (
    <span className="cubby-branches">
      {button('previous', siblings[index - 1])}
      <span dir="ltr">{`${index + 1} / ${siblings.length}`}</span>
      {button('next', siblings[index + 1])}
    </span>
  );
}

export const MessageRow = /* @__PURE__ */ memo(function MessageRow(props: MessageRowProps) {
  const {
    view,
    convId,
    message,
    siblings,
    edit,
    renderMessage,
    isCurrent,
    isHighlighted,
    canRespond,
  } = props;
  const { id, role, status } = message;
  const labels = useLabels();
  const row = useRef<HTMLElement>(null);
  const [mode, setMode] = useState<'deleting'>();
  // The buttons are most of a row's elements. They follow in a task of their own, so that a page of
  // rows stalls nothing; the bar's height is fixed, so nothing moves.
  const [hasButtons, setHasButtons] = useState(false);
  useEffect(() => startTransition(() => setHasButtons(true)), []);
  const { retry, regenerate, discard, setEdit } = view.store.getState();
  const tabIndex = isCurrent ? 0 : -1;
  const note = noteOf(message, labels);
  const isSettled = id > 0 && status !== 'streaming';

  function leaveMode() {
    setMode(undefined);
    if (edit !== undefined) setEdit(convId, id, undefined);
    row.current?.focus({ preventScroll: true });
  }

  function remove() {
    leaveMode();
    discard(id);
    if (id > 0) void view.attempt(view.chat.deleteMessage({ convId, id }));
  }

  const copy = async () => navigator.clipboard.writeText(message.content);

  return (
    <article
      ref={row}
      className="cubby-message"
      aria-label={authorOf(message, labels)}
      aria-busy={status === 'streaming' || undefined}
      data-message-id={id}
      data-role={role}
      data-status={status}
      data-highlighted={isHighlighted || undefined}
      tabIndex={tabIndex}
    >
      {edit !== undefined ? (
        <MessageEditor
          view={view}
          convId={convId}
          message={message}
          content={edit}
          onDone={leaveMode}
        />
      ) : (
        <MessageContent view={view} message={message} renderMessage={renderMessage} />
      )}
      <Approvals view={view} message={message} />
      {note && (
        <div className="cubby-note">
          <span dir="auto">{note}</span>
          {(id < 0 || canRespond) && status !== 'stopped' && (
            <button type="button" className="cubby-button" onClick={() => void retry(id)}>
              {labels.retry}
            </button>
          )}
        </div>
      )}
      {mode === 'deleting' && (
        <Confirm
          question={labels.confirmDelete}
          action={labels.delete}
          onConfirm={remove}
          onCancel={leaveMode}
        />
      )}
      <div className="cubby-message-bar" hidden={!!mode || edit !== undefined}>
        <span dir="auto">{status === 'sending' ? labels.sending : formatTime(message.ts)}</span>
        {siblings && (
          <BranchStepper
            siblings={siblings}
            id={id}
            tabIndex={tabIndex}
            onStep={(to) => void view.attempt(view.chat.switchBranch({ convId, id: to }))}
          />
        )}
        {(hasButtons || isCurrent) && (
          <span className="cubby-message-actions">
            {/* Plain-http pages have no clipboard API. */}
            {'clipboard' in navigator && (
              <IconButton
                icon="copy"
                label={labels.copy}
                tabIndex={tabIndex}
                onClick={() => void view.attempt(copy())}
              />
            )}
            {isSettled && (
              <IconButton
                icon="edit"
                label={labels.edit}
                tabIndex={tabIndex}
                onClick={() => setEdit(convId, id, message.content)}
              />
            )}
            {isSettled && canRespond && (role === 'user' || role === 'assistant') && (
              <IconButton
                icon="regenerate"
                label={labels.regenerate}
                tabIndex={tabIndex}
                onClick={() => void regenerate(id)}
              />
            )}
            {status !== 'sending' && (
              <IconButton
                icon="delete"
                label={labels.delete}
                tabIndex={tabIndex}
                onClick={() => setMode('deleting')}
              />
            )}
          </span>
        )}
      </div>
    </article>
  );
});
