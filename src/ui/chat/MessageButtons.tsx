'use client';
import type { StoredMessage } from '../../chat/index.js';
import { CopyButton } from '../common/CopyButton.js';
import { IconButton, type IconName } from '../common/Icon.js';
import { useLabels } from '../common/labels.js';
import type { View } from './view.js';

interface MessageButtonsProps {
  view: View;
  convId: string;
  message: StoredMessage;
  /** The first message in its row, from which a reply is made again. */
  firstId: number;
  canRespond: boolean;
  canEdit: boolean;
  tabIndex: number;
  onReply: (() => void) | undefined;
  onDelete: (() => void) | undefined;
  /** Given if there is a model or a count of tokens to show. */
  onDetails: (() => void) | undefined;
}

export function MessageButtons(props: MessageButtonsProps) {
  const { view, convId, message, firstId, canRespond, tabIndex, onDelete, onDetails } = props;
  const { id, role, status, content } = message;
  const labels = useLabels();
  const { setEdit } = view.store.getState();
  const isSettled = id > 0 && status !== 'streaming';
  const canAsk = isSettled && canRespond && (role === 'user' || role === 'assistant');
  const button = (icon: IconName & keyof typeof labels, onClick: () => void) => (
    <IconButton icon={icon} label={labels[icon]} tabIndex={tabIndex} onClick={onClick} />
  );
  return (
    <>
      {/* Plain-http pages have no clipboard API. */}
      {'clipboard' in navigator && (
        <CopyButton text={content} label={labels.copy} tabIndex={tabIndex} />
      )}
      {props.onReply && button('reply', props.onReply)}
      {props.canEdit && isSettled && button('edit', () => setEdit(convId, id, content))}
      {canAsk && button('regenerate', () => void view.chat.regenerate(firstId))}
      {onDelete && status !== 'sending' && button('delete', onDelete)}
      {isSettled && onDetails && button('details', onDetails)}
    </>
  );
}
