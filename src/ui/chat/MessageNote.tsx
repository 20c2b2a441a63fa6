'use client';
import { hasResult, isCall, type StoredMessage } from '../../chat/index.js';
import { reasonText } from '../common/failures.js';
import { useLabels, type Labels } from '../common/labels.js';
import type { View } from './view.js';

function noteOf(message: StoredMessage, labels: Labels) {
  const { id, status, $error, $finishReason, $delivery, $changeStatus } = message;
  const reason = reasonText($error, labels);
  if ($changeStatus === 'refused') return `${labels.changeRefused} ${reason}`;
  if ($delivery === 'failed') return `${labels.notSent} ${reason}`;
  if (status === 'failed') return `${id < 0 ? labels.notSaved : labels.failed} ${reason}`;
  if (status === 'stopped') return labels.stopped;
  if (status === 'interrupted') return reason || labels.interrupted;
  if (status) return undefined;
  if ($finishReason === 'length') return labels.cutShort;
  return $finishReason === 'content-filter' ? labels.filtered : undefined;
}

/** Whether a reply is stored, and its model has not said anything yet. */
export const isAwaited = ({ status, content, parts = [] }: StoredMessage): boolean =>
  status === 'streaming' && !content && parts.every(({ type }) => type === 'step-start');

/** What a reply is doing while nothing arrives. */
function waitOf(message: StoredMessage, labels: Labels) {
  const { status, $waiting } = message;
  if (status === 'streaming' && $waiting)
    return $waiting === 'summary' ? labels.summarizing : labels.waitingForConnection;
  return isAwaited(message) ? labels.replying : undefined;
}

function isUnfinished({
  id,
  role,
  content,
  parts = [],
  status,
  $finishReason,
}: StoredMessage): boolean {
  const calls = parts.filter(isCall);
  if (id < 0 || role !== 'assistant' || calls.some(({ state }) => state === 'approval-requested'))
    return false;
  if (status)
    return /^(stopped|interrupted|failed)$/.test(status) && (!!content || calls.some(hasResult));
  return $finishReason === 'length' || ($finishReason === 'tool-calls' && calls.every(hasResult));
}

interface MessageNoteProps {
  view: View;
  message: StoredMessage;
  canRespond: boolean;
  /** It ends the conversation, and no reply is on its way. */
  isLatest: boolean;
}

/** Says why a message is not whole, and offers to try again or to go on. */
export function MessageNote({ view, message, canRespond, isLatest }: MessageNoteProps) {
  const labels = useLabels();
  const { id, status } = message;
  const note = noteOf(message, labels);
  const canContinue = canRespond && isLatest && isUnfinished(message);
  const isBroken =
    status === 'failed' || status === 'interrupted' || (status === 'stopped' && !message.content);
  const wait = waitOf(message, labels);
  if (wait) return <div className="cubby-note">{wait}</div>;
  const isRefused = message.$changeStatus === 'refused';
  const canRetry =
    isRefused || message.$delivery === 'failed' || (isBroken && (id < 0 || canRespond));
  if (!note && !canContinue) return null;
  const { retry, continueReply } = view.chat;
  const button = (label: string, act: (id: number) => Promise<void>) => (
    <button
      type="button"
      className="cubby-button"
      onClick={({ currentTarget }) => {
        currentTarget.closest('article')?.focus({ preventScroll: true });
        void view.attempt(act(id));
      }}
    >
      {label}
    </button>
  );
  return (
    <div className="cubby-note" data-delivery={isRefused ? 'failed' : message.$delivery}>
      {note && <span dir="auto">{note}</span>}
      {!note && <span>{labels.outOfSteps}</span>}
      {canRetry && button(labels.retry, retry)}
      {isRefused && button(labels.dismiss, async () => view.store.getState().discard(id))}
      {canContinue && button(labels.continue, continueReply)}
    </div>
  );
}
