'use client';
// What a message shows in a chat between people: who wrote it, and how far it has got.
import { useState } from 'react';
import type { Author, StoredMessage } from '../../chat/index.js';
import { Icon } from '../common/Icon.js';
import { useLabels, type Labels } from '../common/labels.js';

/** A longer pause starts a new run, which shows the name and the time again. */
const MAX_PAUSE_MS = 5 * 60 * 1000;

/** A message with no `$author` is the user's own if its role is `user`. */
export const isOwn = ({ $author, role }: StoredMessage, me: Author | undefined): boolean =>
  $author ? $author.id === me?.id : role === 'user';

export const nameOf = ({ id, name }: Author): string => String(name || id);

export function authorOf(message: StoredMessage, me: Author | undefined, labels: Labels): string {
  const { $author, role } = message;
  if (isOwn(message, me)) return labels.you;
  return $author ? nameOf($author) : role === 'assistant' ? labels.assistant : role;
}

/** Whether `next` goes on with a run of one person's messages. */
export const isSameRun = (
  message: StoredMessage | undefined,
  next: StoredMessage | undefined,
): boolean =>
  !!message?.$author &&
  message.$author.id === next?.$author?.id &&
  next.ts - message.ts < MAX_PAUSE_MS;

/** The author's picture, or the first letter of their name while there is none. */
export function Portrait({ author }: { author: Author }) {
  const [broken, setBroken] = useState<string>();
  const { avatar } = author;
  if (avatar && avatar !== broken)
    return (
      <img src={avatar} alt="" referrerPolicy="no-referrer" onError={() => setBroken(avatar)} />
    );
  const [initial = ''] = nameOf(author).trim().toUpperCase();
  return <span className="cubby-initial" aria-hidden data-initial={initial} />;
}

const MARKS = { pending: 'clock', sent: 'check', delivered: 'checks', read: 'checks' } as const;

/** A message that was not sent, or a change that was refused, has a note under it instead. */
export function DeliveryMark({ message, isMine }: { message: StoredMessage; isMine: boolean }) {
  const labels = useLabels();
  const isChanging = message.$changeStatus === 'pending';
  const $delivery = isChanging ? 'pending' : isMine && message.$delivery;
  if (!$delivery || $delivery === 'failed' || !Object.hasOwn(MARKS, $delivery)) return null;
  const waiting = isChanging ? labels.changeWaiting : labels.sending;
  const label = $delivery === 'pending' ? waiting : labels[$delivery];
  return (
    <span
      className="cubby-delivery"
      role="img"
      aria-label={label}
      title={label}
      data-delivery={$delivery}
    >
      <Icon name={MARKS[$delivery]} />
    </span>
  );
}
